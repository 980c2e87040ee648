"""A table's columns as names, numbers and lengths, with each fault logged where it lies."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import ValidationError

from cmlayout_gui.model.fields import About, fields_of
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.plant import Record, Unit
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.text.faults import explain, quote, suggestion
from cmlayout_gui.model.text.lengths import converted, split_size, split_unit, unit_named
from cmlayout_gui.model.text.wording import doubt_about_share, folded, listing, number
from cmlayout_gui.storage.tables.assembling.names import loosely
from cmlayout_gui.storage.tables.log import Log
from cmlayout_gui.storage.tables.reading.sheet import Value, as_text
from cmlayout_gui.storage.tables.recognising.numbers import (
    NO,
    NOTHING,
    YES,
    NumberKind,
    decimal_mark,
    is_number,
    likely_mark,
    readings,
)
from cmlayout_gui.storage.tables.recognising.records import record_rows
from cmlayout_gui.storage.tables.recognising.roles import ROLES, columns_of
from cmlayout_gui.storage.tables.recognising.table import Table

R = TypeVar("R", bound=Record)
Numbers = list[float | None]
"""None for an empty cell, and NaN for one whose fault is in the log."""

_SPEED = re.compile(r"[(\[]\s*(\w+)\s*(?:/|per |a )\s*(s|sec|second|min|minute|h|hr|hour)\s*[)\]]")
_PER_MINUTE = {"s": 60.0, "m": 1.0, "h": 1 / 60}
_FOR_BOTH = {"intra_cost": "rate", "inter_cost": "rate", "intra_vehicle": "vehicle", "inter_vehicle": "vehicle"}


@dataclass
class ImportContext:
    """What the tables of one import share."""

    log: Log
    progress: Progress
    units: Unit  # the plant's
    table_units: Unit  # of lengths that name none
    decimal: str  # as the user gave it
    usual_decimal: str  # as the tables together show it
    vehicles: list[str] = field(default_factory=list)  # that the plant or the tables have


def is_spoilt(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def shown_decimal(tables: Sequence[Table]) -> str:
    return decimal_mark(
        split_unit(text)[0]
        for table in tables
        if table.sheet.delimiter
        for column, name in table.fields.items()
        if ROLES[table.role].fields[name].numeric
        for text in table.sample(column)
    )


def read_numbers(
    table: Table,
    values: Sequence[Value],
    place: Callable[[int], str],
    label: str,
    kind: NumberKind,
    context: ImportContext,
) -> Numbers:
    """Whether 1.200 is more than a thousand is settled by the column, the table, or else the other tables."""
    distinct = dict.fromkeys(values)
    log = context.log
    mark = context.decimal or decimal_mark(distinct)
    if doubtful := [value for value in distinct if readings(value).ambiguous] if not mark else []:
        mark = shown_decimal([table]) or ("." if table.sheet.delimiter == "," else context.usual_decimal)
        mark = likely_mark(distinct, kind, mark)
        for value in doubtful[: 1 if mark else 20]:
            where = place(values.index(value))
            point, comma = readings(value)
            assert point is not None
            assert comma is not None
            if mark:
                meant, other = map(number, (point, comma) if mark == "." else (comma, point))
                log.assumed.append(f"{where}: {quote(value)} means {meant} and not {other}, and so on down the column")
            else:
                log.faults.append(
                    f"{where}: {label} {quote(value)} is ambiguous: it could mean {number(point)} or {number(comma)}. "
                    "Say which mark is the decimal one (--decimal)"
                )
    meanings = {v: math.nan if readings(v).ambiguous and not mark else readings(v).under(mark) for v in distinct}
    numbers = [meanings[value] for value in values]
    for position, value in enumerate(values):
        if numbers[position] is None and value not in NOTHING:
            log.faults.append(f"{place(position)}: {label} {quote(value)} is not a number")
            numbers[position] = math.nan
    return numbers


class Columns:
    """Each method gives one value for each record."""

    def __init__(self, table: Table, context: ImportContext, mentions_machine: Callable[[str], bool]) -> None:
        self.table = table
        self.context = context
        self.log = context.log
        self.rows = record_rows(table, mentions_machine, context.log)
        self._check_widths()
        left = (c for c in table.span or range(len(table.titles)) if c not in table.fields)
        if unused := [table.title(c).removeprefix("column ") for c in left if table.titles[c] or table.sample(c)]:
            which = "columns" if len(unused) > 1 else "column"
            self.log.skipped.append(f"{table.sheet.title}: the {which} {listing(unused, 40)}")

    def has(self, name: str) -> bool:
        return self.table.column(name) is not None

    def place(self, record: int, name: str = "") -> str:
        return self.table.sheet.place(self.rows[record], self.table.column(name))

    def fault(self, record: int, name: str, cause: str) -> None:
        self.log.faults.append(f"{self.place(record, name)}: {cause}")

    def values(self, name: str) -> list[Value]:
        if (column := self.table.column(name)) is None:
            return [""] * len(self.rows)
        rows = map(self.table.sheet.rows.__getitem__, self.rows)
        return [cells[column] if column < len(cells) else "" for cells in rows]

    def texts(self, name: str) -> list[str]:
        return [value if isinstance(value, str) else as_text(value) for value in self.values(name)]

    def numbers(self, name: str, kind: NumberKind = "any", values: Sequence[Value] | None = None) -> Numbers:
        if (column := self.table.column(name)) is None:
            return [None] * len(self.rows)
        values = self.values(name) if values is None else values
        factor = self.table.headings[column].factor
        found = read_numbers(self.table, values, lambda record: self.place(record, name), name, kind, self.context)
        if factor != 1:
            self.log.assumed.append(f"{self.table.place}: {self.table.title(column)} is in thousands")
        return found if factor == 1 else [each and each * factor for each in found]

    def lengths(self, name: str, values: Sequence[Value] | None = None) -> Numbers:
        """In the plant's unit. A length's own is in its cell, its row, its heading or another length's heading."""
        pairs = [split_unit(v) if isinstance(v, str) else (v, None) for v in values or self.values(name)]
        usual = self.unit(name) or self.context.table_units
        units = list(map(unit_named, self.texts("unit")))
        if (column := self.table.column(name)) is not None and self.table.headings[column].unit:
            units = units if name in ("length", "width", "size", "x", "y") else [None] * len(pairs)
        elif column is not None and self.unit(name):
            self.log.assumed.append(
                f"{self.table.place}: {self.table.title(column)} is in {usual}, like the other lengths"
            )
        fine = {own or usual for _, own in pairs} == {"mm"} and not any(units)
        amounts = self.numbers(name, "millimetres" if fine else "any", [amount for amount, _ in pairs])
        return [
            amount and converted(amount, own or in_row or usual, self.context.units)
            for amount, (_, own), in_row in zip(amounts, pairs, units, strict=True)
        ]

    def unit(self, name: str) -> Unit | None:
        columns = (self.table.column(each) for each in (name, "length", "width", "size"))
        return next((unit for c in columns if c is not None and (unit := self.table.headings[c].unit)), None)

    def rate_length(self, name: str) -> float:
        """The length that a column's rates are for, in the plant's unit."""
        unit = self.context.units
        return converted(1.0, self.table.headings[self.table.column(name) or 0].unit or unit, unit)

    def sizes(self) -> tuple[Numbers, Numbers]:
        if not self.has("size") or (self.has("length") and self.has("width")):
            return self.lengths("length"), self.lengths("width")
        sides = [[*split_size(text), ""] for text in self.texts("size")]
        return self.lengths("size", [each[0] for each in sides]), self.lengths("size", [each[1] for each in sides])

    def read(self, kind: type[Record], *others: str) -> dict[str, list[Any]]:
        """The record's fields that have a column, but for these others, each read as its dimension asks."""
        found = {}
        for about in fields_of(kind):
            key = about.file_key
            name = key if self.has(key) else _FOR_BOTH.get(key, key)
            if name not in others and any(map(self.has, columns_of(about) if name == key else [name])):
                found[key] = self._read(name, about)
        return found

    def entries(self, kind: type[Record], *others: str, **given: Sequence[object]) -> list[dict[str, Any]]:
        """The same for each record, with these further columns."""
        fields = given | self.read(kind, *others, *given)
        return [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]

    def _read(self, name: str, about: About) -> list[Any]:
        if about.refers == "vehicles":
            return self._vehicles(name)
        match dimension := about.dimension:
            case "length":
                return self.lengths(name)
            case "point":
                return self._points(*columns_of(about))
            case "area":
                side = converted(1.0, self.unit(name) or self.context.table_units, self.context.units)
                return [area and area * side**2 for area in self.numbers(name)]
            case "speed":
                return self._speeds(name)
            case "share":
                return self._shares(name)
            case "number" | "amount":
                return self.numbers(name, "count" if dimension == "amount" or name == "hours" else "any")
            case "angle":
                return [angle if angle is None or angle % 90 else int(angle % 360) for angle in self.numbers(name)]
            case "rate":
                per = self.rate_length(name)
                return [rate and rate / per for rate in self.numbers(name)]
            case "marks":
                return self._marks(name)
            case "switch":
                return self._switches(name)
            case "choice":
                keys = {folded(word): key for key, label in (about.choices or {}).items() for word in (key, label)}
                return [
                    keys.get(folded(text), re.sub("[ -]", "_", text.casefold()) or None) for text in self.texts(name)
                ]
        return [text or None for text in self.texts(name)]

    def _marks(self, name: str) -> list[tuple[str, ...] | None]:
        """As in "length = 2; width = 2". A value that has been changed in the sheet since is no placeholder."""
        stated = [re.findall(r"(\w+) = ([^;\s]+)", text) for text in self.texts(name)]
        now = {key: self.values(key) for key in {key for pairs in stated for key, _ in pairs}}

        def stays(value: Value, text: str) -> bool:
            return math.isclose(readings(value).under(".") or 0.0, readings(text).under(".") or 0.0)

        return [
            tuple(key for key, text in pairs if stays(now[key][record], text)) or None
            for record, pairs in enumerate(stated)
        ]

    def _points(self, *names: str) -> list[Point | None]:
        points = list[Point | None]()
        for record, (x, y) in enumerate(zip(*map(self.lengths, names), strict=True)):
            if (x is None) != (y is None):
                self.fault(record, lacking := names[y is None], f"{lacking} is missing, and a point needs both x and y")
            points.append(None if x is None or y is None or math.isnan(x + y) else (x, y))
        return points

    def _shares(self, name: str) -> Numbers:
        """A per cent sign counts in the cell and in the heading."""
        title = self.table.title(self.table.column(name) or 0)
        values = self.values(name)
        bare = [value.removesuffix("%").strip() if isinstance(value, str) else value for value in values]
        shares = self.numbers(name, values=bare)
        # A workbook holds 0.5 where it shows 50%.
        in_percent = "%" in title and any(share and share > 1 for share in shares)
        for record, (value, share) in enumerate(zip(values, shares, strict=True)):
            if share and (in_percent or "%" in str(value)):
                shares[record] = share / 100
            elif share and (doubt := doubt_about_share(share)):
                self.fault(record, name, f"{title} {doubt}")
        return shares

    def _speeds(self, name: str) -> Numbers:
        """In the plant's unit a minute."""
        title = self.table.title(self.table.column(name) or 0)
        context = self.context
        written = _SPEED.search(loosely(title))
        factor = converted(1.0, context.table_units, context.units)
        if written and (written[1] == "km" or unit_named(written[1])):
            unit = unit_named(written[1])
            factor = converted(1.0 if unit else 1000.0, unit or "m", context.units) * _PER_MINUTE[written[2][0]]
        elif folded(title) != name:
            self.log.faults.append(f"{self.table.place}: the unit of {title} is unknown. Use one such as Speed (m/min)")
        else:
            self.log.assumed.append(f"{self.table.place}: speeds are in {context.table_units} a minute")
        return [speed and speed * factor for speed in self.numbers(name)]

    def _vehicles(self, name: str) -> list[str | None]:
        known = self.context.vehicles
        texts = self.texts(name)
        if name == "vehicle":
            texts = ["" if text in NOTHING else text for text in texts]
            new = {loosely(text): text for text in reversed(texts) if text}
            unlisted = [new[key] for key in sorted(new.keys() - set(map(loosely, known)))]
            for text in unlisted if known else ():
                cause = f"there is no vehicle {quote(text)}{suggestion(text, known)}, so it is added without a rate"
                self.log.warnings.append(f"{self.place(texts.index(text), name)}: {cause}")
            known += unlisted
        spelt = {loosely(each): each for each in known} | {each: each for each in known}
        meant = {text: spelt.get(text) or spelt.get(loosely(text)) for text in dict.fromkeys(texts)}
        for text in (text for text, vehicle in meant.items() if text and not vehicle):
            hint = suggestion(text, known) if known else ". Add a table of vehicles, or skip this column (--column)"
            self.fault(texts.index(text), name, f"there is no vehicle {quote(text)}{hint}")
        return [meant[text] for text in texts]

    def _switches(self, name: str) -> list[bool]:
        words = [folded(text) for text in self.texts(name)]
        for record, word in enumerate(words):
            if word and word not in YES | NO:
                self.fault(record, name, f"{name} must be yes or no, not {quote(word)}")
        return [word in YES for word in words]

    def build(self, kind: type[R], record: int, name: str, entry: dict[str, object]) -> R | None:
        """None if it has a fault."""
        spoilt = [key for key, value in entry.items() if is_spoilt(value)]
        try:
            built = kind.model_validate({k: v for k, v in entry.items() if v is not None} | dict.fromkeys(spoilt, 1.0))
        except ValidationError as error:
            for fault, phrase in zip(error.errors(), explain(error), strict=True):
                self.fault(record, str(next(iter(fault["loc"]), "")), f"{name}: {phrase}" if name else phrase)
            return None
        return None if spoilt else built

    def _check_widths(self) -> None:
        """A comma inside a number pushes the rest of its row one column on."""
        table = self.table
        width = len(self.table.titles)
        if table.sheet.delimiter != "," or table.header < 0 or table.fields.get(width - 1) in ("route", "step"):
            return
        if table.span:
            return
        last = table.fields.get(width - 1)
        wants_number = last is not None and ROLES[table.role].fields[last].numeric
        for record, row in enumerate(self.rows):
            cells = table.sheet.rows[row]
            if any(cells[width:]) and (is_number(cells[width]) or (is_number(cells[width - 1]) and not wants_number)):
                self.fault(
                    record, "", "it has more values than there are headings. Put a number with a comma in quotes"
                )
