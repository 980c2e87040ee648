"""The cost, its change and the number of violations, always in sight."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QStatusBar

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.text.wording import count, measure, money, number, one_line, percent_change
from cmlayout_gui.windows.widgets.style import plain_label


class StatusBar(QStatusBar):
    def __init__(self, document: Document, run: SolverRun, canvas: Canvas) -> None:
        super().__init__(sizeGripEnabled=False)
        self._document, self._run, self._canvas = document, run, canvas
        self.pointer, self.change = plain_label(style="hint"), plain_label()
        self.validity, self.cost = plain_label(style="figure"), plain_label(style="figure")
        for label in (self.pointer, self.validity, self.cost, self.change):
            self.addPermanentWidget(label)
        for signal in (document.changed, document.edited, document.busy_changed, run.progressed):
            signal.connect(self.recolour)
        canvas.tool_changed.connect(self._explain_tool)
        canvas.hovered.connect(self._show_pointer)
        canvas.view_changed.connect(self._show_pointer)

    def _explain_tool(self) -> None:
        self.showMessage(self._canvas.tool.hint if self._canvas.tool else "")

    def _show_pointer(self, point: Point | None = None) -> None:
        unit, step = self._document.shown.units, self._canvas.viewport.grid_step
        at = "" if point is None else "x {}   y {}   ".format(*(measure(round(v / step) * step, unit) for v in point))
        self.pointer.setText(f"{at}Grid {number(step)} {unit}")

    def recolour(self) -> None:
        document = self._document
        plant = document.shown
        if document.busy:
            total = best.cost if (best := self._run.control.best) else None
            _set(self.validity, "Optimising", None)
        else:
            total = cost.total(plant.objective) if (cost := document.assessment.cost) else None
            violations = len(document.assessment.violations)
            _set(self.validity, count(violations, "violation") if violations else "No violations", not violations)
        name = "Best cost" if document.busy else "Cost"
        self.cost.setText(one_line(f"{name} {'unknown' if total is None else money(total, plant.currency)}"))
        reference = document.reference
        before = reference.cost.total(plant.objective) if reference and reference.cost else 0.0
        name = self.fontMetrics().elidedText(reference.name, Qt.TextElideMode.ElideRight, 160) if reference else ""
        if total is None or not before:
            _set(self.change, "", None)
        elif abs(total - before) <= 1e-9 * before:
            _set(self.change, one_line(f"as {name or 'opened'}"), None)
        else:
            sign, since = "+" if total > before else "", f"against {name}" if name else "since opened"
            amount = f"{sign}{money(total - before, plant.currency)} ({percent_change(before, total)})"
            _set(self.change, one_line(f"{amount} {since}"), total < before)


def _set(label: QLabel, text: str, good: bool | None) -> None:
    label.setText(text)
    colour = colours.faint_ink if good is None else colours.good if good else colours.fault
    if label.palette().color(QPalette.ColorRole.WindowText) != colour:
        label.setStyleSheet(f"color: {colour.name()}")
