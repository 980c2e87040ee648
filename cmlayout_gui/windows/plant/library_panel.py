"""Common machines, and the user's own, to drag onto the floor."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QDrag
from PySide6.QtWidgets import QHeaderView, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from cmlayout_gui.canvas.editing.dragging import mime_data
from cmlayout_gui.canvas.editing.tools import AddItemTool
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits.carts import with_front
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.text.wording import count, one_line
from cmlayout_gui.storage import user_files
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.style import plain_tip

_MACHINE = Qt.ItemDataRole.UserRole


class _LibraryTree(QTreeWidget):
    def __init__(self, document: Document) -> None:
        super().__init__(columnCount=2)
        self._document = document

    def machine(self) -> Machine | None:
        """Return the current row's machine with the plant's usual front clearance, or None if the row is a heading."""
        node = self.currentItem()
        machine: Machine | None = node.data(0, _MACHINE) if node else None
        return machine and with_front(machine, self._document.plant.usual_front)

    def startDrag(self, supported: Qt.DropAction) -> None:
        if machine := self.machine():
            drag = QDrag(self)
            drag.setMimeData(mime_data(machine))
            drag.exec(Qt.DropAction.CopyAction)


class LibraryPanel(QWidget):
    """Lists the user's own machines and typical ones, in the plant's unit, to be put on the floor."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._document = context.document
        self._unit = ""
        self.shelf = shelf = _LibraryTree(context.document)
        shelf.setHeaderHidden(True)
        shelf.setIndentation(6)
        shelf.setRootIsDecorated(False)
        shelf.setDragEnabled(True)
        shelf.setFrameShape(shelf.Shape.NoFrame)
        shelf.setAccessibleName("Machine library")
        shelf.header().setStretchLastSection(False)
        shelf.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        shelf.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.add_button = QPushButton("Add Selection")
        self.remove_button = QPushButton("Remove")
        self.add_button.setToolTip("Keep the machines that are selected on the plan, for all your projects")
        column(shelf, row(self.add_button, self.remove_button, margins=(6, 0, 6, 6)), on=self, margins=FLUSH)
        shelf.itemActivated.connect(self._pick)
        shelf.currentItemChanged.connect(self._enable)
        self.add_button.clicked.connect(self.add_selection)
        self.remove_button.clicked.connect(self._remove)
        self._document.edited.connect(self._follow_unit)
        self._document.selection_changed.connect(self._enable)

    def add_selection(self) -> None:
        machines = [item for item in self._document.selected if isinstance(item, Machine)]
        try:
            user_files.add_to_library(machines, self._document.plant.units)
        except FileError as error:
            self._context.warn(str(error))
        else:
            self.recolour()
            self._document.remarked.emit(f"Added {count(len(machines), 'machine')} to your library.")

    def recolour(self) -> None:
        """Build the list anew, after a change of the theme, the unit or the library."""
        self.shelf.clear()
        try:
            self._stock("Your machines", user_files.own_machines())
        except FileError as error:
            self._context.warn(str(error))
        self._stock(f"Typical sizes, in {self._document.plant.units}", user_files.common_machines())
        self._enable()

    def _stock(self, title: str, library: Plant) -> None:
        """Add a library's machines to the list, under a heading."""
        if not library.machines:
            return
        heading = QTreeWidgetItem(self.shelf, [title])
        unit = self._document.plant.units
        heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
        heading.setForeground(0, colours.faint_ink)
        heading.setFirstColumnSpanned(True)
        for machine in (user_files.in_unit(each, library.units, unit) for each in library.machines.values()):
            size = "×".join(f"{side:.0f}" if side >= 20 else f"{side:.2g}" for side in (machine.length, machine.width))
            node = QTreeWidgetItem(heading, [one_line(machine.name or machine.id), size])
            node.setData(0, _MACHINE, machine)
            node.setToolTip(0, plain_tip(f"{machine.name}, {size} {unit}"))
            node.setForeground(1, colours.faint_ink)
            node.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        heading.setExpanded(True)

    def _follow_unit(self) -> None:
        if self._unit != self._document.plant.units:
            self._unit = self._document.plant.units
            self.recolour()

    def _pick(self) -> None:
        machine = self.shelf.machine()
        if machine and not self._document.busy:
            self._context.pick_tool(AddItemTool(lambda _: machine))

    def _remove(self) -> None:
        try:
            if machine := self.shelf.machine():
                user_files.remove_from_library(machine.id)
        except FileError as error:
            self._context.warn(str(error))
        self.recolour()

    def _enable(self) -> None:
        node = self.shelf.currentItem()
        own = self.shelf.topLevelItemCount() > 1
        self.remove_button.setEnabled(own and node is not None and node.parent() is self.shelf.topLevelItem(0))
        self.add_button.setEnabled(any(ref.kind == "machines" for ref in self._document.selection))


def register(context: Context) -> None:
    panel = LibraryPanel(context)
    context.panels.add("left", "Library", panel)
    machines = partial(context.has_placed, "machines")
    context.actions.add("edit/items", "to-library", "Add to Li&brary", panel.add_selection, when=machines)
    context.actions.place("items/other", "to-library")
