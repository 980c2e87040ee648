"""Index a sorted array by its keys, so that a kernel finds the entries of one node without a search."""

import numpy as np

from solvers.engines.routed.kernels.arrays import SPAN, Records
from solvers.problem import Ints


def spans_of(sorted_keys: Ints, wanted: Ints) -> Records:
    """For each wanted key, the SPAN of the entries that have it."""
    spans = np.empty(len(wanted), SPAN)
    spans["start"] = np.searchsorted(sorted_keys, wanted, side="left")
    spans["stop"] = np.searchsorted(sorted_keys, wanted, side="right")
    return spans
