"""Edits that add, alter and remove what a plant consists of, and keep every reference to it true."""

import itertools
from collections.abc import Collection, Container, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from cmlayout_gui.model import placing
from cmlayout_gui.model.faults import explain, quote, unknown_step
from cmlayout_gui.model.plant import KINDS, METRES, Cell, Floor, Item, Machine, Part, Plant, Record, Ref, Unit, noun
from cmlayout_gui.model.wording import count, listing

R = TypeVar("R", bound=Record)
Named = TypeVar("Named", bound=Item | Part)


class EditError(ValueError):
    """The edit is refused. The message says why."""


def empty_plant() -> Plant:
    return Plant(floor=Floor(length=60, width=40))


def free_id(stem: str, taken: Container[str]) -> str:
    return next(name for n in itertools.count(1) if (name := f"{stem}{n}") not in taken)


def add(plant: Plant, item: Item) -> tuple[Plant, Ref]:
    """Add an item under a fresh id. A machine joins the cell that it stands in; a cell takes in loose machines."""
    if isinstance(item, Machine):
        item = item.but(id=free_id("M", plant.stations()), cell=placing.cell_at(plant, placing.centre(item)))
    else:
        item = item.but(id=free_id(f"{noun(item).capitalize()} ", plant.of_kind(item.list_name)))
    enclosed = []
    if isinstance(item, Cell):
        enclosed = [m.but(cell=item.id) for m in plant.machines_in("") if m.placed and m.body.overhang(item.body) <= 0]
    return plant.with_items(item, *enclosed), item.ref


def delete(plant: Plant, refs: Collection[Ref]) -> tuple[Plant, str]:
    """Also returns what else had to change, in words."""
    doomed = set(refs)
    lists = {kind: {k: item for k, item in plant.of_kind(kind).items() if item.ref not in doomed} for kind in KINDS}
    plant = plant.but(**lists)
    orphans = [m.but(cell="") for m in plant.machines.values() if m.cell and m.cell not in plant.cells]
    plant = plant.with_items(*orphans)

    known = plant.stations()
    shortened = {
        part.id: part.but(route=tuple(step for step in part.route if step in known))
        for part in plant.parts.values()
        if any(step not in known for step in part.route)
    }
    flows = tuple(flow for flow in plant.flows if flow.source in known and flow.target in known)
    effects = [
        f"Now loose: {listing([machine.id for machine in orphans])}." * bool(orphans),
        f"Routes shortened: {listing(list(shortened))}." * bool(shortened),
        f"{count(len(plant.flows) - len(flows), 'flow')} removed." * (len(flows) < len(plant.flows)),
    ]
    return plant.but(parts={**plant.parts, **shortened}, flows=flows), " ".join(filter(None, effects))


def set_field(plant: Plant, ref: Ref, field: str, value: object) -> Plant:
    """Change one of an item's fields. Raises EditError."""
    old = plant.item(ref)
    item = checked(old, **{field: value})
    if item == old:
        return plant
    if field in ("x", "y", "rotation") and old.locked and old.placed:
        raise EditError(f"{old.id} is locked")
    if field in ("x", "y"):
        # The first coordinate typed for an unplaced item puts it halfway along the other axis.
        middle = plant.floor.rect.centre
        return placing.place(
            plant, ref, (middle[0] if item.x is None else item.x, middle[1] if item.y is None else item.y)
        )
    if field == "rotation" and old.placed:
        while plant.item(ref).rotation != item.rotation:
            plant = placing.turn(plant, [ref])
        return plant
    if field == "id":
        return _renamed(plant, old, item)
    plant = plant.with_items(item)
    if isinstance(old, Machine) and field == "type" and old.type not in plant.stations():
        return _with_step_renamed(plant, old.type, old.id)
    return plant


def set_floor(plant: Plant, field: str, value: object) -> Plant:
    return plant.but(floor=checked(plant.floor, **{field: value}))


def convert_units(plant: Plant, units: Unit) -> Plant:
    """The same plant at the same cost, measured in another unit."""
    scale = METRES[plant.units] / METRES[units]
    rate_scale = 1 / scale ** (2 if plant.distance == "squared_euclidean" else 1)

    def scaled(record: R, fields: tuple[str, ...], factor: float) -> R:
        values = {field: getattr(record, field) for field in fields if field in type(record).model_fields}
        return checked(record, **{f: float(f"{v * factor:.14g}") for f, v in values.items() if v is not None})

    lengths, rates = ("length", "width", "x", "y", "clearance"), ("intra_cost", "inter_cost")
    return plant.with_items(*(scaled(item, lengths, scale) for item in plant.items())).but(
        units=units,
        floor=scaled(plant.floor, lengths, scale),
        parts={key: scaled(part, rates, rate_scale) for key, part in plant.parts.items()},
        flows=tuple(scaled(flow, rates, rate_scale) for flow in plant.flows),
    )


def add_part(plant: Plant) -> Plant:
    """A new part starts with the rates of the last one, since a plant's parts mostly share them."""
    part = Part(id=free_id("Part ", plant.parts), demand=1)
    if last := next(reversed(list(plant.parts.values())), None):
        part = part.but(intra_cost=last.intra_cost, inter_cost=last.inter_cost)
    return plant.but(parts={**plant.parts, part.id: part})


def delete_parts(plant: Plant, ids: Container[str]) -> Plant:
    return plant.but(parts={key: part for key, part in plant.parts.items() if key not in ids})


def set_part_field(plant: Plant, part_id: str, field: str, value: object) -> Plant:
    """Raises EditError."""
    part, known = checked(plant.parts[part_id], **{field: value}), plant.stations()
    for step in part.route:
        if step not in known:
            raise EditError(unknown_step(step, known))
    return plant.but(parts=_replaced(plant.parts, part_id, part, "part"))


def checked(record: R, **changes: Any) -> R:
    try:
        return record.checked(**changes)
    except ValidationError as error:
        raise EditError("; ".join(explain(error))) from None


def _replaced(records: Mapping[str, Named], old_id: str, new: Named, what: str) -> dict[str, Named]:
    if new.id != old_id and new.id in records:
        raise EditError(f"another {what} is called {quote(new.id)}")
    return dict((new.id, new) if key == old_id else (key, record) for key, record in records.items())


def _renamed(plant: Plant, old: Item, new: Item) -> Plant:
    renamed = plant.but(**{old.list_name: _replaced(plant.of_kind(old.list_name), old.id, new, noun(old))})
    if isinstance(old, Cell):
        return renamed.with_items(*(machine.but(cell=new.id) for machine in plant.machines_in(old.id)))
    if isinstance(old, Machine):
        if plant.stations().get(new.id, [old.id]) != [old.id]:
            raise EditError(f"{quote(new.id)} is the type of other machines, and an id would take over their traffic")
        return _with_step_renamed(renamed, old.id, new.id)
    return renamed


def _with_step_renamed(plant: Plant, old: str, new: str) -> Plant:
    def renamed(step: str) -> str:
        return new if step == old else step

    return plant.but(
        parts={key: part.but(route=tuple(map(renamed, part.route))) for key, part in plant.parts.items()},
        flows=tuple(flow.but(source=renamed(flow.source), target=renamed(flow.target)) for flow in plant.flows),
    )
