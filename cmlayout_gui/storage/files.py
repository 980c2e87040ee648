"""Read a file within the size limit, and write one whole or not at all."""

import contextlib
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


def check_writable(path: Path) -> None:
    """Find out before long work what would make `write_atomically` fail after it."""
    target = path.resolve()
    if target.is_dir():
        cause = "it is a folder"
    elif not target.parent.is_dir():
        cause = f"there is no folder {path.parent}"
    elif target.exists() and not target.is_file():
        cause = "it is not an ordinary file"
    elif target.exists() and not os.access(target, os.W_OK):
        cause = "it is read-only"
    elif not os.access(target.parent, os.W_OK):
        cause = "its folder is read-only"
    else:
        return
    raise FileError(f"Cannot write {path}: {cause}.")


def write_atomically(path: Path, data: bytes) -> None:
    """Write beside the file, flush to disk, then take its place. A link is followed, and permissions are kept."""
    target = path.resolve()
    temporary = target.with_name(f".cmlayout-{secrets.token_hex(6)}.tmp")
    try:
        check_writable(path)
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
