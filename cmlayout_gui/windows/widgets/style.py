"""The look of the widgets, and their icons."""

import html
import re
from functools import cache
from typing import Literal, Protocol, cast, runtime_checkable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QLabel

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.storage.bundled import RESOURCES

Theme = Literal["system", "light", "dark"]


def _style_sheet() -> str:
    # Fusion's outlines are darker than the window, which in the dark theme leaves none to see.
    outlines = f"""
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{ width: 12px; height: 12px;
    border: 1px solid {colours.faint_ink.name()}; border-radius: 2px; }}
QCheckBox::indicator:unchecked:focus {{ border-color: {colours.accent.name()}; }}
QMenu {{ border: 1px solid {colours.rule.name()}; background: {colours.paper.name()}; }}
QMenu::item:selected {{ background: {colours.accent.name()}; color: {colours.paper.name()}; }}
"""
    return (
        (outlines if colours.dark else "")
        + f"""
QToolBar {{ border: none; border-bottom: 1px solid {colours.rule.name()}; padding: 3px 6px; spacing: 1px;
    background: {colours.panel.name()}; }}
QToolBar::separator {{ background: {colours.rule.name()}; width: 1px; margin: 5px 4px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px 4px; }}
QToolButton:hover {{ background: {colours.desk.name()}; border-color: {colours.rule.name()}; }}
QToolButton:checked, QToolButton:pressed {{ background: {theme.mix(colours.accent, colours.paper, 0.16).name()}; }}
QToolButton:focus {{ border-color: {colours.accent.name()}; }}
QToolButton#primary {{ background: {colours.accent.name()}; color: {colours.paper.name()}; font-weight: bold;
    padding: 3px 12px 3px 6px; }}
QToolButton#primary:hover {{ background: {colours.accent.darker(115).name()}; }}
QToolButton#primary:disabled {{ background: {theme.mix(colours.accent, colours.paper, 0.4).name()}; }}
QToolButton#fold {{ background: transparent; padding: 1px 0; icon-size: 10px; }}
QToolButton#link {{ color: {colours.accent.name()}; text-decoration: underline; padding: 0 3px; }}
QToolButton#dropdown {{ padding-right: 16px; }}
QToolButton#dropdown::menu-indicator {{ subcontrol-position: center right; right: 3px; }}
QMainWindow::separator {{ background: {colours.rule.name()}; width: 1px; height: 1px; }}
QDockWidget {{ font-weight: bold; }}
QDockWidget::title {{ background: {colours.desk.name()}; padding: 5px 8px; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {colours.rule.name()}; top: -1px; }}
QTabBar::tab {{ padding: 5px 11px; border: none; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ border-color: {colours.accent.name()}; color: {colours.accent.name()}; }}
QTabBar::tab:selected:focus {{ background: {theme.mix(colours.accent, colours.paper, 0.16).name()}; }}
QStatusBar {{ border-top: 1px solid {colours.rule.name()}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QStatusBar::item {{ border: none; }}
QTreeView::item {{ padding: 2px 0; }}
QLabel#figure {{ font-weight: bold; }}
QStatusBar QLabel {{ padding: 2px 5px; }}
QLabel#hint {{ color: {colours.faint_ink.name()}; }}
QLabel#fault {{ color: {colours.fault.name()}; }}
QFrame#offer {{ background: {colours.lane.name()}; border-bottom: 1px solid {colours.tape.name()}; }}
QFrame#notice {{ background: {colours.ink.name()}; border-radius: 6px; }}
QFrame#notice[fault="true"] {{ background: {colours.fault.darker(100 if colours.dark else 125).name()}; }}
QFrame#notice QLabel, QFrame#notice QToolButton {{ color: {colours.paper.name()}; background: transparent; }}
"""
    )


@runtime_checkable
class Themed(Protocol):
    """A widget with colours or icons of its own, which it must renew when the theme changes."""

    def recolour(self) -> None: ...


def apply_style(app: QApplication, choice: Theme = "light") -> None:
    scheme = Qt.ColorScheme
    app.styleHints().setColorScheme({"light": scheme.Light, "dark": scheme.Dark}.get(choice, scheme.Unknown))
    colours.use(dark=app.styleHints().colorScheme() == scheme.Dark if choice == "system" else choice == "dark")
    app.setStyleSheet("")
    app.setStyle("Fusion")
    palette = QPalette(colours.panel, colours.panel)
    role = QPalette.ColorRole
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), colours.ink),
        ((role.Base, role.HighlightedText, role.ToolTipBase), colours.paper),
        ((role.Highlight, role.Accent), colours.accent),
        ((role.AlternateBase,), colours.panel),
        ((role.PlaceholderText,), theme.mix(colours.faint_ink, colours.paper, 0.75)),
    ):
        for each in roles:
            palette.setColor(each, colour)
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, theme.mix(colours.faint_ink, colours.paper, 0.6))
    app.setPalette(palette)
    app.setStyleSheet(_style_sheet())
    app.setWindowIcon(QIcon(str(RESOURCES / "icons" / "cmlayout.svg")))
    for widget in app.allWidgets():
        if isinstance(widget, Themed):
            widget.recolour()


def icon(name: str) -> QIcon:
    return _icon(name, colours.dark)


@cache
def _icon(name: str, dark: bool) -> QIcon:
    """Render an icon.

    The files are drawn for the light theme, so the dark one inverts the lightness of dull colours.
    """

    def turned(match: re.Match[str]) -> str:
        hue, saturation, lightness, _ = cast(tuple[float, ...], QColor(match[0]).getHslF())
        return QColor.fromHslF(
            max(0, hue), saturation, 1.05 - 0.95 * lightness if saturation < 0.5 else max(0.6, lightness)
        ).name()

    svg = (RESOURCES / "icons" / f"{name}.svg").read_text(encoding="utf-8")
    renderer = QSvgRenderer((re.sub(r"#[0-9a-f]{3,6}\b", turned, svg) if dark else svg).encode())
    result = QIcon()
    for size in (16, 20, 32, 40, 64):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        faint = QPixmap(pixmap.size())
        faint.fill(Qt.GlobalColor.transparent)
        with QPainter(faint) as painter:
            painter.setOpacity(0.35)
            painter.drawPixmap(0, 0, pixmap)
        result.addPixmap(pixmap)
        result.addPixmap(faint, QIcon.Mode.Disabled)
    return result


def plain_label(text: str = "", style: str = "", wrap: bool = False) -> QLabel:
    """Make a label that never reads its text as HTML. `style` is "hint", "fault", "figure" or empty."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setObjectName(style)
    return label


def plain_tip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so users' text is made into markup that shows just that text."""
    return text and f"<p>{html.escape(text)}</p>"
