"""The layout that savings are measured against. Only a complete layout that really existed can serve."""

from typing import NamedTuple

from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Plant, Scenario
from cmlayout_gui.model.text.wording import listing

_ADVICE = "Lay the plant out as it stands today, and mark that as today's layout."


class NoBaseline(Exception):
    """The message says why, and what to do."""


class Baseline(NamedTuple):
    name: str
    """The name of its scenario, or "" for the layout as opened."""
    plant: Plant
    """The plant laid out as it was, with today's demands."""
    remarks: tuple[str, ...] = ()
    """Sentences on how its machines differ from today's."""

    @classmethod
    def of(cls, plant: Plant) -> "Baseline":
        """What the user marked as today's layout, or else the layout as opened. Raises NoBaseline."""
        scenario = scenarios.measured_against(plant)
        if scenario is None:
            raise NoBaseline(f"There is no baseline yet, so no saving is claimed. {_ADVICE}")
        old = scenarios.as_it_was(plant, scenario)
        found = cls("" if scenario is plant.opening else scenario.id, old, remarks_on(plant, scenario))
        if lacking := scenarios.unplaced(old):
            raise NoBaseline(f"No saving is claimed, as {listing(lacking)} had no place in {found.title}. {_ADVICE}")
        return found

    @property
    def title(self) -> str:
        """The words for the baseline within a sentence."""
        return f"“{self.name}”" if self.name else "the layout as opened"


def remarks_on(plant: Plant, scenario: Scenario) -> tuple[str, ...]:
    """How the plant's machines differ from those that the scenario had."""
    known = [place.id for place in scenario.machines]
    lists = {
        "Deleted since, and so in neither layout": [key for key in known if key not in plant.machines],
        "Added since, and so only in the layout after": sorted(plant.machines.keys() - known),
    }
    return tuple(f"{what}: {listing(names)}." for what, names in lists.items() if names)
