"""The project file: one JSON document that holds a plant and its layout."""

import functools
import json
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from cmlayout_gui.model.limits import MOST, excesses, too_many
from cmlayout_gui.model.plant import (
    Aisle,
    Cell,
    Floor,
    Flow,
    Item,
    Machine,
    Obstacle,
    Part,
    Plant,
    Record,
    Scenario,
    Underlay,
)
from cmlayout_gui.model.text.faults import explain, quote, suggestion, unknown_step
from cmlayout_gui.model.text.wording import alike, listing
from cmlayout_gui.storage.files import FileError, read_file, write_atomically
from cmlayout_gui.storage.project.json_text import parse_json

FORMAT, VERSION = "cmlayout", 1
_MOST_FAULTS = 12
_LISTS: dict[str, type[Record]] = {
    "aisles": Aisle,
    "obstacles": Obstacle,
    "cells": Cell,
    "machines": Machine,
    "parts": Part,
    "flows": Flow,
    "scenarios": Scenario,
}
_ITEM_KEYS = ("id", "name", "type", "kind", "cell", "length", "width", "clearance", "x", "y", "rotation", "rotatable")
R = TypeVar("R", bound=Record)


class Loaded(NamedTuple):
    plant: Plant
    warnings: list[str]


def read_project(path: Path) -> Loaded:
    """Raises FileError, which lists the faults."""
    try:
        return plant_from(parse_json(read_file(path)))
    except ValueError as error:
        raise FileError(f"Cannot open {path}: {error}.") from error


def plant_from(document: object) -> Loaded:
    """Raises ValueError, which lists the faults."""
    reader = _Reader()
    plant = reader.read(document)
    if plant is None:
        faults = reader.faults[:_MOST_FAULTS] + ["and more"] * (len(reader.faults) > _MOST_FAULTS)
        raise ValueError(faults[0] if len(faults) == 1 else "\n  ".join(["it has several faults.", *faults]))
    return Loaded(plant, reader.warnings)


def write_project(plant: Plant, path: Path) -> None:
    """Raises FileError, and then leaves the file as it was."""
    if beyond := excesses(plant):
        raise FileError(f"Cannot write {path}, as it could not be opened again: {beyond[0]}.")
    # A lone surrogate under an unknown key comes out as the JSON escape that it came in as.
    write_atomically(path, project_text(plant).encode("utf-8", "backslashreplace"))


def project_text(plant: Plant) -> str:
    """One list entry a line, in a stable order and without defaults, so that it diffs well."""
    header = {"format": FORMAT, "version": VERSION}
    header |= {key: getattr(plant, key) for key in ("name", "units", "currency", "distance", "objective")}
    header |= {
        key: value
        for key in ("period", "move_cost")
        if (value := getattr(plant, key)) != Plant.model_fields[key].default
    }
    lines = [f" {_dump(key)}: {_dump(value)}" for key, value in (header | {"floor": _entry(plant.floor)}).items()]
    for key in _LISTS:
        records = plant.flows if key == "flows" else getattr(plant, key).values()
        if entries := ",\n".join(f"  {_lines(_entry(record))}" for record in records):
            lines.append(f' "{key}": [\n{entries}\n ]')
        elif key == "machines":
            lines.append(' "machines": []')
    lines += [f' "underlay": {_dump(_entry(plant.underlay))}'] if plant.underlay else []
    lines += [f" {_dump(key)}: {_dump(value)}" for key, value in (plant.model_extra or {}).items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def json_schema() -> dict[str, Any]:
    """What a project file holds. That ids are unique, and that references are true, is beyond a schema."""
    schema = Plant.model_json_schema()
    for key, kind in _LISTS.items():
        schema["properties"][key] = {
            "type": "array",
            "items": {"$ref": f"#/$defs/{kind.__name__}"},
            "maxItems": MOST[key],
        }
    schema["properties"] = {"format": {"const": FORMAT}, "version": {"const": VERSION}, **schema["properties"]}
    schema |= {
        "title": "cmlayout project",
        "description": "A plant and its layout.",
        "required": ["format", "version", "floor", "machines"],
    }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _lines(entry: dict[str, Any]) -> str:
    """On one line, except for a scenario's own lists."""

    def text(value: object) -> str:
        if isinstance(value, tuple) and value and isinstance(value[0], Record):
            return "[\n" + ",\n".join(f"   {_dump(_entry(record))}" for record in value) + "\n  ]"
        return _dump(value)

    return "{" + ", ".join(f"{_dump(key)}: {text(value)}" for key, value in entry.items()) + "}"


def _entry(record: Record) -> dict[str, Any]:
    fields = type(record).model_fields
    entry = {}
    for name in dict.fromkeys([*(key for key in _ITEM_KEYS if key in fields), *fields]):
        value = getattr(record, name)
        if name == "route" or value != fields[name].default:
            entry[fields[name].alias or name] = int(value) if isinstance(value, float) and value.is_integer() else value
    return entry | (record.model_extra or {})


@functools.cache
def _keys(kind: type[Record]) -> set[str]:
    return {field.alias or name for name, field in kind.model_fields.items()}


class _Reader:
    """Collects every fault, so that a file can be mended in one go."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.warnings: list[str] = []
        self._unknown: dict[tuple[type[Record], str], list[str]] = {}

    def read(self, document: object) -> Plant | None:
        if not isinstance(document, dict) or not self._is_ours(document):
            self.faults = self.faults or [f"it holds {quote(document)}, not a project"]
            return None
        header = {key: value for key, value in document.items() if key not in {*_LISTS, "format", "version"}}
        if isinstance(header.get("floor"), dict):
            header["floor"] = self._record(Floor, header["floor"], "floor") or Floor(length=1, width=1)
        if header.get("underlay") is not None:
            try:
                header["underlay"] = Underlay.model_validate(header["underlay"])
            except ValidationError as error:
                header["damaged_underlay"] = header.pop("underlay")
                self.warnings.append(f"The underlay is damaged, and is not shown: {explain(error)[0]}.")
        plant = self._record(Plant, header, "")
        if "machines" not in document:
            self.faults.append("machines is missing")
        lists = {key: self._list(key, document.get(key)) for key in _LISTS}
        if plant is None or self.faults:
            return None
        flows = tuple(lists.pop("flows"))
        plant = plant.but(flows=flows, **{key: {r.id: r for r in records} for key, records in lists.items()})
        self.faults += islice(_dangling(plant), _MOST_FAULTS + 1)
        self.faults = self.faults or excesses(plant)
        self._warn(plant)
        return None if self.faults else plant

    def _is_ours(self, document: dict[str, Any]) -> bool:
        version = document.get("version")
        if document.get("format") != FORMAT:
            found = quote(document["format"]) if "format" in document else "missing"
            self.faults.append(f'it is not a project file: format should be "{FORMAT}" and is {found}')
        elif type(version) in (int, float) and document["version"] > VERSION:
            self.faults.append(
                f"it is version {quote(version)}, from a newer cmlayout; this one reads version {VERSION}, so update it"
            )
        elif version != VERSION or version is True:
            self.faults.append(
                f"version must be {VERSION}, not {quote(version)}" if version is not None else "version is missing"
            )
        return not self.faults

    def _list(self, key: str, entries: object) -> list[Any]:
        if not isinstance(entries, list):
            self.faults += [f"{key} must be a list, not {quote(entries)}"] * (entries is not None)
            return []
        if beyond := too_many(key, len(entries)):
            self.faults += beyond
            return []
        records: list[Any] = []
        for position, entry in enumerate(entries, 1):
            name = entry.get("id") if isinstance(entry, dict) else None
            place = (
                f"{key[:-1]} {quote(name)}"
                if isinstance(name, str | int) and name != ""
                else f"{key[:-1]} no. {position}"
            )
            if record := self._record(_LISTS[key], entry, place):
                records.append(record)
            elif len(self.faults) > _MOST_FAULTS:
                break
        if key != "flows":
            twins = Counter(record.id for record in records)
            self.faults += [f"{key[:-1]} {quote(name)}: id is used {n} times" for name, n in twins.items() if n > 1]
        return records

    def _record(self, kind: type[R], entry: object, place: str) -> R | None:
        if isinstance(entry, dict):
            # Other programs write null for what they leave out.
            entry = {key: value for key, value in entry.items() if value is not None or key not in _keys(kind)}
        try:
            record = kind.model_validate(entry)
        except ValidationError as error:
            self.faults += [f"{place}: {phrase}" if place else phrase for phrase in explain(error)]
            return None
        for key in record.model_extra or ():
            self._unknown.setdefault((kind, key), []).append(place or "the project")
        return record

    def _warn(self, plant: Plant) -> None:
        for (kind, key), places in self._unknown.items():
            hint = suggestion(key, _keys(kind))
            self.warnings.append(
                f"The key {quote(key)} of {listing(places)} is unknown{hint}. It is kept, but not used."
            )
        for types in alike(machine.type for machine in plant.machines.values()):
            names = listing(list(map(quote, types)))
            self.warnings.append(f"The types {names} differ only in spelling, and count as separate types.")
        halves: list[Item] = [item for item in plant.items() if (item.x is None) != (item.y is None)]
        if halves:
            self.warnings.append(f"Counted as unplaced, for lack of x or y: {listing([item.id for item in halves])}.")


def _dangling(plant: Plant) -> Iterator[str]:
    for machine in plant.machines.values():
        if machine.cell and machine.cell not in plant.cells:
            hint = suggestion(machine.cell, plant.cells)
            yield f"machine {quote(machine.id)}: cell {quote(machine.cell)} does not exist{hint}"
    known = plant.stations()
    for part in plant.parts.values():
        for position, step in enumerate(part.route, 1):
            if step not in known:
                yield f"part {quote(part.id)}: route step {position}, {unknown_step(step, known)}"
    for position, flow in enumerate(plant.flows, 1):
        for field, step in (("from", flow.source), ("to", flow.target)):
            if step not in known:
                yield f"flow no. {position}: {field} {unknown_step(step, known)}"
