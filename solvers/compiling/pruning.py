"""Delete compiled kernels that nobody uses any more. The cache folder may be shared with other programs."""

import contextlib
import functools
import re
import shutil
import time
from pathlib import Path

from solvers.compiling import families, locks, store

_DAY = 24 * 3600
_KEPT_SECONDS = 30 * _DAY
"""How long the unused code of another version, or for another processor, is kept."""

_OLD_FORMAT_KEPT_SECONDS = _DAY
"""Earlier releases kept all kernels in one folder. One that is this fresh may belong to a program that still runs."""

_FAMILY_FOLDER = re.compile(r"\w+-[0-9a-f]{16}")
_OLD_FOLDER = re.compile(r"kernels-[0-9a-f]{16}")
_OLD_FILE = re.compile(r".*\.nb[ci](\.tmp\.\w+)?|probe-\d+|grouping|ways|blocks|workable|chapter|anneal|few_moves")


@functools.cache
def prune(root: Path) -> None:
    """Delete the long unused folders in a root, and those that earlier releases left beside it, once in a process."""
    for folder in _idle_folders(root, _FAMILY_FOLDER, _KEPT_SECONDS):
        if _is_current(folder):
            continue
        with contextlib.suppress(OSError):
            lock = locks.try_lock(folder)
            if lock is not None:
                lock.close()  # Windows cannot delete an open file
                shutil.rmtree(folder)
    for folder in _idle_folders(root.parent, _OLD_FOLDER, _OLD_FORMAT_KEPT_SECONDS):
        with contextlib.suppress(OSError):
            if all(path.is_dir() or _OLD_FILE.fullmatch(path.name) for path in folder.rglob("*")):
                shutil.rmtree(folder)


def _is_current(folder: Path) -> bool:
    """Whether this very program would use the folder. Whoever comes back after months should not have to wait."""
    family = folder.name.rpartition("-")[0]
    return family in families.names() and folder.name == store.user_folder(family).name


def _idle_folders(parent: Path, name: re.Pattern[str], seconds: float) -> list[Path]:
    try:
        named = [path for path in parent.iterdir() if name.fullmatch(path.name) and not path.is_symlink()]
        return [path for path in named if path.is_dir() and path.stat().st_mtime < time.time() - seconds]
    except OSError:
        return []
