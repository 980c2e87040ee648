"""The rules of one annealing run."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.annealing.selection import Selection
from solvers.engines.routed.kernels.arrays import APART, INSIDE, NEAR, WALL

_KINDS = {"apart": APART, "near": NEAR, "inside": INSIDE, "wall": WALL}


class Clause(NamedTuple):
    """One rule for one of its items, in the cast's rows."""

    kind: int
    node: int
    others: list[int]
    reach: float


def clauses_of(selection: Selection) -> Iterator[Clause]:
    """Those that a move could change. A cell stands in for a hidden machine, with the least that is asked of it."""
    data = selection.data
    free = selection.free
    owner = np.where(selection.hidden, data.cell_of, np.arange(len(free)))
    for rule in data.constraints.rules:
        items = data.rule_nodes(rule.items)
        others = data.rule_nodes(rule.others)
        for item in items if free[owner[others]].any() else items[free[owner[items]]]:
            kind = _KINDS[rule.kind]
            rest = others[others != item]
            if kind == APART:
                rest = rest[~selection.hidden[rest] & ~selection.hidden[item] & (free[rest] | free[item])]
            elif kind == INSIDE and (selection.hidden[item] or selection.hidden[rest].any()):
                kind = NEAR
            if len(rest) or kind == WALL:
                rows = [selection.node(other) for other in np.unique(owner[rest]).tolist()]
                yield Clause(
                    kind, selection.node(int(owner[item])), rows, 0.0 if rule.kind == "inside" else rule.distance
                )
