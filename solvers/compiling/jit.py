"""The decorators that make a function a kernel."""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from solvers.compiling.kernel_cache import KernelCache
from solvers.pose import may_cover, turn
from solvers.problem import diagonal, length

Function = TypeVar("Function", bound=Callable[..., object])

# Kernels may call these plain functions too. Each is compiled with the options of its caller.
for _shared in (length, may_cover, turn):
    register_jitable(_shared)
# `hypot` rounds a little better than the plain root, but would keep a kernel's loops from being vectorised.
overload(diagonal)(lambda dx, dy: lambda dx, dy: math.sqrt(dx * dx + dy * dy))


def _compiled(function: Function, **options: object) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """A kernel that makes no array. It counts no references, which halves both its compile time and a call's cost."""
    return _compiled(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    return _compiled(function, _nrt=True)


def hot_kernel(function: Function) -> Function:
    """Like `kernel`, but free to reorder sums, so that loops use vector instructions. It must never see NaN."""
    return _compiled(function, _nrt=False, fastmath=True, forceinline=True)


def inner_kernel(function: Function) -> Function:
    """A hot kernel that only kernels call. An entry from Python would take longer to compile than the kernel itself."""
    return _compiled(function, _nrt=False, fastmath=True, forceinline=True, no_cpython_wrapper=True)


def subkernel(function: Function) -> Function:
    """Like `kernel`, but only for kernels to call. Entries from Python would almost double the time to compile.

    Unlike an `inner_kernel` it may see NaN and infinity.
    """
    return cast(Function, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))
