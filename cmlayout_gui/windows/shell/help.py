"""The list of shortcuts, and the About box."""

import html
from importlib import metadata

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMainWindow, QMenu, QMessageBox, QTextBrowser

from cmlayout_gui.windows.widgets.layouts import column, resize_within_screen

_ABOUT = """cmlayout {}

Designs cellular factory layouts. The method rests on Allahyari and Azab, "Facility Layout Problem for Cellular \
Manufacturing Systems" (2017), doi:10.5772/67313.

The carbide example is a reconstruction of that chapter's case study, so its costs differ from the printed ones."""
_ON_THE_PLAN = {
    "Arrow keys": "Nudge the selection, steer a tool, or pan",
    "Shift+Arrow": "Nudge by ten steps",
    "Shift+Click": "Add to the selection, or take out",
    "Alt+Drag": "Do not snap",
    "Esc": "Cancel, or leave a panel",
    "Enter": "Use the tool without the mouse",
    "Double-click": "Rename, as typing a capital does",
    "Space+Drag": "Pan, as the middle button does",
    "F": "Fit to the window",
    "Wheel": "Zoom at the pointer",
}
_IN_A_TABLE = {
    "Enter, Tab": "Down, across. With Shift, back",
    "Shift+Space": "Select whole rows",
    "Del": "Empty cells, or remove whole rows",
    "Esc": "Back to the plan",
}


def show_about(window: QMainWindow) -> None:
    QMessageBox.about(window, "About cmlayout", _ABOUT.format(metadata.version("cmlayout")))


def show_shortcuts(window: QMainWindow) -> None:
    sections = {"On the plan": _ON_THE_PLAN, "In a table": _IN_A_TABLE}
    for menu in window.menuBar().findChildren(QMenu):
        actions = (action for action in menu.actions() if not action.shortcut().isEmpty())
        keys = {a.shortcut().toString(QKeySequence.SequenceFormat.NativeText): a.property("title") for a in actions}
        sections |= {menu.title().replace("&", ""): keys} if keys else {}
    columns = ["", "", ""]
    total = sum(len(keys) + 2 for keys in sections.values())
    done = 0
    for title, keys in sections.items():
        rows = "".join(
            f"<tr><td><b>{html.escape(key)}&nbsp;&nbsp;</b></td><td>{text}</td></tr>" for key, text in keys.items()
        )
        columns[min(2, 3 * (done + len(keys) // 2) // total)] += (
            f"<tr><td colspan=2><h3><br>{title}</h3></td></tr>{rows}"
        )
        done += len(keys) + 2
    dialog = QDialog(window)
    text = QTextBrowser()
    dialog.setWindowTitle("Shortcuts")
    resize_within_screen(dialog, 1000, 620)
    text.setAccessibleName("Shortcuts")
    cells = "".join(f"<td><table>{each}</table></td>" for each in columns)
    text.setHtml(f"<table width=100%><tr>{cells}</tr></table>")
    close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    close.rejected.connect(dialog.reject)
    column(text, close, on=dialog)
    dialog.exec()
    dialog.deleteLater()
