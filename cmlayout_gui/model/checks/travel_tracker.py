"""Keeps the cart's ways current through a series of edits."""

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.plant import Plant


class TravelTracker:
    """Holds the `Travel` of the current plant.

    If it is `deferred`, another thread computes each one. Until that arrives the tracker is `pending`, and `latest` is
    that of an earlier plant, or None.
    """

    def __init__(self, plant: Plant, traffic: Traffic, deferred: bool) -> None:
        self._plant = plant
        self._deferred = deferred
        self.latest: Travel | None = None
        self.pending = False
        self._renew(traffic)

    def follow(self, plant: Plant, traffic: Traffic, change: Change) -> None:
        old = self._plant
        self._plant = plant
        same_hall = (old.passage, old.floor, old.units) == (plant.passage, plant.floor, plant.units)
        if not same_hall or change.traffic or change.structure or any(ref.kind != "areas" for ref in change.items):
            self._renew(traffic)

    def accept(self, travel: Travel) -> bool:
        """Take the ways that another thread found, unless they are of no use. Return whether they were taken."""
        if not self.pending or travel.passage != self._plant.passage:
            return False
        self.latest = travel
        self.pending = travel.plant is not self._plant
        return True

    def _renew(self, traffic: Traffic) -> None:
        passage = self._plant.passage
        self.pending = self._deferred and passage is not None
        if not self.pending:
            self.latest = Travel(self._plant, traffic) if passage else None
        elif self.latest and self.latest.passage != passage:
            self.latest = None
