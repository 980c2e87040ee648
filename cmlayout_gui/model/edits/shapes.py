"""Edits of cells and departments, whose shape a solver may choose within their limits."""

import math
from collections.abc import Iterable

from cmlayout_gui.model.edits import editing
from cmlayout_gui.model.edits.editing import EditError, checked, free_id, refuse
from cmlayout_gui.model.edits.following import ruled_names
from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.geometry import Rect, round_step, tidy
from cmlayout_gui.model.markup.ties import with_ends_renamed
from cmlayout_gui.model.plant import Cell, Item, Machine, Plant, Ref, Scenario, is_department
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.wording import measure, size
from solvers.problem import TOLERANCE

LIMITS = ("area", "max_aspect", "min_side")
SHAPE = ("resizable", *LIMITS)
SIDES = ("length", "width")
_STAND_IN_SHARE = 0.15  # of a department's short side, so that the machine leaves room for the real ones


def impossible_limit(item: Cell | Machine, plant: Plant) -> str:
    """Why no shape within the item's limits fits on the floor, or nothing."""
    if not (item.area or item.min_side):
        return ""
    floor = plant.floor
    unit = plant.units
    area = item.area or 0.0
    narrow = min(floor.length, floor.width)
    named = f"the floor of {size(floor.length, floor.width, unit)}"
    min_side = item.min_side or 0.0
    excess = min_side - narrow
    if excess > TOLERANCE:
        return f"its shortest side of {measure(min_side, unit)} is {measure(excess, unit)} too much for {named}"
    own = f"its area of {measure(area, f'{unit}²')}"
    excess = area - floor.length * floor.width
    if excess > area * TOLERANCE:
        return f"{own} is {measure(excess, f'{unit}²')} too much for {named}"
    if item.max_aspect:
        excess = math.sqrt(area / item.max_aspect) - narrow
        if excess > narrow * TOLERANCE:
            return f"{own} and its largest aspect make it {measure(excess, unit)} too wide for {named}"
    return ""


def _kept_area(department: Machine) -> float:
    least = department.area or 0.0
    present = department.length * department.width
    return present if present > least * (1 + TOLERANCE) else least


def _side_range(department: Machine, area: float) -> tuple[float, float]:
    shortest = max(department.min_side or 0.0, math.sqrt(area / (department.max_aspect or math.inf)))
    return shortest, max(shortest, area / shortest) if shortest else math.inf


def _sides(department: Machine, area: float, side: float) -> tuple[float, float]:
    """The side that is nearest to this one within the limits, and the other that makes up the area."""
    shortest, longest = _side_range(department, area)
    side = min(max(side, shortest), longest)
    return tidy(side), tidy(max(area / side, shortest))


def with_area(department: Machine, area: float) -> Machine:
    """As near to its present proportions as the limits allow."""
    length, width = _sides(department, area, math.sqrt(area * department.length / department.width))
    return checked(department, length=length, width=width)


def dragged(department: Machine, wanted: Rect, handle: tuple[int, int]) -> Rect:
    """The body with the department's area that is most like the wanted one. What is opposite the handle stays."""
    area = _kept_area(department)
    if handle[0] == 0:
        width, length = _sides(department, area, wanted.width)
    else:
        along = math.sqrt(area * wanted.length / wanted.width) if handle[1] else wanted.length
        length, width = _sides(department, area, along)
    left = wanted.left + (wanted.length - length) * (1 - handle[0]) / 2
    bottom = wanted.bottom + (wanted.width - width) * (1 - handle[1]) / 2
    return Rect(left, bottom, left + length, bottom + width)


def changed(item: Cell | Machine, field: str, value: object, plant: Plant) -> Cell | Machine:
    """With another side, limit or `resizable`. Raises EditError.

    A department keeps its area and stays within its limits. A cell that is given a size keeps that from then on.
    """
    if field == "resizable" and value and isinstance(item, Machine) and item.area is None:
        item = item.but(area=tidy(item.length * item.width), placeholders=("area",) if item.made_up else ())
    if field == "area" and value is None and is_department(item):
        raise EditError("a department needs an area")
    try:
        new = checked(item, **{field: value})
    except EditError as error:
        label = next(each.label.lower() for each in fields_of(type(item)) if each.key == field)
        raise EditError(str(error).replace(f"{field} must", f"{label} must")) from None
    if new == item:
        return item
    if field in LIMITS and value is not None:
        refuse([impossible_limit(new, plant)])
    if isinstance(new, Cell):
        return new.but(resizable=False) if field in SIDES else new
    if not (isinstance(item, Machine) and new.resizable):
        return new
    if field not in SIDES:
        return with_area(new, new.area if field == "area" and new.area else _kept_area(new))
    area = _kept_area(item)
    typed = getattr(new, field)
    side, other = _sides(item, area, typed)
    if not math.isclose(side, typed, rel_tol=1e-3):
        shortest, longest = (measure(each, plant.units) for each in _side_range(item, area))
        raise EditError(f"its area and limits allow a side from {shortest} to {longest}")
    return checked(new, **dict.fromkeys(SIDES, other) | {field: side})


def set_field(plant: Plant, ref: Ref, field: str, value: object) -> Plant:
    """Change any of an item's fields as the user does. Raises EditError."""
    item = plant.item(ref)
    if isinstance(item, Cell | Machine) and field in (*SIDES, *SHAPE):
        return plant.with_items(changed(item, field, value, plant))
    return editing.set_field(plant, ref, field, value)


def with_resizable(plant: Plant, cells: Iterable[str]) -> Plant:
    return plant.with_items(*(plant.cells[key].but(resizable=True) for key in cells))


def department(plant: Plant, name: str, area: float, max_aspect: float | None, min_side: float | None) -> Machine:
    """A new one, not placed yet, with the floor's proportions. Raises EditError."""
    if not name:
        raise EditError("a department needs a name")
    if name in plant.parties():
        raise EditError(f"something else is called {quote(name)}")
    new: Cell | Machine = Machine(
        id=name, length=plant.floor.length, width=plant.floor.width, rotatable=True, resizable=True, area=1e18
    )
    try:
        for field, value in zip(LIMITS, (area, max_aspect, min_side), strict=True):
            new = changed(new, field, value, plant)
    except EditError as error:
        raise EditError(f"{name}: {error}") from None
    assert isinstance(new, Machine)
    return new


def into_cell(plant: Plant, name: str) -> tuple[Plant, Machine]:
    """The department as a cell of its name, shape and limits, which its rules now mean. Raises EditError.

    A route cannot name a cell, so a small machine at its centre takes over the traffic. Routes name that by its type,
    so that the machines which follow can share the traffic.
    """
    old = plant.machines[name]
    if old.cell:
        raise EditError(f"{name} is in {old.cell}, and a cell cannot hold a cell. Take it out of its cell first")
    if name in plant.cells or any(m.type == name and m is not old for m in plant.machines.values()):
        raise EditError(f"a cell or a type is called {quote(name)} too. Rename the department first")
    taken = {*plant.parties(), *ruled_names(plant)}
    key = free_id(f"{name} ", taken)
    kind = old.type
    if kind in ("", name):
        kind = free_id(f"{name} work ", taken) if f"{name} work" in taken else f"{name} work"
    shares_type = kind == old.type and plant.stations()[kind] != [name]
    side = tidy(round_step(min(old.length, old.width) * _STAND_IN_SHARE))
    first = old.but(id=key, type=kind, cell=name, length=side, width=side, locked=False, resizable=False)
    first = first.but(**dict.fromkeys(LIMITS))
    cell = Cell(**{field.key: getattr(old, field.key) for field in fields_of(Cell)})
    machines = editing.replaced(plant.machines, name, first, "machine")
    plant = plant.but(machines=machines).with_items(cell).with_each_scenario(lambda kept: _with_cell(kept, cell, key))
    plant = with_ends_renamed(plant, {old.ref: cell.ref})
    return editing.with_step_renamed(plant, name, key if shares_type else kind), first


def _with_cell(scenario: Scenario, cell: Cell, machine: str) -> Scenario:
    """The cell stands where the scenario had the department."""
    place = next((place for place in scenario.machines if place.id == cell.id), None)
    if place is None:
        return scenario
    cells = scenario.cells
    if not place.cell and all(other.id != cell.id for other in cells):
        sides = {side: getattr(place, side) or getattr(cell, side) for side in SIDES}
        cells += (cell.but(x=place.x, y=place.y, rotation=place.rotation, **sides),)
    new = place.but(id=machine, cell=place.cell or cell.id, length=None, width=None)
    places = (new if each is place else each for each in scenario.machines if each.id != machine)
    return scenario.but(cells=cells, machines=tuple(places))


def resized(old: Item, new: Item) -> bool:
    return max(abs(old.length - new.length), abs(old.width - new.width)) > TOLERANCE
