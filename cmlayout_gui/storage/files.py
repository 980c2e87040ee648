"""Read a file within the size limit, and write one whole or not at all."""

import contextlib
import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

MOST_BYTES = 100 * 2**20
_IN_USE_ERRORS = (5, 32, 33)
"""Windows gives these codes for a file in use: access denied, sharing violation and lock violation."""
_PAUSES = (0, 0.05, 0.1, 0.2, 0.4, 0.8)
"""The seconds to wait before each try to replace a file."""


class FileError(Exception):
    """A file cannot be read or written. The message names the file, the place in it and the cause."""


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise FileError(f"Cannot open {path}: {error.strerror or error}.") from error
    if len(data) > MOST_BYTES:
        raise FileError(f"Cannot open {path}: it is larger than {MOST_BYTES >> 20} MB, which is the limit.")
    return data


def stamp_of(path: Path) -> str:
    """Return a hash of the file's content, or "" if the file cannot be read."""
    try:
        return hashlib.sha256(read_file(path)).hexdigest()
    except FileError:
        return ""


def check_writable(path: Path) -> None:
    """Find out before long work what would make `write_atomically` fail after it."""
    with _temporary_beside(path):
        pass


def write_atomically(path: Path, data: bytes) -> None:
    """Write beside the file, flush to disk, then take its place. A link is followed, and permissions are kept."""
    with _temporary_beside(path) as (temporary, file):
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        with contextlib.suppress(OSError):
            shutil.copymode(path, temporary)
        _replace(path.resolve(), temporary)


@contextlib.contextmanager
def _temporary_beside(path: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """Open a temporary file in the target's folder. Only trying tells whether Windows allows one. Raises FileError."""
    try:
        target = path.resolve()
        if cause := _why_unwritable(target, path):
            raise OSError(cause)
        temporary = target.with_name(f".cmlayout-{secrets.token_hex(6)}.tmp")
        try:
            file = temporary.open("xb")
        except PermissionError as error:
            raise OSError("its folder is read-only or protected. Choose another folder") from error
        try:
            with file:
                yield temporary, file
        finally:
            with contextlib.suppress(OSError):
                temporary.unlink()
    except (OSError, RuntimeError) as error:
        raise FileError(f"Cannot write {path}: {getattr(error, 'strerror', None) or error}.") from error


def _why_unwritable(target: Path, path: Path) -> str:
    """Return why the target cannot be written, or "" if nothing is known against it."""
    if target.is_dir():
        return "it is a folder"
    if not target.parent.is_dir():
        return f"there is no folder {path.parent}"
    if target.exists() and not target.is_file():
        return "it is not an ordinary file"
    return "it is read-only" if target.exists() and not os.access(target, os.W_OK) else ""


def _replace(target: Path, temporary: Path) -> None:
    """Windows refuses while any program has either file open. A scanner or a sync client soon lets go."""
    for seconds in _PAUSES:
        time.sleep(seconds)
        try:
            temporary.replace(target)
        except OSError as error:
            if getattr(error, "winerror", None) not in _IN_USE_ERRORS:
                raise
        else:
            return
    raise OSError(
        "it is probably open in another program, such as Excel, a PDF viewer, a virus scanner or a sync client. "
        "Close it there, or choose another name"
    )
