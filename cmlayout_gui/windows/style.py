"""The look of the widgets, and their icons."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPalette
from PySide6.QtWidgets import QApplication, QLabel

from cmlayout_gui.canvas import theme
from cmlayout_gui.storage.bundled import RESOURCES

_STYLE_SHEET = f"""
QToolBar {{ border: none; border-bottom: 1px solid {theme.RULE.name()}; padding: 3px 6px; spacing: 2px;
    background: {theme.PANEL.name()}; }}
QToolBar::separator {{ background: {theme.RULE.name()}; width: 1px; margin: 5px 6px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px 4px; }}
QToolButton:hover {{ background: {theme.DESK.name()}; border-color: {theme.RULE.name()}; }}
QToolButton:checked, QToolButton:pressed {{ background: {theme.mix(theme.ACCENT, theme.PAPER, 0.16).name()}; }}
QToolButton:focus {{ border-color: {theme.ACCENT.name()}; }}
QToolButton#primary {{ background: {theme.ACCENT.name()}; color: white; font-weight: bold; padding: 3px 12px 3px 6px; }}
QToolButton#primary:hover {{ background: {theme.ACCENT.darker(115).name()}; }}
QToolButton#primary:disabled {{ background: {theme.mix(theme.ACCENT, theme.PAPER, 0.4).name()}; }}
QToolButton#dropdown {{ padding-right: 16px; }}
QToolButton#dropdown::menu-indicator {{ subcontrol-position: center right; right: 3px; }}
QMainWindow::separator {{ background: {theme.RULE.name()}; width: 1px; height: 1px; }}
QDockWidget {{ font-weight: bold; }}
QDockWidget::title {{ background: {theme.DESK.name()}; padding: 5px 8px; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {theme.RULE.name()}; top: -1px; }}
QTabBar::tab {{ padding: 5px 14px; border: none; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ border-color: {theme.ACCENT.name()}; color: {theme.ACCENT.name()}; }}
QStatusBar {{ border-top: 1px solid {theme.RULE.name()}; }}
QStatusBar::item {{ border: none; }}
QTreeView::item {{ padding: 2px 0; }}
QLabel#figure {{ font-weight: bold; }}
QStatusBar QLabel {{ padding: 2px 5px; }}
QLabel#hint {{ color: {theme.FAINT_INK.name()}; }}
QLabel#fault {{ color: {theme.FAULT.name()}; }}
QFrame#notice {{ background: {theme.INK.name()}; border-radius: 6px; }}
QFrame#notice[fault="true"] {{ background: {theme.FAULT.darker(125).name()}; }}
QFrame#notice QLabel, QFrame#notice QToolButton {{ color: white; background: transparent; }}
"""


def apply_style(app: QApplication) -> None:
    app.setStyle("Fusion")
    app.styleHints().setColorScheme(Qt.ColorScheme.Light)
    palette, role = QPalette(theme.PANEL, theme.PANEL), QPalette.ColorRole
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), theme.INK),
        ((role.Base, role.HighlightedText, role.ToolTipBase), theme.PAPER),
        ((role.Highlight, role.Accent), theme.ACCENT),
        ((role.AlternateBase,), theme.PANEL),
        ((role.PlaceholderText,), theme.mix(theme.FAINT_INK, theme.PAPER, 0.75)),
    ):
        for each in roles:
            palette.setColor(each, colour)
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, theme.mix(theme.FAINT_INK, theme.PAPER, 0.6))
    app.setPalette(palette)
    app.setStyleSheet(_STYLE_SHEET)
    app.setWindowIcon(icon("cmlayout"))


def icon(name: str) -> QIcon:
    return QIcon(str(RESOURCES / "icons" / f"{name}.svg"))


def plain_label(text: str = "", style: str = "", wrap: bool = False) -> QLabel:
    """A label that never takes a user's text for markup. `style` is "hint", "fault", "figure" or nothing."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setObjectName(style)
    return label
