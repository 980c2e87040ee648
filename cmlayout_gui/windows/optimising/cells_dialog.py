"""Propose cells from the routes, let the user reassign machines and parts, and accept the result."""

from functools import partial
from typing import Any, Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QPushButton,
    QSpinBox,
    QWidget,
)

from cmlayout_gui.analysis.cell_formation import Formation, cell_name, form_cells
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.optimising.matrix_view import MatrixView
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.editors import FormField, editor_for
from cmlayout_gui.windows.widgets.figures_table import FiguresRow, FiguresTable
from cmlayout_gui.windows.widgets.layouts import column, resize_within_screen
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel
from cmlayout_gui.windows.widgets.style import plain_label
from solvers import Unsuitable

_GOAL = FormField(
    "goal", "Aim", "choice", choices={"efficacy": "Best grouping efficacy", "trips": "Fewest trips between cells"}
)
_KEY = (
    "Rows are machines and columns are parts. A cross is an exceptional operation: the part must leave its cell for it."
)


def form_the_cells(parent: QWidget, document: Document) -> None:
    """Open the Form Cells dialog and, if the user accepts its cells, size them and put them in the plant."""
    dialog = CellsDialog(parent, document.plant)
    dialog.propose()
    formation = dialog.formation if dialog.exec() else None
    dialog.deleteLater()
    if not formation:
        return
    outcome = in_background(parent, "Sizing the Cells", lambda _: formation.applied(resizable=True))
    if outcome:
        document.edit("Form cells", outcome[0])
        document.remarked.emit(" ".join([formation.summary(), *formation.remarks(*outcome), "F5 lays them out."]))


class CellsDialog(QDialog):
    """Shows proposed cells as a machine-part matrix, in which the user can move a machine or a part to another cell."""

    def __init__(self, parent: QWidget, plant: Plant) -> None:
        super().__init__(parent)
        self.setWindowTitle("Form Cells")
        resize_within_screen(self, 1100, 640)
        self._plant = plant
        self.formation: Formation | None = None
        self.goal: Any = editor_for(_GOAL)
        self.cells, self.largest = (QSpinBox(maximum=len(plant.machines)) for _ in range(2))
        self.cells.setSpecialValueText("As many as is best")
        self.largest.setSpecialValueText("Any size")
        self.propose_button = QPushButton("&Propose Again", autoDefault=False)
        self.matrix = MatrixView()
        self.summary = plain_label(style="figure", wrap=True)
        self.matrix.resize(760, 540)
        self.homes: dict[Literal["machine", "part"], QComboBox] = {"machine": QComboBox(), "part": QComboBox()}
        self._names = {side: plain_label() for side in self.homes}
        self.bottlenecks = FiguresTable("Bottleneck machines")
        EmptyViewLabel(self.bottlenecks.view, "No machine works for another cell's parts.")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._ok.setText("&Use These Cells")

        form = QFormLayout()
        grid = QGridLayout(self)
        form.addRow("&Aim", self.goal)
        form.addRow("&Cells", self.cells)
        form.addRow("&Largest cell", self.largest)
        form.addRow(self.propose_button)
        form.addRow(plain_label("Pick a place in the matrix to reassign:", "hint"))
        for name, choice in self.homes.items():
            choice.setAccessibleName(f"The {name}'s cell")
            choice.activated.connect(partial(self._reassign, name))
            form.addRow(self._names[name], choice)
        side = column(form, plain_label("Bottlenecks that deserve a second copy:", "hint"), (self.bottlenecks, 1))
        grid.addWidget(self.summary, 0, 0)
        grid.addWidget(self.matrix, 1, 0)
        grid.addWidget(plain_label(_KEY, "hint", wrap=True), 2, 0)
        grid.addLayout(side, 0, 1, 2, 1)
        grid.addWidget(buttons, 2, 1)
        grid.setColumnStretch(0, 1)
        grid.setColumnMinimumWidth(1, 350)
        grid.setRowStretch(1, 1)
        self.propose_button.clicked.connect(self.propose)
        self.matrix.selectionModel().currentChanged.connect(self._follow_place)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def propose(self) -> None:
        cells = self.cells.value() or None
        largest = self.largest.value() or None
        work = partial(form_cells, self._plant, self.goal.value(), cells, largest, None, None)
        try:
            if formation := in_background(
                self if self.isVisible() else self.parentWidget() or self, "Forming Cells", work
            ):
                self._show(formation, 0, 0)
        except Unsuitable as error:
            self.summary.setText(str(error))
        self._ok.setEnabled(self.formation is not None)

    def _show(self, formation: Formation, machine: int, part: int) -> None:
        """Show a formation, and make the matrix's square for this machine and this part the current one."""
        self.formation = formation
        matrix = self.matrix.matrix
        found = formation.bottlenecks()
        self.matrix.show_formation(formation)
        self.summary.setText(formation.summary())
        names = list(map(cell_name, range(formation.cells)))
        for side, choice in self.homes.items():
            choice.clear()
            choice.addItems([*names, "A new cell"] if side == "machine" else names)
        self.matrix.setCurrentIndex(
            matrix.index(matrix.machines.index(machine), matrix.parts.index(part) if matrix.parts else 0)
        )
        most = max((each.trips for each in found), default=0) or 1.0
        rows = [
            FiguresRow((each.machine, cell_name(each.cell), f"{each.parts:,}", f"{each.trips:,.0f}"), each.trips / most)
            for each in found
        ]
        self.bottlenecks.show_rows(("Machine", "Copy in", "Parts", "Trips"), len(rows), rows.__getitem__)

    def _follow_place(self) -> None:
        """Show the machine and the part of the matrix's current square, each with a choice of its cell."""
        index = self.matrix.currentIndex()
        for side, section in zip(self.homes, (index.row(), index.column()), strict=True) if index.isValid() else ():
            name, cell = self.matrix.matrix.heading(side == "part", section)
            self._names[side].setText(self.fontMetrics().elidedText(one_line(name), Qt.TextElideMode.ElideRight, 130))
            self.homes[side].setCurrentIndex(-1 if cell is None else cell)
            self.homes[side].setEnabled(cell is not None)

    def _reassign(self, side: Literal["machine", "part"], cell: int) -> None:
        index = self.matrix.currentIndex()
        matrix = self.matrix.matrix
        if self.formation and index.isValid():
            machine = matrix.machines[index.row()]
            part = matrix.parts[index.column()] if matrix.parts else 0
            self._show(self.formation.reassigned(side, machine if side == "machine" else part, cell), machine, part)


def register(context: Context) -> None:
    form = partial(form_the_cells, context.dialog_parent, context.document)
    tip = "Propose cells and part families from the routes"
    context.actions.add("analyse/cells", "form-cells", "&Form Cells…", form, when=context.idle, tip=tip)
