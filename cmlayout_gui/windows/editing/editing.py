"""Undo, and adding, selecting, locking and removing items."""

from functools import partial

from PySide6.QtGui import QKeySequence

from cmlayout_gui.canvas.editing import templates
from cmlayout_gui.canvas.editing.tools import AddItemTool
from cmlayout_gui.document import commands
from cmlayout_gui.windows.context import Context

_Standard = QKeySequence.StandardKey


def register(context: Context) -> None:
    _history(context)
    document = context.document
    actions = context.actions

    def locked() -> bool:
        return bool(document.selection) and all(item.locked for item in document.selected)

    add = partial(actions.add, when=context.has_any_selected)
    add("edit/clipboard", "duplicate", "Dupl&icate", partial(commands.duplicate, document), "Ctrl+D")
    add("edit/clipboard", "delete", "&Delete", partial(commands.delete, document), "Del", "Backspace")
    actions.add("edit/select", "select-all", "Select &All", partial(commands.select_all, document), _Standard.SelectAll)
    add = partial(actions.add, when=context.has_selection)
    add("edit/items", "lock", "&Lock", partial(commands.toggle_lock, document), "L", ticked=locked)
    tip = "Take it off the floor. F5 finds it a new place."
    add("edit/items", "unplace", "Take Off the &Floor", partial(commands.unplace, document), tip=tip)
    for name, text, key, template in (
        ("cell", "&Cell", "C", templates.cell),
        ("machine", "&Machine", "M", templates.machine),
        ("aisle", "&Aisle", "A", templates.aisle),
        ("area", "Ar&ea", "E", templates.area),
        ("keep-out", "&Keep-out Area", "K", templates.keep_out),
        ("column", "C&olumn", "O", templates.column),
    ):
        actions.place("floor/add", context.add_tool("add/items", name, text, AddItemTool(template), key))
    actions.place("toolbar/tools", "cell", "machine", "aisle", button="roomy")
    actions.place("toolbar/items", "lock", "delete")
    actions.place("items/clipboard", "duplicate", "delete")
    actions.place("items/other", "lock", "unplace")
    actions.place("floor/edit", "select-all")


def _history(context: Context) -> None:
    """Add the Undo and Redo actions, whose texts name the edit that they would undo or redo."""
    document = context.document
    history = context.document.history
    add = partial(context.actions.add, "edit/history")
    undo = add("undo", "&Undo", document.undo, _Standard.Undo, when=lambda: context.idle() and history.canUndo())
    keys = ("Ctrl+Shift+Z", "Ctrl+Y", _Standard.Redo)
    redo = add("redo", "&Redo", document.redo, *keys, when=lambda: context.idle() and history.canRedo())
    context.actions.place("toolbar/history", undo, redo)

    def retitle() -> None:
        undo.setText(f"&Undo {history.undoText().replace('&', '&&')}".strip())
        redo.setText(f"&Redo {history.redoText().replace('&', '&&')}".strip())

    document.history_changed.connect(retitle)
