"""Compile one family in a child process, or wait for another process that is doing so."""

import contextlib
import os
import re
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from solvers.compiling import locks, progress, sources, store
from solvers.errors import CompileError

CANNOT_WRITE = 73
"""The child's exit status if the folder does not take the kernels, as when the disk is full."""

_LOG = "log.txt"
_LOWEST_PRIORITY = 19
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")


def cause_of(error: Exception) -> str:
    """One line that says what went wrong. numba's messages run to pages, and begin with the stages that failed."""
    text = _TERMINAL_COLOUR.sub("", str(error))
    lines = (line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in "))
    return f"{type(error).__name__}: {next(lines, '')}".rstrip(":. ")


@dataclass(eq=False)
class Job:
    """The compiling of one family into one folder. Call `advance` until it returns True, and `close` in any case."""

    family: str
    folder: Path
    low_priority: bool = False
    again: bool = False
    """Whether to start a child even if the folder looks complete. It compiles only the kernels that are missing."""
    environment: Mapping[str, str] = field(default_factory=dict)
    """Further variables for the child."""
    _begun: bool = field(default=False, init=False)
    _lock: BinaryIO | None = field(default=None, init=False)
    _child: subprocess.Popen[bytes] | None = field(default=None, init=False)

    @property
    def fraction(self) -> float:
        """How far the family is, whichever process compiles it."""
        return progress.read(self.folder) if self._begun else 0.0

    def advance(self) -> bool:
        """Take the next step without waiting, and return whether the family is compiled.

        Raises CompileError, or OSError if the folder cannot be written to or no process can be started.
        """
        if self._child is not None:
            return self._has_finished(self._child)
        self.folder.mkdir(parents=True, exist_ok=True)
        self._begun = True
        self._lock = locks.try_lock(self.folder)
        if not self.again and store.is_complete(self.folder):
            return True  # even without the lock, whose holder may be suspended
        if self._lock is None:
            return False
        progress.clear(self.folder)
        self._child = self._start_child()
        return False

    def close(self) -> None:
        """End the child. The kernels that it has finished stay in the folder, so a later job carries on from there."""
        if self._child is not None:
            self._child.kill()
            self._child.communicate()
        if self._lock is not None:
            self._lock.close()
        self._child = None
        self._lock = None

    def _start_child(self) -> subprocess.Popen[bytes]:
        # The child gets a process group of its own, so that Ctrl+C reaches only the parent, which decides.
        if sys.platform == "win32":
            group = None
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
            if self.low_priority:
                flags |= subprocess.IDLE_PRIORITY_CLASS
        else:
            group = 0
            flags = 0
        with (self.folder / _LOG).open("wb") as log:
            child = subprocess.Popen(
                [sys.executable, "-m", "solvers.compiling.child", self.family, str(self.folder)],
                cwd=sources.PACKAGE.parent,
                env={**os.environ, **self.environment},
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                process_group=group,
                creationflags=flags,
            )
        if self.low_priority and sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, child.pid, _LOWEST_PRIORITY)
        return child

    def _has_finished(self, child: subprocess.Popen[bytes]) -> bool:
        status = child.poll()
        if status is None:
            return False
        if status == CANNOT_WRITE:
            raise OSError(f"cannot write to {self.folder}")
        if status != 0:
            raise self._failure(status)
        return True

    def _failure(self, status: int) -> CompileError:
        log = self.folder / _LOG
        output = log.read_text(encoding="utf-8", errors="replace").strip()
        if status == 1 and output:
            error = CompileError(output.splitlines()[-1], f"{CompileError.REINSTALL} The details are in {log}.")
        else:
            cause = f"the compiler was ended with status {status}, perhaps for lack of memory"
            error = CompileError(cause, "Close other programs, and try again.")
        error.add_note(output)  # for a developer, who sees the traceback
        return error
