"""Edits that move, turn and resize items. Each takes a plant and returns a new one; locked items stay as they are."""

from collections.abc import Iterable
from typing import Any

from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.plant import Cell, Item, Machine, Plant, Ref, Zone
from solvers import pose

Corner = tuple[int, int]
"""Left or right, and bottom or top, each as -1 or 1."""
CENTRE: Corner = (0, 0)


def movable(plant: Plant, refs: Iterable[Ref]) -> list[Item]:
    return [item for item in map(plant.item, refs) if item.placed and not item.locked]


def with_contents(plant: Plant, refs: Iterable[Ref]) -> list[Item]:
    """The movable ones among these items and the machines of those that are cells, each once."""
    items = {item.ref: item for item in movable(plant, refs)}
    if cells := {ref.id for ref in items if ref.kind == "cells"}:
        carried = (machine.ref for machine in plant.machines.values() if machine.cell in cells)
        items |= {item.ref: item for item in movable(plant, carried)}
    return list(items.values())


def centre(item: Item) -> Point:
    assert item.x is not None
    assert item.y is not None
    return item.x, item.y


def cell_at(plant: Plant, point: Point, preferred: str = "") -> str:
    """The id of the cell under a point, or nothing. Where cells overlap, the preferred one wins, else the topmost."""
    cells = [cell.id for cell in plant.cells.values() if cell.placed and cell.body.holds(point)]
    if preferred in cells:
        return preferred
    return cells[-1] if cells else ""


def move(plant: Plant, refs: Iterable[Ref], dx: float, dy: float) -> Plant:
    """A cell carries its machines. A machine that lands in another cell joins it."""
    refs = list(refs)
    items = with_contents(plant, refs)
    if not items or dx == dy == 0:
        return plant
    moved = [item.but(x=tidy(centre(item)[0] + dx), y=tidy(centre(item)[1] + dy)) for item in items]
    plant = plant.with_items(*moved)
    cells = {item.id for item in moved if isinstance(item, Cell)}
    return _rehomed(plant, [item for item in moved if isinstance(item, Machine) and item.cell not in cells])


def place(plant: Plant, ref: Ref, point: Point) -> Plant:
    """Put an item's centre on a point, whether or not it was placed before."""
    item = plant.item(ref)
    if item.placed:
        return move(plant, [ref], point[0] - centre(item)[0], point[1] - centre(item)[1])
    item = item.but(x=tidy(point[0]), y=tidy(point[1]))
    return _rehomed(plant.with_items(item), [item] if isinstance(item, Machine) else [])


def unplace(plant: Plant, refs: Iterable[Ref]) -> Plant:
    items = with_contents(plant, (ref for ref in refs if not isinstance(plant.item(ref), Zone)))
    return plant.with_items(*(item.but(x=None, y=None) for item in items))


def _rehomed(plant: Plant, machines: list[Machine]) -> Plant:
    homes = ((machine, cell_at(plant, centre(machine), machine.cell)) for machine in machines)
    return plant.with_items(*(machine.but(cell=cell) for machine, cell in homes if cell and cell != machine.cell))


def turn(plant: Plant, refs: Iterable[Ref]) -> Plant:
    """A quarter turn anticlockwise, of all as one about the middle of their bodies. A cell carries its machines."""
    if not (items := with_contents(plant, refs)):
        return plant
    cells = {item.id for item in items if isinstance(item, Cell)}
    bodies = (item.body for item in items if not (isinstance(item, Machine) and item.cell in cells))
    pivot_x, pivot_y = Rect.around(bodies).centre
    turned: list[Item] = []
    for item in items:
        x, y = centre(item)
        dx, dy = pose.turn(x - pivot_x, y - pivot_y, 1)
        if tidy(dx) or tidy(dy):
            item = item.but(x=tidy(pivot_x + dx), y=tidy(pivot_y + dy))
        if isinstance(item, Zone):
            turned.append(item.but(length=item.width, width=item.length))
        else:
            turned.append(item.but(rotation=(item.rotation + 90) % 360))
    return plant.with_items(*turned)


def offset_of(item: Item, corner: Corner) -> Point:
    """From the centre to that corner of the body, as it lies on the plan."""
    return corner[0] * item.extent[0] / 2, corner[1] * item.extent[1] / 2


def with_corner_kept(plant: Plant, old: Item, corner: Corner) -> Plant:
    """After an item has been given another size about its centre. A cell's machines stay where they are."""
    new = plant.item(old.ref)
    if not old.placed or old.locked or offset_of(old, corner) == offset_of(new, corner):
        return plant
    sides = zip(centre(old), offset_of(old, corner), offset_of(new, corner), strict=True)
    x, y = (tidy(middle + before - after) for middle, before, after in sides)
    return plant.with_items(new.but(x=x, y=y))


def shaped(item: Item, body: Rect) -> Item:
    """The item with this rectangle as its body."""
    length, width = (body.width, body.length) if item.rotation % 180 else (body.length, body.width)
    return item.but(x=tidy(body.centre[0]), y=tidy(body.centre[1]), length=tidy(length), width=tidy(width))


def with_floor_at(plant: Plant, rect: Rect) -> Plant:
    """Make this rectangle the floor. Its corner becomes the origin, and everything keeps its place on the drawing."""

    def shifted(record: Any) -> Any:
        if "x" not in type(record).model_fields or record.x is None or record.y is None:
            return record
        return record.but(x=tidy(record.x - rect.left), y=tidy(record.y - rect.bottom))

    return plant.throughout(shifted).but(floor=plant.floor.but(length=tidy(rect.length), width=tidy(rect.width)))


def set_locked(plant: Plant, refs: Iterable[Ref], locked: bool) -> Plant:
    return plant.with_items(*(plant.item(ref).but(locked=locked) for ref in refs))
