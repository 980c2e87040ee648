"""The cost, the saving and the number of violations, always in sight."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QLabel, QStatusBar, QToolButton

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.costs.cost import Cost, total_of, why_unknown
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.text.wording import count, measure, number, one_line
from cmlayout_gui.windows.widgets.style import plain_label, plain_tip

_WIDTH_STEP = 24
"""The width of the pointer's label is a multiple of this many pixels, so that it seldom changes."""
_UNCHECKED = "A machine may be walled in. Click to say how wide the cart is."


class StatusBar(QStatusBar):
    """Shows the tool's hint, the pointer's position and the layout's figures, with links to fill in what is missing."""

    asked = Signal(str)
    """The user has clicked a link. The signal carries the name of its action."""

    def __init__(self, document: Document, run: SolverRun, canvas: Canvas) -> None:
        super().__init__(sizeGripEnabled=False)
        self.setMinimumWidth(1)  # Long figures must not push the window over the edge of the screen.
        self._document = document
        self._run = run
        self._canvas = canvas
        self.pointer = plain_label(style="hint")
        self.change = plain_label()
        self.pointer.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.validity = plain_label(style="figure")
        self.cost = plain_label(style="figure")
        self.unchecked = self._link("Access is not checked", "cart")
        self.made_up = self._link("rests on placeholders", "placeholders")
        self.unrated = self._link("", "set-rates")
        self.unmarked = self._link("Mark today's layout", "mark-baseline")
        links = self.unrated, self.made_up
        for widget in (self.pointer, self.validity, self.unchecked, self.cost, *links, self.change, self.unmarked):
            self.addPermanentWidget(widget)
        for signal in (document.changed, document.assessed, document.edited, document.busy_changed, run.progressed):
            signal.connect(self.recolour)
        canvas.tool_changed.connect(self._explain_tool)
        canvas.hovered.connect(self._show_pointer)
        canvas.view_changed.connect(self._show_pointer)

    def _explain_tool(self) -> None:
        """Show the current tool's hint, and hide the saving if the hint would otherwise be cut off."""
        hint = self._canvas.tool.hint if self._canvas.tool else ""
        self.showMessage(hint)
        self.change.show()
        # Leave room for the pointer's coordinates, which appear once it is over the plan.
        needed = self.fontMetrics().horizontalAdvance(f"{hint}x 000.0 m   y 000.0 m   ") + self.sizeHint().width()
        self.change.setVisible(not hint or needed <= self.width())

    def _show_pointer(self, point: Point | None = None) -> None:
        unit = self._document.shown.units
        step = self._canvas.viewport.grid_step
        at = "" if point is None else "x {}   y {}   ".format(*(measure(round(v / step) * step, unit) for v in point))
        self.pointer.setText(f"{at}Grid {number(step)} {unit}")
        # The label's size is fixed, as each new text would otherwise lay the whole window out again.
        size = self.pointer.sizeHint()
        width = size.width() + -size.width() % _WIDTH_STEP
        others = self.sizeHint().width() - self.pointer.width()
        self.pointer.setFixedSize(width if others + width <= self.width() else 0, size.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._show_pointer()

    def recolour(self) -> None:
        """Update the figures and the links, after a change of the theme, the plant or the run's progress."""
        document = self._document
        pricing = Pricing.of(self._document.plant)
        plant = document.shown
        doubt = caveat(document.plant)
        self._offer(self.made_up, doubt and f"{doubt} Click to fill them in.")
        self._offer(self.unchecked, _UNCHECKED if plant.passage is None else "")
        self._offer(self.unrated, pricing.caveat and f"{pricing.caveat} Click to say what carries the parts.")
        self.unrated.setText("only some trips have a rate" if pricing.rated else "no rates")
        if document.busy:
            best = self._run.control.best
            total = best.cost if best else None
            why = "unknown"
            _set(self.validity, "Checking the layout" if self._run.is_slow_to_stop else "Optimising", None)
        else:
            cost = document.cost
            total = total_of(cost, plant.objective)
            why = _why_unknown(cost)
            if violations := len(document.assessment.violations):
                _set(self.validity, count(violations, "violation"), False)
            else:
                _set(self.validity, *(("Checking access", None) if document.pending else ("No violations", True)))
        name = f"Best {pricing.noun.lower()}" if document.busy else pricing.noun
        self.cost.setText(one_line(f"{name} {why if total is None else pricing.text(total)}"))
        self.cost.setToolTip("\n".join(pricing.assumptions))
        # The cost is greyed while it still belongs to an earlier layout.
        self.cost.setEnabled(document.busy or not (document.pending and plant.objective == "travel"))
        self._show_saving(total)

    def _show_saving(self, total: float | None) -> None:
        document = self._document
        baseline, before, why_none = document.reference
        self._offer(self.unmarked, plain_tip(why_none) if total is not None and document.plant.machines else "")
        self.change.setToolTip(plain_tip(" ".join(baseline.remarks)) if baseline else "")
        if baseline is None or total is None:
            _set(self.change, "" if self.unmarked.isHidden() else "No baseline", None)
            return
        name = self.fontMetrics().elidedText(one_line(baseline.name), Qt.TextElideMode.ElideRight, 160)
        if (saving := document.saving_at(total)) is None:
            cut_off = before and before.cut_off
            _set(
                self.change,
                f"No saving: the baseline's travel is unknown {why_unknown(before)}" if cut_off else "",
                None,
            )
        elif saving.amount or baseline.plant.machines != document.shown.machines:
            since = f"against {name}" if name else "since opened"
            _set(self.change, one_line(f"{saving.phrase} {since}"), saving.amount > 0 if saving.amount else None)
        else:
            _set(self.change, f"as {name or 'opened'}", None)

    def _link(self, text: str, action: str) -> QToolButton:
        link = QToolButton()
        link.setObjectName("link")
        link.setText(text)
        link.setCursor(Qt.CursorShape.PointingHandCursor)
        link.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        link.clicked.connect(partial(self.asked.emit, action))
        return link

    def _offer(self, link: QToolButton, reason: str) -> None:
        """Show a link with the reason for it as its tooltip, or hide it if the reason is empty."""
        link.setVisible(bool(reason))
        link.setToolTip(reason)
        link.setEnabled(not self._document.busy)


def _why_unknown(cost: Cost | None) -> str:
    if cost is None:
        return "unknown"
    if not cost.cut_off:
        return "being measured"
    return f"unknown: {count(cost.cut_off, 'machine')} {'has' if cost.cut_off == 1 else 'have'} no access"


def _set(label: QLabel, text: str, good: bool | None) -> None:
    """Set a label's text, and colour it as good, as bad or, for None, as neutral."""
    label.setText(text)
    if good is None:
        colour = colours.faint_ink
    elif good:
        colour = colours.good
    else:
        colour = colours.fault
    if label.palette().color(QPalette.ColorRole.WindowText) != colour:
        label.setStyleSheet(f"color: {colour.name()}")
