"""The cart must get to every machine."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.check import Check, Survey, Violation, mention
from cmlayout_gui.model.costs.reach import Obstruction
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.wording import listing

_POINT_NAMES = {"pickup": "pick-up", "dropoff": "drop-off"}


@dataclass(frozen=True)
class NoAccess(Violation):
    obstruction: Obstruction = field(kw_only=True, compare=False, repr=False)


class Access(Check):
    """While the ways of the newest plant are pending, it tells what the last ones found of the machines that stayed."""

    def affected(self, change: Change, survey: Survey) -> Iterable[Ref]:
        searched_anew = survey.plant.passage and not survey.travels.pending
        return survey.rank if searched_anew or change.settings else change.items

    def find(self, refs: Set[Ref], survey: Survey) -> Iterator[Violation]:
        travel = survey.travels.latest
        for key, found in travel.obstructions.items() if travel else ():
            if found.machine.ref in refs and survey.plant.machines[key] is found.machine:
                yield NoAccess("access", (found.machine.ref,), (found.cart,), check=self, obstruction=found)

    def order(self, violation: Violation, survey: Survey) -> tuple[int, ...]:
        return 5, survey.rank[violation.refs[0]]

    def describe(self, violation: Violation, plant: Plant) -> str:
        assert isinstance(violation, NoAccess)
        machine, point, _, covered, items, wall = violation.obstruction
        names = [*map(mention, items), *(["the wall"] if wall else [])]
        if machine.point("pickup") != machine.point("dropoff"):
            place = f"the {_POINT_NAMES[point]} point of {machine.id}"
        else:
            place = f"the {'pick-up point' if machine.pickup else 'front'} of {machine.id}"
        if covered:
            return f"The cart has no room at {place}: {listing(names)} {'is' if len(names) == 1 else 'are'} in the way"
        if not items:
            return f"The cart cannot get from {'an aisle' if plant.aisles else 'the open floor'} to {place}"
        return f"The cart cannot get to {place}: it is walled in by {listing(names, 4)}"

    def outline(self, violation: Violation) -> BaseGeometry:
        return shapely.box(*violation.footprints[0])
