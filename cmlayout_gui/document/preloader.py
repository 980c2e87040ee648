"""Get the solver's kernels ready on a thread, before the user asks for a run."""

import threading
from collections.abc import Callable

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Control, NoLayout, Settings, Unsuitable
from solvers.compiling import compiler, families
from solvers.errors import CompileError
from solvers.solve import kernel_families

_WAIT_SECONDS = 0.1


class Preloader:
    """First loads the kernels that the open plant needs, and then all others, which compile at low priority.

    It holds no Qt object. The window writes `request` and `run`, and reads the other attributes, at its own rate.
    """

    def __init__(self, plant: Plant, settings: Settings) -> None:
        self.request = (plant, settings)
        """The run that F5 would start."""
        self.run: Control | None = None
        """The user's run, while there is one. The preloader then leaves the processor to it."""
        self.fraction: float | None = None
        """How far the kernels for the request are, while they compile."""
        self.ready = False
        """Whether the kernels for the request are loaded."""
        self.failure: CompileError | None = None
        """Why the kernels for the request could not be compiled. The preloader gives up then."""
        self._planned: tuple[Plant, Settings] | None = None
        self._needed: tuple[str, ...] = ()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="cmlayout-preloader")

    @property
    def working(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()

    def shut_down(self) -> None:
        """Leave no thread and no compiler behind."""
        self._closing.set()
        if self.working:
            self._thread.join()

    def _work(self) -> None:
        while not self._closing.is_set():
            try:
                if self._load_needed() and self._load_others():
                    return
            except CompileError as failure:
                self.failure = failure
                return
            self._closing.wait(_WAIT_SECONDS)

    def _load_needed(self) -> bool:
        """This goes on while a run waits, as the run most likely waits for these very kernels."""
        self.ready = False
        try:
            self.ready = compiler.load(self._needed_families(), self._interruption(self._is_searching), self._report)
        finally:
            self.fraction = None
        return self.ready

    def _load_others(self) -> bool:
        """Once all are loaded, it no longer matters which plant is open. Returns False if interrupted."""
        interrupted = self._interruption(lambda: self.run is not None)
        for family in sorted(families.names(), key=families.source_size):
            try:
                if not compiler.load([family], interrupted, background=True):
                    return False
            except CompileError:
                continue  # it is reported to whoever needs this family
        return True

    def _interruption(self, must_yield: Callable[[], bool]) -> Callable[[], bool]:
        """A test for whether to break off: to close, to yield to a run, or because the plant needs other kernels."""
        needed = self._needed
        return lambda: self._closing.is_set() or must_yield() or self._needed_families() != needed

    def _is_searching(self) -> bool:
        run = self.run
        return run is not None and (run.progress.fraction > 0 or len(run.samples) > 0)

    def _report(self, fraction: float) -> None:
        self.fraction = fraction

    def _needed_families(self) -> tuple[str, ...]:
        request = self.request
        if request is not self._planned:
            self._planned = request
            plant, settings = request
            try:
                self._needed = kernel_families(Optimisation(plant, settings).problem, settings)
            except (NoLayout, Unsuitable):
                self._needed = ()  # the run would be refused before it needs any
        return self._needed
