"""A stretch of a sheet with one role, and the field of each of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cmlayout_gui.storage.tables.reading.sheet import Worksheet, as_text, letter
from cmlayout_gui.storage.tables.recognising.headings import Heading, heading
from cmlayout_gui.storage.tables.recognising.numbers import is_number
from cmlayout_gui.storage.tables.recognising.roles import ROLES

_SAMPLE_ROWS = 50
_MOST_READINGS = 4


class Reading(NamedTuple):
    """One way to take a table."""

    label: str  # such as: "Height" is the second side on the plan
    role: str
    fields: dict[int, str]


class Doubt(NamedTuple):
    """Several readings are likely. The table has the first, or no role if it is too close to call."""

    question: str
    readings: tuple[Reading, ...]


@dataclass(eq=False)
class Table:
    """The user may correct it, through `assign`, `set_field` and `take`."""

    sheet: Worksheet
    header: int  # the row of its headings, or -1
    start: int
    end: int
    titles: list[str]
    role: str = ""
    fields: dict[int, str] = field(default_factory=dict)  # by column
    headings: list[Heading] = field(default_factory=list)
    rivals: dict[int, int] = field(default_factory=dict)  # columns that were passed over, and for which
    assumed: dict[int, str] = field(default_factory=dict)  # why a column has its field, or at -1 the table its role
    doubts: list[Doubt] = field(default_factory=list)
    span: range | None = None  # its columns, if the user picked them
    settled: bool = False  # by the user, so that no guess may change it
    _found: "Table | None" = None

    def __post_init__(self) -> None:
        self.headings = self.headings or [heading(title) for title in self.titles]

    @property
    def place(self) -> str:
        return self.sheet.place(max(0, self.header))

    def column(self, name: str) -> int | None:
        return next((column for column, own in self.fields.items() if own == name), None)

    def title(self, column: int) -> str:
        return f'"{self.titles[column]}"' if self.titles[column] else f"column {letter(column)}"

    def sample(self, column: int) -> list[str]:
        values = (self.sheet.at(row, column) for row in range(self.start, min(self.end, self.start + _SAMPLE_ROWS)))
        return [as_text(value) for value in values if value != ""]

    def assign(self, role: str) -> None:
        """Take the role that the user gives."""
        offered = [each for doubt in self.doubts for each in doubt.readings if each.role == role != self.role]
        if offered:
            self.take(offered[0])
        elif role != self.role or not self.fields:
            self.guess_role(role)
        self.doubts = [doubt for doubt in self.doubts if all(each.role == role for each in doubt.readings)]
        self.assumed.pop(-1, None)
        self.settled = True

    def set_field(self, column: int, name: str) -> None:
        """Take the field that the user gives. No name leaves the column unused."""
        self.guess_field(column, name)
        self.doubts = [d for d in self.doubts if len({each.fields.get(column) for each in d.readings}) == 1]
        self.settled = True

    def guess_role(self, role: str, why: str = "") -> None:
        """Take a role, and give each of its fields the likeliest column by the headings."""
        self.role = role
        self.fields = {}
        self.rivals = {}
        self.assumed = {-1: why} if why else {}
        self.doubts = []
        terms = [each.term for each in self.headings]
        if "depth" in terms and "length" not in terms:
            terms = ["length" if term == "width" else term for term in terms]
        if role == "routes" and "route" not in terms:
            rank = max(each.step[0] for each in self.headings)
            steps = [column for column, each in enumerate(self.headings) if rank and each.step[0] == rank]
            self.fields = dict.fromkeys(steps, "step")
        for name, about in ROLES[role].fields.items():
            columns = [c for term in about.terms.split() for c, own in enumerate(terms) if own == term]
            columns = [column for column in columns if column not in self.fields and self._may_be(column, name)]
            if columns:
                self.fields[columns[0]] = name
                self.rivals |= {c: columns[0] for c in columns[1:] if about.numeric and terms[c] == terms[columns[0]]}
        self._name_by_place()

    def guess_field(self, column: int, name: str, why: str = "") -> None:
        """Take the field from any other column, except that there may be many steps."""
        self.rivals = {c: other for c, other in self.rivals.items() if column not in (c, other)}
        self.fields = {c: own for c, own in self.fields.items() if c != column and (own != name or own == "step")}
        if name:
            self.fields[column] = name
        self.assumed = {c: why for c, why in self.assumed.items() if c < 0 or (c != column and c in self.fields)}
        if why:
            self.assumed[column] = why

    def doubt(self, question: str, name: str, columns: Sequence[int | None]) -> None:
        """The first column has the field, but the others are likely too. None stands for no column."""
        others = {c: own for c, own in self.fields.items() if own != name}
        readings = tuple(
            Reading("None of them", self.role, others)
            if c is None
            else Reading(self.title(c), self.role, others | {c: name})
            for c in columns[:_MOST_READINGS]
        )
        if len(readings) > 1:
            self.doubts.append(Doubt(question, readings))

    def forget_guesses(self) -> None:
        """Go back to what the sheet alone said, as it was when this was first called."""
        self._found = self._found or self.copy()
        vars(self).update(vars(self._found.copy()), _found=self._found)

    def head(self) -> None:
        """Take the first row for headings."""
        self.header = self.start
        self.start = self.start + 1
        self.titles = [as_text(self.sheet.at(self.header, column)) for column in range(len(self.titles))]
        self.headings = [heading(title) for title in self.titles]

    def behead(self) -> None:
        """Take the headings for the first record."""
        self.header, self.start = -1, self.header
        self.titles, self.headings = [""] * len(self.titles), [Heading()] * len(self.titles)

    def take(self, reading: Reading) -> None:
        """Answer the doubt that has this reading. What other doubts are about stays as it is."""
        doubt = next(each for each in self.doubts if reading in each.readings)
        self.doubts.remove(doubt)
        if reading.role != self.role:
            self.role = reading.role
            self.fields = dict(reading.fields)
            self.assumed = {}
            self.doubts = []
        for column in {c for each in doubt.readings for c in each.fields}:
            if len({each.fields.get(column) for each in doubt.readings}) > 1:
                self.set_field(column, reading.fields.get(column, ""))
        self.settled = True

    def copy(self) -> "Table":
        """To try a reading on."""
        own = {"fields": dict(self.fields), "assumed": dict(self.assumed), "doubts": list(self.doubts)}
        return replace(self, headings=list(self.headings), **own)  # type: ignore[arg-type]

    def _may_be(self, column: int, name: str) -> bool:
        """Some headings, such as Operation, stand above numbers in one table and above words in another."""
        term = self.headings[column].term
        sample = self.sample(column)
        numbered = 2 * sum(any(map(str.isdigit, text)) for text in sample) >= len(sample)
        if name == "vehicle" and self.role != "vehicles":
            return not any(map(is_number, sample))
        if name == "route":
            return "step" not in self.fields.values()
        if name == "machine" and term == "copies":
            return not all(map(str.isdigit, sample))
        if term == "region":
            return not all(text.replace(",", "").replace(".", "").isdigit() for text in sample) or len(
                set(sample)
            ) < 0.6 * len(sample)
        if name == "resizable" and self.role == "machines":
            return any(each.term == "area" for each in self.headings)
        if (meaning := ROLES[self.role].fields[name]).since > 1 and meaning.numeric:
            return not sample or any(char.isdigit() for text in sample for char in text)
        if name == "size":
            return not {"length", "width"} <= set(self.fields.values())
        return numbered or not ((name == "sequence" and term == "operation") or (name == "demand" and term == "amount"))

    def _name_by_place(self) -> None:
        """Where no heading says which column has the names, it is the first that is left."""
        key = {"machines": "machine", "routes": "part"}.get(self.role)
        if key and self.column(key) is None and self.fields:
            left = (
                c
                for c in range(self.span.start if self.span else 0, max(self.fields))
                if c not in self.fields and self.sample(c)
            )
            if (column := next(left, None)) is not None:
                self.fields[column] = key
