"""The steps from the baseline to this layout. A click on one selects its machine."""

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QHideEvent

from cmlayout_gui.analysis.baseline import Baseline
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.relocation_order import MEANING, Order, order_of
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.text.wording import count, listing, money, one_line
from cmlayout_gui.windows.analysing.baseline_page import BaselinePage
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.figures_table import FiguresRow, FiguresTable
from cmlayout_gui.windows.widgets.layouts import FLUSH, column
from cmlayout_gui.windows.widgets.style import plain_label

_CLICK = "Click a step for all its details."


def _analyse(comparison: Comparison, progress: Progress) -> tuple[Order, int] | str:
    """Return the order of relocation and the new layout's number of violations, or the reason why there is no order."""
    order = order_of(comparison, progress)
    return order.refusal or (order, len(comparison.after.violations))


class OrderPage(BaselinePage[tuple[Order, int]]):
    """Lists the steps of the relocation in order, and numbers their machines on the plan while it is visible."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, _analyse)
        self._order = Order([])
        self._bring_into_view = context.bring_into_view
        self.table = FiguresTable("Steps")
        self.details = plain_label(wrap=True)
        column((self.table, 1), self.details, plain_label(MEANING, "hint", wrap=True), on=self.body, margins=FLUSH)
        self.results = [self.table, self.details]
        self.table.view.selectionModel().currentRowChanged.connect(self._describe)
        self.table.picked.connect(self._select)

    def fill(self, baseline: Baseline, comparison: Comparison, found: tuple[Order, int]) -> str:
        order, violations = found
        plant = comparison.after.plant
        headings = ["Step", "On plan", f"To ({plant.units})", *(["Cost"] if comparison.outlay else []), "Waits for"]

        def figures(number: int) -> FiguresRow:
            step = order.steps[number]
            what = f"{step.number}. {step.action.capitalize()} {step.machine}"
            cost = [money(step.cost, plant.currency) if step.cost else ""] if comparison.outlay else []
            texts = what, str(step.mark or ""), step.target_text, *cost, listing(step.waits_for, 2)
            return FiguresRow(texts, 0, [Ref("machines", step.machine)])

        self._order = order
        self.document.view.show_numbers((plant, order.marks))
        self.table.show_rows(headings, len(order.steps), figures)
        self.details.setText(_CLICK)
        doubt = f" This layout has {count(violations, 'violation')}, which no order mends." if violations else ""
        return f"From {baseline.title} to this layout: {order.summary()}{doubt}"

    def hideEvent(self, event: QHideEvent) -> None:
        self.document.view.show_numbers(None)

    def _describe(self, index: QModelIndex) -> None:
        if index.isValid():
            self.details.setText(one_line(f"{self._order.steps[index.row()].text(self.document.plant)}."))

    def _select(self, figures: FiguresRow) -> None:
        refs = [ref for ref in figures.refs if self.document.plant.has(ref)]
        self.document.select(refs)
        self._bring_into_view(refs)
