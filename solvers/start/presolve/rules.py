"""Proofs that the rules cannot all be kept, each with the rules that clash and what to change.

Every bound here errs on the side of a solution, so a plant that passes may still have none.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

import networkx as nx
import numpy as np

from solvers.constraints import Rule, gaps
from solvers.errors import Contradiction
from solvers.figures import joined
from solvers.problem import FLOOR, Floats, Ints
from solvers.start.presolve.bounds import SLACK, Confines

_ROUNDS = 4  # each passes what is known of one item on to those that are tied to it
_MOST_PAIRS = 250_000  # of one rule; between larger types only the first items are tried, to keep this quick
_NEAREST = "nearest"
_FURTHEST = "furthest"


class _Rulebook:
    def __init__(self, confines: Confines) -> None:
        self.confines = confines
        self.problem = confines.problem
        self.names = confines.names
        self.rules = confines.constraints.rules
        self.aparts: dict[int, list[tuple[Rule, Ints]]] = defaultdict(list)
        for rule in self.rules:
            for own, others in ((rule.items, rule.others), (rule.others, rule.items)) if rule.kind == "apart" else ():
                for row in own.tolist():
                    self.aparts[row].append((rule, others))

    def check(self) -> None:
        """All rules are tried against the same knowledge before it grows, so a message names few of them."""
        checks = {"apart": self._apart, "near": self._near, "inside": self._inside, "wall": self._wall}
        cases = [
            (rule, item, rule.others if rule.kind == "wall" else rule.others[rule.others != item])
            for rule in self.rules
            for item in rule.items[: _MOST_PAIRS // (len(rule.others) + 1) + 1].tolist()
        ]
        for rule, item, others in cases:
            if rule.kind == "apart" and rule.distance > 0:
                self._tied(rule, item, others)
            elif rule.kind in ("near", "inside") and not len(others):
                fact = f"{self.names[item]} is its only other, and does not count for itself"
                raise self._failure(rule, fact, "name another item in")
        for _ in range(_ROUNDS):
            found = [(rule, item, checks[rule.kind](rule, item, others)) for rule, item, others in cases]
            narrowed = [self.confines.narrow(item, *limit, rule.name) for rule, item, limit in found if limit]
            if not any(narrowed):
                break
        self._crowded()

    def _apart(self, rule: Rule, item: int, others: Ints) -> None:
        if not len(others):
            return
        confines = self.confines
        problem = self.problem
        most = confines.furthest(item, others)
        cell = confines.cell[item]
        in_cell = np.where(confines.cell[others] == cell, confines.furthest_in_cell(item, others), np.inf)
        nearest = int(np.argmin(np.minimum(most, in_cell)))
        other = int(others[nearest])
        bound = min(most[nearest], in_cell[nearest])
        if bound + SLACK >= rule.distance:
            return
        pair = f"{self.names[item]} and {self.names[other]}"
        asked = f'and "{rule.name}" asks for {self._length(rule.distance)}'
        if in_cell[nearest] < most[nearest]:
            home = problem.names[cell]
            fact = f"in {home}, {pair} can be at most {self._length(bound)} apart, {asked}"
            failure = self._failure(rule, fact, "lower the distance of", more=[f"take one of them out of {home}"])
            raise Contradiction(*failure.args, cells=() if confines.resizable[cell] else [cell])
        verb = "are" if confines.fixed[[item, other]].all() else "can be at most"
        fact = f"{pair} {verb} {self._length(bound)} apart, {asked}"
        raise self._failure(rule, fact, "lower the distance of", [item, other])

    def _near(self, rule: Rule, item: int, others: Ints) -> tuple[Floats, Ints]:
        """Returns the rectangle that the rule keeps the item in, and the others that may serve."""
        confines = self.confines
        others = self._not_apart(rule, item, others)
        away = gaps(confines.box[[item]], confines.box[others])[0]
        margins = confines.margins(item, others)
        least = np.maximum(away, margins)
        if least.min() > rule.distance + SLACK:
            best = int(least.argmin())
            fact = f"{self.names[item]} at least {self._length(least[best])} from {self.names[others[best]]}"
            asked = f'and "{rule.name}" allows {self._length(rule.distance)}'
            if margins[best] >= away[best]:
                fact = f"the clearances keep {fact}, {asked}"
                raise self._failure(rule, fact, "raise the distance of", more=["make the clearances smaller"])
            fact = f"any layout has {fact}, {asked}"
            raise self._failure(rule, fact, "raise the distance of", [item, *others])
        others = others[least <= rule.distance + SLACK]
        reach = confines.largest[item].max(axis=0) + rule.distance + SLACK
        return _around(confines.box[others]) + np.append(-reach, reach), others

    def _inside(self, rule: Rule, item: int, others: Ints) -> tuple[Floats, Ints]:
        confines = self.confines
        name = self.names[item]
        others = self._not_apart(rule, item, others)
        if (rivals := confines.rivals(item, others)).all():
            fact = f"{name} may not overlap {self._some(others)}"
            could_join = confines.is_machine[item] and others[0] in self.problem.cells
            more = [f"make {name} a machine of that cell"] if could_join else []
            raise self._failure(rule, fact, "name an area in", more=more)
        others = others[~rivals]
        own = confines.sizes[item]
        large = (own[:, None, None] <= confines.largest[others] + SLACK).all(axis=3).any(axis=(0, 2))
        if not large.any():
            other = self.names[others[0]]
            turning = "" if confines.turnable[item] else ", and may not turn"
            offered = confines.size(confines.largest[others[0], 0])
            verb = "is at least" if confines.resizable[item] else "is"
            fact = f"{name} {verb} {confines.size(own[0])}{turning}, and {other} is {offered}"
            raise self._failure(rule, fact, "drop", more=[f"enlarge {other}"])
        others = others[large]
        box = confines.box
        shared = np.hstack([np.maximum(box[item, :2], box[others, :2]), np.minimum(box[item, 2:], box[others, 2:])])
        room = (own[:, None] <= shared[:, 2:] - shared[:, :2] + 2 * SLACK).all(axis=2).any(axis=0)
        if not room.any():
            fact = f"no layout has {name} wholly inside {self._some(others)}"
            raise self._failure(rule, fact, "drop", [item, *others], [f"move or enlarge {self.names[others[0]]}"])
        return _around(box[others[room]]) + SLACK * np.array([-1, -1, 1, 1]), others[room]

    def _wall(self, rule: Rule, item: int, outside: Ints) -> None:
        confines = self.confines
        box = self.confines.box[item]
        to_outside = np.maximum(gaps(box[None], confines.box[outside])[0], confines.margins(item, outside))
        least = min(*box[:2], *(self.problem.floor - box[2:]), *to_outside)
        if least <= rule.distance + SLACK:
            return
        allowed = self._length(rule.distance)
        fact = f'{self.names[item]} at least {self._length(least)} from a wall, and "{rule.name}" allows {allowed}'
        if confines.fixed[item] or confines.locks[item] or confines.causes[item]:
            raise self._failure(rule, f"any layout has {fact}", "raise the distance of", [item])
        for_cart = least > confines.sides[item].min() + SLACK
        keeps = "its clearance and the cart keep" if for_cart else "its clearance keeps"
        more = ["make its clearance smaller on one side"]
        raise self._failure(rule, f"{keeps} {fact}", "raise the distance of", more=more)

    def _not_apart(self, rule: Rule, item: int, others: Ints) -> Ints:
        """Those of the others that no `apart` rule keeps too far away."""
        left = others
        clashing = []
        within = rule.distance if rule.kind == "near" else 0.0
        for apart, avoided in self.aparts[item]:
            if apart.distance > within + SLACK and (barred := np.isin(left, avoided)).any():
                left = left[~barred]
                clashing.append(apart)
        if not len(left):
            wanted = f"within {self._length(within)} of" if rule.kind == "near" else "inside"
            least = self._length(min(apart.distance for apart in clashing))
            fact = f"{self.names[item]} must be {wanted} {self._some(others)}, and also at least {least} away"
            raise self._failure(rule, fact, "change", rules=[apart.name for apart in clashing])
        if clashing:
            self.confines.causes[item] |= dict.fromkeys(apart.name for apart in clashing)
        return left

    def _tied(self, rule: Rule, item: int, others: Ints) -> None:
        """Two that must be apart may be held together by a chain of other rules."""
        if (_FURTHEST, item) not in self._ties:
            return
        paths = nx.single_source_dijkstra_path(self._ties, (_FURTHEST, item), cutoff=rule.distance - SLACK)
        for other in (other for other in others.tolist() if (_NEAREST, other) in paths):
            path = paths[_NEAREST, other]
            pair = f"{self.names[item]} and {self.names[other]}"
            chain = [name for edge in pairwise(path) if (name := self._ties.edges[edge].get("rule"))]
            between = list(dict.fromkeys(self.names[row] for _, row in path if row not in (item, other)))
            if not chain and between:
                continue  # they share a cell, for which `_apart` has a tighter bound
            through = f"through {joined(between)}, " if between else ""
            most = self._length(nx.path_weight(self._ties, path, "weight"))
            asked = self._length(rule.distance)
            fact = f'{through}{pair} can be at most {most} apart, and "{rule.name}" asks for {asked}'
            raise self._failure(rule, fact, "lower the distance of", rules=chain)

    @cached_property
    def _ties(self) -> "nx.DiGraph[tuple[str, int]]":
        """A path from one body bounds its distance to the nearest point of another, or to the furthest."""
        confines = self.confines
        graph: nx.DiGraph[tuple[str, int]] = nx.DiGraph()
        ties: list[tuple[int, int, Rule | None]] = [
            (item, int(rule.others[0]), rule)
            for rule in self.rules
            if rule.kind in ("near", "inside") and len(rule.others) == 1
            for item in rule.items.tolist()
        ]
        parties = dict.fromkeys([*self.aparts, *(row for tie in ties for row in tie[:2])])
        ties += [(row, int(confines.cell[row]), None) for row in parties if confines.cell[row] != FLOOR]

        def bound(start: tuple[str, int], end: tuple[str, int], length: float, rule: Rule | None = None) -> None:
            if not graph.has_edge(start, end) or length + SLACK <= graph.edges[start, end]["weight"]:
                graph.add_edge(start, end, weight=length + SLACK, rule=rule and rule.name)

        for item, other, rule in ties:
            for row in (item, other):
                bound((_NEAREST, row), (_FURTHEST, row), float(np.hypot(*confines.largest[row, 0])))
                bound((_FURTHEST, row), (_NEAREST, row), 0.0)
            if rule and rule.kind == "near":
                bound((_FURTHEST, item), (_NEAREST, other), rule.distance, rule)
                bound((_FURTHEST, other), (_NEAREST, item), rule.distance, rule)
            else:
                bound((_NEAREST, item), (_NEAREST, other), 0.0, rule)
                bound((_FURTHEST, other), (_FURTHEST, item), 0.0, rule)
        return graph

    def _crowded(self) -> None:
        """All that must be inside the same places needs no more than their area."""
        confines = self.confines
        count = len(self.problem.size)
        groups: dict[tuple[int, ...], list[Rule]] = defaultdict(list)
        for rule in self.rules:
            if rule.kind == "inside" and (rule.others >= count).all():
                groups[tuple(rule.others.tolist())].append(rule)
        for places, rules in groups.items():
            items = np.unique(np.concatenate([rule.items for rule in rules]))
            items = items[(items < count) & ~np.isin(confines.cell[items], items)]
            bodies = confines.sizes[items, 0]
            room = confines.sizes[list(places), 0]
            needed = bodies.prod(axis=1).sum()
            area = room.prod(axis=1).sum()
            if needed > area + SLACK * (bodies.sum() + room.sum()):
                place = self._some(np.array(places))
                names = joined([self.names[item] for item in items])
                fact = f"{names} need {self._length(needed)}², and {place} has {self._length(area)}²"
                raise self._failure(rules[0], fact, "drop", more=[f"enlarge {place}"], rules=[r.name for r in rules])

    def _failure(
        self,
        rule: Rule,
        fact: str,
        change: str,
        rows: Iterable[int] = (),
        more: Iterable[str] = (),
        rules: Iterable[str] = (),
    ) -> Contradiction:
        """`rows` are the parties on whose confines the fact rests. `change` is what to do to the rule."""
        confines = self.confines
        rows = list(rows)
        causes = [rule.name, *rules, *(name for row in rows for name in confines.causes[row])]
        first, *others = (f'"{name}"' for name in dict.fromkeys(causes))
        locks = list(dict.fromkeys(name for row in rows for name in confines.locks[row]))
        subject = f"The rule {first} cannot be kept"
        options = [f"{change} {first}", *more]
        if others:
            subject = f"The rules {joined([first, *others])} contradict each other"
            options.append(f"ease {joined(others, 'or')}")
        if locks:
            subject += f" while {joined(locks)} {'is' if len(locks) == 1 else 'are'} locked"
            options.append(f"unlock {joined(locks, 'or')}")
        advice = ", or ".join(options)
        return Contradiction(f"{subject}: {fact}. {advice[0].upper()}{advice[1:]}.")

    def _some(self, rows: Ints) -> str:
        return joined([self.names[row] for row in rows], "or")

    def _length(self, value: float) -> str:
        return self.confines.length(value)


def _around(boxes: Floats) -> Floats:
    return np.append(boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0))
