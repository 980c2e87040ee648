"""Renaming the selected item where it stands, on the plan or in the tree."""

from functools import partial

from PySide6.QtCore import QObject, QPointF

from cmlayout_gui.canvas.inline_editor import InlineEditor
from cmlayout_gui.document import commands
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.editing.markup import edit_words
from cmlayout_gui.windows.plant.plant_panel import PlantPanel


class Renamer(QObject):
    """Opens an editor for the selected item's name, or for the text of a selected note or dimension."""

    def __init__(self, context: Context, panel: PlantPanel) -> None:
        super().__init__(context)
        self._context = context
        self._document = context.document
        self._panel = panel
        self._hinted = False

    def applies(self) -> bool:
        return self._context.idle() and len(self._document.whole_selection) == 1

    def begin(self, typed: str = "") -> None:
        """Open the editor. Anything that the user has `typed` already replaces the old name."""
        if not self.applies():
            return
        self._document.withdraw()
        if self._document.selected_markup:
            edit_words(self._context, typed)
            return
        self._hinted = True
        item = self._document.selected[0]
        rename = partial(self._rename, item.ref)
        if item.placed and not self._panel.tree.hasFocus():
            editor = self._context.edit_on_plan(item.body, item.id, rename)
        else:
            editor = self._in_tree(item.ref)
        editor.field.setAccessibleName(f"New name of {item.id}")
        if typed:
            editor.field.insert(typed)

    def hint(self) -> None:
        """Say how to rename the item just drawn, unless the user has been told already or has renamed before."""
        if self.applies() and not self._hinted:
            self._hinted = True
            name = self._document.selection[0].id
            self._context.say(f"To rename {name}, start typing with a capital, or press F2. R turns it.")

    def _in_tree(self, ref: Ref) -> InlineEditor:
        """Open an editor for the name over the item's row in the tree."""
        tree = self._panel.tree
        self._context.panels.reveal(self._panel)
        tree.scrollToItem(tree.node(ref))
        middle = QPointF(tree.visualItemRect(tree.node(ref)).center())
        editor = InlineEditor(tree, lambda: middle, ref.id, partial(self._rename, ref))
        editor.dropped.connect(self._context.warn)
        for signal in (self._document.interrupting, tree.verticalScrollBar().actionTriggered):
            signal.connect(editor.cancel)
        return editor

    def _rename(self, ref: Ref, name: str) -> None:
        if not name:
            raise ValueError("a name cannot be empty")
        commands.change(self._document, ref, "id", name)


def register(context: Context) -> None:
    panel = context.panels.find(PlantPanel)
    renamer = Renamer(context, panel)
    tip = "Routes, rules and scenarios follow. A double click does it too."
    action = context.actions.add("edit/items", "rename", "Rena&me", renamer.begin, "F2", when=renamer.applies, tip=tip)
    context.actions.place("items/other", action)
    context.keep_to_plan(action, panel.tree)
    document = context.document
    document.selection_changed.connect(lambda: action.setText("Edit Te&xt" if document.selected_markup else "Rena&me"))
    context.item_opened.connect(renamer.begin)
    context.item_drawn.connect(renamer.hint)
