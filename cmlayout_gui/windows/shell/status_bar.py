"""The cost, its change and the number of violations, always in sight."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QStatusBar, QToolButton

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.costs.cost import Cost, total_of
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.text.wording import count, measure, money, number, one_line, percent_change
from cmlayout_gui.windows.widgets.style import plain_label

_WIDTH_STEP = 24


class StatusBar(QStatusBar):
    def __init__(self, document: Document, run: SolverRun, canvas: Canvas) -> None:
        super().__init__(sizeGripEnabled=False)
        self._document, self._run, self._canvas = document, run, canvas
        self.pointer, self.change = plain_label(style="hint"), plain_label()
        self.pointer.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.validity, self.cost = plain_label(style="figure"), plain_label(style="figure")
        self.unchecked, self.made_up = _link("Access is not checked"), _link("rests on placeholders")
        self.unchecked.setToolTip("A machine may be walled in. Click to say what moves the parts.")
        for widget in (self.pointer, self.validity, self.cost, self.made_up, self.unchecked, self.change):
            self.addPermanentWidget(widget)
        for signal in (document.changed, document.assessed, document.edited, document.busy_changed, run.progressed):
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
        # Unless its size is fixed, each new text lays the whole window out again.
        size = self.pointer.sizeHint()
        self.pointer.setFixedSize(size.width() + -size.width() % _WIDTH_STEP, size.height())

    def recolour(self) -> None:
        document = self._document
        plant = document.shown
        self.unchecked.setVisible(plant.passage is None)
        self.unchecked.setEnabled(not document.busy)
        self.made_up.setVisible(bool(doubt := caveat(document.plant)))
        self.made_up.setToolTip(f"{doubt} Click to fill them in.")
        self.made_up.setEnabled(not document.busy)
        if document.busy:
            total, why = best.cost if (best := self._run.control.best) else None, "unknown"
            _set(self.validity, "Optimising", None)
        else:
            total, why = total_of(cost := document.cost, plant.objective), _why_unknown(cost)
            if violations := len(document.assessment.violations):
                _set(self.validity, count(violations, "violation"), False)
            else:
                _set(self.validity, *(("Checking access", None) if document.pending else ("No violations", True)))
        name = "Best cost" if document.busy else "Cost"
        self.cost.setText(one_line(f"{name} {why if total is None else money(total, plant.currency)}"))
        # It is greyed while it is that of an earlier layout.
        self.cost.setEnabled(document.busy or not (document.pending and plant.objective == "travel"))
        reference = document.reference
        before = total_of(reference.cost, plant.objective) if reference else None
        name = self.fontMetrics().elidedText(reference.name, Qt.TextElideMode.ElideRight, 160) if reference else ""
        if total is None or not before:
            _set(self.change, "", None)
        elif abs(total - before) <= 1e-9 * before:
            _set(self.change, one_line(f"as {name or 'opened'}"), None)
        else:
            sign, since = "+" if total > before else "", f"against {name}" if name else "since opened"
            amount = f"{sign}{money(total - before, plant.currency)} ({percent_change(before, total)})"
            _set(self.change, one_line(f"{amount} {since}"), total < before)


def _link(text: str) -> QToolButton:
    link = QToolButton()
    link.setObjectName("link")
    link.setText(text)
    link.setCursor(Qt.CursorShape.PointingHandCursor)
    link.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return link


def _why_unknown(cost: Cost | None) -> str:
    if cost is None:
        return "unknown"
    if not cost.cut_off:
        return "being measured"
    return f"unknown: {count(cost.cut_off, 'machine')} {'has' if cost.cut_off == 1 else 'have'} no access"


def _set(label: QLabel, text: str, good: bool | None) -> None:
    label.setText(text)
    colour = colours.faint_ink if good is None else colours.good if good else colours.fault
    if label.palette().color(QPalette.ColorRole.WindowText) != colour:
        label.setStyleSheet(f"color: {colour.name()}")
