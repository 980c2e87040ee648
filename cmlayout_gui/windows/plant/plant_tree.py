"""The plant as a tree: what is still to be placed, the cells with their machines, the areas, the building and notes."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QDrag
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTreeWidget, QTreeWidgetItem

from cmlayout_gui.canvas.editing.dragging import mime_data
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.hues import hues_of
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.document import Document, Selectable
from cmlayout_gui.model.markup.measuring import wording_of
from cmlayout_gui.model.plant import Item, Machine, Plant, Ref, noun
from cmlayout_gui.model.records.markup import DimensionLine
from cmlayout_gui.model.text.wording import folded, one_line
from cmlayout_gui.windows.plant.colour_editor import swatch
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel
from cmlayout_gui.windows.widgets.style import icon

_UNPLACED = "To place: drag onto the floor"
_MARKUP = "Notes and dimensions"
_MARKUP_SYMBOLS = {"notes": "note", "dimensions": "tape"}
_MOST_UNFOLDED = 40
"""A plant with more machines than this opens with its cells folded."""


class _Row(NamedTuple):
    """What the tree shows of one item, note or dimension."""

    ref: Selectable
    parent: Ref | str
    """The cell or the heading that the row is listed under."""
    text: str
    symbol: str
    locked: bool
    hue: str | None


def _rows(plant: Plant) -> Iterator[_Row]:
    hues = hues_of(plant)

    def row(item: Item, parent: Ref | str) -> _Row:
        text = f"{item.id}  {item.name}" if isinstance(item, Machine) else item.id
        symbol = noun(item).removesuffix(" area") if item.placed else "unplaced"
        hue = item.plan_colour or hues.get(Ref("cells", item.cell)) if isinstance(item, Machine) else hues.get(item.ref)
        return _Row(item.ref, parent, one_line(text.strip()), symbol, item.locked, hue)

    for cell in plant.cells.values():
        yield row(cell, "Cells" if cell.placed else _UNPLACED)
    for machine in plant.machines.values():
        if machine.cell and (machine.placed or not plant.cells[machine.cell].placed):
            yield row(machine, Ref("cells", machine.cell))
        elif machine.placed:
            yield row(machine, "Departments" if machine.resizable else "Loose machines")
        else:
            yield row(machine, _UNPLACED)
    for zone in (*plant.aisles.values(), *plant.obstacles.values()):
        yield row(zone, "Building")
    for area in plant.areas.values():
        yield row(area, "Areas")
    for markup in (*plant.notes.values(), *plant.dimensions.values()):
        ends = markup.ends.values() if isinstance(markup, DimensionLine) else ()
        names = " – ".join(dict.fromkeys(end.id for end in ends if end.id))
        text = one_line(f"{wording_of(markup, plant)}  {names}".strip())
        yield _Row(markup.ref, _MARKUP, text, _MARKUP_SYMBOLS[markup.list_name], False, None)


class PlantTree(QTreeWidget):
    """Lists everything in the plant under headings. It shares its selection with the plan."""

    menu_requested = Signal(object)
    """The user has asked for the context menu at this position on the screen."""

    def __init__(self, document: Document) -> None:
        super().__init__(columnCount=2)
        self.setHeaderHidden(True)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.setDragEnabled(True)
        self._document = document
        self._rows: list[_Row] = []
        self._sought = ""
        self.matches: list[Selectable] = []
        self._nodes: dict[Selectable | str, QTreeWidgetItem] = {}
        self.setAccessibleName("Plant")
        self.setFrameShape(self.Shape.NoFrame)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setExpandsOnDoubleClick(False)
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(10)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().resizeSection(1, 22)
        self._placeholder = EmptyViewLabel(self, "No cells or machines yet. Add them from the toolbar.")
        self.itemSelectionChanged.connect(self._tell_selection)
        self.itemActivated.connect(self._zoom)
        document.edited.connect(self._refresh)
        document.opened.connect(self._fold)
        document.selection_changed.connect(self._show_selection)

    def node(self, ref: Selectable) -> QTreeWidgetItem:
        return self._nodes[ref]

    def show_only(self, text: str) -> None:
        """Hide all but the items whose id, name or type has this text in it, and their cells."""
        self._sought = folded(text)
        plant = self._document.plant
        names = (
            (row, row.text + (plant.machines[row.ref.id].type if row.ref.kind == "machines" else ""))
            for row in self._rows
        )
        found = [row for row, name in names if self._sought in folded(name)]
        self.matches = [row.ref for row in found]
        shown: set[Selectable | str] = {key for row in found for key in (row.ref, row.parent)}
        shown |= {row.parent for row in self._rows if row.ref in shown}
        for key, node in self._nodes.items():
            node.setHidden(key not in shown)
        if self._sought:
            self.expandAll()

    def recolour(self) -> None:
        self._rows = []
        self._refresh()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_requested.emit(event.globalPos())

    def startDrag(self, supported: Qt.DropAction) -> None:
        ref = self._ref_of(self.currentItem())
        if isinstance(ref, Ref):
            drag = QDrag(self)
            drag.setMimeData(mime_data(ref))
            drag.exec(Qt.DropAction.MoveAction)

    def _ref_of(self, node: QTreeWidgetItem | None) -> Selectable | None:
        position = node.data(0, Qt.ItemDataRole.UserRole) if node else None
        return None if position is None else self._rows[position].ref

    def _refresh(self) -> None:
        plant = self._document.plant
        rows = list(_rows(plant))
        if rows == self._rows:
            return
        closed = {key for key, node in self._nodes.items() if node.childCount() and not node.isExpanded()}
        scroll = self.verticalScrollBar().value()
        icons = {name: icon(name) for name in {row.symbol for row in rows} | {"lock"}}
        looks = {(row.hue, row.symbol) for row in rows if row.symbol in ("cell", "machine")}
        swatches = {(hue, kind): swatch(theme.shades(hue), kind == "cell") for hue, kind in looks}
        with QSignalBlocker(self):
            self._rows = rows
            self._nodes = {}
            self.clear()
            parents = {row.parent for row in rows}
            for heading in (_UNPLACED, "Cells", "Departments", "Loose machines", "Areas", "Building", _MARKUP):
                if heading in parents:
                    self._nodes[heading] = node = QTreeWidgetItem(self, [heading])
                    node.setFlags(Qt.ItemFlag.ItemIsEnabled)
                    node.setForeground(0, colours.faint_ink)
                    node.setFirstColumnSpanned(True)
            for position, row in enumerate(rows):
                self._nodes[row.ref] = node = QTreeWidgetItem(self._nodes[row.parent], [row.text])
                node.setData(0, Qt.ItemDataRole.UserRole, position)
                node.setIcon(0, swatches.get((row.hue, row.symbol)) or icons[row.symbol])
                if row.locked:
                    node.setIcon(1, icons["lock"])
            for key in parents:
                self._nodes[key].setExpanded(key not in closed)
        if self._sought:
            self.show_only(self._sought)
        self._show_selection()
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scroll)

    def _fold(self) -> None:
        """Fold the cells of a large plant when it is opened, and unfold those of a small one."""
        for key, node in self._nodes.items():
            node.setExpanded(isinstance(key, str) or len(self._document.plant.machines) <= _MOST_UNFOLDED)
        self.scrollToTop()

    def _selected(self) -> list[Selectable]:
        refs = (self._ref_of(node) for node in self.selectedItems())
        return [ref for ref in refs if ref]

    def _tell_selection(self) -> None:
        self._document.select(self._selected())

    def _show_selection(self) -> None:
        refs = [ref for ref in self._document.whole_selection if ref in self._nodes]
        if set(refs) == set(self._selected()):
            return
        selection = QItemSelection()
        flag = QItemSelectionModel.SelectionFlag
        for index in (self.indexFromItem(self._nodes[ref]) for ref in refs):
            selection.select(index, index)
        with QSignalBlocker(self):
            self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)
        if len(refs) == 1:
            self.scrollToItem(self._nodes[refs[0]])

    def _zoom(self, node: QTreeWidgetItem) -> None:
        if ref := self._ref_of(node):
            self._document.reveal([ref])
