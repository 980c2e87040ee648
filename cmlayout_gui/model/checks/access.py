"""The cart must get to every machine."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.check import Check, CheckContext, Section, Violation, mention
from cmlayout_gui.model.costs.reach import Obstruction
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.wording import listing

_POINT_NAMES = {"pickup": "pick-up", "dropoff": "drop-off"}


@dataclass(frozen=True)
class NoAccess(Violation):
    obstruction: Obstruction = field(kw_only=True, compare=False, repr=False)


class Access(Check):
    """Finds the machines that the cart cannot reach.

    While the newest plant's ways are pending, it reports what the last search found for the unchanged machines.
    """

    def affected(self, change: Change, context: CheckContext) -> Iterable[Ref]:
        searched_anew = context.plant.passage and not context.travel.pending
        return context.rank if searched_anew or change.settings else change.items

    def find(self, refs: Set[Ref], context: CheckContext) -> Iterator[Violation]:
        travel = context.travel.latest
        if travel is None:
            return
        for key, obstruction in travel.obstructions.items():
            machine = obstruction.machine
            if machine.ref in refs and context.plant.machines[key] is machine:
                yield NoAccess("access", (machine.ref,), (obstruction.cart,), check=self, obstruction=obstruction)

    def order(self, violation: Violation, context: CheckContext) -> tuple[int, ...]:
        return Section.ACCESS, context.rank[violation.refs[0]]

    def describe(self, violation: Violation, plant: Plant) -> str:
        assert isinstance(violation, NoAccess)
        machine, point, _, covered, items, wall = violation.obstruction
        names = [mention(item) for item in items]
        if wall:
            names.append("the wall")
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
