"""The compiled kernels on disk.

A *root* holds one folder for each family, named by a hash of the family's sources and of the target. A folder holds one
*entry* for each kernel and signature, and a manifest of the entries that the family needs. Every file is written in one
step and starts with a checksum, so a damaged file reads as a missing one.
"""

import atexit
import contextlib
import functools
import hashlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable
from pathlib import Path

import platformdirs

from solvers.compiling import families, sources, target

SHIPPED_ROOT = sources.PACKAGE / "compiling" / "shipped"
"""Only a bundle has this root. Its kernels are compiled for the portable target."""

_FORMAT = 1
"""Raise this when the files change their format."""

_MANIFEST = "manifest"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_temporary_roots: list[Path] = []


def user_root() -> Path:
    cache = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("cmlayout", appauthor=False)
    return Path(cache).absolute() / "cmlayout-kernels"


def temporary_root() -> Path:
    """A root that lasts as long as this process, for when the user's cannot be written to. Raises OSError."""
    if not _temporary_roots:
        root = Path(tempfile.mkdtemp(prefix="cmlayout-"))
        atexit.register(shutil.rmtree, root, ignore_errors=True)
        _temporary_roots.append(root)
    return _temporary_roots[0]


@functools.cache
def folder_name(family: str, target_description: str) -> str:
    fingerprints = [sources.fingerprint(module) for module in families.kernel_modules(family)]
    key = hashlib.sha256(repr((_FORMAT, target_description, fingerprints)).encode())
    return f"{family}-{key.hexdigest()[:16]}"


def user_folder(family: str) -> Path:
    return user_root() / folder_name(family, target.host())


def uses_shipped() -> bool:
    """Whether this is a bundle whose compiled kernels run on this processor."""
    return SHIPPED_ROOT.is_dir() and target.runs_portable_code()


def folders(family: str) -> list[Path]:
    """Every folder that may hold code of this family for this processor."""
    found = [root / folder_name(family, target.host()) for root in (user_root(), *_temporary_roots)]
    if uses_shipped():
        found.insert(0, SHIPPED_ROOT / folder_name(family, target.portable()))
    return found


def read(file: Path) -> bytes | None:
    """The content that `write` stored, or None if the file is missing or damaged."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == stored[:_CHECKSUM_BYTES] else None


def write(file: Path, content: bytes) -> None:
    """Raises OSError, and then leaves no partial file."""
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


def mark_complete(folder: Path, entries: Iterable[str]) -> None:
    write(folder / _MANIFEST, "\n".join(sorted(entries)).encode())


def is_complete(folder: Path) -> bool:
    """Whether the family was compiled to the end, and none of its entries has been lost or damaged since."""
    manifest = read(folder / _MANIFEST)
    return manifest is not None and all(read(folder / entry) is not None for entry in manifest.decode().split())


def mark_used(folder: Path) -> None:
    """Pruning goes by the date of the folder."""
    with contextlib.suppress(OSError):
        os.utime(folder)
