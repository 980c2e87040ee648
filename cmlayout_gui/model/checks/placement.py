"""Each cell and machine must have a place, and be within its room."""

from collections.abc import Iterable, Iterator, Set

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.check import Check, CheckContext, Section, Violation, room_of, subject
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.wording import measure
from solvers.problem import TOLERANCE


class Unplaced(Check):
    def find(self, refs: Set[Ref], context: CheckContext) -> Iterator[Violation]:
        return (Violation("unplaced", (ref,), check=self) for ref in refs if ref not in context.footprints.rects)

    def order(self, violation: Violation, context: CheckContext) -> tuple[int, ...]:
        return Section.UNPLACED, context.rank[violation.refs[0]]

    def describe(self, violation: Violation, plant: Plant) -> str:
        return f"{subject(violation.refs[0])} is not placed yet"


class Outside(Check):
    """A machine's footprint leaves its cell, or a cell or a loose machine leaves the floor."""

    def affected(self, change: Change, context: CheckContext) -> Iterable[Ref]:
        if change.settings:
            return context.rank
        cells = {ref.id for ref in change.items if ref.kind == "cells"}
        machines = context.plant.machines.values() if cells else ()
        return change.items.union(machine.ref for machine in machines if machine.cell in cells)

    def find(self, refs: Set[Ref], context: CheckContext) -> Iterator[Violation]:
        plant = context.plant
        rects = context.footprints.rects
        for ref in refs:
            footprint = rects.get(ref)
            if footprint is None or ref.kind not in ("cells", "machines"):
                continue
            cell = room_of(plant.item(ref))
            room = rects.get(Ref("cells", cell)) if cell else plant.floor.rect
            if room and footprint.overhang(room) > TOLERANCE:
                yield Violation("outside", (ref,), (footprint, room), check=self)

    def order(self, violation: Violation, context: CheckContext) -> tuple[int, ...]:
        (ref,) = violation.refs
        return Section.ROOMS, context.room_ranks[room_of(context.plant.item(ref))], 0, context.rank[ref]

    def describe(self, violation: Violation, plant: Plant) -> str:
        item = plant.item(violation.refs[0])
        own, room = violation.footprints
        name = subject(item.ref)
        room_name = f"its cell {room_of(item)}" if room_of(item) else "the floor"
        if not own.overlaps(room, 0):
            return f"{name} stands outside {room_name}"
        what = name if item.body.overhang(room) > TOLERANCE else f"The clearance of {name}"
        return f"{what} sticks out of {room_name} by {measure(own.overhang(room), plant.units)}"

    def outline(self, violation: Violation) -> BaseGeometry:
        own, room = violation.footprints
        return shapely.box(*own).difference(shapely.box(*room))
