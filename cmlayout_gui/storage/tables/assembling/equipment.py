"""Read what has a size: machines, cells, aisles, obstacles, areas and the floor."""

import itertools
import math
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from cmlayout_gui.model.edits.shapes import LIMITS, SIDES, with_area
from cmlayout_gui.model.limits import MOST_MACHINES
from cmlayout_gui.model.plant import (
    OBSTACLE_KINDS,
    POINTS,
    Aisle,
    Area,
    Cell,
    Floor,
    Item,
    Machine,
    Obstacle,
    Plant,
    Record,
    Unit,
)
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.lengths import converted, split_unit, unit_named
from cmlayout_gui.model.text.wording import count, folded, listing, measure, number
from cmlayout_gui.storage.tables.assembling.columns import Columns
from cmlayout_gui.storage.tables.assembling.names import Spellings, loosely
from cmlayout_gui.storage.tables.log import Log

_LONGEST_MACHINE = 150.0  # metres, for the median
_ZONES: dict[str, type[Item]] = {"aisle": Aisle, "area": Area}  # any other kind is an obstacle's
_NO_CELL = {"", "na", "none", "null"}


@dataclass
class _ListedMachine:
    machine: Machine
    copies: int
    number: str
    place: str
    unique: bool  # its column is one of ids


@dataclass
class Equipment:
    items: list[Item] = field(default_factory=list)  # cells and zones
    header: dict[str, Any] = field(default_factory=dict)  # the plant's own fields
    aliases: dict[str, list[str]] = field(default_factory=dict)  # by machine: its row's name and number
    floor_place: str = ""
    refused: set[str] = field(default_factory=set)  # the names of faulty rows, so that routes add no second fault
    _rows: list[_ListedMachine] = field(default_factory=list)

    def read_floor(self, columns: Columns) -> None:
        if len(columns.rows) > 1 or "floor" in self.header:
            columns.fault(len(columns.rows) - 1, "", "this is a second floor, and a plant has one")
        floor = columns.build(Floor, 0, "the floor", _boxes(columns, Floor)[0])
        given = {key: values[0] for key, values in columns.read(Plant).items() if values[0] is not None}
        if floor and columns.build(Plant, 0, "", given | {"floor": floor}):
            self.header |= given | {"floor": floor}
            self.floor_place = columns.place(0, "objective")
            size = f"{number(floor.length)} × {number(floor.width)} {columns.context.units}"
            columns.log.read.append(f"{columns.table.sheet.title}: the floor, {size}")

    def read_rooms(self, columns: Columns) -> None:
        """Cells, or aisles, obstacles and areas."""
        cells = columns.table.role == "cells"
        taken = {item.ref for item in self.items}
        names = columns.texts("cell" if cells else "name")
        kinds = map(folded, columns.texts("kind"))
        entries = _boxes(columns, Cell if cells else Aisle)
        for record, (entry, name, kind) in enumerate(zip(entries, names, kinds, strict=True)):
            entry["id"] = name
            if not cells and kind not in _ZONES:
                entry["kind"] = next((known for known in OBSTACLE_KINDS if kind.startswith(folded(known))), kind)
            item = columns.build(Cell if cells else _ZONES.get(kind, Obstacle), record, name, entry)
            if item and item.ref in taken:
                columns.fault(record, "", f"{quote(name)} is listed twice")
            elif item:
                self.items.append(item)
                taken.add(item.ref)
            else:
                self.refused.add(name)
        columns.log.read.append(f"{columns.table.sheet.title}: {count(len(names), 'cell' if cells else 'zone')}")

    def read_machines(self, columns: Columns) -> None:
        table = columns.table
        log = columns.log
        before = len(self._rows)
        listed = {item.id for item in self.items if isinstance(item, Cell)}
        keys = columns.texts("machine")
        numbers = columns.texts("number")
        quantities = columns.numbers("quantity", "count")
        entries = _boxes(columns, Machine)
        sized = columns.has("size") or (columns.has("area") and not (columns.has("length") or columns.has("width")))
        lacking = () if sized else tuple(side for side in SIDES if not columns.has(side))
        unique = table.headings[table.column("machine") or 0].term in ("id", "machine_id")
        for record, (given, key, quantity) in enumerate(zip(entries, keys, quantities, strict=True)):
            entry: dict[str, Any] = {"id": key or "?", "type": key, "rotatable": True} | given
            if sized and not columns.has("size") and entry.get("area") is None:
                columns.fault(record, "area", f"{key}: area is missing")
                entry["area"] = math.nan
            if entry.get("length") is None and entry.get("width") is None and (area := entry.get("area")) is not None:
                side = math.sqrt(area) if area > 0 else 1.0  # only the area is to be called wrong
                entry |= {"length": side, "width": side, "resizable": entry.get("resizable") is not False}
                log.assumed.append("A row with an area and no sides is a department, which starts as a square")
                if not columns.unit("area"):
                    log.assumed.append(
                        f"{table.sheet.title}: areas are in {columns.context.table_units}², as no unit is named"
                    )
            elif lacking:
                entry |= dict.fromkeys(lacking, side_for(columns.context.units)) | {"placeholders": lacking}
            if (cell := entry.get("cell")) and folded(cell) in _NO_CELL and cell not in listed:
                del entry["cell"]
            if quantity == 0:
                log.skipped.append(f"{columns.place(record)}, a quantity of 0: {quote(key)}")
                continue
            if quantity is None and columns.has("quantity"):
                log.assumed.append(f"{columns.place(record, 'quantity')}: there is one {key}, as its quantity is empty")
            copies = 1.0 if quantity is None or math.isnan(quantity) else quantity
            machine = columns.build(Machine, record, key, entry)
            if not key:
                columns.fault(record, "machine", "the machine has no name")
            elif not (copies.is_integer() and 0 < copies <= MOST_MACHINES):
                cause = f"quantity must be a whole number from 0 to {MOST_MACHINES:,}, not {number(copies)}"
                columns.fault(record, "quantity", f"{key}: {cause}")
            elif machine:
                self._rows.append(_ListedMachine(machine, int(copies), numbers[record], columns.place(record), unique))
                continue
            self.refused |= set(filter(None, (key, entry.get("name"), entry["type"])))
        rows = self._rows[before:]
        log.read.append(f"{table.sheet.title}: {count(sum(row.copies for row in rows), 'machine')}")
        if slight := [
            row.machine.id for row in rows if 0 < converted(row.machine.clearance, columns.context.units, "mm") < 10
        ]:
            log.warnings.append(f"{table.place}: the clearance of {listing(slight)} is under 10 mm. Check its unit")
        if lacking:
            log.warnings.append(
                f"{table.place}: no column gives the {listing(lacking)}, so the size is a placeholder, with "
                f"{measure(side_for(columns.context.units), columns.context.units)} for a side. "
                "Fill in the real sizes, or name their column (--column)"
            )
        if len(lacking) < len(SIDES):
            _check_unit(columns, [row.machine for row in rows])
        if not columns.has("rotatable"):
            log.assumed.append("The solver may turn the machines")
        if columns.has("cell") and (loose := [row.machine.id for row in rows if not row.machine.cell]):
            log.assumed.append(f"{table.sheet.title}: without a cell, and so loose: {listing(loose)}")

    def machines(self, base: Plant | None, log: Log) -> dict[str, Machine]:
        """Those of the plant and of the lists. One that is in both takes its new size, and stays where it is."""
        machines = dict(base.machines if base else {})
        stations = base.stations() if base else {}
        if sum(row.copies for row in self._rows) > MOST_MACHINES:
            log.faults.append(
                f"{self._rows[-1].place}: the lists have more than {MOST_MACHINES:,} machines, which is the limit"
            )
            self.refused |= {row.machine.id for row in self._rows}
            return machines
        cell_name = Spellings([*(base.cells if base else ()), *(i.id for i in self.items if isinstance(i, Cell))])
        spelt = Spellings([*stations, *(row.machine.id for row in self._rows if row.unique)])
        type_name = Spellings(
            [*stations, *(row.machine.type for row in self._rows if row.unique and row.machine.placed)]
        )
        totals: Counter[str] = Counter()
        for row in self._rows:
            if (key := spelt(row.machine.id)) in totals and row.unique:
                log.faults.append(f"{row.place}: the id {quote(key)} is used twice")
            elif key in totals:
                log.warnings.append(f"{row.place}: {quote(key)} is listed again, and counts as a further copy")
            totals[key] += row.copies
        taken = {loosely(key) for key in (*stations, *totals)}
        waiting = {k: list(ids) for k, ids in stations.items()}
        numbering = {key: _copy_ids(key, taken) for key in totals}
        for row in self._rows:
            key = spelt(row.machine.id)
            new = row.machine
            for copy in range(row.copies):
                if waiting.get(key):
                    old = machines[waiting[key].pop(0)]
                    machines[old.id] = _updated(old, new)
                    if machines[old.id] != old:
                        log.assumed.append(f"{row.place}: {old.id} takes its new size, and stays where it is")
                    if new.cell and cell_name(new.cell) != old.cell:
                        log.warnings.append(
                            f"{row.place}: {old.id} is not relocated to {new.cell}, as the layout is kept"
                        )
                    continue
                several = totals[key] > 1 or key in stations
                name = next(numbering[key]) if several else key
                kind = type_name(new.type or (key if several else ""))
                machines[name] = new.but(
                    id=name, type=kind, cell=cell_name(new.cell), **({"x": None, "y": None} if copy else {})
                )
                self.aliases[name] = [key, row.number]
                if base and key in base.machines:
                    log.warnings.append(f"{row.place}: routes name {quote(key)} itself, so {name} has no traffic yet")
        return machines


def side_for(units: Unit) -> float:
    """Of a machine whose size no table gives."""
    return 6.0 if units == "ft" else 72.0 if units == "in" else converted(2.0, "m", units)


def _updated(old: Machine, new: Machine) -> Machine:
    """With the sizes, sides and points that the list gives. An empty clearance reads as 0, so that one is kept.

    A department that is listed as a square, as one without sides is, takes its new area in its present proportions.
    """
    sizes = {key: size for key, size in new.sizes.items() if (size or key != "clearance") and key not in new.made_up}
    if new.made_up:
        sizes = {key: size for key, size in sizes.items() if key not in SIDES}
    elif old.resizable and new.resizable:
        limits = {key: limit for key in LIMITS if (limit := getattr(new, key)) is not None}
        old = with_area(old.but(**limits), limits["area"]) if new.length == new.width else old.but(**limits)
        sizes = {key: size for key, size in sizes.items() if new.length != new.width or key not in SIDES}
    return old.but(**sizes, **{key: getattr(new, key) for key in POINTS if getattr(new, key) and not old.resizable})


def _copy_ids(key: str, taken: set[str]) -> Iterator[str]:
    return (name for n in itertools.count(1) if loosely(name := f"{key}-{n}") not in taken)


def _boxes(columns: Columns, kind: type[Record]) -> list[dict[str, Any]]:
    """An entry for each record. Its length and width may share one column."""
    length, width = columns.sizes()
    return columns.entries(kind, length=length, width=width)


def _check_unit(columns: Columns, machines: list[Machine]) -> None:
    context = columns.context
    table = columns.table
    written = any(split_unit(text)[1] for text in columns.texts("length") + columns.texts("size"))
    if not machines or columns.unit("length") or any(map(unit_named, columns.texts("unit"))) or written:
        return
    usual = statistics.median(machine.length for machine in machines)
    if converted(usual, context.units, "m") > _LONGEST_MACHINE:
        columns.log.faults.append(
            f"{table.place}: the unit is ambiguous: none is named, and the usual machine would be {number(usual)} "
            f"{context.units} long. Put the unit in the heading, as in Length (mm), or give it (--table-units)"
        )
    columns.log.assumed.append(f"{table.sheet.title}: sizes are in {context.table_units}, as no unit is named")
