"""Edits of several items at once: mirror, align, distribute, and cells made to measure."""

from collections.abc import Sequence
from itertools import pairwise

from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.edits.editing import EditError, free_id
from cmlayout_gui.model.edits.following import ruled_names, without_lost_rules
from cmlayout_gui.model.geometry import Rect, tidy
from cmlayout_gui.model.plant import Cell, Item, Machine, Obstacle, Plant, Ref


def leaders(plant: Plant, refs: Sequence[Ref]) -> list[Item]:
    """The placed ones among these items, without the machines whose cells are among them too."""
    cells = {ref.id for ref in refs if ref.kind == "cells"}
    return [i for i in map(plant.item, refs) if i.placed and not (isinstance(i, Machine) and i.cell in cells)]


def mirror(plant: Plant, refs: Sequence[Ref], axis: int) -> Plant:
    """Exchange left and right (axis 0), or bottom and top, within the outline of them all.

    No machine can be had in a mirrored make. It turns to face the mirrored way, and fills its mirrored footprint.
    """
    if not (items := leaders(plant, refs)):
        return plant
    middle = Rect.around(item.footprint for item in items).centre[axis]
    moved = []
    for item in placing.with_contents(plant, refs):
        turned = item.but(rotation=(180 * axis - item.rotation) % 360) if isinstance(item, Machine) else item
        goal = list(item.footprint.centre)
        x, y = placing.centre(item)
        now_x, now_y = turned.footprint.centre
        goal[axis] = 2 * middle - goal[axis]
        moved.append(turned.but(x=tidy(x + goal[0] - now_x), y=tidy(y + goal[1] - now_y)))
    return plant.with_items(*moved)


def align(plant: Plant, refs: Sequence[Ref], axis: int, share: float) -> Plant:
    """Line up low edges (share 0), centres (0.5) or high edges (1). If some are locked, the rest line up with those."""

    def line(rect: Rect) -> float:
        return rect[axis] + share * (rect[axis + 2] - rect[axis])

    if not (items := leaders(plant, refs)):
        return plant
    target = line(Rect.around(item.footprint for item in [item for item in items if item.locked] or items))
    return _shifted(plant, [(item, target - line(item.footprint)) for item in items], axis)


def distribute(plant: Plant, refs: Sequence[Ref], axis: int) -> Plant:
    """Make the gaps equal, between the items that stay: the first, the last and the locked."""
    items = sorted(leaders(plant, refs), key=lambda item: placing.centre(item)[axis])
    staying = [n for n, item in enumerate(items) if item.locked or n in (0, len(items) - 1)]
    shifts = []
    for first, last in pairwise(staying):
        between = items[first + 1 : last]
        spans = [item.footprint[axis::2] for item in between]
        edge = items[first].footprint[axis + 2]
        end = items[last].footprint[axis]
        gap = (end - edge - sum(high - low for low, high in spans)) / (last - first)
        for item, (low, high) in zip(between, spans, strict=True):
            shifts.append((item, edge + gap - low))
            edge += gap + high - low
    return _shifted(plant, shifts, axis)


def _shifted(plant: Plant, shifts: list[tuple[Item, float]], axis: int) -> Plant:
    for item, shift in shifts:
        plant = placing.move(plant, [item.ref], tidy(shift) * (1 - axis), tidy(shift) * axis)
    return plant


def make_cell(plant: Plant, refs: Sequence[Ref]) -> tuple[Plant, Ref]:
    """A new cell round these machines. A cell that loses its last machine goes. Raises EditError."""
    machines = [item for item in map(plant.item, refs) if isinstance(item, Machine) and item.placed]
    if not machines:
        raise EditError("Select machines that are on the floor first")
    name = free_id("Cell ", {*plant.cells, *ruled_names(plant)})
    cell = Cell(id=name, length=1, width=1, rotatable=True, resizable=True)
    plant = plant.with_items(cell, *(machine.but(cell=cell.id) for machine in machines))
    emptied = {machine.cell for machine in machines} - {machine.cell for machine in plant.machines.values()}
    kept = {key: each for key, each in plant.cells.items() if key not in emptied}
    plant = without_lost_rules(plant, plant.but(cells=kept))
    return fit_cells(plant, [cell.ref]), cell.ref


def fit_cells(plant: Plant, refs: Sequence[Ref]) -> Plant:
    """Draw each cell tightly round its placed machines."""
    for cell in (plant.cells[ref.id] for ref in refs if ref.kind == "cells"):
        if rects := [machine.footprint for machine in plant.machines_in(cell.id) if machine.placed]:
            plant = plant.with_items(placing.shaped(cell, Rect.around(rects)))
    return plant


def column_grid(
    plant: Plant, xs: Sequence[float], ys: Sequence[float], size: tuple[float, float]
) -> tuple[Plant, list[Ref]]:
    """A column at each crossing, named by its axes as a builder would: A1, A2, B1."""
    taken = set(plant.obstacles)
    columns = []
    for row, y in enumerate(ys):
        for number, x in enumerate(xs, 1):
            name = f"Column {chr(ord('A') + row % 26) * (row // 26 + 1)}{number}"
            if name in taken:
                name = free_id(f"{name}-", taken)
            taken.add(name)
            columns.append(Obstacle(id=name, kind="column", length=size[0], width=size[1], x=tidy(x), y=tidy(y)))
    return plant.with_items(*columns), [column.ref for column in columns]
