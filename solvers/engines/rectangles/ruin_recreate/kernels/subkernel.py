"""The decorator for the parts of a step."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])


def subkernel(function: Function) -> Function:
    """Like `kernel`, but only for kernels to call. Entries from Python would almost double the time to compile.

    Unlike an `inner_kernel` it may see NaN and infinity, which stand for no home and for no free spot.
    """
    return cast(Function, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))
