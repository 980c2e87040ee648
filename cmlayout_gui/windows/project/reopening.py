"""Reopening the last project at the start, unless another window has it open."""

import contextlib
import hashlib
import os
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject

from cmlayout_gui.document.recovery import lock_of
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.project.project_file import Loaded, read_project
from cmlayout_gui.storage.user_files import user_folder
from cmlayout_gui.windows.context import Context


class LastProject(QObject):
    """Remembers the open project for the next start.

    Each window holds a lock that is named after its project and lies among the settings. The lock only keeps another
    window from reopening that project by itself.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._document = context.document
        self._preferences = context.preferences
        self._held: tuple[Path, QLockFile] | None = None
        context.document.file_changed.connect(self._follow)
        context.closing.connect(self._let_go)

    def read(self) -> tuple[Loaded, Path] | None:
        """Read the last project. Return None if it is missing, cannot be read, or is open in another window."""
        for path in self._preferences.recent_files[:1]:
            lock = _lock_for(path)
            if lock.tryLock(0) or lock.error() != QLockFile.LockError.LockFailedError:
                lock.unlock()
                with contextlib.suppress(FileError):
                    return read_project(path), path
        return None

    def _follow(self) -> None:
        """Hold the lock for the project that is open now, and release the previous one."""
        path = self._document.path
        if self._held and self._held[0] == path:
            return
        self._let_go()
        if not path or self._document.is_example:
            return
        lock = _lock_for(path)
        if lock.tryLock(0):
            self._held = path, lock

    def _let_go(self) -> None:
        if self._held:
            self._held[1].unlock()
        self._held = None


def _lock_for(project: Path) -> QLockFile:
    folder = user_folder() / "open"
    name = os.fsencode(os.path.normcase(os.path.realpath(project)))
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return lock_of(folder / hashlib.sha256(name).hexdigest()[:16])


def register(context: Context) -> None:
    LastProject(context)
