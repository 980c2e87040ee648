"""What a search has achieved."""

import math
import statistics
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cmlayout_gui.model.checks.assessment import Report
from cmlayout_gui.model.costs.cost import Cost, total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import listing, percent
from solvers import Bound

Status = Literal["optimal", "feasible"]


def status_of(bound: Bound | None) -> Status:
    return "optimal" if bound and bound.proven else "feasible"


class LevelBound(NamedTuple):
    """The bound of one of the models that `exact` solves: the inside of a cell or, if `cell` is None, the floor.

    The floor's model includes all that depends on where the cells stand.
    """

    cell: str | None
    bound: Bound


@dataclass(frozen=True)
class Result:
    """What a successful search returns."""

    plant: Plant
    """The plant with the best layout found, which is valid."""
    report: Report
    seconds: float
    notes: tuple[str, ...]
    run_costs: tuple[Cost, ...]
    """The cost of each run that found a layout."""
    alternatives: tuple[Plant, ...]
    proof: Bound | None
    """The lower bound on the whole cost, if the method gives one."""
    levels: tuple[LevelBound, ...]
    alternative_totals: tuple[float, ...] = ()
    """The alternatives' costs by the objective. They are kept because travel is slow to find again."""
    resized: tuple[str, ...] = ()
    """The ids of the cells and departments that the search resized."""

    @property
    def total(self) -> float:
        """The cost by the plant's objective, which a valid layout always has."""
        total = total_of(self.report.cost, self.plant.objective)
        assert total is not None
        return total

    @property
    def status(self) -> Status:
        return status_of(self.proof)

    @property
    def bound(self) -> float | None:
        return self.proof.bound if self.proof else None

    @property
    def gap(self) -> float | None:
        return self.proof.gap if self.proof else None

    def summary(self, before: Cost | None) -> str:
        """How the cost compares with an earlier one, and with the best there can be."""
        return " ".join([self._change(before), *self.remarks])

    @property
    def remarks(self) -> list[str]:
        """What was resized, and what is proven."""
        resized = [f"Resized: {listing(self.resized, 4)}."] if self.resized else []
        if self.proof is None:
            return resized
        if self.proof.proven:
            return [*resized, "It is proven optimal."]
        least = Pricing.of(self.plant).text(self.proof.bound)
        return [*resized, f"No layout is below {least}, a gap of {self.proof.gap:.1%}."]

    def _change(self, before: Cost | None) -> str:
        pricing = Pricing.of(self.plant)
        old = total_of(before, self.plant.objective)
        new = self.total
        start = f"The layout is valid, and its {pricing.noun.lower()}"
        if old is None:
            reached = " The cart now reaches every machine." if before and before.cut_off else ""
            return f"{start} is {pricing.text(new)}.{reached}"
        if math.isclose(new, old):
            return f"{start} stays at {pricing.text(new)}."
        change = f"{'fell' if new < old else 'rose'} from {pricing.text(old)} to {pricing.text(new)}"
        return f"{start} {change}, by {percent(abs(new - old) / old)}." if old else f"{start} {change}."


@dataclass(frozen=True)
class Spread:
    """Statistics of one level's cost over several runs."""

    best: float
    mean: float
    std: float
    """The sample standard deviation."""

    @classmethod
    def of(cls, values: list[float]) -> "Spread":
        return cls(min(values), statistics.fmean(values), statistics.stdev(values) if len(values) > 1 else 0.0)
