"""The kinds of table, and the fields that each has."""

from typing import NamedTuple


class Meaning(NamedTuple):
    label: str
    terms: str  # the headings that can mean it, the surest first
    numeric: bool = False


class Role(NamedTuple):
    label: str
    fields: dict[str, Meaning]
    required: tuple[str, ...] = ()  # each names the fields of which one must be there


_SIZE = {
    "length": Meaning("Length", "length floor_length", True),
    "width": Meaning("Width", "width floor_width depth", True),
    "size": Meaning("Length × width", "size"),
    "unit": Meaning("Unit", "unit"),
}
_PLACE = {
    "x": Meaning("Centre x", "x", True),
    "y": Meaning("Centre y", "y", True),
    "rotation": Meaning("Rotation", "rotation", True),
    "locked": Meaning("Locked", "locked"),
}
_TURNS = {"rotatable": Meaning("May turn", "rotatable")}
_RATES = {
    "intra_cost": Meaning("Rate in cell", "intra_cost", True),
    "inter_cost": Meaning("Rate between cells", "inter_cost", True),
    "rate": Meaning("Rate", "rate", True),
}
_PART = {
    "part": Meaning("Part", "part item id material part_name name number"),
    "demand": Meaning("Demand", "demand quantity amount", True),
    "batch": Meaning("Batch", "batch", True),
    **_RATES,
}
_SIZED = ("length size", "width size")

ROLES = {
    "machines": Role(
        "Machine list",
        {
            "machine": Meaning("Machine", "machine_id id machine machine_name copies name type item number"),
            "type": Meaning("Type", "type machine"),
            "name": Meaning("Name", "machine_name name machine"),
            "number": Meaning("Number", "number"),
            "quantity": Meaning("Quantity", "copies quantity amount", True),
            "cell": Meaning("Cell", "cell region"),
            **_SIZE,
            "move_cost": Meaning("Cost of moving it", "move_cost", True),
            "clearance": Meaning("Clearance", "clearance", True),
            **_PLACE,
            **_TURNS,
        },
        ("machine", *_SIZED),
    ),
    "routes": Role(
        "Routes, one row a part",
        {**_PART, "route": Meaning("Route", "route sequence operation copies amount"), "step": Meaning("Step", "")},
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
        {
            "from": Meaning("From", "from"),
            "to": Meaning("To", "to"),
            "amount": Meaning("Trips", "amount quantity demand weight number", True),
            **_RATES,
        },
        ("from", "to"),
    ),
    "floor": Role(
        "Floor",
        {
            "name": Meaning("Name", "floor name"),
            **_SIZE,
            **{key: Meaning(key.capitalize(), key) for key in ("currency", "distance", "objective", "period")},
            "move_cost": Meaning("Cost of moving a machine", "move_cost", True),
        },
        _SIZED,
    ),
    "cells": Role("Cells", {"cell": Meaning("Cell", "cell id name"), **_SIZE, **_PLACE, **_TURNS}, ("cell", *_SIZED)),
    "building": Role(
        "Aisles and obstacles",
        {"name": Meaning("Name", "id name"), "kind": Meaning("Kind", "type"), **_SIZE, **_PLACE},
        ("name", "kind", *_SIZED, "x", "y"),
    ),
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
    if part and machine and found & {"sequence", "operation"} and "step" not in found:
        return "operations"
    if named and ("route" in found or terms.count("step") > 1):
        return "routes"
    if part and machine and not sized:
        return "operations"
    if "floor_length" in found or (sized and "floor" in found and not machine and not found & {"quantity", "cell"}):
        return "floor"
    if sized and (machine or not found & {"part", "part_name", "material"}):
        return (
            "cells"
            if next(filter(None, terms)) == terms[0] == "cell"
            and not machine
            and not found & {"id", "name", "type", "quantity"}
            else "machines"
        )
    if part and {"sequence", "operation"} <= found:
        return "operations"
    if part and found & {"sequence", "operation", "copies"}:
        return "routes"
    if machine and found & {"length", "width"}:
        return "machines"
    return (
        "demands" if (part and found & {"demand", "quantity"}) or (found & {"id", "name"} and "demand" in found) else ""
    )
