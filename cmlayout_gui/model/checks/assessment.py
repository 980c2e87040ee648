"""The cost and violations of a plant, kept current through edits by looking only at what changed."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.access import Access
from cmlayout_gui.model.checks.check import Check, CheckContext, Violation
from cmlayout_gui.model.checks.collision import Collision
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.checks.placement import Outside, Unplaced
from cmlayout_gui.model.checks.rules import RuleCheck
from cmlayout_gui.model.checks.shape import Shape
from cmlayout_gui.model.checks.travel_tracker import TravelTracker
from cmlayout_gui.model.costs.cost import Cost, CostModel
from cmlayout_gui.model.costs.fleet import Workload, fleet_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.plant import Plant, Ref

CHECKS: tuple[Check, ...] = (Unplaced(), Outside(), Collision(), Shape(), RuleCheck(), Access())

MOST_VIOLATIONS = 50_000
"""A check stops beyond this many violations, since n machines on one spot make about n² / 2 overlapping pairs."""


@dataclass(frozen=True)
class Report:
    """What the check of one layout found."""

    cost: Cost | None
    """The cost is None while something is unplaced."""
    violations: tuple[Violation, ...]
    complete: bool = True
    """This is False if there are more violations than are listed."""
    pending: bool = False
    """Whether access and travel are yet to come from another thread."""
    vehicles: Mapping[str, Workload] = field(default_factory=dict, hash=False)

    @property
    def valid(self) -> bool:
        return not (self.violations or self.pending)

    def as_json(self) -> dict[str, Any]:
        """Return what `check --json` prints. While something is unplaced, it lists no other kind of violation."""
        unplaced = [violation for violation in self.violations if violation.kind == "unplaced"]
        listed = unplaced or self.violations
        cost = None
        if self.cost:
            cost = {key: getattr(self.cost, key) for key in ("intra", "inter", "two_level", "direct")}
            if self.cost.passage:
                cost["travel"] = self.cost.travel
        printed: dict[str, Any] = {
            "valid": self.valid,
            "cost": cost,
            "violations": [{"kind": violation.kind, "items": violation.items} for violation in listed],
        }
        if self.vehicles:
            printed["vehicles"] = {name: asdict(workload) for name, workload in self.vehicles.items()}
        return printed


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
        self._cost_model = CostModel(plant, self.traffic)
        self._cost: Cost | None = None
        self._cost_is_stale = True
        self._travel_tracker = TravelTracker(plant, self.traffic, deferred)
        self._context = CheckContext(plant, self.footprints, _ranks(plant), plant.parties(), self._travel_tracker)
        self._findings = [_Findings(each, set(self._context.rank)) for each in checks]
        self._violations: tuple[Violation, ...] = ()

    def follow(self, plant: Plant) -> Change:
        """Become the assessment of another plant."""
        change = Change.between(self.plant, plant)
        self.plant = plant
        self._cost_is_stale = True
        self.footprints.update(plant, change.items)
        if change.traffic:
            self.traffic = Traffic.of(plant)
        self._travel_tracker.follow(plant, self.traffic, change)
        ranks = _ranks(plant) if change.structure else self._context.rank
        parties = plant.parties() if change.structure or change.traffic else self._context.parties
        self._context = CheckContext(plant, self.footprints, ranks, parties, self._travel_tracker)
        for findings in self._findings:
            findings.stale.update(findings.check.affected(change, self._context))
            if change.structure:
                # Lists may have changed order, which decides the order of the items in each violation.
                findings.stale.update(ref for violation in findings.found for ref in violation.refs)
        if change.traffic or change.structure:
            self._cost_model = CostModel(plant, self.traffic)
        else:
            self._cost_model.move(plant.item(ref) for ref in change.items)
            if change.homes:
                self._cost_model.assign_cells(plant.machines[ref.id] for ref in change.items if ref.kind == "machines")
        return change

    def accept(self, violations: tuple[Violation, ...]) -> None:
        """Take the violations that the same checks found for this very plant elsewhere."""
        self._violations = violations
        for findings in self._findings:
            findings.found = [each for each in violations if each.check is findings.check]
            findings.stale = set()

    def accept_travel(self, travel: Travel) -> bool:
        """Take the ways that another thread found. Returns whether there is anything new to show.

        Those of this very plant end `pending`. Those of an earlier step of a drag serve for access until then.
        """
        if not self._travel_tracker.accept(travel):
            return False
        self._cost_is_stale = True
        for findings in self._findings:
            if isinstance(findings.check, Access):
                findings.stale.update(self._context.rank)
        return True

    @property
    def pending(self) -> bool:
        """Whether this plant's access and travel are yet to be accepted."""
        return self._travel_tracker.pending

    @property
    def travel(self) -> Travel | None:
        """The cart's ways, or None without a passage. While `pending`, they are an earlier plant's, or None."""
        return self._travel_tracker.latest

    @property
    def report(self) -> Report:
        violations = self.violations
        complete = all(findings.complete for findings in self._findings)
        return Report(self.cost, violations, complete, self.pending, fleet_of(self))

    @property
    def cost(self) -> Cost | None:
        if self._cost_is_stale:
            self._cost = self._cost_model.cost(self.plant, None if self.pending else self.travel)
            self._cost_is_stale = False
        return self._cost

    @property
    def violations(self) -> tuple[Violation, ...]:
        if any(findings.stale for findings in self._findings):
            found = [violation for findings in self._findings for violation in findings.refresh(self._context)]
            self._violations = tuple(sorted(found, key=lambda each: each.check.order(each, self._context)))
        return self._violations


class _Findings:
    """What one check has found, and the items that it has yet to look at."""

    def __init__(self, check: Check, stale: set[Ref]) -> None:
        self.check = check
        self.stale = stale
        self.complete = True
        self.found: list[Violation] = []

    def refresh(self, context: CheckContext) -> list[Violation]:
        """Check the stale items again, and return all of this check's violations."""
        kept = [violation for violation in self.found if self.stale.isdisjoint(violation.refs)]
        # Even in a full list, an item that is dragged shows what it runs into.
        limit = max(MOST_VIOLATIONS - len(kept), len(context.rank))
        existing = {ref for ref in self.stale if ref in context.rank}
        new = list(islice(self.check.find(existing, context), limit + 1))
        self.found = kept + new
        self.stale = set()
        if len(new) > limit:
            self.complete = False
        if not self.complete and len(self.found) < MOST_VIOLATIONS / 2:
            # The list was cut short and has since shrunk, so what was left out may now fit.
            self.stale = set(context.rank)
            self.complete = True
            return self.refresh(context)
        return self.found


def _ranks(plant: Plant) -> dict[Ref, int]:
    lists = (plant.cells, plant.machines, plant.aisles, plant.obstacles, plant.areas)
    return {item.ref: rank for rank, item in enumerate(item for items in lists for item in items.values())}
