"""The random choices of a race: which layout to work on, which of its items, and how hot."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from solvers.problem import Bools, Floats

_NARROWING = 0.8  # only the best is left after this share of a race, so that it gets the last polish

Entry = TypeVar("Entry")


def contender(rng: np.random.Generator, ranked: Sequence[Entry], most: float, done: float) -> Entry:
    """One of the best: of so many at first, and at last only the very best."""
    contenders = math.ceil(most ** max(0.0, 1 - done / _NARROWING))
    return ranked[int(rng.integers(min(contenders, len(ranked))))]


def between(rng: np.random.Generator, low: float, high: float) -> float:
    """Each factor is as likely."""
    return float(low * (high / low) ** rng.random())


def around(rng: np.random.Generator, xy: Floats, among: Bools, size: int, centre: int | None = None) -> Bools:
    """So many items, roughly the nearest to one of them."""
    items = np.flatnonzero(among)
    away = np.abs(xy[items] - xy[rng.choice(items) if centre is None else centre]).sum(axis=1)
    chosen = np.zeros_like(among)
    chosen[items[np.argsort(away * rng.uniform(1, 2, len(items)))[:size]]] = True
    return chosen
