"""The cost and violations of a plant, kept current through edits by looking only at what changed."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.access import Access
from cmlayout_gui.model.checks.check import Check, Survey, Violation
from cmlayout_gui.model.checks.collision import Collision
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.checks.placement import Outside, Unplaced
from cmlayout_gui.model.checks.rules import RuleCheck
from cmlayout_gui.model.checks.shape import Shape
from cmlayout_gui.model.checks.travels import Travels
from cmlayout_gui.model.costs.cost import Cost, CostModel
from cmlayout_gui.model.costs.fleet import Workload, fleet_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.plant import Plant, Ref

CHECKS: tuple[Check, ...] = (Unplaced(), Outside(), Collision(), Shape(), RuleCheck(), Access())

MOST_VIOLATIONS = 50_000
"""Machines on one spot overlap in pairs, whose number grows with the square of theirs. A search ends beyond this."""


@dataclass(frozen=True)
class Report:
    cost: Cost | None  # None while something is unplaced
    violations: tuple[Violation, ...]
    complete: bool = True  # or else there are more violations than are listed
    pending: bool = False  # access and travel are yet to come from another thread
    vehicles: Mapping[str, Workload] = field(default_factory=dict, hash=False)

    @property
    def valid(self) -> bool:
        return not (self.violations or self.pending)

    def as_json(self) -> dict[str, Any]:
        """What `check --json` prints. While something is unplaced, the contract lists only that."""
        listed = [v for v in self.violations if v.kind == "unplaced"] or self.violations
        fields = ("intra", "inter", "two_level", "direct", *(["travel"] if self.cost and self.cost.passage else []))
        return {
            "valid": self.valid,
            "cost": self.cost and {key: getattr(self.cost, key) for key in fields},
            "violations": [{"kind": violation.kind, "items": violation.items} for violation in listed],
            **({"vehicles": {name: asdict(each) for name, each in self.vehicles.items()}} if self.vehicles else {}),
        }


def check(plant: Plant) -> Report:
    """The cost and the violations of the plant's layout."""
    return Assessment(plant).report


class Assessment:
    """Cost and violations are worked out when asked for, so a stream of previews pays only for what is looked at.

    Access and travel are too slow for a drag. A `deferred` assessment never works them out: while it is `pending`,
    have another thread make `Travel(plant, traffic, progress).settled()`, and hand that to `accept_travel`.
    """

    def __init__(
        self, plant: Plant, traffic: Traffic | None = None, checks: Sequence[Check] = CHECKS, deferred: bool = False
    ) -> None:
        self.plant = plant
        self.footprints = Footprints(plant)
        self.traffic = traffic or Traffic.of(plant)
        self._costs = CostModel(plant, self.traffic)
        self._cost: tuple[Cost | None] | None = None
        self._travels = Travels(plant, self.traffic, deferred)
        self._survey = Survey(plant, self.footprints, _ranks(plant), plant.parties(), self._travels)
        self._tallies = [_Tally(each, set(self._survey.rank)) for each in checks]
        self._violations: tuple[Violation, ...] = ()

    def follow(self, plant: Plant) -> Change:
        """Become the assessment of another plant."""
        change = Change.between(self.plant, plant)
        self.plant = plant
        self._cost = None
        self.footprints.update(plant, change.items)
        if change.traffic:
            self.traffic = Traffic.of(plant)
        self._travels.follow(plant, self.traffic, change)
        ranks = _ranks(plant) if change.structure else self._survey.rank
        parties = plant.parties() if change.structure or change.traffic else self._survey.parties
        self._survey = Survey(plant, self.footprints, ranks, parties, self._travels)
        for tally in self._tallies:
            tally.stale.update(tally.check.affected(change, self._survey))
            if change.structure:
                # Lists may have changed order, which decides the order of the items in each violation.
                tally.stale.update(ref for violation in tally.found for ref in violation.refs)
        if change.traffic or change.structure:
            self._costs = CostModel(plant, self.traffic)
        else:
            self._costs.move(plant.item(ref) for ref in change.items)
            if change.homes:
                self._costs.rehome(plant.machines[ref.id] for ref in change.items if ref.kind == "machines")
        return change

    def accept(self, violations: tuple[Violation, ...]) -> None:
        """Take the violations that the same checks found for this very plant elsewhere."""
        self._violations = violations
        for tally in self._tallies:
            tally.found = [each for each in violations if each.check is tally.check]
            tally.stale = set()

    def accept_travel(self, travel: Travel) -> bool:
        """Take the ways that another thread found. Returns whether there is anything new to show.

        Those of this very plant end `pending`. Those of an earlier step of a drag serve for access until then.
        """
        if not self._travels.accept(travel):
            return False
        self._cost = None
        for tally in self._tallies:
            if isinstance(tally.check, Access):
                tally.stale.update(self._survey.rank)
        return True

    @property
    def pending(self) -> bool:
        """Whether this plant's access and travel are yet to be accepted."""
        return self._travels.pending

    @property
    def travel(self) -> Travel | None:
        """None without a passage. While `pending`, it is that of an earlier plant, or None."""
        return self._travels.latest

    @property
    def report(self) -> Report:
        violations = self.violations
        complete = all(tally.complete for tally in self._tallies)
        return Report(self.cost, violations, complete, self.pending, fleet_of(self))

    @property
    def cost(self) -> Cost | None:
        if self._cost is None:
            self._cost = (self._costs.cost(self.plant, None if self.pending else self.travel),)
        return self._cost[0]

    @property
    def violations(self) -> tuple[Violation, ...]:
        if any(tally.stale for tally in self._tallies):
            found = [violation for tally in self._tallies for violation in tally.refreshed(self._survey)]
            self._violations = tuple(sorted(found, key=lambda each: each.check.order(each, self._survey)))
        return self._violations


class _Tally:
    """What one check has found, and the items that it has yet to look at."""

    def __init__(self, check: Check, stale: set[Ref]) -> None:
        self.check = check
        self.stale = stale
        self.complete = True
        self.found: list[Violation] = []

    def refreshed(self, survey: Survey) -> list[Violation]:
        kept = [violation for violation in self.found if self.stale.isdisjoint(violation.refs)]
        # Even in a full list, an item that is dragged shows what it runs into.
        room = max(MOST_VIOLATIONS - len(kept), len(survey.rank))
        new = list(islice(self.check.find({ref for ref in self.stale if ref in survey.rank}, survey), room + 1))
        self.found = kept + new
        self.stale = set()
        self.complete = self.complete and len(new) <= room
        if not self.complete and len(self.found) < MOST_VIOLATIONS / 2:
            self.stale = set(survey.rank)
            self.complete = True
            return self.refreshed(survey)
        return self.found


def _ranks(plant: Plant) -> dict[Ref, int]:
    lists = (plant.cells, plant.machines, plant.aisles, plant.obstacles, plant.areas)
    return {item.ref: rank for rank, item in enumerate(item for items in lists for item in items.values())}
