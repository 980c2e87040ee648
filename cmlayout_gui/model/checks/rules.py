"""The planner's rules must hold."""

import math
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.check import Check, CheckContext, Section, Violation, mention, subject
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import Plant, Ref, Rule
from cmlayout_gui.model.text.wording import measure
from solvers.constraints import shortfall
from solvers.problem import TOLERANCE, Floats

_GAP_SHARE = 0.08
"""The strip that shows a gap reaches this share of the item's shorter side to either side of the shortest line."""


@dataclass(frozen=True)
class BrokenRule(Violation):
    """One item breaks one rule.

    Its footprints are the item's body and, if there is one, the body of `other` or the nearest stretch of wall.
    """

    rule: Rule = field(kw_only=True)
    other: Ref | None = field(kw_only=True)
    """The item from which the distance is measured, out of all that the rule's other name stands for."""
    missing: float = field(kw_only=True)
    """The distance by which the rule is missed."""

    @property
    def items(self) -> list[str]:
        return [self.refs[0].id, self.rule.id]

    @property
    def parties(self) -> tuple[Ref, ...]:
        return (*self.refs, self.other) if self.other else self.refs

    @property
    def gap(self) -> tuple[Point, Point] | None:
        """The shortest line between the two footprints."""
        if len(self.footprints) < 2 or self.rule.kind == "inside":
            return None
        own, other = self.footprints
        x, to_x = _nearest_points(own.left, own.right, other.left, other.right)
        y, to_y = _nearest_points(own.bottom, own.top, other.bottom, other.top)
        return (x, y), (to_x, to_y)


class RuleCheck(Check):
    def affected(self, change: Change, context: CheckContext) -> Iterable[Ref]:
        if not (context.plant.rules or change.rules):
            return ()
        moved_walls = any(ref.kind == "obstacles" for ref in change.items)
        if change.rules or change.structure or change.settings or change.traffic or moved_walls:
            return context.rank
        rules = (rule for rule in context.plant.rules.values() if rule.kind != "wall")
        touched = (rule for rule in rules if not change.items.isdisjoint(context.parties.get(rule.other, ())))
        return change.items.union(*(context.parties.get(rule.item, ()) for rule in touched))

    def find(self, refs: Set[Ref], context: CheckContext) -> Iterator[Violation]:
        plant = context.plant
        placed = context.footprints.rects
        for rule in plant.rules.values():
            items = [ref for ref in context.parties.get(rule.item, ()) if ref in refs and ref in placed]
            if not items:
                continue
            if rule.kind == "wall":
                named = [obstacle.ref for obstacle in plant.obstacles.values() if obstacle.kind == "outside"]
            else:
                named = context.parties.get(rule.other, [])
            others = [ref for ref in named if ref in placed]
            # An unplaced item may yet satisfy a rule to be near it, so such a rule waits until all are placed.
            if rule.kind == "apart" or len(others) == len(named):
                yield from self._find_for_rule(rule, items, others, plant)

    def _find_for_rule(self, rule: Rule, items: list[Ref], others: list[Ref], plant: Plant) -> Iterator[Violation]:
        rows = {} if rule.kind == "wall" else {ref: row for row, ref in enumerate(others)}
        itself = np.array([rows.get(ref, -1) for ref in items])
        floor = plant.floor
        missing, decisive = shortfall(
            rule.kind, _bodies(plant, items), _bodies(plant, others), itself, rule.distance, (floor.length, floor.width)
        )
        for row in np.flatnonzero(missing > TOLERANCE).tolist():
            own = plant.item(items[row]).body
            other = others[decisive[row]] if decisive[row] >= 0 else None
            bodies = [own]
            if other:
                bodies.append(plant.item(other).body)
            elif rule.kind == "wall":
                bodies.append(_nearest_wall(own, floor.rect))
            yield BrokenRule(
                "rule", (items[row],), tuple(bodies), check=self, rule=rule, other=other, missing=float(missing[row])
            )

    def order(self, violation: Violation, context: CheckContext) -> tuple[int, ...]:
        assert isinstance(violation, BrokenRule)
        return Section.RULES, context.rule_ranks[violation.rule.id], context.rank[violation.refs[0]]

    def describe(self, violation: Violation, plant: Plant) -> str:
        assert isinstance(violation, BrokenRule)
        rule = violation.rule
        name = subject(violation.refs[0])
        if math.isinf(violation.missing):
            return f'{name} cannot keep the rule "{rule.id}", as there is no other {rule.other}'
        other = mention(plant.item(violation.other)) if violation.other and rule.kind != "wall" else "a wall"
        missing = measure(violation.missing, plant.units)
        distance = measure(rule.distance, plant.units)
        if rule.kind == "inside":
            return f'{name} is {missing} short of being inside {other} (rule "{rule.id}")'
        if rule.kind == "apart":
            return f'{name} is {missing} too close to {other} (rule "{rule.id}": at least {distance})'
        wanted = f"within {distance}" if rule.distance else "touching"
        return f'{name} is {missing} too far from {other} (rule "{rule.id}": {wanted})'

    def outline(self, violation: Violation) -> BaseGeometry:
        """Mark the part that is not inside or, for other rules, both parties and the gap between them.

        Of a party that is no machine, only the edge is marked, since other things stand in it.
        """
        assert isinstance(violation, BrokenRule)
        own, *others = violation.footprints
        if violation.rule.kind == "inside" and others:
            return shapely.box(*own).difference(shapely.box(*others[0]))
        width = _GAP_SHARE * min(own.length, own.width)
        shapes = []
        for ref, body in zip(violation.parties, violation.footprints, strict=False):
            box = shapely.box(*body)
            shapes.append(box if ref.kind == "machines" else box.difference(box.buffer(-2 * width)))
        if gap := violation.gap:
            shapes.append(shapely.LineString(gap).buffer(width, cap_style="flat"))
        return shapely.union_all(shapes)


def _bodies(plant: Plant, refs: Sequence[Ref]) -> Floats:
    return np.array([plant.item(ref).body for ref in refs], float).reshape(-1, 4)


def _nearest_points(start: float, end: float, other_start: float, other_end: float) -> tuple[float, float]:
    """Return the point of each of two intervals that is nearest to the other. If they overlap, it is the middle."""
    if end < other_start:
        return end, other_start
    if other_end < start:
        return start, other_end
    middle = (max(start, other_start) + min(end, other_end)) / 2
    return middle, middle


def _nearest_wall(body: Rect, floor: Rect) -> Rect:
    """Return the stretch of the floor's edge that is nearest to a body, as a rectangle without thickness."""
    walls = (
        body._replace(left=floor.left, right=floor.left),
        body._replace(bottom=floor.bottom, top=floor.bottom),
        body._replace(left=floor.right, right=floor.right),
        body._replace(bottom=floor.top, top=floor.top),
    )
    distances = [abs(edge - wall) for edge, wall in zip(body, floor, strict=True)]
    return walls[distances.index(min(distances))]
