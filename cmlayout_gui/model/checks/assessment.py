"""The cost and violations of a plant, kept current through edits by looking only at what changed."""

from dataclasses import dataclass
from typing import Any

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.checks.violations import Violation, home, own_violation, pair_violation
from cmlayout_gui.model.costs.cost import Cost, CostModel, distance_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant, Ref
from solvers.problem import TOLERANCE

MOST_VIOLATIONS = 50_000
"""Machines on one spot overlap in pairs, whose number grows with the square of theirs. The search ends beyond this."""
_BATCH = 16


@dataclass(frozen=True)
class Report:
    cost: Cost | None  # None while something is unplaced
    violations: tuple[Violation, ...]
    complete: bool = True  # or else there are more violations than are listed

    @property
    def valid(self) -> bool:
        return not self.violations

    def as_json(self) -> dict[str, Any]:
        """What `check --json` prints. While something is unplaced, the contract lists only that."""
        listed = [v for v in self.violations if v.kind == "unplaced"] or self.violations
        fields = ("intra", "inter", "two_level", "direct")
        return {
            "valid": self.valid,
            "cost": self.cost and {field: getattr(self.cost, field) for field in fields},
            "violations": [{"kind": violation.kind, "items": violation.items} for violation in listed],
        }


def check(plant: Plant) -> Report:
    """The cost and the violations of the plant's layout."""
    return Assessment(plant).report


class Assessment:
    """Cost and violations are worked out when asked for, so a stream of previews pays only for what is looked at."""

    def __init__(self, plant: Plant, traffic: Traffic | None = None) -> None:
        self.plant = plant
        self.footprints = Footprints(plant)
        self.traffic = traffic or Traffic.of(plant)
        self._costs = CostModel(plant, self.traffic)
        self._cost: tuple[Cost | None] | None = None
        self._violations: tuple[Violation, ...] = ()
        self._unchecked = {item.ref for item in plant.items()}
        self._rank = _ranks(plant)
        self.complete = True

    def follow(self, plant: Plant) -> Change:
        """Become the assessment of another plant."""
        change = Change.between(self.plant, plant)
        if plant.floor != self.plant.floor or change.structure:
            # Lists may have changed order, which decides the order of the items in each violation.
            self._rank = _ranks(plant)
            self._unchecked.update(ref for violation in self._violations for ref in violation.refs)
        if plant.floor != self.plant.floor:
            self._unchecked.update(self._rank)
        self.plant, self._cost = plant, None
        self.footprints.update(plant, change.items)
        self._unchecked |= change.items
        if change.traffic:
            self.traffic = Traffic.of(plant)
        if change.traffic or change.structure:
            self._costs = CostModel(plant, self.traffic)
        else:
            self._costs.move(plant.item(ref) for ref in change.items)
            if change.homes:
                self._costs.rehome(plant.machines[ref.id] for ref in change.items if ref.kind == "machines")
        return change

    def accept(self, violations: tuple[Violation, ...]) -> None:
        """Take the violations that were found for this very plant elsewhere."""
        self._violations, self._unchecked = violations, set()

    @property
    def report(self) -> Report:
        return Report(self.cost, self.violations, self.complete)

    @property
    def cost(self) -> Cost | None:
        if self._cost is None:
            self._cost = (self._costs.cost(distance_of(self.plant)),)
        return self._cost[0]

    @property
    def violations(self) -> tuple[Violation, ...]:
        if self._unchecked:
            self._recheck(self._unchecked)
            self._unchecked = set()
        return self._violations

    def _recheck(self, refs: set[Ref]) -> None:
        plant, rects, rank = self.plant, self.footprints.rects, self._rank
        if cells := {ref.id for ref in refs if ref.kind == "cells"}:
            refs = refs | {machine.ref for machine in plant.machines.values() if machine.cell in cells}
        found: list[Violation | None] = [v for v in self._violations if refs.isdisjoint(v.refs)]
        found += [own_violation(plant, ref, rects) for ref in refs if ref in rank]
        placed = sorted((ref for ref in refs if ref in rects), key=rank.__getitem__)
        listed = [violation for violation in found if violation]
        for begin in range(0, len(placed), _BATCH):
            if len(listed) > MOST_VIOLATIONS and begin:
                self.complete = False
                break
            for position, other in self.footprints.touching(
                [_core(rects[ref]) for ref in placed[begin : begin + _BATCH]]
            ):
                ref = placed[begin + position]
                if rank[ref] < rank[other] or other not in refs:
                    first, second = (ref, other) if rank[ref] < rank[other] else (other, ref)
                    listed += filter(None, [pair_violation(plant.item(first), plant.item(second))])
        self._violations = _in_order(plant, listed, rank)
        if not self.complete and len(listed) < MOST_VIOLATIONS / 2:
            self.complete = True
            self._recheck(set(rank))


def _core(rect: Rect) -> Rect:
    """A little less than the rectangle, so that the many neighbours that only touch it are not looked at."""
    return rect.grown(-TOLERANCE / 2)


def _ranks(plant: Plant) -> dict[Ref, int]:
    lists = (plant.cells, plant.machines, plant.aisles, plant.obstacles)
    return {item.ref: rank for rank, item in enumerate(item for items in lists for item in items.values())}


def _in_order(plant: Plant, violations: list[Violation], rank: dict[Ref, int]) -> tuple[Violation, ...]:
    """The unplaced; then room by room, the floor first; then zone by zone, machines first."""
    if len(violations) < 2:
        return tuple(violations)
    rooms = {cell: n for n, cell in enumerate(dict.fromkeys(["", *(m.cell for m in plant.machines.values())]))}

    def key(violation: Violation) -> tuple[int, ...]:
        first, last = violation.refs[0], violation.refs[-1]
        if violation.kind == "unplaced":
            return 0, rank[first]
        if violation.kind in ("outside", "overlap"):
            return 1, rooms[home(plant.item(first))], len(violation.refs), rank[first], rank[last]
        return 2, rank[last], first.kind == "cells", rank[first]

    return tuple(sorted(violations, key=key))
