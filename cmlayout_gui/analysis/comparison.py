"""Two layouts of a plant: what the second saves, what is relocated, and when that is paid back."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cmlayout_gui.analysis.baseline import Baseline
from cmlayout_gui.analysis.saving import Saving
from cmlayout_gui.analysis.spending import work_text
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import Cost, cost_of, total_of, why_unknown
from cmlayout_gui.model.costs.pricing import Pricing, priced_alike, priced_like
from cmlayout_gui.model.edits.shapes import resized
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.limits import excesses
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.plant import Cell, Plant
from cmlayout_gui.model.solving.relocation import Relocation, cost_of_moving, has_price, relocations
from cmlayout_gui.model.text.wording import count, listing, money


def resized_cells(before: Plant, after: Plant) -> list[Cell]:
    """Return the cells whose size changed, as they were before."""
    return [old for key, old in before.cells.items() if key in after.cells and resized(old, after.cells[key])]


@dataclass(frozen=True)
class Comparison:
    """A layout before and a layout after. Both are costed by the latter's objective, and in its unit."""

    before: Assessment
    after: Assessment
    remarks: tuple[str, ...] = ()
    """The baseline's remarks, if the layout before is a baseline."""
    as_given: Plant | None = None
    """The plant before with its own rates, if `before` had to be given those of the plant after."""

    @classmethod
    def of(cls, before: Plant, after: Plant) -> "Comparison":
        before = convert_units(before, after.units)
        if not priced_alike(before, after):
            repriced = priced_like(before, after)
            if repriced != before:
                return cls(Assessment(repriced), Assessment(after), as_given=before)
        return cls(Assessment(before), Assessment(after))

    @classmethod
    def against(cls, baseline: Baseline, after: Plant) -> "Comparison":
        return cls(Assessment(baseline.plant), Assessment(after), baseline.remarks)

    @cached_property
    def costed_before(self) -> Plant:
        """The plant before, with the objective after. If it needs a cart and has none, it borrows the one after."""
        before = self.before.plant
        after = self.after.plant
        if after.objective == "travel" and before.passage is None:
            lent = before.but(passage=after.passage)
            before = before if excesses(lent) else lent
        return before.but(objective=after.objective)

    @cached_property
    def costs(self) -> tuple[Cost | None, Cost | None]:
        if self.costed_before.passage == self.before.plant.passage:
            return self.before.cost, self.after.cost
        return cost_of(self.costed_before, self.before.traffic), self.after.cost

    @property
    def same_hall(self) -> bool:
        before = self.before.plant
        after = self.after.plant
        return (before.floor, before.obstacles) == (after.floor, after.obstacles)

    @property
    def why_unknown(self) -> str:
        """The words that follow "unknown", where there are no totals."""
        before, after = self.costs
        objective = self.after.plant.objective
        if total_of(after, objective) is None:
            return f"{why_unknown(after)} in the layout after"
        return f"{why_unknown(before)} in the layout before"

    @cached_property
    def pricing(self) -> Pricing:
        return Pricing.of(self.before.plant, self.after.plant)

    @cached_property
    def outcome(self) -> Saving | None:
        """None while a total is unknown."""
        after = self.after.plant
        cost_before, cost_after = self.costs
        return Saving.of(self.before.plant, cost_before, after, total_of(cost_after, after.objective))

    @property
    def totals(self) -> tuple[float, float] | None:
        return self.outcome and (self.outcome.before, self.outcome.after)

    @property
    def saving(self) -> float | None:
        return self.outcome and self.outcome.before - self.outcome.after

    @cached_property
    def rated_saving(self) -> float | None:
        """The money that is saved on the trips that have a rate, where only some do."""
        if self.outcome is None or self.pricing.is_money or not self.pricing.rated:
            return None
        before = self.costed_before.but(default_rate=0.0)
        after = self.after.plant.but(default_rate=0.0)
        rated = Saving.of(before, cost_of(before), after, total_of(cost_of(after), after.objective))
        return rated and rated.amount

    @cached_property
    def relocations(self) -> list[Relocation]:
        return relocations(self.before.plant, self.after.plant)

    @property
    def outlay(self) -> float:
        return sum(cost_of_moving(self.after.plant, each.new) for each in self.relocations)

    @property
    def payback(self) -> str:
        """The words for the payback time, or "" if it is not known."""
        return self.outcome.payback(self.outlay) if self.outcome else ""

    def cautions(self) -> list[str]:
        """What a reader must know before trusting the saving."""
        before = self.before.plant
        after = self.after.plant
        found = []
        for when, assessment in (("before", self.before), ("after", self.after)):
            if assessment.violations:
                found.append(f"The layout {when} has {count(len(assessment.violations), 'violation')}.")
        if self.as_given is not None:
            found.append("The two do not price their trips alike, so both are costed as the layout after is.")
        if not all(map(math.isclose, self.before.traffic.totals, self.after.traffic.totals)):
            found.append("The two have different demands, routes or rates, so not all of the saving is the layout's.")
        if differing := [k for k in ("distance", "currency", "period") if getattr(before, k) != getattr(after, k)]:
            found.append(f"The two differ in their {listing(differing)}.")
        if after.objective == "travel" and before.passage is None:
            found.append("The layout before has no passage, so it is costed with that of the layout after.")
        elif after.objective == "travel" and not math.isclose(before.passage or 0, after.passage or 0):
            found.append("The two differ in their passage.")
        if after.objective == "travel" and not self.same_hall:
            found.append("The two differ in their walls or obstacles.")
        if gone := [key for key in before.machines if key not in after.machines]:
            found.append(f"Only in the layout before: {listing(gone)}.")
        unpriced = [relocation.new.id for relocation in self.relocations if not has_price(after, relocation.new)]
        if self.outlay and unpriced:
            found.append(f"The outlay leaves out {listing(unpriced)}, for lack of a cost of relocating.")
        if after.objective == "two_level" and before.cells and all(self.costs):
            old, new = (self.pricing.text(total_of(cost, "direct") or 0.0) for cost in self.costs)
            found.append(f"Two-level measures between cells' centres. From machine to machine, {old} becomes {new}.")
        if after.distance == "squared_euclidean" and after.objective != "travel":
            found.append("Distances are squared, so the figures rank layouts, but are not what the plant pays.")
        if self.pricing.rated and self.pricing.caveat:
            found.append(self.pricing.caveat)
        return [*found, *self.remarks, *dict.fromkeys(filter(None, map(caveat, (before, after))))]

    def summary(self) -> str:
        plant = self.after.plant
        outcome = self.outcome
        new = sum(each.new.id not in self.before.plant.machines for each in self.relocations)
        work = work_text(len(self.relocations), self.outlay, plant, installed=new)
        if cells := len(resized_cells(self.before.plant, plant)):
            work += f", and {count(cells, 'cell')} {'changes' if cells == 1 else 'change'} size"
        if outcome is None:
            return f"{work}. The saving is unknown {self.why_unknown}."
        sentences = [f"It {outcome.phrase}.", f"{work}."]
        if self.rated_saving is not None:
            sentences.insert(1, f"On the trips with a rate, the saving is {money(self.rated_saving, plant.currency)}.")
        if self.payback:
            sentences.append(f"Payback: {self.payback}.")
        return " ".join(sentences)

    def as_json(self) -> dict[str, Any]:
        """Return what `compare --json` prints. Each layout is costed with its own rates, as by `check`."""
        if self.as_given is not None:
            return Comparison(Assessment(self.as_given), self.after).as_json()
        reports = {"before": self.before.report.as_json(), "after": self.after.report.as_json()}
        periods = self.outlay / self.saving if self.outlay and self.saving and self.saving > 0 else None
        moved = [each.new.id for each in self.relocations]
        return reports | {"saving": self.saving, "moved": moved, "move_cost": self.outlay, "payback_periods": periods}
