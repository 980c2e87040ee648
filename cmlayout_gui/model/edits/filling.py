"""Give many records their values at once: the cells of a table, or the real values of placeholders."""

import functools
import itertools
import re
from collections.abc import Collection, Mapping
from typing import Any

from cmlayout_gui.model.edits import shapes
from cmlayout_gui.model.edits.editing import EditError, ItemError, checked, followed, refuse
from cmlayout_gui.model.edits.following import ruled_names
from cmlayout_gui.model.edits.scenarios import remembered_names
from cmlayout_gui.model.fields import fields_of
from cmlayout_gui.model.limits import excesses, too_many
from cmlayout_gui.model.plant import LISTS, Cell, Flow, Item, Machine, Plant, Record, is_department
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.names import names_for
from cmlayout_gui.model.text.routes import parse_route

RowValues = Mapping[int, Mapping[str, Any]]
"""By a record's position, and then by its field's key. None empties a field, and a route may be text."""

_STEMS = {"parts": "Part ", "machines": "M", "cells": "Cell "}
_LINKING = {"route", "source", "target", "type"}


class CellError(EditError):
    """The value for this row and field is refused."""

    def __init__(self, row: int, key: str, cause: str) -> None:
        super().__init__(cause)
        self.row = row
        self.key = key


def entered(plant: Plant, key: str, rows: RowValues, blank: Record | None = None) -> Plant:
    """With all these values in one of its lists. Each row beyond the end starts as `blank`. Raises EditError."""
    old = list(plant.records(key))
    entry = _RowEntry(plant, key, rows)
    records = list(old)
    positions = dict[int, int]()
    refuse(too_many(key, len(old) + sum(row >= len(old) for row in rows)))
    for row in sorted(rows):
        if row < len(old):
            records[row] = entry.changed(row, old[row])
            positions[row] = row
        else:
            positions[row] = len(records)
            records.append(entry.added(row, blank))
    after = plant.with_records(key, records)
    if key in ("machines", "cells"):
        items: dict[int, Item] = {row: records[position] for row, position in positions.items()}
        try:
            after = followed(plant, after, {(old[r] if r < len(old) else item).ref: item for r, item in items.items()})
        except ItemError as error:
            row = next(row for row, item in items.items() if item.id == error.item)
            raise CellError(row, error.key, str(error)) from None
    if len(records) > len(old) or not all(map(_LINKING.isdisjoint, rows.values())):
        refuse(excesses(after))
    return after


class _RowEntry:
    """Checks one row after another, with what all of them need worked out once."""

    def __init__(self, plant: Plant, key: str, rows: RowValues) -> None:
        self._plant = plant
        self._rows = rows
        self._noun = key.removesuffix("s")
        self._fields = {field.key: field for field in fields_of(LISTS[key].holds)}
        self._required = {name for name, field in LISTS[key].holds.model_fields.items() if field.is_required()}
        self._names = {name: names_for(plant, name) for name in set[str]().union(*rows.values())}
        self._meant = functools.cache(self._look_up)
        self._ids = set(getattr(plant, key)) if key in _STEMS else set()
        taken = {*self._ids, *plant.stations(), *ruled_names(plant), *remembered_names(plant)}
        taken.update(values.get("id") for values in rows.values())
        numbered = (f"{_STEMS.get(key)}{n}" for n in itertools.count(1))
        self._free_ids = (name for name in numbered if name not in taken)

    def changed(self, row: int, record: Any) -> Any:
        return self._with(row, record, self._values(row))

    def added(self, row: int, blank: Any) -> Any:
        values = self._values(row)
        if not isinstance(blank, Flow):
            return self._with(
                row, blank.but(id=""), values if "id" in values else values | {"id": next(self._free_ids)}
            )
        # Until it has both ends, it goes nowhere.
        if not (end := values.get("source") or values.get("target")):
            raise CellError(row, "source", "a new flow needs this first")
        return self._with(row, blank, {"source": end, "target": end} | values)

    def _values(self, row: int) -> dict[str, Any]:
        values = dict(self._rows[row])
        for key, value in values.items():
            if value is None or value == "":
                if key in self._required:
                    raise CellError(row, key, "it cannot be empty")
                values[key] = self._fields[key].default
            elif self._names[key] is not None:
                try:
                    values[key] = self._meant(key, value)
                except ValueError as error:
                    raise CellError(row, key, str(error)) from None
        return values

    def _look_up(self, key: str, text: str | tuple[str, ...]) -> str | tuple[str, ...]:
        names = self._names[key]
        assert names is not None
        if isinstance(text, tuple):
            return tuple(map(names.meant, text))
        return tuple(map(names.meant, parse_route(text, names))) if key == "route" else names.meant(text)

    def _with(self, row: int, record: Any, values: dict[str, Any]) -> Any:
        made_up = record.made_up
        values = {key: value for key, value in values.items() if value != getattr(record, key) or key in made_up}
        if "id" in values:
            if values["id"] in self._ids:
                raise CellError(row, "id", f"another {self._noun} is called {quote(values['id'])}")
            self._ids.add(values["id"])
        if not values:
            return record
        if not (isinstance(record, Cell) or is_department(record) or any(map(values.get, shapes.SHAPE))):
            try:
                return checked(record, **values)
            except EditError:
                pass  # One by one, the field at fault will show.
        return self._one_by_one(row, record, values)

    def _one_by_one(self, row: int, record: Any, values: dict[str, Any]) -> Any:
        """A side decides a department's other side, and fixes a cell's size, unless the row says otherwise."""
        given = self._rows[row]
        if "resizable" in given:
            values["resizable"] = bool(given["resizable"])
        shaping = [*shapes.SIDES, *shapes.LIMITS]
        shaping.insert(len(shaping) if values.get("resizable") else 0, "resizable")
        sized = isinstance(record, Machine) and all(map(given.get, shapes.SIDES)) and values.keys() & shapes.SIDES
        for key in sorted(values, key=lambda key: shaping.index(key) if key in shaping else -1):
            try:
                if key in shaping and not (sized and key in shapes.SIDES):
                    record = shapes.changed(record, key, values[key], self._plant)
                else:
                    record = checked(record, **{key: values[key]})
            except EditError as error:
                raise CellError(row, key, re.sub(r"^[\w ]+ must be", "it must be", str(error))) from None
        return record.but(**{side: float(given[side]) for side in shapes.SIDES}) if sized else record


def filled_in(plant: Plant, machines: Collection[str], values: Mapping[str, float]) -> Plant:
    """Values by key, for these machines and all parts and flows. Only placeholders change. Raises EditError."""

    def filled(record: Any) -> Any:
        for key in (key for key in record.made_up if key in values):
            if isinstance(record, Machine):
                record = shapes.changed(record, key, values[key], plant)
            else:
                record = checked(record, **{key: values[key]})
        return record

    result = plant.with_items(*(filled(plant.machines[name]) for name in machines))
    for key, field in (("parts", "demand"), ("flows", "amount")):
        if field in values:
            result = result.with_records(key, list(map(filled, plant.records(key))))
    return result
