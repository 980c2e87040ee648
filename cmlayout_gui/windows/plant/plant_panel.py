"""The plant's tree, under a field that searches it by name."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLineEdit, QWidget

from cmlayout_gui.document.document import Document
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.plant.plant_tree import PlantTree
from cmlayout_gui.windows.widgets.layouts import FLUSH, column


class PlantPanel(QWidget):
    """The Plant tab. Typing in its field filters the tree, and Enter selects the matches and emits `found`."""

    found = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.tree = PlantTree(document)
        self.search = QLineEdit(placeholderText="Search by name", clearButtonEnabled=True)
        self.search.setAccessibleName("Search by name")
        column(column(self.search, margins=(4, 4, 4, 0)), self.tree, on=self, margins=FLUSH, spacing=4)
        self.search.textChanged.connect(self.tree.show_only)
        self.search.returnPressed.connect(self._select_matches)
        document.opened.connect(self.search.clear)

    def _select_matches(self) -> None:
        if not self.search.text().strip():
            return
        matches = self.tree.matches
        self._document.select(matches)
        if matches:
            self._document.reveal(matches)
            self.found.emit()
        else:
            self._document.remarked.emit(f"Nothing is called {self.search.text()}.")


def register(context: Context) -> None:
    panel = PlantPanel(context.document)
    context.panels.add("left", "Plant", panel)
    panel.found.connect(context.focus_plan)
    panel.tree.itemActivated.connect(context.focus_plan)
    panel.tree.menu_requested.connect(context.show_selection_menu)

    def search() -> None:
        context.panels.reveal(panel)
        panel.search.setFocus()
        panel.search.selectAll()

    context.actions.add("edit/select", "search", "&Search by Name", search, QKeySequence.StandardKey.Find)
