"""The cache that numba asks before it compiles a kernel, in place of its own.

numba's own cache names its files by path and line number, overlooks changes to the files that a kernel calls, raises
an error on a damaged file, and refuses code that was compiled for a more general processor.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numba import types
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from solvers.compiling import families, sources, store


class CacheMiss(Exception):
    """A kernel is not in the cache, and may not be compiled here."""


@dataclass
class WarmUp:
    """Where the kernels are looked for and kept while one family warms up.

    That includes the kernels which it calls in other families, so that each family's folder is complete in itself.
    """

    read_from: list[Path]
    write_to: Path | None
    """With None, a kernel that is not found raises CacheMiss."""
    on_ready: Callable[[Callable[..., object]], None] = lambda function: None
    """Is called with the Python function of each kernel that has been loaded or compiled."""
    entries: set[str] = field(default_factory=set)
    """The names of the entries that were read or written."""
    write_failed: bool = False


_warm_up: ContextVar[WarmUp | None] = ContextVar("warm_up", default=None)


@contextlib.contextmanager
def during(warm_up: WarmUp) -> Iterator[None]:
    """Apply `warm_up` to the kernels that this thread calls."""
    token = _warm_up.set(warm_up)
    try:
        yield
    finally:
        _warm_up.reset(token)


class KernelCache(NullCache):  # type: ignore[misc]
    """The entries of one kernel. numba calls `load_overload`, and `save_overload` if it then had to compile."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function
        self._module = function.__module__

    def load_overload(self, signature: tuple[Any, ...], context: Any) -> Any:
        context.refresh()
        warm_up = self._warm_up()
        if warm_up is None:
            return None
        entry = self._entry_name(signature)
        for folder in warm_up.read_from:
            content = store.read(folder / entry)
            if content is not None:
                compiled = CompileResult._rebuild(context, *pickle.loads(content))
                warm_up.entries.add(entry)
                warm_up.on_ready(self._function)
                return compiled
        if warm_up.write_to is None:
            raise CacheMiss(entry)
        return None

    def save_overload(self, signature: tuple[Any, ...], compiled: Any) -> None:
        warm_up = self._warm_up()
        if warm_up is None or warm_up.write_to is None:
            return
        warm_up.on_ready(self._function)
        # Dynamic globals are addresses in this process, which would mean nothing in another.
        if compiled.library.has_dynamic_globals:
            return
        entry = self._entry_name(signature)
        try:
            store.write(warm_up.write_to / entry, serialize.dumps(compiled._reduce()))
        except OSError:
            warm_up.write_failed = True
        else:
            warm_up.entries.add(entry)

    def _warm_up(self) -> WarmUp | None:
        """Where to look for this kernel and to keep it, or None if its fingerprint is unknown or in doubt.

        A kernel that is first called outside any warm-up, as by a test, uses the folders of its own family.
        """
        if self._module not in sources.module_files() or sources.was_edited(self._module):
            return None
        current = _warm_up.get()
        family = families.family_of(self._module)
        if current is None and family is not None:
            return WarmUp(store.folders(family), store.user_folder(family))
        return current

    def _entry_name(self, signature: tuple[Any, ...]) -> str:
        """The name has a fingerprint of its own, as the folder's does not cover the kernels of other families."""
        closure = [cell.cell_contents for cell in self._function.__closure__ or ()]
        arguments = [_describe(argument) for argument in signature]
        key = (self._module, self._function.__qualname__, sources.fingerprint(self._module), closure, arguments)
        return f"{self._function.__name__.strip('<>')}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"


def _describe(numba_type: Any) -> str:
    """numba's own name for a named tuple leaves out the names of the fields, and the module of the class."""
    if not isinstance(numba_type, types.BaseTuple):
        return str(numba_type)
    members = [_describe(member) for member in numba_type]
    if isinstance(numba_type, types.BaseNamedTuple):
        named = numba_type.instance_class
        return f"{named.__module__}.{named.__qualname__}{numba_type.fields}{members}"
    return str(members)
