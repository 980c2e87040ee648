"""The decorator that makes a function a kernel."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from solvers.compiler import cache_folder

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    # numba reads the folder while it decorates. Restoring it leaves a host program's own kernels alone.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = previous
