"""Random choices that every engine makes: a temperature, and a cluster of items to reheat."""

import numpy as np

from solvers.problem import Bools, Floats


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """Draw a number between two positive bounds, so that its logarithm is uniformly distributed."""
    return float(low * (high / low) ** rng.random())


def random_cluster(rng: np.random.Generator, xy: Floats, among: Bools, size: int, centre: int | None = None) -> Bools:
    """Choose `size` of the items `among`, which are roughly the nearest to the item `centre`, or to a random one.

    Each distance is stretched by a random factor of up to 2, so that one centre does not always give one cluster.
    """
    items = np.flatnonzero(among)
    if centre is None:
        centre = int(rng.choice(items))
    distances = np.abs(xy[items] - xy[centre]).sum(axis=1)
    nearest_first = np.argsort(distances * rng.uniform(1, 2, len(items)))
    cluster = np.zeros_like(among)
    cluster[items[nearest_first[:size]]] = True
    return cluster
