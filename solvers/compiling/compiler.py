"""Compile the kernels once, in a process of their own.

numba's compiler is Python code that cannot be interrupted. On a thread it would starve the window and delay Stop, so
a child process fills the cache and this process only loads from it.
"""

import atexit
import functools
import hashlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from importlib import import_module, metadata
from pathlib import Path

import platformdirs

from solvers.methods import BY_NAME

_PACKAGE = Path(__file__).parents[1]
_WARM_UP = "solvers.compiling.warm_up"
_POLL_SECONDS = 0.02
_lock = threading.Lock()


@functools.cache
def cache_folder() -> Path:
    """A writable folder that belongs to exactly this code.

    numba notices a change to a kernel's own file but not to the files that it calls, so the name covers them all.
    """
    digest = hashlib.sha256(f"{_PACKAGE} {sys.version} {metadata.version('numba')}".encode(errors="replace"))
    for source in sorted(
        [_PACKAGE / "problem.py", _PACKAGE / "pose.py", *_PACKAGE.rglob("kernels/*.py"), *_PACKAGE.rglob("kernels.py")]
    ):
        digest.update(source.read_bytes() + str(source.stat().st_mtime_ns).encode())
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("cmlayout", appauthor=False))
    folder = root.absolute() / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not a TemporaryFile: in a folder that Windows protects, that tries other names for hours.
        (probe := folder / f"probe-{os.getpid()}").touch()
        probe.unlink()
    except OSError:
        temporary = tempfile.TemporaryDirectory(prefix="cmlayout-", ignore_cleanup_errors=True)
        atexit.register(temporary.cleanup)
        folder = Path(temporary.name) / folder.name
        folder.mkdir()
    return folder


def _family(method: str) -> str:
    """Kernels are compiled only for those who use them. A name that is no method's is a family's own."""
    return BY_NAME[method].kernels if method in BY_NAME else method


def is_compiled(method: str) -> bool:
    return (cache_folder() / _family(method)).exists()


def load(method: str, cancelled: Callable[[], bool]) -> bool:
    """Make a method's kernels ready to call. Returns False if cancelled first."""
    if not is_compiled(method):
        # The families share some kernels, which the second need not compile if it waits for the first.
        while not _lock.acquire(timeout=_POLL_SECONDS):
            if cancelled():
                return False
        try:
            child = None if is_compiled(method) else _child(_family(method))
            while child is not None and child.poll() is None and not cancelled():
                time.sleep(_POLL_SECONDS)
        finally:
            _lock.release()
    if cancelled():
        return False
    _warm_up(_family(method))
    return True


@functools.cache
def _warm_up(family: str) -> None:
    """Load from the cache, or compile here if the child could not."""
    import_module(_WARM_UP).warm_up(family)


@functools.cache
def _child(family: str) -> subprocess.Popen[bytes] | None:
    try:
        child = subprocess.Popen(
            [sys.executable, "-m", _WARM_UP, family],
            cwd=_PACKAGE.parent,
            env={**os.environ, "NUMBA_CACHE_DIR": str(cache_folder().parent)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        return None
    atexit.register(child.wait)
    atexit.register(child.kill)
    return child
