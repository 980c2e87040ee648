"""Copies of items, within a plant or from one to another."""

import itertools
import re
from collections.abc import Sequence

from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.edits.editing import free_id
from cmlayout_gui.model.edits.scenarios import with_machines_renamed
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.geometry import Point, tidy
from cmlayout_gui.model.plant import KINDS, Item, Machine, Plant, Ref


def extract(plant: Plant, refs: Sequence[Ref]) -> Plant:
    """These items and the machines of these cells, as a plant of their own."""
    cells = {ref.id for ref in refs if ref.kind == "cells"}
    items = [*map(plant.item, refs), *(machine for machine in plant.machines.values() if machine.cell in cells)]
    items = [item.but(cell="") if isinstance(item, Machine) and item.cell not in cells else item for item in items]
    return Plant(floor=plant.floor, units=plant.units).with_items(*items)


def insert(plant: Plant, piece: Plant, shift: Point) -> tuple[Plant, list[Ref]]:
    """Add a piece's items, unlocked and under free ids. A machine shares the traffic of its type.

    Returns the new items, without the machines that came in a cell.
    """
    piece = convert_units(piece, plant.units)
    plant = _with_types_routed(plant, piece)
    taken = {kind: set(plant.stations() if kind == "machines" else plant.of_kind(kind)) for kind in KINDS}
    names: dict[Ref, str] = {}
    copies: list[Item] = []
    for item in piece.items():
        names[item.ref] = name = _next_id(item.id, taken[item.list_name])
        taken[item.list_name].add(name)
        copy = item.but(id=name, locked=False)
        if item.placed:
            x, y = placing.centre(item)
            copy = copy.but(x=tidy(x + shift[0]), y=tidy(y + shift[1]))
        if isinstance(item, Machine):
            under = placing.cell_at(plant, placing.centre(copy)) if copy.placed else ""
            copy = copy.but(cell=names.get(Ref("cells", item.cell), under))
        copies.append(copy)
    carried = {machine.ref for machine in piece.machines.values() if machine.cell}
    return plant.with_items(*copies), [Ref(ref.kind, name) for ref, name in names.items() if ref not in carried]


def _next_id(name: str, taken: set[str]) -> str:
    if name not in taken:
        return name
    numbered = re.fullmatch(r"(.*\D)([1-9]\d{0,8})", name)
    stem, number = (numbered[1], int(numbered[2])) if numbered else (f"{name}-", 1)
    return next(free for n in itertools.count(number + 1) if (free := f"{stem}{n}") not in taken)


def _with_types_routed(plant: Plant, piece: Plant) -> Plant:
    """A machine whose id is its type would keep all the traffic, so it becomes the first copy: Saw becomes Saw-1."""
    types = {machine.type for machine in piece.machines.values()}
    taken = set(plant.stations())
    names = {m.id: free_id(f"{m.id}-", taken) for m in plant.machines.values() if m.id == m.type and m.id in types}
    machines = (m.but(id=names[m.id]) if m.id in names else m for m in plant.machines.values())
    return with_machines_renamed(plant.but(machines={machine.id: machine for machine in machines}), names)
