"""Changes to offer the user when a search has failed for lack of room."""

import math
from collections.abc import Collection
from typing import NamedTuple

import shapely

from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.edits import shapes, sizing
from cmlayout_gui.model.geometry import round_step, tidy
from cmlayout_gui.model.plant import Cell, Machine, Plant
from cmlayout_gui.model.solving.problems import problem_of
from cmlayout_gui.model.text.wording import listing, size
from solvers import CannotFit

_GROWTHS = (1.02, 1.05, 1.1, 1.15, 1.2, 1.3, 1.5, 2, 3, 5, 10)
"""Both sides of the floor are multiplied by each of these in turn, until there is room."""
_FLOOR_STEPS = 120
"""A side is rounded up to a round step, of which it has at most this many. That adds at most one part in fifty."""
_AREA_MARGIN = 1.03
"""Departments fit round the rigid items if the free floor is this many times the area that all of them need."""
_MOST_PACKED = 300
"""A plant with more machines gets no trial packing, which would delay the refusal by seconds."""


class Remedy(NamedTuple):
    """One change that should let the next search succeed."""

    label: str
    """The text of its button."""
    plant: Plant
    """The plant with the change made."""
    cells: tuple[str, ...] = ()
    """The cells that it lets the solver resize. Without any, it enlarges the floor."""


def for_cells(plant: Plant, small: Collection[str], faulty: Collection[str]) -> Remedy:
    """Let the cells grow that are known to be too `small`.

    A `faulty` cell, in which the search found no layout, grows too if its machines fail a trial packing.
    Otherwise the next search would fail at that cell.
    """
    cramped = sizing.cramped_cells(plant) if len(plant.machines) <= _MOST_PACKED else []
    likely = {key for key in cramped if key in faulty and not plant.cells[key].resizable}
    cells = [cell for key, cell in plant.cells.items() if key in small or key in likely]
    names = tuple(cell.id for cell in cells)
    who = listing(names, 4) if len(listing(names, 4)) <= 50 else "These Cells"
    label = f"Unlock and Let {who} Grow" if any(cell.locked for cell in cells) else f"Let {who} Grow"
    return Remedy(label, plant.with_items(*(cell.but(resizable=True, locked=False) for cell in cells)), names)


def for_floor(plant: Plant, traffic: Traffic) -> list[Remedy]:
    """Return the ways to make room on the floor. There are none if room does not seem to be what is lacking."""
    if _has_room(plant, traffic):
        return []
    found = []
    floor = plant.floor
    fixed_size = tuple(key for key, cell in plant.cells.items() if not (cell.resizable or cell.locked))
    if fixed_size:
        freed = shapes.with_resizable(plant, fixed_size)
        if _has_room(freed, traffic):
            found.append(Remedy("Let the Solver Resize the Cells", freed, fixed_size))
    for growth in _GROWTHS:
        length = _rounded_up(floor.length * growth)
        width = _rounded_up(floor.width * growth)
        larger = plant.but(floor=floor.but(length=length, width=width))
        if _has_room(larger, traffic):
            return [*found, Remedy(f"Enlarge the Floor to {size(length, width, plant.units)}", larger)]
    return found


def _rounded_up(side: float) -> float:
    step = round_step(side / _FLOOR_STEPS)
    return tidy(math.ceil(side / step) * step)


def _area_needed(item: Cell | Machine, plant: Plant) -> float:
    """Return the item's area with its clearances, and with at least half a passage all round."""
    length = item.length
    width = item.width
    if item.resizable and item.area and not item.locked:
        length = width = max(math.sqrt(item.area), item.min_side or 0.0)
    left, front, right, back = (max(side, (plant.passage or 0.0) / 2) for side in item.clearances)
    return (length + left + right) * (width + front + back)


def _has_room(plant: Plant, traffic: Traffic) -> bool:
    """Return whether the presolve finds nothing against the plant, and a trial packing fits.

    Where departments take most of the room, they can fill the gaps between the rest. Then only their area counts,
    and the packing leaves them out.
    """
    from solvers.start.presolve.sizes import check_sizes

    items: list[Cell | Machine] = [*plant.cells.values(), *plant.machines.values()]
    if any(shapes.impossible_limit(item, plant) for item in items):
        return False
    try:
        check_sizes(problem_of(plant, traffic, frozenset(), resizing=True))
    except CannotFit:
        return False
    departments = [machine for machine in plant.machines_in("") if machine.resizable and not machine.locked]
    rest = plant.but(machines={key: m for key, m in plant.machines.items() if not m.resizable or m.locked or m.cell})
    department_area = sum(_area_needed(each, plant) for each in departments)
    others: list[Cell | Machine] = [*rest.cells.values(), *rest.machines_in("")]
    rigid_area = sum(_area_needed(each, plant) for each in others)
    if department_area > rigid_area:
        zones = [shapely.box(*zone.footprint) for zone in (*plant.aisles.values(), *plant.obstacles.values())]
        free_floor = shapely.box(*plant.floor.rect).difference(shapely.union_all(zones))
        if (department_area + rigid_area) * _AREA_MARGIN > free_floor.area:
            return False
        plant = rest
        items = [*rest.cells.values(), *rest.machines.values()]
    if len(plant.machines) > _MOST_PACKED:
        return True
    filled = {machine.cell for machine in plant.machines.values()}
    free = [item for item in items if not item.locked]
    names = [key for key, cell in plant.cells.items() if cell.resizable and not cell.locked and key in filled]
    unplaced = plant.with_items(*(item.but(x=None, y=None) for item in free))
    _, fits = sizing.size_cells(unplaced, names)
    return fits
