"""A lock between processes and between threads. The operating system releases it when its holder dies."""

import errno
import sys
from pathlib import Path
from typing import BinaryIO

if sys.platform == "win32":
    import msvcrt

    def _lock(file: BinaryIO) -> None:
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(file: BinaryIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def try_lock(folder: Path) -> BinaryIO | None:
    """Lock a folder until the returned file is closed. Returns None if it is locked already.

    Raises OSError if the folder cannot be written to.
    """
    file = (folder / "lock").open("ab")
    try:
        _lock(file)
    except OSError as error:
        # Any other error means a file system without locks. At worst, two processes then do the same work.
        if error.errno in (errno.EAGAIN, errno.EACCES, errno.EDEADLK):
            file.close()
            return None
    return file
