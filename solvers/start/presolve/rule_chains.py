"""The proof that a chain of `near` and `inside` rules holds together two bodies that an `apart` rule separates.

The triangle inequality does not hold for gaps between bodies, so the proof is about points. Take any point p. Each body
has two nodes in a graph, which stand for the distances from p to the body's nearest point and to its furthest. An edge
from u to v with weight w says that v ≤ u + w, wherever p is. So a path from A's furthest point to B's nearest says that
from any p, B is no further than all of A plus the path's length. That holds for a distant p in every direction, and
therefore the gap between A and B is at most that length.
"""

from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from solvers.constraints import Rule
from solvers.figures import joined
from solvers.problem import FLOOR, Ints
from solvers.start.presolve.bounds import SLACK, Bounds
from solvers.start.presolve.diagnostics import contradiction
from solvers.start.presolve.sizes import UNTURNED


class _Node(NamedTuple):
    row: int
    is_furthest: bool


def _nearest(row: int) -> _Node:
    return _Node(row, is_furthest=False)


def _furthest(row: int) -> _Node:
    return _Node(row, is_furthest=True)


class RuleChains:
    """The graph of the bodies that are held together. `kept_apart` are the rows that some `apart` rule names."""

    def __init__(self, bounds: Bounds, kept_apart: list[int]) -> None:
        self.bounds = bounds
        self.graph: nx.DiGraph[_Node] = nx.DiGraph()
        parties = dict.fromkeys(kept_apart)
        for rule in bounds.constraints.rules:
            # A rule with several others lets each item choose one, so it holds no particular pair together.
            if rule.kind not in ("near", "inside") or len(rule.others) != 1:
                continue
            other = int(rule.others[0])
            for item in rule.items.tolist():
                parties |= dict.fromkeys([item, other])
                if rule.kind == "near":
                    self._add_near(item, other, rule)
                else:
                    self._add_inside(item, other, rule.name)
        for row in parties:
            if bounds.cell[row] != FLOOR:
                self._add_inside(row, int(bounds.cell[row]), rule_name=None)

    def check_apart(self, rule: Rule, item: int, others: Ints) -> None:
        """Raise Contradiction if a chain keeps one of the others nearer to the item than the `apart` rule allows."""
        if _furthest(item) not in self.graph:
            return
        bounds = self.bounds
        paths = nx.single_source_dijkstra_path(self.graph, _furthest(item), cutoff=rule.distance - SLACK)
        for other in others.tolist():
            path = paths.get(_nearest(other))
            if path is None:
                continue
            edge_rules = [self.graph.edges[edge]["rule"] for edge in pairwise(path)]
            chain = [name for name in edge_rules if name]
            between = list(dict.fromkeys(bounds.names[node.row] for node in path if node.row not in (item, other)))
            if between and not chain:
                continue  # the two only share a cell, for which the rule's own check has a tighter bound
            through = f"through {joined(between)}, " if between else ""
            most = bounds.length_text(nx.path_weight(self.graph, path, "weight"))
            fact = (
                f"{through}{bounds.names[item]} and {bounds.names[other]} can be at most {most} apart, "
                f'and "{rule.name}" asks for {bounds.length_text(rule.distance)}'
            )
            raise contradiction(bounds, rule, fact, "lower the distance of", other_rules=chain)

    def _add_near(self, item: int, other: int, rule: Rule) -> None:
        self._add_body(item)
        self._add_body(other)
        self._add_edge(_furthest(item), _nearest(other), rule.distance, rule.name)
        self._add_edge(_furthest(other), _nearest(item), rule.distance, rule.name)

    def _add_inside(self, inner: int, outer: int, rule_name: str | None) -> None:
        self._add_body(inner)
        self._add_body(outer)
        self._add_edge(_nearest(inner), _nearest(outer), 0.0, rule_name)
        self._add_edge(_furthest(outer), _furthest(inner), 0.0, rule_name)

    def _add_body(self, row: int) -> None:
        diagonal = float(np.hypot(*self.bounds.largest_sizes[row, UNTURNED]))
        self._add_edge(_nearest(row), _furthest(row), diagonal, rule_name=None)
        self._add_edge(_furthest(row), _nearest(row), 0.0, rule_name=None)

    def _add_edge(self, start: _Node, end: _Node, length: float, rule_name: str | None) -> None:
        """Of two edges between the same nodes, the shorter is kept, and on a tie the later."""
        weight = length + SLACK
        if not self.graph.has_edge(start, end) or weight <= self.graph.edges[start, end]["weight"]:
            self.graph.add_edge(start, end, weight=weight, rule=rule_name)
