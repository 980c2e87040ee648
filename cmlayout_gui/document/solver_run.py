"""A solver on a thread, seen from the window: previews while it runs, and one undo step when it ends."""

import math
import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from cmlayout_gui.analysis.spending import against_terms, bill, work_text
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.frames import Frames
from cmlayout_gui.model.checks.check import Violation
from cmlayout_gui.model.costs.cost import total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.relocation import relocations
from cmlayout_gui.model.solving.remedies import Remedy
from cmlayout_gui.model.solving.result import Result
from solvers import Control, NoLayout, Settings, Unsuitable

_FRAME_MILLISECONDS = 33
_GRACE_SECONDS = 0.1


class SolverRun(QObject):
    """The workers hold no Qt object and send no signal. A timer reads the newest of what they have left."""

    started = Signal()
    progressed = Signal()
    state_changed = Signal()
    finished = Signal(str)  # what the run achieved
    failed = Signal(str)
    discarded = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._workers = ThreadPoolExecutor(4, "cmlayout-solver")
        self._current: tuple[Optimisation, Future[Result]] | None = None
        self._frames: Frames | None = None
        self._violations_before: tuple[Violation, ...] = ()
        self._stopped_at: float | None = None
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS)
        self._timer.timeout.connect(self._poll)
        self.control = Control()
        self.layouts: tuple[Plant, ...] = ()  # the last run's result, then its alternatives
        self.made_by_hand: Plant | None = None  # what that run started from, unless it was the run before's result
        self.remedies: list[Remedy] = []  # for the last failure
        self.enough: tuple[int, float] | None = None  # the machines and the money that it lacked, as in NoLayout
        self.totals: tuple[float, ...] = ()  # their costs

    @property
    def running(self) -> bool:
        return self._current is not None

    def start(
        self, settings: Settings, pace: float = 0.0, only: Collection[Ref] | None = None, origin: Plant | None = None
    ) -> None:
        """`origin` is the open plant in another layout, to search from in place of that on the canvas."""
        if self.running:
            return
        self._document.interrupting.emit()
        self._violations_before = self._document.assessment.violations
        self._document.set_busy(True)
        self.control = Control(pace)
        optimisation = Optimisation(origin or self._document.plant, settings, self.control, only)
        self._current = optimisation, self._workers.submit(optimisation.run)
        self._frames = Frames(optimisation, self._workers)
        self._stopped_at = None
        self._timer.start()
        self.started.emit()
        self.state_changed.emit()

    def best_so_far(self) -> tuple[object, Callable[[], Plant]] | None:
        """What identifies the running search's best layout, and a way to make a plant of it on any thread."""
        best = self.control.best
        return (best, partial(self._current[0].laid_out, best.layout)) if self._current and best else None

    def toggle_pause(self) -> None:
        self.control.paused = self.running and not self.control.paused
        self.state_changed.emit()

    def stop(self) -> None:
        """End the run and keep its best layout."""
        if self.running and self._stopped_at is None:
            self.control.stop()
            self._stopped_at = time.monotonic()
            if self._current and self._frames and (ready := self._frames.ready()):
                self._conclude(*self._current, ready)

    def discard(self) -> None:
        if self.running:
            self._end(None)
            self.discarded.emit()

    def shut_down(self) -> None:
        """Leave no thread behind."""
        self.discard()
        self._workers.shutdown(cancel_futures=True)

    def _poll(self) -> None:
        if self._current is None:
            return
        optimisation, future = self._current
        overdue = self._stopped_at is not None and time.monotonic() - self._stopped_at > _GRACE_SECONDS
        if future.done() or (overdue and optimisation.searching):
            self._conclude(optimisation, future)
        elif self._stopped_at is None:
            if self._frames and (plant := self._frames.next()):
                self._document.preview(plant)
            self.progressed.emit()

    def _conclude(self, optimisation: Optimisation, future: Future[Result], ready: Result | None = None) -> None:
        self.progressed.emit()
        result = fault = None
        try:
            # A worker that is slow to stop is not waited for: its best layout is in the slot already.
            best = self.control.best
            crashed = future.done() and not isinstance(future.exception(), NoLayout | Unsuitable | None)
            fault = future.exception() if crashed else None
            result = (
                future.result()
                if future.done() and not (crashed and best)
                else ready or optimisation.result([best] if best else [])
            )
        except (NoLayout, Unsuitable) as failure:
            self.remedies = optimisation.remedies
            self.enough = failure.enough if isinstance(failure, NoLayout) else None
            self.failed.emit(str(failure))
        finally:
            self._end(result)
        if result:
            start = self._document.plant
            self.made_by_hand = None if any(start.machines == each.machines for each in self.layouts) else start
            self.layouts = (result.plant, *result.alternatives)
            self.totals = (result.total, *result.alternative_totals)
            self._document.edit("Optimise", result.plant)
            self.finished.emit(" ".join([*self._outcome(result, optimisation), *result.notes]))
        if fault:
            raise fault

    def _outcome(self, result: Result, optimisation: Optimisation) -> list[str]:
        """The only saving that it names is that against the baseline, as in the status bar."""
        document = self._document
        pricing = Pricing.of(result.plant)
        start = optimisation.start_cost
        old = total_of(start, result.plant.objective)
        verb = "stays at" if old is not None and math.isclose(old, result.total) else "is"
        sentences = [f"The layout is valid, and its {pricing.noun.lower()} {verb} {pricing.text(result.total)}."]
        if start and start.cut_off:
            sentences.append("The cart now reaches every machine.")
        if (baseline := document.baseline) is None:
            sentences.append("Without a baseline, no saving is claimed.")
        elif (saving := document.saving_at(result.total)) and saving.amount:
            sentences.append(f"It {saving.phrase} against {baseline.title}.")
        if optimisation.settings.relocating:
            sentences += self._spending(result, optimisation)
        return sentences + result.remarks

    def _spending(self, result: Result, optimisation: Optimisation) -> list[str]:
        """The saving pays for the relocations only if both are counted from the same layout."""
        start = optimisation.plant
        baseline = self._document.baseline
        from_today = baseline is not None and not relocations(baseline.plant, start)
        saving = self._document.saving_at(result.total) if from_today else None
        machines, outlay = bill(start, result.plant)
        counted = "" if from_today else ", counted from the layout before this run"
        sentences = [f"{work_text(machines, outlay, start)}{counted}."]
        if payback := saving and saving.payback(outlay):
            sentences.append(f"Payback: {payback}.")
        return sentences + against_terms(start, result.plant, saving, optimisation.settings)

    def _end(self, result: Result | None) -> None:
        if self._current:
            self._current[0].abandoned = True
        self.control.stop()
        self.control.paused = False
        self._timer.stop()
        self._current = self._frames = None
        # The views check the layout when the document is free again, so it must be the right one by then.
        self._document.preview(result.plant if result else None)
        self._document.assessment.accept(result.report.violations if result else self._violations_before)
        self._document.set_busy(False)
        self.state_changed.emit()
