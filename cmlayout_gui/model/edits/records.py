"""Edits of what has no place on the floor: the plant's settings, its parts, flows and vehicles."""

from collections.abc import Container, Mapping
from typing import Any

from cmlayout_gui.model.edits.editing import EditError, R, checked, free_id, refuse, replaced
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.limits import excesses
from cmlayout_gui.model.plant import LISTS, Floor, Flow, Part, Plant, Vehicle
from cmlayout_gui.model.references import NO_PASSAGE, unknown_vehicles
from cmlayout_gui.model.text.faults import quote

_VEHICLE_KEYS = ("intra_vehicle", "inter_vehicle")


def set_setting(plant: Plant, field: str, value: Any) -> Plant:
    """Without its passage, a plant goes back from `travel` to `direct`. Raises EditError."""
    if field in Floor.model_fields:
        return plant.but(floor=checked(plant.floor, **{field: value}))
    checked(Plant(floor=plant.floor), **{field: value})
    if field == "units":
        return convert_units(plant, value)
    plant = plant.but(**{field: value})
    if plant.objective == "travel" and plant.passage is None:
        if field == "objective":
            raise EditError(f"{NO_PASSAGE}. Enter that first")
        plant = plant.but(objective="direct")
    refuse(unknown_vehicles(plant, plant))
    if field == "passage" and value:
        refuse(excesses(plant))
    return plant


def add_part(plant: Plant) -> Plant:
    """A new part starts with the rates of the last one, since a plant's parts mostly share them."""
    part = Part(id=free_id("Part ", plant.parts), demand=1)
    if last := next(reversed(list(plant.parts.values())), None):
        part = part.but(
            **{key: getattr(last, key) for key in ("intra_rate", "inter_rate", "intra_vehicle", "inter_vehicle")}
        )
    return plant.but(parts={**plant.parts, part.id: part})


def delete_rows(plant: Plant, key: str, rows: Container[int]) -> Plant:
    """Remove parts, flows, rules or vehicles by position. What a removed vehicle carried has none of its own."""
    left = plant.with_records(key, [record for row, record in enumerate(plant.records(key)) if row not in rows])
    return _with_vehicles_renamed(left, dict.fromkeys(plant.vehicles.keys() - left.vehicles.keys(), ""))


def add_flow(plant: Plant) -> Plant:
    """It carries on from the last one, and has no trips yet. Raises EditError."""
    if not plant.machines:
        raise EditError("a flow needs machines, and there are none yet")
    names = list(plant.machines)
    flow = Flow.model_validate({"from": names[0], "to": names[:2][-1], "amount": 0})
    if plant.flows:
        flow = plant.flows[-1].but(source=plant.flows[-1].target, target=names[0], amount=0.0)
    return plant.but(flows=(*plant.flows, flow))


def add_vehicle(plant: Plant, vehicle: Vehicle) -> Plant:
    """The first one carries everything. Raises EditError."""
    if vehicle.id in plant.vehicles:
        raise EditError(f"another vehicle is called {quote(vehicle.id)}")
    most = LISTS["vehicles"].most
    if len(plant.vehicles) >= most:
        raise EditError(f"a plant can have at most {most} vehicles")
    defaults = {} if plant.vehicles else dict.fromkeys(_VEHICLE_KEYS, vehicle.id)
    return plant.but(vehicles={**plant.vehicles, vehicle.id: vehicle}, **defaults)


def change_vehicle(plant: Plant, vehicle_id: str, /, **values: object) -> Plant:
    """What it carries follows a new name. Raises EditError."""
    vehicle = checked(plant.vehicles[vehicle_id], **values)
    plant = plant.but(vehicles=replaced(plant.vehicles, vehicle_id, vehicle, "vehicle"))
    return plant if vehicle.id == vehicle_id else _with_vehicles_renamed(plant, {vehicle_id: vehicle.id})


def _with_vehicles_renamed(plant: Plant, names: Mapping[str, str]) -> Plant:
    def renamed(record: R) -> R:
        changes = {key: names[getattr(record, key)] for key in _VEHICLE_KEYS if getattr(record, key) in names}
        return record.but(**changes) if changes else record

    if not names:
        return plant
    parts = {key: renamed(part) for key, part in plant.parts.items()}
    return renamed(plant).but(parts=parts, flows=tuple(map(renamed, plant.flows)))
