"""Split the plant's rules into the clauses of a subproblem, and pack those for the kernels."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.annealing.selection import Selection
from solvers.engines.routed.annealing.spans import spans_of
from solvers.engines.routed.kernels.arrays import APART, CLAUSE, INSIDE, NEAR, WALL, Rules

_KINDS = {"apart": APART, "near": NEAR, "inside": INSIDE, "wall": WALL}


class Clause(NamedTuple):
    """One rule as it applies to one of its items, with the subproblem's nodes."""

    kind: int
    node: int
    others: list[int]
    distance: float

    @property
    def nodes(self) -> list[int]:
        """All the nodes that it names."""
        return [self.node, *self.others]


def select_clauses(selection: Selection) -> Iterator[Clause]:
    """The clauses that a move could change.

    A hidden machine's cell stands in for it, and is asked only for what any place of the machine would need: to be near
    enough, or to touch the place that the machine must be inside. It need not keep apart from anything.
    """
    data = selection.data
    free = selection.free
    hidden = selection.hidden
    stand_in = np.where(hidden, data.cell_of, np.arange(len(free)))
    for rule in data.constraints.rules:
        items = data.rule_nodes(rule.items)
        all_others = data.rule_nodes(rule.others)
        if not free[stand_in[all_others]].any():
            items = items[free[stand_in[items]]]
        distance = 0.0 if rule.kind == "inside" else rule.distance
        for item in items:
            kind = _KINDS[rule.kind]
            others = all_others[all_others != item]
            if kind == APART:
                both_are_seen = ~hidden[others] & ~hidden[item]
                others = others[both_are_seen & (free[others] | free[item])]
            elif kind == INSIDE and (hidden[item] or hidden[others].any()):
                kind = NEAR
            if len(others) or kind == WALL:
                other_nodes = [selection.add_node(other) for other in np.unique(stand_in[others]).tolist()]
                yield Clause(kind, selection.add_node(int(stand_in[item])), other_nodes, distance)


def pack_rules(clauses: Sequence[Clause], node_count: int) -> Rules:
    """The clauses in the kernels' form."""
    records = []
    others: list[int] = []
    for clause in clauses:
        span = (len(others), len(others) + len(clause.others))
        records.append((clause.kind, clause.node, clause.distance, span))
        others += clause.others
    mentions = sorted({(node, number) for number, clause in enumerate(clauses) for node in clause.nodes})
    mentioned_nodes = np.array([node for node, _ in mentions], np.int64)
    return Rules(
        clauses=np.array(records, CLAUSE),
        others=np.array(others, np.uint32),
        mentions=np.array([number for _, number in mentions], np.uint32),
        mentions_of=spans_of(mentioned_nodes, np.arange(node_count)),
    )
