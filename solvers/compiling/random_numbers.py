"""Random numbers for the kernels."""

import numpy as np
from numpy.typing import NDArray

from solvers.compiling.jit import hot_kernel, inner_kernel

Bits = NDArray[np.uint64]


@hot_kernel
def uniform(bits: Bits) -> float:
    """From [0, 1), by Knuth's 64-bit congruence. A call into numpy's generator would take a tenth of a move."""
    bits[0] = bits[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(bits[0] >> np.uint64(11))) * 2.0**-53


@inner_kernel
def random_below(rng_state: Bits, count: int) -> int:
    """A random integer from 0 to `count - 1`."""
    return int(uniform(rng_state) * count)
