"""A solver on a thread, seen from the window: previews while it runs, and one undo step when it ends."""

import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from cmlayout_gui.document.document import Document
from cmlayout_gui.document.frames import Frames
from cmlayout_gui.document.outcome import describe_outcome
from cmlayout_gui.model.checks.check import Violation
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.remedies import Remedy
from cmlayout_gui.model.solving.result import Result
from solvers import Control, NoLayout, Settings, Unsuitable
from solvers.errors import CompileError

UNDO_TEXT = "Optimise"
"""The name of the undo step that a run makes."""

_FRAME_MILLISECONDS = 33
"""How often the window looks at a running search, for 30 frames a second."""
_STOPPING_MILLISECONDS = 5
"""How often it looks just after Stop, when the user is waiting for the result."""
_GRACE_SECONDS = 0.1
"""How long Stop waits for the solver's own answer. After that, the best layout that it has reported is checked."""
_NOTICEABLE_SECONDS = 0.3
"""Once Stop has taken this long, the window says what it is waiting for."""
_MOST_WORKERS = 8
"""A run needs up to three threads. The others are for earlier runs that are slow to stop."""


@dataclass
class _ActiveRun:
    """All that lasts only as long as one run."""

    optimisation: Optimisation
    frames: Frames
    violations_before: tuple[Violation, ...]
    """Those of the document's plant, which need not be found again if the run changes nothing."""
    answer: Future[Result]
    """The work that the run is waiting for: the search, or the check of its best layout so far."""
    awaits_search: bool = True
    """Which of these two `answer` is."""
    stopped_at: float | None = None
    """When the user pressed Stop, on the monotonic clock."""
    crash: BaseException | None = None
    """An unexpected exception of the search. It is raised once the best layout has been kept."""

    def stopped_longer_than(self, seconds: float) -> bool:
        return self.stopped_at is not None and time.monotonic() - self.stopped_at > seconds


class SolverRun(QObject):
    """Runs one search at a time on the document's plant. The document is busy for just as long as `running` holds.

    Workers search, and check the layouts. They hold no Qt object and send no signal: a timer on the window's thread
    reads the newest of what they have left.
    """

    started = Signal()
    progressed = Signal()
    state_changed = Signal()  # The run has started, paused, resumed, been told to stop, or ended.
    finished = Signal(str)  # Carries what the run achieved.
    failed = Signal(str)  # Carries why there is no layout.
    discarded = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._workers = ThreadPoolExecutor(_MOST_WORKERS, "cmlayout-solver")
        self._active: _ActiveRun | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)

        self.control = Control()
        """That of the running search, or else of the last one."""
        self.layouts: tuple[Plant, ...] = ()
        """The last result, and then its alternatives."""
        self.totals: tuple[float, ...] = ()
        """The cost of each of `layouts`."""
        self.made_by_hand: Plant | None = None
        """The plant that the last result replaced, unless that was itself a solver's layout."""
        self.remedies: list[Remedy] = []
        """The edits that would make room, after a run has failed for lack of it."""
        self.enough: tuple[int, float] | None = None
        """The number of machines and the money that would do, after a run has failed at a limit on relocations."""

    @property
    def running(self) -> bool:
        return self._active is not None

    @property
    def is_slow_to_stop(self) -> bool:
        """Whether the user has pressed Stop, and has been waiting noticeably for the layout to be checked."""
        return self._active is not None and self._active.stopped_longer_than(_NOTICEABLE_SECONDS)

    def start(
        self, settings: Settings, pace: float = 0.0, only: Collection[Ref] | None = None, origin: Plant | None = None
    ) -> None:
        """`origin` is the open plant in another layout, to search from in place of that on the canvas."""
        if self.running:
            return
        document = self._document
        document.interrupting.emit()
        # All that can fail comes before the document is made busy, so an exception leaves it free.
        optimisation = Optimisation(origin or document.plant, settings, Control(pace), only)
        self._active = _ActiveRun(
            optimisation=optimisation,
            frames=Frames(optimisation, self._workers),
            violations_before=document.assessment.violations,
            answer=self._workers.submit(optimisation.run),
        )
        self.control = optimisation.control
        self._timer.start(_FRAME_MILLISECONDS)
        document.set_busy(True)
        self.started.emit()
        self.state_changed.emit()

    def best_so_far(self) -> tuple[object, Callable[[], Plant]] | None:
        """What identifies the running search's best layout, and a function that makes a plant of it on any thread."""
        best = self.control.best
        if self._active is None or best is None:
            return None
        return best, partial(self._active.optimisation.laid_out, best.layout)

    def toggle_pause(self) -> None:
        """A paused run does not end, even if its result is ready."""
        self.control.paused = self.running and not self.control.paused
        self.state_changed.emit()

    def stop(self) -> None:
        """End the run and keep its best layout. This returns at once, and the run lasts until that is checked."""
        run = self._active
        if run is None:
            return
        self.control.stop()
        self.control.paused = False
        if result := run.frames.checked_result():
            self._finish(run, result)
            return
        if run.stopped_at is None:
            run.stopped_at = time.monotonic()
            self._timer.start(_STOPPING_MILLISECONDS)
        self.state_changed.emit()

    def discard(self) -> None:
        """End the run at once, and change nothing."""
        if self._active:
            self._end(self._active)
            self.discarded.emit()

    def shut_down(self) -> None:
        """Leave no thread behind."""
        self.discard()
        self._workers.shutdown(cancel_futures=True)

    def _poll(self) -> None:
        """Take the run one step on. If that raises, the run ends all the same, so that the document is free again."""
        run = self._active
        if run is None:
            return
        try:
            if run.answer.done() and not self.control.paused:
                self._take_answer(run)
            elif run.stopped_at is None:
                self._show_frame(run)
            else:
                self._wait_after_stop(run)
        except BaseException:
            if self._active is run:
                self.discard()
            raise

    def _show_frame(self, run: _ActiveRun) -> None:
        try:
            if plant := run.frames.next():
                self._document.preview(plant)
        except Exception as crash:  # Only the preview is broken, so the best layout is still worth keeping.
            run.crash = crash
            self.stop()
        self.progressed.emit()

    def _wait_after_stop(self, run: _ActiveRun) -> None:
        if run.awaits_search and run.optimisation.searching and run.stopped_longer_than(_GRACE_SECONDS):
            self._check_best_so_far(run)
        if self.is_slow_to_stop:
            self._timer.setInterval(_FRAME_MILLISECONDS)
            self.progressed.emit()

    def _check_best_so_far(self, run: _ActiveRun) -> None:
        """Wait no longer for the search, and have a worker check the best layout that it has reported."""
        run.awaits_search = False
        run.answer = self._workers.submit(run.optimisation.result_so_far)

    def _take_answer(self, run: _ActiveRun) -> None:
        self.progressed.emit()
        error = run.answer.exception()
        if error is None:
            self._finish(run, run.answer.result())
        elif isinstance(error, NoLayout | Unsuitable | CompileError):
            self._fail(run, error)
        elif run.awaits_search and self.control.best:
            run.crash = error
            self._check_best_so_far(run)
        else:
            raise error

    def _finish(self, run: _ActiveRun, result: Result) -> None:
        self._end(run, result)
        replaced = self._document.plant
        was_solved = any(replaced.machines == layout.machines for layout in self.layouts)
        self.made_by_hand = None if was_solved else replaced
        self.layouts = (result.plant, *result.alternatives)
        self.totals = (result.total, *result.alternative_totals)
        self._document.edit(UNDO_TEXT, result.plant)
        self.finished.emit(describe_outcome(self._document, run.optimisation, result))
        if run.crash:
            raise run.crash

    def _fail(self, run: _ActiveRun, failure: Exception) -> None:
        self.remedies = run.optimisation.remedies
        self.enough = failure.enough if isinstance(failure, NoLayout) else None
        self._end(run)
        self.failed.emit(str(failure))
        if run.crash:
            raise run.crash

    def _end(self, run: _ActiveRun, result: Result | None = None) -> None:
        """Let the workers go, and free the document, which shows the result or else its own plant again."""
        self._active = None
        self._timer.stop()
        run.optimisation.abandon()
        self.control.paused = False
        document = self._document
        try:
            # The views check the layout when the document is free again, so it must be the right one by then.
            if result:
                document.preview(result.plant)
                document.assessment.accept(result.report.violations)
            else:
                document.preview(None)
                document.assessment.accept(run.violations_before)
        finally:
            document.set_busy(False)
            self.state_changed.emit()
