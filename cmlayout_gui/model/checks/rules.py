"""The planner's rules must hold."""

import math
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.check import Check, Survey, Violation, mention, subject
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import Plant, Ref, Rule
from cmlayout_gui.model.text.wording import measure
from solvers.constraints import shortfall
from solvers.problem import TOLERANCE, Floats

_GAP_SHARE = 0.08  # the width of the strip that shows the gap, of the item's shorter side


@dataclass(frozen=True)
class BrokenRule(Violation):
    """Its footprints are the item's body and, if there is one, that of the other or the nearest stretch of wall."""

    rule: Rule = field(kw_only=True)
    other: Ref | None = field(kw_only=True)  # the one that decides it
    missing: float = field(kw_only=True)  # the distance

    @property
    def items(self) -> list[str]:
        return [self.refs[0].id, self.rule.id]

    @property
    def parties(self) -> tuple[Ref, ...]:
        return (*self.refs, self.other) if self.other else self.refs

    @property
    def gap(self) -> tuple[Point, Point] | None:
        """The shortest line between the two."""
        if len(self.footprints) < 2 or self.rule.kind == "inside":
            return None
        own, other = self.footprints
        (x, to_x), (y, to_y) = (_nearest(own[axis::2], other[axis::2]) for axis in (0, 1))
        return (x, y), (to_x, to_y)


class RuleCheck(Check):
    def affected(self, change: Change, survey: Survey) -> Iterable[Ref]:
        if not (survey.plant.rules or change.rules):
            return ()
        moved_walls = any(ref.kind == "obstacles" for ref in change.items)
        if change.rules or change.structure or change.settings or change.traffic or moved_walls:
            return survey.rank
        rules = (rule for rule in survey.plant.rules.values() if rule.kind != "wall")
        touched = (rule for rule in rules if not change.items.isdisjoint(survey.parties.get(rule.other, ())))
        return change.items.union(*(survey.parties.get(rule.item, ()) for rule in touched))

    def find(self, refs: Set[Ref], survey: Survey) -> Iterator[Violation]:
        plant = survey.plant
        placed = survey.footprints.rects
        for rule in plant.rules.values():
            if not (items := [ref for ref in survey.parties.get(rule.item, ()) if ref in refs and ref in placed]):
                continue
            if rule.kind == "wall":
                named = [obstacle.ref for obstacle in plant.obstacles.values() if obstacle.kind == "outside"]
            else:
                named = survey.parties.get(rule.other, [])
            others = [ref for ref in named if ref in placed]
            # One that is yet to be placed may still come near.
            if rule.kind == "apart" or len(others) == len(named):
                yield from self._broken(rule, items, others, plant)

    def _broken(self, rule: Rule, items: list[Ref], others: list[Ref], plant: Plant) -> Iterator[Violation]:
        rows = {} if rule.kind == "wall" else {ref: row for row, ref in enumerate(others)}
        itself = np.array([rows.get(ref, -1) for ref in items])
        floor = plant.floor
        missing, decisive = shortfall(
            rule.kind, _bodies(plant, items), _bodies(plant, others), itself, rule.distance, (floor.length, floor.width)
        )
        for row in np.flatnonzero(missing > TOLERANCE).tolist():
            own = plant.item(items[row]).body
            other = others[decisive[row]] if decisive[row] >= 0 else None
            facing = [plant.item(other).body] if other else [_wall_by(own, floor.rect)] if rule.kind == "wall" else []
            yield BrokenRule(
                "rule", (items[row],), (own, *facing), check=self, rule=rule, other=other, missing=float(missing[row])
            )

    def order(self, violation: Violation, survey: Survey) -> tuple[int, ...]:
        assert isinstance(violation, BrokenRule)
        return 4, survey.rule_ranks[violation.rule.id], survey.rank[violation.refs[0]]

    def describe(self, violation: Violation, plant: Plant) -> str:
        assert isinstance(violation, BrokenRule)
        rule = violation.rule
        name = subject(violation.refs[0])
        if math.isinf(violation.missing):
            return f'{name} cannot keep the rule "{rule.id}", as there is no other {rule.other}'
        other = mention(plant.item(violation.other)) if violation.other and rule.kind != "wall" else "a wall"
        missing, distance = (measure(length, plant.units) for length in (violation.missing, rule.distance))
        if rule.kind == "inside":
            return f'{name} is {missing} short of being inside {other} (rule "{rule.id}")'
        if rule.kind == "apart":
            return f'{name} is {missing} too close to {other} (rule "{rule.id}": at least {distance})'
        wanted = f"within {distance}" if rule.distance else "touching"
        return f'{name} is {missing} too far from {other} (rule "{rule.id}": {wanted})'

    def outline(self, violation: Violation) -> BaseGeometry:
        """What is not inside; or else both parties and the gap. Only the edge of a place that holds other things."""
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


def _nearest(own: Sequence[float], other: Sequence[float]) -> tuple[float, float]:
    """The nearest points of two spans on one axis."""
    low = max(own[0], other[0])
    high = min(own[1], other[1])
    if low <= high:
        return (low + high) / 2, (low + high) / 2
    return (high, low) if own[1] < other[0] else (low, high)


def _wall_by(body: Rect, floor: Rect) -> Rect:
    """The stretch of the floor's edge that is nearest to a body."""
    side = min(range(4), key=lambda side: abs(body[side] - floor[side]))
    return Rect(*(floor[side] if edge % 2 == side % 2 else body[edge] for edge in range(4)))
