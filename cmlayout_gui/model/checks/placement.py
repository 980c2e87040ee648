"""Each cell and machine must have a place, and be within its room."""

from collections.abc import Iterable, Iterator, Set

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.check import Check, Survey, Violation, home, subject
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.wording import measure
from solvers.problem import TOLERANCE


class Unplaced(Check):
    def find(self, refs: Set[Ref], survey: Survey) -> Iterator[Violation]:
        return (Violation("unplaced", (ref,), check=self) for ref in refs if ref not in survey.footprints.rects)

    def order(self, violation: Violation, survey: Survey) -> tuple[int, ...]:
        return 0, survey.rank[violation.refs[0]]

    def describe(self, violation: Violation, plant: Plant) -> str:
        return f"{subject(violation.refs[0])} is not placed yet"


class Outside(Check):
    """A machine's footprint leaves its cell, or a cell or a loose machine leaves the floor."""

    def affected(self, change: Change, survey: Survey) -> Iterable[Ref]:
        if change.settings:
            return survey.rank
        cells = {ref.id for ref in change.items if ref.kind == "cells"}
        machines = survey.plant.machines.values() if cells else ()
        return change.items.union(machine.ref for machine in machines if machine.cell in cells)

    def find(self, refs: Set[Ref], survey: Survey) -> Iterator[Violation]:
        plant = survey.plant
        rects = survey.footprints.rects
        for ref in refs:
            if ref.kind in ("cells", "machines") and (own := rects.get(ref)):
                room = rects.get(Ref("cells", cell)) if (cell := home(plant.item(ref))) else plant.floor.rect
                if room and own.overhang(room) > TOLERANCE:
                    yield Violation("outside", (ref,), (own, room), check=self)

    def order(self, violation: Violation, survey: Survey) -> tuple[int, ...]:
        (ref,) = violation.refs
        return 1, survey.rooms[home(survey.plant.item(ref))], 0, survey.rank[ref]

    def describe(self, violation: Violation, plant: Plant) -> str:
        item = plant.item(violation.refs[0])
        own, room = violation.footprints
        name = subject(item.ref)
        room_name = f"its cell {home(item)}" if home(item) else "the floor"
        if not own.overlaps(room, 0):
            return f"{name} stands outside {room_name}"
        what = name if item.body.overhang(room) > TOLERANCE else f"The clearance of {name}"
        return f"{what} sticks out of {room_name} by {measure(own.overhang(room), plant.units)}"

    def outline(self, violation: Violation) -> BaseGeometry:
        own, room = violation.footprints
        return shapely.box(*own).difference(shapely.box(*room))
