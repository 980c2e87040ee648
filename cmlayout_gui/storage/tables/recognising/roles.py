"""The kinds of table, and the fields that each has."""

from typing import NamedTuple

from cmlayout_gui.model.fields import About, fields_of
from cmlayout_gui.model.plant import Cell, Flow, Machine, Obstacle, Part, Plant, Record, Rule, Vehicle


class Meaning(NamedTuple):
    label: str
    terms: str  # the headings that can mean it, the surest first
    numeric: bool = False
    since: int = 1  # the version of the project file that it needs


class Role(NamedTuple):
    label: str
    fields: dict[str, Meaning]
    required: tuple[str, ...] = ()  # each names the fields of which one must be there


def columns_of(field: About) -> dict[str, str]:
    """The names and titles of a field's columns. A point has two."""
    if field.dimension == "point":
        return {f"{field.file_key}_{axis}": f"{field.title} {axis}" for axis in "xy"}
    return {field.file_key: field.title}


def _columns(record: type[Record], *others: str, **doubtful: Meaning) -> dict[str, Meaning]:
    """The columns that go by more than one term, which choose first, and one for each further field of the record."""
    plain = (f for f in fields_of(record) if not f.holds and f.file_key not in ("id", *others, *doubtful))
    return doubtful | {
        name: Meaning(title, name, field.numeric or field.dimension == "point", field.since)
        for field in plain
        for name, title in columns_of(field).items()
    }


_SIZE = {
    "length": Meaning("Length", "length floor_length", True),
    "width": Meaning("Width", "width floor_width depth", True),
    "size": Meaning("Length × width", "size"),
    "unit": Meaning("Unit", "unit"),
}
_RATE = {"rate": Meaning("Rate", "rate", True)}  # stands for both
_VEHICLE = {"vehicle": Meaning("Vehicle", "vehicle", since=2)}  # likewise
_PART_NAME = Meaning("Part", "part item id material part_name name number")
_PART = _columns(Part, "route", part=_PART_NAME, demand=Meaning("Demand", "demand quantity amount", True)) | _RATE
_TRIPS = Meaning("Trips", "amount quantity demand weight number", True)
_SIZED = ("length size", "width size")

ROLES = {
    "machines": Role(
        "Machine list",
        _columns(
            Machine,
            machine=Meaning("Machine", "machine_id id machine machine_name copies name type item number"),
            type=Meaning("Type", "type machine"),
            name=Meaning("Name", "machine_name name machine"),
            number=Meaning("Number", "number"),
            quantity=Meaning("Quantity", "copies quantity amount", True),
            cell=Meaning("Cell", "cell region"),
            **_SIZE,
        ),
        ("machine",),
    ),
    "routes": Role(
        "Routes, one row a part",
        {**_PART, "route": Meaning("Route", "route sequence operation copies amount"), "step": Meaning("Step", "")}
        | _VEHICLE,
        ("route step",),
    ),
    "operations": Role(
        "Routes, one row an operation",
        {
            **_PART,
            "sequence": Meaning("Operation number", "sequence operation order number"),
            "machine": Meaning("Machine", "machine_id machine machine_name type operation"),
        },
        ("part", "machine"),
    ),
    "demands": Role("Demands", _PART, ("part", "demand")),
    "chart": Role("From-to chart", {}),
    "flows": Role(
        "Edge list",
        _columns(Flow) | {"amount": _TRIPS, "closeness": Meaning("Closeness letter", "")} | _RATE | _VEHICLE,
        ("from", "to"),
    ),
    "closeness": Role("Closeness (REL) chart", {}),
    "machine-part": Role("Matrix of machines (rows) and parts", {}),
    "part-machine": Role("Matrix of parts (rows) and machines", {}),
    "log": Role(
        "Event log",
        {
            "case": Meaning("Case or order", "case order part item id"),
            "machine": Meaning("Machine", "machine_id machine machine_name operation"),
            "time": Meaning("Time", "time"),
            "clock": Meaning("Time of day", ""),
            "sequence": Meaning("Operation number", "sequence"),
        },
        ("case", "machine"),
    ),
    "floor": Role("Floor", _columns(Plant, "units", name=Meaning("Name", "floor name"), **_SIZE), _SIZED),
    "cells": Role("Cells", _columns(Cell, cell=Meaning("Cell", "cell id name"), **_SIZE), ("cell", *_SIZED)),
    "building": Role(
        "Aisles, obstacles and areas",
        _columns(Obstacle, name=Meaning("Name", "id name"), kind=Meaning("Kind", "type"), **_SIZE),
        ("name", "kind", *_SIZED, "x", "y"),
    ),
    "rules": Role(
        "Rules",
        _columns(Rule, rule=Meaning("Rule", "rule id name"), kind=Meaning("Kind", "type")),
        ("rule", "kind", "item"),
    ),
    "vehicles": Role("Vehicles", _columns(Vehicle, vehicle=Meaning("Vehicle", "vehicle id name")), ("vehicle",)),
    "skip": Role("Do not import", {}),
    "": Role("Not recognised", {}),
}


def role_of(terms: list[str]) -> str:
    """What a row of headings with these terms is the head of, or nothing."""
    found = set(terms)
    machine = bool(found & {"machine", "machine_id", "machine_name"})
    part = bool(found & {"part", "part_name", "item", "material"})
    sized = len(found & {"length", "width", "depth"}) > 1 or "size" in found
    named = part or bool(found & {"id", "name", "demand", "quantity"})
    if {"from", "to"} <= found:
        return "flows"
    if {"rule", "type", "item"} <= found and found & {"other", "distance"}:
        return "rules"
    if {"vehicle", "speed", "hourly_cost"} <= found and ("empty_share" in found or not (machine or part or sized)):
        return "vehicles"
    if part and machine and found & {"sequence", "operation"} and "step" not in found:
        return "operations"
    if named and ("route" in found or terms.count("step") > 1):
        return "routes"
    if part and machine and not sized:
        return "operations"
    if "floor_length" in found or (sized and "floor" in found and not machine and not found & {"quantity", "cell"}):
        return "floor"
    if sized and (machine or not found & {"part", "part_name", "material"}):
        of_cells = terms[0] == "cell" and not machine and not found & {"id", "name", "type", "quantity"}
        return "cells" if of_cells else "machines"
    if part and {"sequence", "operation"} <= found:
        return "operations"
    if part and found & {"sequence", "operation", "copies"}:
        return "routes"
    if machine and found & {"length", "width"}:
        return "machines"
    return (
        "demands" if (part and found & {"demand", "quantity"}) or (found & {"id", "name"} and "demand" in found) else ""
    )
