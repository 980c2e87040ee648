"""How far the compiling of a family is. The process that compiles writes it, and all that wait for it read it."""

import contextlib
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from solvers.compiling import families

Function = Callable[..., object]

_FILE = "progress"


def read(folder: Path) -> float:
    try:
        return float((folder / _FILE).read_bytes())
    except (OSError, ValueError):
        return 0.0


def clear(folder: Path) -> None:
    (folder / _FILE).unlink(missing_ok=True)


class Meter:
    """Measures what share of the work is done, by the kernels that are ready."""

    def __init__(self, family: str, folder: Path) -> None:
        self._file = folder / _FILE
        modules = [import_module(name) for name in families.kernel_modules(family)]
        kernels = {value.py_func for module in modules for value in vars(module).values() if hasattr(value, "py_func")}
        self._remaining = {kernel: _work(kernel) for kernel in kernels}
        self._total = max(1, sum(self._remaining.values()))

    def count(self, kernel: Function) -> None:
        """Note that a kernel is ready, and so all that it calls."""
        for each in _reached(kernel):
            self._remaining.pop(each, None)
        with contextlib.suppress(OSError):
            self._file.write_text(f"{1 - sum(self._remaining.values()) / self._total:.3f}", encoding="ascii")


def _work(kernel: Function) -> int:
    """An estimate of the time that a kernel takes to compile, in bytes of bytecode.

    numba translates the kernel's own code, and LLVM then optimises it together with all that it calls. For each byte,
    the first step takes about twice as long as the second.
    """
    return 2 * len(kernel.__code__.co_code) + sum(len(each.__code__.co_code) for each in _reached(kernel))


def _reached(kernel: Function) -> set[Function]:
    """A kernel and all the kernels that it calls, directly or not."""
    reached = {kernel}
    pending = [kernel]
    while pending:
        caller = pending.pop()
        used = (caller.__globals__.get(name) for name in caller.__code__.co_names)
        callees = {value.py_func for value in used if value is not None and hasattr(value, "py_func")}
        pending.extend(callees - reached)
        reached |= callees
    return reached
