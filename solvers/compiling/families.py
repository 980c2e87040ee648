"""The families of kernels. A family is compiled, cached and loaded as a whole.

Every package of `solvers` that has a `warm_up.py` is a family, named after its folder. Its kernels are in `kernels.py`
or under `kernels/`, and its `warm_up()` calls each one that Python calls, with the types that a real run uses.
"""

import functools
from importlib import import_module

from solvers.compiling import sources


@functools.cache
def _packages() -> dict[str, str]:
    packages = (name.removesuffix(".warm_up") for name in sources.module_files() if name.endswith(".warm_up"))
    return {package.rpartition(".")[2]: package for package in packages}


def names() -> tuple[str, ...]:
    return tuple(_packages())


def family_of(module: str) -> str | None:
    """The innermost family that holds a module, if any does."""
    holders = [family for family, package in _packages().items() if module.startswith(f"{package}.")]
    return max(holders, key=lambda family: len(_packages()[family]), default=None)


@functools.cache
def kernel_modules(family: str) -> tuple[str, ...]:
    if family not in _packages():
        raise ValueError(f"The families of kernels are {', '.join(names())}, and {family!r} is none of them.")
    return tuple(name for name in sources.module_files() if "kernels" in name.split(".") and family_of(name) == family)


@functools.cache
def source_size(family: str) -> int:
    """The bytes of the family's kernels, as a rough measure of how long it takes to compile."""
    return sum(sources.module_files()[module].stat().st_size for module in kernel_modules(family))


def warm_up(family: str) -> None:
    """Call the family's kernels once, so that numba loads or compiles them."""
    import_module(f"{_packages()[family]}.warm_up").warm_up()
