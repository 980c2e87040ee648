"""Delete compiled kernels that nobody uses any more. The cache folder may be shared with other programs."""

import contextlib
import re
import shutil
import time
from pathlib import Path

from solvers.compiling import locks

_DAY = 24 * 3600
_KEPT_SECONDS = 30 * _DAY
"""How long an unused family is kept: enough for a holiday, or for going back to another version."""

_OLD_FORMAT_KEPT_SECONDS = _DAY
"""Earlier releases kept all kernels in one folder. One that is this fresh may belong to a program that still runs."""

_FAMILY_FOLDER = re.compile(r"\w+-[0-9a-f]{16}")
_OLD_FOLDER = re.compile(r"kernels-[0-9a-f]{16}")
_OLD_FILE = re.compile(r".*\.nb[ci](\.tmp\.\w+)?|probe-\d+|grouping|ways|blocks|workable|chapter|anneal|few_moves")


def prune(root: Path) -> None:
    """Delete the long unused folders in a root, and the folders that earlier releases left beside it."""
    for folder in _idle_folders(root, _FAMILY_FOLDER, _KEPT_SECONDS):
        with contextlib.suppress(OSError):
            lock = locks.try_lock(folder)
            if lock is not None:
                lock.close()  # Windows cannot delete an open file
                shutil.rmtree(folder)
    for folder in _idle_folders(root.parent, _OLD_FOLDER, _OLD_FORMAT_KEPT_SECONDS):
        with contextlib.suppress(OSError):
            if all(path.is_dir() or _OLD_FILE.fullmatch(path.name) for path in folder.rglob("*")):
                shutil.rmtree(folder)


def _idle_folders(parent: Path, name: re.Pattern[str], seconds: float) -> list[Path]:
    try:
        named = [path for path in parent.iterdir() if name.fullmatch(path.name) and not path.is_symlink()]
        return [path for path in named if path.is_dir() and path.stat().st_mtime < time.time() - seconds]
    except OSError:
        return []
