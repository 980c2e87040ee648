"""Two layouts of a plant: what the second saves, what must move, and when that is paid back."""

import math
from dataclasses import dataclass
from functools import cached_property
from operator import sub
from typing import Any, NamedTuple

from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import Cost, cost_of, total_of, why_unknown
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.edits.shapes import resized
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.limits import excesses
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.plant import Cell, Machine, Period, Plant
from cmlayout_gui.model.text.wording import count, listing, money, percent_change
from solvers.problem import TOLERANCE

_DAYS: dict[Period, float] = {"day": 1, "week": 7, "month": 365 / 12, "quarter": 365 / 4, "year": 365}


class Relocation(NamedTuple):
    old: Machine | None  # None for one that is new, or was not placed
    new: Machine

    @property
    def distance(self) -> float | None:
        return math.dist(centre(self.old), centre(self.new)) if self.old else None


def relocations(before: Plant, after: Plant) -> list[Relocation]:
    found = []
    for new in after.machines.values():
        old = before.machines.get(new.id)
        if not new.placed or old is new:
            continue
        if old is None or not old.placed:
            found.append(Relocation(None, new))
        elif _shifted(old, new) or (new.resizable and resized(old, new)):
            found.append(Relocation(old, new))
    return found


def _shifted(old: Machine, new: Machine) -> bool:
    return old.rotation != new.rotation or max(map(abs, map(sub, centre(old), centre(new)))) > TOLERANCE


def resized_cells(before: Plant, after: Plant) -> list[Cell]:
    """As they were before."""
    return [old for key, old in before.cells.items() if key in after.cells and resized(old, after.cells[key])]


def cost_of_moving(plant: Plant, machine: Machine) -> float:
    return plant.move_cost if machine.move_cost is None else machine.move_cost


def payback_text(outlay: float, saving: float, period: Period) -> str:
    """In the unit of time that reads best. A saving by the day counts every day of the year."""
    if saving <= 0:
        return "never"
    days = outlay / saving * _DAYS[period]
    unit: Period = "year" if days > 730 else "month" if days > 60 else "week" if days > 14 else "day"
    return "under a day" if days < 1 else f"{days / _DAYS[unit]:,.1f} {unit}s"


@dataclass(frozen=True)
class Comparison:
    """Both are costed by the objective of the layout after, and shown in its unit."""

    before: Assessment
    after: Assessment

    @classmethod
    def of(cls, before: Plant, after: Plant) -> "Comparison":
        return cls(Assessment(convert_units(before, after.units)), Assessment(after))

    @cached_property
    def costed_before(self) -> Plant:
        """The plant before, under the objective after. If it needs a cart and has none, it has the same one."""
        before, after = self.before.plant, self.after.plant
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
    def why_unknown(self) -> str:
        """The words that follow "unknown", where there are no totals."""
        (before, after), objective = self.costs, self.after.plant.objective
        when, cost = ("after", after) if total_of(after, objective) is None else ("before", before)
        return f"{why_unknown(cost)} in the layout {when}"

    @property
    def totals(self) -> tuple[float, float] | None:
        before, after = (total_of(cost, self.after.plant.objective) for cost in self.costs)
        return None if before is None or after is None else (before, after)

    @property
    def saving(self) -> float | None:
        return self.totals and self.totals[0] - self.totals[1]

    @cached_property
    def moves(self) -> list[Relocation]:
        return relocations(self.before.plant, self.after.plant)

    @property
    def outlay(self) -> float:
        return sum(cost_of_moving(self.after.plant, move.new) for move in self.moves)

    @property
    def payback(self) -> str:
        """Nothing where it is not known."""
        known = self.outlay and self.saving is not None
        return payback_text(self.outlay, self.saving or 0.0, self.after.plant.period) if known else ""

    def cautions(self) -> list[str]:
        """What a reader must know before trusting the saving."""
        before, after = self.before.plant, self.after.plant
        sides = (("before", self.before), ("after", self.after))
        found = [f"The layout {when} has {count(n, 'violation')}." for when, a in sides if (n := len(a.violations))]
        sums = (side.traffic.totals for _, side in sides)
        if not all(map(math.isclose, *sums)):
            found.append("The two have different demands, routes or rates, so not all of the saving is the layout's.")
        if differing := [k for k in ("distance", "currency", "period") if getattr(before, k) != getattr(after, k)]:
            found.append(f"The two differ in their {listing(differing)}.")
        if after.objective == "travel" and before.passage is None:
            found.append("The layout before has no passage, so it is costed with that of the layout after.")
        elif after.objective == "travel" and not math.isclose(before.passage or 0, after.passage or 0):
            found.append("The two differ in their passage.")
        if gone := [key for key in before.machines if key not in after.machines]:
            found.append(f"Only in the layout before: {listing(gone)}.")
        return found + list(dict.fromkeys(filter(None, map(caveat, (before, after)))))

    def summary(self) -> str:
        plant, moved = self.after.plant, len(self.moves)
        moving = f"{count(moved, 'machine')} {'moves' if moved == 1 else 'move'}"
        if cells := len(resized_cells(self.before.plant, plant)):
            moving += f" and {count(cells, 'cell')} {'changes' if cells == 1 else 'change'} size"
        if self.totals is None:
            return f"{moving}. The saving is unknown {self.why_unknown}."
        before, after = self.totals
        change = f" ({percent_change(before, after)})" if before else ""
        verb = "saves" if after <= before else "costs a further"
        text = f"It {verb} {money(abs(before - after), plant.currency)} a {plant.period}{change}. {moving}"
        if not self.payback:
            return f"{text}."
        return f"{text}, for {money(self.outlay, plant.currency)}. Payback: {self.payback}."

    def as_json(self) -> dict[str, Any]:
        reports = {"before": self.before.report.as_json(), "after": self.after.report.as_json()}
        periods = self.outlay / self.saving if self.outlay and self.saving and self.saving > 0 else None
        moved = [move.new.id for move in self.moves]
        return reports | {"saving": self.saving, "moved": moved, "move_cost": self.outlay, "payback_periods": periods}
