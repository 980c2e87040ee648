"""What one layout saves against another. Every view takes the figure and its wording from here."""

import math
from typing import NamedTuple

from cmlayout_gui.model.costs.cost import Cost, total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.plant import Period, Plant
from cmlayout_gui.model.text.wording import percent

_DAYS: dict[Period, float] = {"day": 1, "week": 7, "month": 365 / 12, "quarter": 365 / 4, "year": 365}


class Saving(NamedTuple):
    """The totals of two layouts. The amount and its percentage are positive if the layout after costs less."""

    before: float
    after: float
    pricing: Pricing
    period: Period

    @classmethod
    def of(cls, before: Plant, old: Cost | None, after: Plant, now: float | None) -> "Saving | None":
        """Compare by the objective of the plant after, whose total is `now`. Return None if a total is unknown."""
        was = total_of(old, after.objective)
        return None if was is None or now is None else cls(was, now, Pricing.of(before, after), after.period)

    @property
    def amount(self) -> float:
        """The total before less the total after. A mere rounding error counts as 0."""
        return 0.0 if math.isclose(self.before, self.after) else self.before - self.after

    @property
    def figure(self) -> str:
        """Such as "160 m (80.0%)". A loss has a minus sign on both."""
        return f"{self.pricing.text(self.amount)}{self._share(self.amount)}"

    @property
    def phrase(self) -> str:
        """Such as "saves 160 m a year (80.0%)"."""
        if not self.amount:
            return "saves nothing"
        verb = "saves" if self.amount > 0 else "loses"
        size = abs(self.amount)
        return f"{verb} {self.pricing.text(size)} a {self.period}{self._share(size)}"

    def payback(self, outlay: float) -> str:
        """Return the words for the payback time, or "" if there is no outlay or the saving is not money."""
        return payback_text(outlay, self.amount, self.period) if outlay and self.pricing.is_money else ""

    def _share(self, amount: float) -> str:
        return f" ({percent(amount / self.before)})" if self.before else ""


def payback_text(outlay: float, saving: float, period: Period) -> str:
    """Return the payback time in the unit that reads best. A saving by the day counts every day of the year."""
    if saving <= 0:
        return "never"
    days = outlay / saving * _DAYS[period]
    if days < 1:
        return "under a day"
    unit: Period
    if days > 730:
        unit = "year"
    elif days > 60:
        unit = "month"
    elif days > 14:
        unit = "week"
    else:
        unit = "day"
    return f"{days / _DAYS[unit]:,.1f} {unit}s"
