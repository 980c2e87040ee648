"""What a look into a workbook's own records finds, which the library that reads its values does not tell.

calamine reads an error as an empty cell, and allocates a sheet's whole rectangle before it can be asked for its size.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from cmlayout_gui.model.text.wording import listing
from cmlayout_gui.storage.tables.reading.broken import UNCALCULATED
from cmlayout_gui.storage.tables.reading.sheet import MOST_CELLS, Worksheet, letter

Place = tuple[int, int]
MOST_STRAYS = 100
_HARMLESS = 1_000_000  # cells of a rectangle, which is then read whole
_ROW_GAP = 1000
_COLUMN_GAP = 100


@dataclass
class SheetSurvey:
    """Of one sheet."""

    rows: set[int] = field(default_factory=set)  # that have a filled cell
    columns: set[int] = field(default_factory=set)
    broken: dict[Place, str] = field(default_factory=dict)
    blank_results: list[Place] = field(default_factory=list)  # formulas whose saved result is 0 or empty
    calculated: bool = False  # some formula has another result
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    strays: list[Place] = field(default_factory=list)  # taken out, to keep the rectangle small

    @property
    def size(self) -> Place:
        return max(self.rows, default=-1) + 1, max(self.columns, default=-1) + 1

    def core(self) -> Place | None:
        """The size without what lies beyond a wide gap, if the sheet is large and has one."""
        rows, columns = self.size
        core = _before_gap(self.rows, _ROW_GAP), _before_gap(self.columns, _COLUMN_GAP)
        return core if rows * columns > _HARMLESS and core != self.size else None

    def leave_out(self, strays: list[Place], core: Place) -> None:
        self.strays = strays
        self.rows = {row for row in self.rows if row < core[0]}
        self.columns = {column for column in self.columns if column < core[1]}

    def distrust_results(self) -> None:
        """A program that cannot calculate saves the same blank result for every formula."""
        if not self.calculated:
            self.broken |= dict.fromkeys(self.blank_results, UNCALCULATED)

    def apply(self, sheet: Worksheet) -> None:
        rows = sheet.rows
        strays = set(self.strays)
        for (row, column), text in self.broken.items():
            if (row, column) not in strays:
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = text
        if sheet.hidden:
            return
        if strays:
            cells = listing([f"{letter(column)}{row + 1}" for row, column in self.strays])
            sheet.assumed.append(f"{sheet.title}: far from all the rest, and so left out: {cells}")
        hidden = {
            "rows": [str(row + 1) for row in _among(self.hidden_rows, self.rows)],
            "columns": [letter(column) for column in _among(self.hidden_columns, self.columns)],
        }
        for what, names in hidden.items():
            if names:
                sheet.assumed.append(f"{sheet.title}: hidden {what} count like the others: {listing(names)}")


def require_room(surveys: dict[str, SheetSurvey]) -> None:
    """Raises ValueError."""
    cells = {name: survey.size[0] * survey.size[1] for name, survey in surveys.items()}
    if sum(cells.values()) > MOST_CELLS:
        rows, columns = surveys[name := max(cells, key=cells.__getitem__)].size
        raise ValueError(
            f"sheet {name} spans {rows:,} rows and {columns:,} columns, and the limit for all sheets together is "
            f"{MOST_CELLS:,} cells. Copy the tables that you need into a new workbook"
        )


def _before_gap(filled: Collection[int], gap: int) -> int:
    return next((a for a, b in pairwise(sorted(filled)) if b - a > gap), max(filled, default=-1)) + 1


def _among(stretches: Iterable[range], filled: Collection[int]) -> list[int]:
    last = max(filled, default=-1)
    return [n for stretch in stretches for n in range(stretch.start, min(stretch.stop, last + 1)) if n in filled]
