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
_HELD = (5, 32, 33)  # Windows' errors: access denied, sharing violation, lock violation
_PAUSES = (0, 0.05, 0.1, 0.2, 0.4, 0.8)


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
    """It changes when the file's content does. It is empty for a file that cannot be read."""
    try:
        return hashlib.sha256(read_file(path)).hexdigest()
    except FileError:
        return ""


def check_writable(path: Path) -> None:
    """Find out before long work what would make `write_atomically` fail after it."""
    with _beside(path):
        pass


def write_atomically(path: Path, data: bytes) -> None:
    """Write beside the file, flush to disk, then take its place. A link is followed, and permissions are kept."""
    with _beside(path) as (temporary, file):
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        with contextlib.suppress(OSError):
            shutil.copymode(path, temporary)
        _replace(path.resolve(), temporary)


@contextlib.contextmanager
def _beside(path: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new file in the same folder. Only trying tells whether Windows allows one. Raises FileError."""
    try:
        target = path.resolve()
        if cause := _obstacle(target, path):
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


def _obstacle(target: Path, path: Path) -> str:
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
            if getattr(error, "winerror", None) not in _HELD:
                raise
        else:
            return
    raise OSError(
        "it is probably open in another program, such as Excel, a PDF viewer, a virus scanner or a sync client. "
        "Close it there, or choose another name"
    )
