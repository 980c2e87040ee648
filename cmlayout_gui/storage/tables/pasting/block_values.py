"""What the columns of a pasted block are, and what their cells mean. Headings and numbers are read as in an import."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from cmlayout_gui.model.edits.filling import CellError
from cmlayout_gui.model.fields import About
from cmlayout_gui.model.plant import Plant, Unit
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.lengths import converted, parse_length, split_unit
from cmlayout_gui.model.text.wording import folded, listing, number
from cmlayout_gui.storage.tables.reading.sheet import Value
from cmlayout_gui.storage.tables.recognising.headings import heading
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
from cmlayout_gui.storage.tables.recognising.records import is_total
from cmlayout_gui.storage.tables.recognising.roles import ROLES

_LONGEST_CODE = 3  # such as L or WC, which is a heading only over numbers or beside others
_ROLES = {"parts": ("routes", "part"), "machines": ("machines", "machine"), "cells": ("cells", "cell")}


class DecimalError(CellError):
    """A number could mean two things. `choices` has each, by the decimal mark that makes it so."""

    def __init__(self, row: int, key: str, text: str) -> None:
        self.choices = {mark: number(readings(text).under(mark) or 0.0) for mark in ".,"}
        super().__init__(row, key, f"does {quote(text)} mean {' or '.join(self.choices.values())}?")


@dataclass
class PastedBlock:
    rows: dict[int, dict[str, Any]]  # by the row in the block, and then by the field's key
    remarks: list[str] = field(default_factory=list)


def read_block(
    block: list[list[str]], plant: Plant, key: str, fields: Sequence[About], under: Sequence[About], mark: str = ""
) -> PastedBlock:
    """For a table of these `fields`. Without headings, the block's columns are those `under` it.

    `mark` is the decimal one, if that is known. Raises ValueError, and CellError with a row of the block.
    """
    titles = block[0]
    remarks = []
    if columns := _headed_columns(block, key, fields, under[0]):
        remarks.append("The first row was taken as headings.")
        if unused := [quote(title) for c, title in enumerate(titles) if c not in columns and any(r[c] for r in block)]:
            remarks.append(f"Left out: {listing(unused, 8)}.")
        first = 1
        units = _units(titles, columns, plant)
    else:
        _check_shape(block, under)
        columns = dict(enumerate(under[: len(titles)]))
        first = 0
        units = {}
    if (last := _row_of_totals(block, first, plant, key)) is not None:
        remarks.append(f"The last row, {quote(block[last][0])}, was left out.")
        block = block[:last]
    amounts = {
        column: {text: _split(text, about) for text in dict.fromkeys(row[column] for row in block[first:])}
        for column, about in columns.items()
        if about.numeric
    }
    hearsay = decimal_mark(amount for split in amounts.values() for amount, _ in split.values())
    rows: dict[int, dict[str, Any]] = {row: {} for row in range(first, len(block))}
    for column, about in columns.items():
        texts = {row: block[row][column] for row in rows}
        meanings: dict[str, Any] = {}
        if about.numeric:
            reader = _NumberColumn(about, amounts[column], units.get(column, plant.units), plant.units, mark, hearsay)
            meanings = reader.meanings(texts)
            remarks += reader.remarks
        elif about.dimension == "switch":
            meanings = {text: _switch(row, about, text) for text, row in _first_rows(texts).items()}
        for row, text in texts.items():
            rows[row][about.key] = meanings.get(text, text)
    return PastedBlock(rows, remarks)


class _NumberColumn:
    def __init__(
        self,
        about: About,
        amounts: dict[str, tuple[Value, Unit | None]],
        unit: Unit,
        to: Unit,
        mark: str,
        hearsay: str,
    ) -> None:
        self._about = about
        self._amounts = amounts
        self._unit = unit
        self._to = to
        bare = [amount for amount, _ in amounts.values()]
        self._mark = mark or decimal_mark(bare)
        self.remarks = []
        doubtful = next((amount for amount in bare if readings(amount).ambiguous), None)
        if doubtful is not None and not mark:
            fine = about.key in ("length", "width") and {own or unit for _, own in amounts.values()} == {"mm"}
            kind: NumberKind = "millimetres" if fine else "count" if about.dimension == "amount" else "any"
            self._mark = self._mark or likely_mark(bare, kind, hearsay)
            self.remarks.append(f"{quote(doubtful)} was read as {number(readings(doubtful).under(self._mark) or 0.0)}.")
        if unit != to:
            self.remarks.append(f"{about.title} was converted from {unit}.")

    def meanings(self, texts: dict[int, str]) -> dict[str, float | None]:
        return {text: None if text in NOTHING else self._read(row, text) for text, row in _first_rows(texts).items()}

    def _read(self, row: int, text: str) -> float:
        amount, own = self._amounts[text]
        if readings(amount).ambiguous and not self._mark:
            raise DecimalError(row, self._about.key, str(amount))
        if (value := readings(amount).under(self._mark)) is not None:
            return converted(value, own or self._unit, self._to)
        if self._about.dimension != "length":
            raise CellError(row, self._about.key, f"{quote(text)} is not a number")
        try:
            return converted(parse_length(text, self._unit), self._unit, self._to)
        except ValueError as error:
            raise CellError(row, self._about.key, str(error)) from None


def _row_of_totals(block: list[list[str]], first: int, plant: Plant, key: str) -> int | None:
    filled = [row for row in range(first, len(block)) if any(block[row])]
    if len(filled) < 3:
        return None
    name, *rest = block[filled[-1]]
    known = plant.stations() if key == "flows" else getattr(plant, key)
    return filled[-1] if is_total(name) and name not in known and any(map(is_number, rest)) else None


def _first_rows(texts: dict[int, str]) -> dict[str, int]:
    first: dict[str, int] = {}
    for row, text in texts.items():
        first.setdefault(text, row)
    return first


def _split(text: str, about: About) -> tuple[Value, Unit | None]:
    return split_unit(text) if about.dimension == "length" else (text, None)


def _switch(row: int, about: About, text: str) -> bool:
    if text not in NOTHING and folded(text) not in YES | NO:
        raise CellError(row, about.key, f"it must be yes or no, not {quote(text)}")
    return folded(text) in YES


def _headed_columns(block: list[list[str]], key: str, fields: Sequence[About], current: About) -> dict[int, About]:
    """The field of each column, if the first row is one of headings. A machine may well be called L or Station."""
    titles = block[0]
    if len(block) < 2 or any(is_number(split_unit(title)[0]) for title in titles):
        return {}
    own = {folded(word): about for about in fields for word in (about.title, about.label)}
    columns: dict[int, About] = {}
    for column, title in enumerate(titles):
        if (about := own.get(folded(re.sub(r"\(.*\)", "", title)))) and about not in columns.values():
            columns[column] = about
    exact = len(columns)
    role, name = _ROLES.get(key, ("flows", ""))
    terms = [heading(title).term for title in titles]
    for about in fields:
        meaning = ROLES[role].fields.get(name if about.key == "id" else about.file_key)
        found = (
            c for term in (meaning.terms.split() if meaning else ()) for c in range(len(terms)) if terms[c] == term
        )
        if about not in columns.values() and (free := next((c for c in found if c not in columns), None)) is not None:
            columns[free] = about
    over_numbers = [about for c, about in columns.items() if about.numeric and is_number(split_unit(block[1][c])[0])]
    if len(titles) == 1:
        wordy = current.key in ("id", "route") and len(titles[0]) > _LONGEST_CODE
        in_place = columns == {0: current} and (exact or over_numbers or wordy)
        return columns if in_place or (exact and over_numbers) else {}
    plausible = over_numbers or exact > 1 or (exact and len(columns) > 1)
    return dict(sorted(columns.items())) if plausible and 2 * len(columns) >= sum(map(bool, titles)) else {}


def _units(titles: list[str], columns: dict[int, About], plant: Plant) -> dict[int, Unit]:
    """Of the columns of lengths. Raises ValueError for a heading that asks for more than that."""
    headings = [heading(title) for title in titles]
    for column, (title, meant) in enumerate(zip(titles, headings, strict=True)):
        about = columns.get(column)
        if about and about.numeric:
            other_unit = about.dimension != "length" and meant.unit not in (None, plant.units)
            differs = other_unit or meant.factor != 1 or meant.period not in ("", plant.period)
        else:
            differs = meant.term == "unit" and any(each.dimension == "length" for each in columns.values())
        if differs:
            raise ValueError(f"The column {quote(title)} asks for a conversion")
    lengths = [column for column, about in columns.items() if about.dimension == "length"]
    usual = next((unit for column in lengths if (unit := headings[column].unit)), plant.units)
    return {column: headings[column].unit or usual for column in lengths}


def _check_shape(block: list[list[str]], under: Sequence[About]) -> None:
    width = max((column + 1 for row in block for column, text in enumerate(row) if text), default=0)
    if width > len(under):
        raise ValueError(f"The block has {width} columns, and from {under[0].title} on the table has {len(under)}")
    if width == 1 and len(block) > 1 and under[0].key == "id" and all(re.search("[,;|]", row[0]) for row in block):
        raise ValueError("Its cells seem to be parted by commas or semicolons, and not by tabs")
