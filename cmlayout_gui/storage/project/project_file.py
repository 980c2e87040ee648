"""The project file: one JSON document that holds a plant and its layout."""

import functools
import json
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard, TypeVar

from pydantic import ValidationError

from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.limits import excesses, too_many
from cmlayout_gui.model.markup.ties import lost_ties, settled, with_last_places
from cmlayout_gui.model.plant import LISTS, Floor, Item, Plant, Record, Underlay
from cmlayout_gui.model.records.markup import DimensionLine
from cmlayout_gui.model.references import dangling
from cmlayout_gui.model.text.faults import explain, quote, suggestion
from cmlayout_gui.model.text.wording import alike, listing
from cmlayout_gui.storage.files import FileError, read_file, write_atomically
from cmlayout_gui.storage.project.json_text import parse_json
from cmlayout_gui.storage.project.versions import (
    VERSION,
    is_later,
    key_in_file,
    too_new,
    version_of,
    with_own_keys_aside,
)

FORMAT = "cmlayout"
_MOST_FAULTS = 12
"""A message lists at most this many of a file's faults."""
R = TypeVar("R", bound=Record)
_ENCODER = json.JSONEncoder(ensure_ascii=False)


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
        faults = reader.faults[:_MOST_FAULTS]
        if len(reader.faults) > _MOST_FAULTS:
            faults.append("and more")
        raise ValueError(faults[0] if len(faults) == 1 else "\n  ".join(["it has several faults.", *faults]))
    return Loaded(plant, reader.warnings)


def write_project(plant: Plant, path: Path) -> None:
    """Raises FileError, and then leaves the file as it was."""
    faults = list(islice(dangling(plant), 1)) or excesses(plant)
    if faults:
        raise FileError(f"Cannot write {path}, as it could not be opened again: {faults[0]}.")
    # A lone surrogate under an unknown key comes out as the JSON escape that it came in as.
    write_atomically(path, project_text(plant).encode("utf-8", "backslashreplace"))


def project_text(plant: Plant) -> str:
    """Return the file's text. It has one list entry a line, a stable order and no defaults, so it diffs well."""
    version = version_of(plant)
    plant = settled(plant)
    entry = {"format": FORMAT, "version": version} | _saved_fields(plant) | _unknown(plant, version)
    return "{\n" + ",\n".join(f" {_dump(key)}: {_text(value, 1, version)}" for key, value in entry.items()) + "\n}\n"


def json_schema() -> dict[str, Any]:
    """Return the schema of a project file. A schema cannot say that ids are unique, or that references exist."""
    schema = Plant.model_json_schema()
    for key, field in LISTS.items():
        entry = {"$ref": f"#/$defs/{field.holds.__name__}"}
        schema["properties"][key] = {"type": "array", "items": entry, "maxItems": field.most}
    schema["properties"] = {
        "format": {"const": FORMAT},
        "version": {"enum": list(range(1, VERSION + 1))},
        **schema["properties"],
    }
    schema |= {
        "title": "cmlayout project",
        "description": "A plant and its layout.",
        "required": ["format", "version", "floor", "machines"],
    }
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _dump(value: object) -> str:
    return _ENCODER.encode(value)


def _text(value: object, depth: int, version: int) -> str:
    """Return a value as JSON on one line, except that each record of a list gets a line of its own."""
    if isinstance(value, Record):
        entry = {key: _without_decimal_point(each) for key, each in _saved_fields(value).items()} | _unknown(
            value, version
        )
        if not any(isinstance(each, Record) or _is_record_list(each) for each in entry.values()):
            return _dump(entry)
        return "{" + ", ".join(f"{_dump(key)}: {_text(each, depth, version)}" for key, each in entry.items()) + "}"
    if _is_record_list(value):
        lines = (" " * (depth + 1) + _text(record, depth + 1, version) for record in value)
        return "[\n" + ",\n".join(lines) + "\n" + " " * depth + "]"
    return _dump(value)


def _is_record_list(value: object) -> TypeGuard[tuple[Record, ...]]:
    return isinstance(value, tuple) and bool(value) and isinstance(value[0], Record)


def _without_decimal_point(value: object) -> object:
    """Turn whole floats into integers, so that they are written without a decimal point."""
    if isinstance(value, tuple):
        return tuple(map(_without_decimal_point, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _unknown(record: Record, version: int) -> dict[str, Any]:
    return {key_in_file(type(record), key, version): value for key, value in (record.model_extra or {}).items()}


def _saved_fields(record: Record) -> dict[str, Any]:
    """Return the record's fields that are saved, under their keys in the file."""
    return {
        field.file_key: tuple(record.records(field.key)) if field.dimension == "list" else getattr(record, field.key)
        for field in fields_of(type(record))
        if field.always or getattr(record, field.key) != field.default
    }


@functools.cache
def _keys(kind: type[Record]) -> set[str]:
    return {field.file_key for field in fields_of(kind)}


class _Reader:
    """Collects every fault, so that a file can be mended in one go."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.warnings: list[str] = []
        self._unknown: dict[tuple[type[Record], str], list[str]] = {}
        self._version = VERSION

    def read(self, document: object) -> Plant | None:
        if not isinstance(document, dict) or not self._check_format(document):
            self.faults = self.faults or [f"it holds {quote(document)}, not a project"]
            return None
        self._version = int(document["version"])
        return self._plant(with_own_keys_aside(Plant, document) if self._version == 1 else document)

    def _plant(self, document: dict[str, Any]) -> Plant | None:
        header = {key: value for key, value in document.items() if key not in {*LISTS, "format", "version"}}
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
        lists = {key: self._list(key, document.get(key)) for key in LISTS}
        if plant is None or self.faults:
            return None
        for key, records in lists.items():
            plant = plant.with_records(key, records)
        self.faults += islice(dangling(plant), _MOST_FAULTS + 1)
        self.faults = self.faults or excesses(plant)
        self._warn(plant)
        return None if self.faults else with_last_places(plant, plant)

    def _check_format(self, document: dict[str, Any]) -> bool:
        version = document.get("version")
        if document.get("format") != FORMAT:
            found = quote(document["format"]) if "format" in document else "missing"
            self.faults.append(f'it is not a project file: format should be "{FORMAT}" and is {found}')
        elif type(version) in (int, float) and document["version"] > VERSION:
            self.faults.append(
                f"it is version {quote(version)}, from a newer cmlayout; this one reads up to {VERSION}, so update it"
            )
        elif version is None:
            self.faults.append("version is missing")
        elif version not in range(1, VERSION + 1) or version is True:
            self.faults.append(f"version must be from 1 to {VERSION}, not {quote(version)}")
        return not self.faults

    def _list(self, key: str, entries: object) -> list[Any]:
        if not isinstance(entries, list):
            if entries is not None:
                self.faults.append(f"{key} must be a list, not {quote(entries)}")
            return []
        if beyond := too_many(key, len(entries)):
            self.faults += beyond
            return []
        records: list[Any] = []
        for position, entry in enumerate(entries, 1):
            name = entry.get("id") if isinstance(entry, dict) else None
            label = quote(name) if isinstance(name, str | int) and name != "" else f"no. {position}"
            if record := self._record(LISTS[key].holds, entry, f"{key[:-1]} {label}"):
                records.append(record)
            elif len(self.faults) > _MOST_FAULTS:
                break
        if "id" in LISTS[key].holds.model_fields:
            uses = Counter(record.id for record in records)
            self.faults += [f"{key[:-1]} {quote(name)}: id is used {n} times" for name, n in uses.items() if n > 1]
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
        self.faults += [f"{place}: {phrase}" if place else phrase for phrase in too_new(record, self._version)]
        parts: list[Record] = [record, record.start, record.end] if isinstance(record, DimensionLine) else [record]
        for each in parts:
            for key in each.model_extra or ():
                self._unknown.setdefault((type(each), key), []).append(place or "the project")
        return record

    def _warn(self, plant: Plant) -> None:
        for (kind, key), places in self._unknown.items():
            written = key_in_file(kind, key, self._version)
            hint = f" in version {self._version}" if is_later(kind, key) else suggestion(key, _keys(kind))
            self.warnings.append(
                f"The key {quote(written)} of {listing(places)} is unknown{hint}. It is kept, but not used."
            )
        if walls := [quote(rule.id) for rule in plant.rules.values() if rule.kind == "wall" and rule.other]:
            self.warnings.append(f"A wall rule is met at any wall, so the other of {listing(walls)} is not used.")
        for types in alike(machine.type for machine in plant.machines.values()):
            names = listing(list(map(quote, types)))
            self.warnings.append(f"The types {names} differ only in spelling, and count as separate types.")
        self.warnings += islice(lost_ties(plant), _MOST_FAULTS)
        half_placed: list[Item] = [item for item in plant.items() if (item.x is None) != (item.y is None)]
        if half_placed:
            self.warnings.append(
                f"Counted as unplaced, for lack of x or y: {listing([item.id for item in half_placed])}."
            )
