"""Read a file within the size limit, and write one whole or not at all."""

import contextlib
import hashlib
import os
import secrets
import shutil
from pathlib import Path

MOST_BYTES = 100 * 2**20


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
    try:
        cause = _obstacle(path)
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or str(error)
    if cause:
        raise FileError(f"Cannot write {path}: {cause}.")


def _obstacle(path: Path) -> str:
    target = path.resolve()
    if target.is_dir():
        return "it is a folder"
    if not target.parent.is_dir():
        return f"there is no folder {path.parent}"
    if target.exists() and not target.is_file():
        return "it is not an ordinary file"
    if target.exists() and not os.access(target, os.W_OK):
        return "it is read-only"
    return "" if os.access(target.parent, os.W_OK) else "its folder is read-only"


def write_atomically(path: Path, data: bytes) -> None:
    """Write beside the file, flush to disk, then take its place. A link is followed, and permissions are kept."""
    check_writable(path)
    target = path.resolve()
    temporary = target.with_name(f".cmlayout-{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise FileError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
