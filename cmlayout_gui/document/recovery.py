"""A copy of unsaved work, renewed every few seconds, and the copies that crashes have left behind."""

import contextlib
import datetime
import secrets
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.plant import Plant, Scenario
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.project.project_file import read_project, write_project
from cmlayout_gui.storage.user_files import user_folder

_MILLISECONDS = 2000
_SHOWING_MILLISECONDS = 200
_ORIGIN = "recovery_of"  # the key under which a copy says whose it is


class Leftover(NamedTuple):
    file: Path
    plant: Plant
    origin: Path | None
    stamp: str
    time: datetime.datetime


class Recovery(QObject):
    """Each window has a file of its own, and holds a lock beside it. A copy without a living lock is left over."""

    failed = Signal(str)

    def __init__(self, document: Document, run: SolverRun) -> None:
        super().__init__(document)
        self._document = document
        self._run = run
        self._file = user_folder() / "recovery" / f"{secrets.token_hex(8)}.json"
        self._lock = lock_of(self._file)
        self._writer = ThreadPoolExecutor(1, "cmlayout-recovery")
        self._writing: Future[None] | None = None
        self._kept: object = None
        self._warned = False
        self._timer = QTimer(self, interval=_MILLISECONDS)
        self._timer.timeout.connect(self.keep)
        self._timer.start()
        document.file_changed.connect(self._follow_file)

    def _follow_file(self) -> None:
        """A first edit is shown before it is written, as writing takes the GIL from the window."""
        if self._document.modified:
            QTimer.singleShot(_SHOWING_MILLISECONDS, self, self.keep)
        else:
            self.keep()

    def keep(self) -> None:
        document = self._document
        if self._writing and self._writing.done():
            failure = self._writing.exception()
            self._writing = None
            if failure:
                self._kept = self
                if not self._warned:
                    self.failed.emit(f"No recovery copy can be kept, so save your work often. {failure}")
            self._warned = bool(failure)
        plant = document.plant
        key, make = self._run.best_so_far() or (plant if document.modified else None, lambda: plant)
        if key is self._kept or not self._timer.isActive() or (self._writing and key is not None):
            return
        self._kept = key
        if key is None:
            self._writing = self._writer.submit(_remove, self._file)
            return
        with contextlib.suppress(OSError):
            self._file.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        origin = {"path": str(document.path or ""), "stamp": document.stamp}
        self._writing = self._writer.submit(_write, make, origin, self._file)

    def leftover(self) -> Leftover | None:
        """The newest that can be read."""
        with contextlib.suppress(OSError):
            for file in sorted(self._file.parent.glob("*.json"), key=lambda file: -file.stat().st_mtime):
                if file != self._file and _is_abandoned(file):
                    with contextlib.suppress(FileError, KeyError, TypeError, ValueError, AttributeError):
                        return _read(file)
        return None

    def recover(self, leftover: Leftover) -> None:
        """The leftover goes only once this window's own copy is on the disk."""
        self._document.open(leftover.plant, leftover.origin, resumed=True)
        self._document.stamp = leftover.stamp
        self._settle()
        self._document.history.resetClean()
        self._settle()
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

    def _settle(self) -> None:
        for _ in range(2):
            if self._writing:
                self._writing.exception()
            self.keep()


def lock_of(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # only the death of its process frees it, however long a window stays open
    return lock


def _is_abandoned(file: Path) -> bool:
    """A lock that is unreadable, or of another machine, counts as dead, since Qt cannot find its process."""
    if (lock := lock_of(file)).tryLock(0):
        lock.unlock()
        return True
    # Only a lock of our own tells how locks spell this machine's name. On Windows, QSysInfo spells it otherwise.
    own = lock_of(file.with_stem(secrets.token_hex(8)))
    own.tryLock(0)
    _, host, _ = lock.getLockInfo()
    _, own_host, _ = own.getLockInfo()
    own.unlock()
    return host != own_host


def _write(make: Callable[[], Plant], origin: dict[str, str], file: Path) -> None:
    plant = make()
    opening = plant.opening and plant.opening.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    write_project(plant.but(**{_ORIGIN: origin | {"opening": opening}}), file)


def _read(file: Path) -> Leftover:
    plant = read_project(file).plant
    origin = (plant.model_extra or {}).pop(_ORIGIN)
    if opening := origin.get("opening"):
        plant = plant.with_opening(Scenario.model_validate(opening))
    time = datetime.datetime.fromtimestamp(file.stat().st_mtime)
    return Leftover(file, plant, Path(origin["path"]) if origin["path"] else None, origin["stamp"], time)


def _remove(file: Path) -> None:
    with contextlib.suppress(OSError):
        file.unlink()
