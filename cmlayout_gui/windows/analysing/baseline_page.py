"""A page of the analysis panel that sets the layout against the baseline, and follows the edits."""

from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QWidget

from cmlayout_gui.analysis.baseline import Baseline, NoBaseline
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.document.background_analysis import BackgroundAnalysis
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.style import plain_label

Found = TypeVar("Found")
Analyse = Callable[[Comparison, Progress], Found | str]
"""An analysis, which runs on a thread. If it returns a string, that says why there is nothing to show."""


class BaselinePage(QWidget, Generic[Found]):
    """Runs `analyse` on the comparison with the baseline after each edit. A subclass shows the result in `fill`."""

    def __init__(self, context: Context, analyse: Analyse[Found]) -> None:
        super().__init__()
        self.document = context.document
        self._actions = context.actions
        self._analysis = BackgroundAnalysis(self, partial(_against_baseline, analyse))
        self.remark = plain_label("Working…", wrap=True)
        self.body = QWidget()
        self.mark_button = QPushButton("Mark as Today's Layout")
        column(self.remark, row(self.mark_button, None), (self.body, 1), None, on=self, margins=FLUSH)
        self.results: list[QWidget] = []  # These widgets of the body are greyed out while their result is out of date.
        self.mark_button.hide()
        self.body.hide()
        self.mark_button.clicked.connect(self._mark)
        for signal in (self.document.edited, self.document.busy_changed, self._analysis.ready):
            signal.connect(self._refresh)
        context.closing.connect(self._analysis.shut_down)

    def fill(self, baseline: Baseline, comparison: Comparison, found: Found) -> str:
        """Show the result of the analysis in `body`, and return the text that goes above that."""
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        result = self._analysis.of(self.document.plant)
        # Until the analysis ends, the page shows an earlier layout. It is greyed rather than cleared, so that it does
        # not blink.
        for widget in (self.remark, *self.results):
            widget.setEnabled(result is not None)
        if result is None:
            return
        self.remark.setText(self.fill(*result) if isinstance(result, tuple) else str(result))
        self.body.setVisible(isinstance(result, tuple))
        self.mark_button.setEnabled(not self.document.busy)
        self.mark_button.setVisible(isinstance(result, NoBaseline))

    def _mark(self) -> None:
        self._actions["mark-baseline"].trigger()


def _against_baseline(
    analyse: Analyse[Found], plant: Plant, progress: Progress
) -> tuple[Baseline, Comparison, Found] | NoBaseline | str:
    """Compare the plant with its baseline and analyse that, or return the reason why there is nothing to analyse."""
    try:
        baseline = Baseline.of(plant)
    except NoBaseline as lack:
        return lack
    if not all(item.placed for item in plant.items()):
        return "There is nothing to compare until the machines are all placed. F5 does that."
    comparison = Comparison.against(baseline, plant)
    if not comparison.relocations and not (comparison.outcome and comparison.outcome.amount):
        return f"No machine is relocated from {baseline.title}. Drag one, or press F5 for a better layout."
    progress("Comparing", 0.0)
    found = analyse(comparison, progress)
    return found if isinstance(found, str) else (baseline, comparison, found)
