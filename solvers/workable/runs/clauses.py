"""The rules of one annealing run."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.kernels.workable.scene import APART, INSIDE, NEAR, WALL
from solvers.workable.runs.cast import Cast

_KINDS = {"apart": APART, "near": NEAR, "inside": INSIDE, "wall": WALL}


class Clause(NamedTuple):
    """One rule for one of its items, in the cast's rows."""

    kind: int
    node: int
    others: list[int]
    reach: float


def clauses_of(cast: Cast) -> Iterator[Clause]:
    """Those that a move could change. A cell stands in for a hidden machine, with the least that is asked of it."""
    works, free = cast.works, cast.free
    owner = np.where(cast.hidden, works.cell, np.arange(len(free)))
    for rule in works.needs.rules:
        items, others = works.parties(rule.items), works.parties(rule.others)
        for item in items if free[owner[others]].any() else items[free[owner[items]]]:
            kind, rest = _KINDS[rule.kind], others[others != item]
            if kind == APART:
                rest = rest[~cast.hidden[rest] & ~cast.hidden[item] & (free[rest] | free[item])]
            elif kind == INSIDE and (cast.hidden[item] or cast.hidden[rest].any()):
                kind = NEAR
            if len(rest) or kind == WALL:
                rows = [cast.node(other) for other in np.unique(owner[rest]).tolist()]
                yield Clause(kind, cast.node(int(owner[item])), rows, 0.0 if rule.kind == "inside" else rule.distance)
