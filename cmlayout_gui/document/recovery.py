"""A copy of unsaved work, renewed every few seconds, and the copies that crashes have left behind.

A copy is a project file of the plant as the user last edited it. One more key holds the rest: the file that the work
belongs to, the layout as it was opened, and the layout that a solver has found since. As that is all in one file,
which is replaced atomically, the hand work and the solver's layout always belong together.
"""

import contextlib
import datetime
import secrets
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import UNDO_TEXT, SolverRun
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Plant, Scenario
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.project.project_file import read_project, write_project
from cmlayout_gui.storage.user_files import user_folder

_RENEWAL_MILLISECONDS = 2000
"""How often the copy is brought up to date, which is about the most work that a crash can lose."""
_FIRST_COPY_MILLISECONDS = 200
"""A first edit is copied after this delay. It is painted first, as writing takes the GIL from the window."""
_DETAILS_KEY = "recovery_of"
"""The key that a copy has beyond those of a project file."""


class Leftover(NamedTuple):
    """The copy of a window that crashed, or was closed during a run."""

    file: Path
    plant: Plant
    """As the user last edited it."""
    solved: Plant | None
    """The same plant in the best layout that a solver had found since, if any."""
    origin: Path | None
    """The project's own file, unless it was never saved."""
    stamp: str
    """Of that file, to tell whether someone has changed it since."""
    time: datetime.datetime


class _Work(NamedTuple):
    """What a copy should hold."""

    by_hand: Plant
    layout_identity: object = None
    """An object that stays the same for as long as the solver's layout does."""
    make_solved: Callable[[], Plant] | None = None
    """Makes the plant in that layout. It is slow for a large plant, so the writer's thread calls it."""

    def is_same_as(self, other: "_Work | None") -> bool:
        return other is not None and self.by_hand is other.by_hand and self.layout_identity is other.layout_identity


class Recovery(QObject):
    """Each window has a copy of its own, and holds a lock beside it. A copy whose lock has no process is left over."""

    failed = Signal(str)

    def __init__(self, document: Document, run: SolverRun) -> None:
        super().__init__(document)
        self._document = document
        self._run = run
        self._file = user_folder() / "recovery" / f"{secrets.token_hex(8)}.json"
        self._lock = lock_of(self._file)
        self._writer = ThreadPoolExecutor(1, "cmlayout-recovery")
        self._writing: Future[None] | None = None
        self._copied: _Work | None = None  # What the file holds, once the writer is done.
        self._last_write_failed = False
        # While the document's plant is `_after_runs`, only solvers have changed it since it was `_before_runs`.
        self._before_runs = document.plant
        self._after_runs = document.plant

        self._timer = QTimer(self, interval=_RENEWAL_MILLISECONDS)
        self._timer.timeout.connect(self.renew)
        self._timer.start()
        document.file_changed.connect(self._follow_file)
        run.started.connect(self._remember_hand_work)
        run.finished.connect(self._remember_result)

    def renew(self) -> None:
        """Bring the copy up to date in the background, or remove it if nothing is unsaved."""
        if not self._timer.isActive():
            return
        self._collect_write()
        work = self._unsaved_work()
        if work is None:
            if self._copied:
                self._copied = None
                self._writing = self._writer.submit(_remove, self._file)
        elif self._writing is None and (self._last_write_failed or not work.is_same_as(self._copied)):
            self._start_writing(work)

    def leftover(self) -> Leftover | None:
        """The newest that can be read."""
        with contextlib.suppress(OSError):
            newest_first = sorted(self._file.parent.glob("*.json"), key=lambda file: -file.stat().st_mtime)
            for file in newest_first:
                if file != self._file and _is_abandoned(file):
                    with contextlib.suppress(FileError, KeyError, TypeError, ValueError, AttributeError):
                        return _read(file)
        return None

    def recover(self, leftover: Leftover) -> None:
        """Open the hand work, with the solver's layout as one undo step on top.

        The leftover is removed only once this window's own copy is on the disk.
        """
        document = self._document
        document.open(leftover.plant, leftover.origin, resumed=True)
        document.stamp = leftover.stamp
        self._renew_and_wait()  # This removes the copy of what was open before.
        document.history.resetClean()
        if leftover.solved and leftover.solved != leftover.plant:
            self._remember_hand_work()
            document.edit(UNDO_TEXT, leftover.solved)
            self._remember_result()
            document.remarked.emit("This is the solver's best layout. Undo goes back to your own.")
        self._renew_and_wait()
        if self._file.exists():
            self.discard(leftover)

    def discard(self, leftover: Leftover) -> None:
        _remove(leftover.file)

    def shut_down(self, let_go: bool) -> None:
        """`let_go` says that the user has saved the work or given it up."""
        self._timer.stop()
        self._writer.shutdown()
        if let_go:
            _remove(self._file)
        self._lock.unlock()

    def _follow_file(self) -> None:
        if self._document.modified:
            QTimer.singleShot(_FIRST_COPY_MILLISECONDS, self, self.renew)
        else:
            # Whatever came before the saved plant needs no copy any more.
            self._before_runs = self._document.plant
            self._after_runs = self._document.plant
            self.renew()

    def _hand_work(self) -> Plant:
        """The plant as the user last edited it."""
        plant = self._document.plant
        return self._before_runs if plant is self._after_runs else plant

    def _remember_hand_work(self) -> None:
        self._before_runs = self._hand_work()
        self._after_runs = self._document.plant

    def _remember_result(self) -> None:
        self._after_runs = self._document.plant

    def _unsaved_work(self) -> _Work | None:
        by_hand = self._hand_work()
        if best := self._run.best_so_far():
            return _Work(by_hand, *best)
        if not self._document.modified:
            return None
        plant = self._document.plant
        if plant is by_hand:
            return _Work(by_hand)
        return _Work(by_hand, plant, lambda: plant)

    def _start_writing(self, work: _Work) -> None:
        with contextlib.suppress(OSError):  # The write then fails too, and reports it.
            self._file.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        self._copied = work
        self._writing = self._writer.submit(_write, work, self._document.path, self._document.stamp, self._file)

    def _collect_write(self) -> None:
        """Take note of a write that has ended. Of several failures in a row, the user hears only the first."""
        if self._writing is None or not self._writing.done():
            return
        failure = self._writing.exception()
        self._writing = None
        if failure and not self._last_write_failed:
            self.failed.emit(f"No recovery copy can be kept, so save your work often. {failure}")
        self._last_write_failed = failure is not None

    def _renew_and_wait(self) -> None:
        self._wait_for_writer()
        self.renew()
        self._wait_for_writer()

    def _wait_for_writer(self) -> None:
        if self._writing:
            wait([self._writing])
        self._collect_write()


def lock_of(file: Path) -> QLockFile:
    """The lock beside a file. Only the death of its process frees it, however long a window stays open."""
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _is_abandoned(file: Path) -> bool:
    """A lock that is unreadable, or of another machine, counts as dead, since Qt cannot find its process."""
    lock = lock_of(file)
    if lock.tryLock(0):
        lock.unlock()
        return True
    # Only a lock of our own tells how locks spell this machine's name. On Windows, QSysInfo spells it otherwise.
    own_lock = lock_of(file.with_stem(secrets.token_hex(8)))
    own_lock.tryLock(0)
    _, host, _ = lock.getLockInfo()
    _, own_host, _ = own_lock.getLockInfo()
    own_lock.unlock()
    return host != own_host


def _write(work: _Work, origin: Path | None, stamp: str, file: Path) -> None:
    """Runs on the writer's thread."""
    details: dict[str, Any] = {"path": str(origin or ""), "stamp": stamp}
    if opening := work.by_hand.opening:
        details["opening"] = _as_json(opening)
    if work.make_solved:
        details["solved"] = _as_json(scenarios.snapshot(work.make_solved(), Scenario(id=UNDO_TEXT)))
    write_project(work.by_hand.but(**{_DETAILS_KEY: details}), file)


def _as_json(scenario: Scenario) -> dict[str, Any]:
    return scenario.model_dump(mode="json", by_alias=True, exclude_defaults=True)


def _read(file: Path) -> Leftover:
    plant = read_project(file).plant
    details = (plant.model_extra or {}).pop(_DETAILS_KEY)
    if opening := details.get("opening"):
        plant = plant.with_opening(Scenario.model_validate(opening))
    solved = None
    if layout := details.get("solved"):
        with contextlib.suppress(ValueError):  # The hand work is worth having, even if this cannot be read.
            solved = scenarios.restored(plant, Scenario.model_validate(layout))
    origin = Path(details["path"]) if details["path"] else None
    time = datetime.datetime.fromtimestamp(file.stat().st_mtime)
    return Leftover(file, plant, solved, origin, details["stamp"], time)


def _remove(file: Path) -> None:
    with contextlib.suppress(OSError):
        file.unlink()
