"""A plant as an XLSX workbook, which the import reads back."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.fields import About, fields_of
from cmlayout_gui.model.plant import SETTINGS, Cell, Flow, Machine, Obstacle, Part, Plant, Record, Zone, noun
from cmlayout_gui.model.text.points import point_text
from cmlayout_gui.model.text.routes import route_text
from cmlayout_gui.storage.tables.recognising.finding import CALCULATED

_MOST_CHARTED = 250  # machines; more get a list of their trips
_Row = Sequence[str | float | bool | None]


def workbook_bytes(assessment: Assessment) -> bytes:
    """Raises ValueError for what a workbook cannot hold."""
    plant, data = assessment.plant, io.BytesIO()

    def add(name: str, first: str, kind: type[Record], records: Iterable[Record]) -> None:
        """The names come first, and then what all items share, so that the sheets are alike."""
        order = list(kind.model_fields)
        fields = sorted(fields_of(kind), key=lambda f: (f.key != "kind" and f.dimension != "text", order.index(f.key)))
        headings = [first, *(_heading(field, plant) for field in fields[1:])]
        sheets.add(name, headings, ([_value(record, field) for field in fields] for record in records))

    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"title": plant.name})
        sheets = _Sheets(book)
        add("Machines", "Machine ID", Machine, plant.machines.values())
        add("Cells", "Cell", Cell, plant.cells.values())
        sheets.add("Floor", [_heading(f, plant) for f in SETTINGS], [[plant.setting(f.key) for f in SETTINGS]])
        add("Building", "Name", Obstacle, (*plant.aisles.values(), *plant.obstacles.values()))
        add("Parts", "Part", Part, plant.parts.values())
        add("Flows", "From", Flow, plant.flows)
        _add_results(sheets, assessment)
    return data.getvalue()


def _heading(field: About, plant: Plant) -> str:
    return field.title + {"length": f" ({plant.units})", "rate": f" (per {plant.units})"}.get(field.dimension, "")


def _value(record: Record, field: About) -> Any:
    if isinstance(record, Zone) and field.key == "kind":
        return noun(record)
    if field.dimension == "point" and (point := getattr(record, field.key)):
        return point_text(point)
    return route_text(getattr(record, field.key)) if field.dimension == "route" else getattr(record, field.key)


def _add_results(sheets: "_Sheets", assessment: Assessment) -> None:
    plant, traffic, names = assessment.plant, assessment.traffic, list(assessment.plant.machines)
    moves = list(zip(traffic.source.tolist(), traffic.target.tolist(), traffic.trips.tolist(), strict=True))
    note = f"{CALCULATED}: trips a {plant.period}, from the routes and flows"
    if len(names) <= _MOST_CHARTED:
        chart: list[list[Any]] = [[name, *[None] * len(names)] for name in names]
        for source, target, trips in moves:
            chart[source][target + 1] = trips
        sheets.add("From-to", ["From \\ To", *names], chart, note)
    else:
        sheets.add("From-to", ["From", "To", "Trips"], ([names[a], names[b], trips] for a, b, trips in moves), note)
    rows: Iterable[_Row] = (
        assessment.cost.by_level(plant.objective) if assessment.cost else [["Unknown while something is unplaced"]]
    )
    heading = f"Cost a {plant.period} ({plant.currency})" if plant.currency else f"Cost a {plant.period}"
    sheets.add("Costs", ["Where", heading], rows, f"{CALCULATED}: the handling cost of this layout")


class _Sheets:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._heading = book.add_format({"bold": True, "bg_color": "#e9ecf0", "bottom": 1, "num_format": "@"})
        self._text, self._note = book.add_format({"num_format": "@"}), book.add_format({"italic": True})
        self._figure = book.add_format({"num_format": "#,##0.0"})

    def add(self, name: str, headings: list[str], records: Iterable[_Row], note: str = "") -> None:
        """Text is written as text, whatever it begins with. A sheet with a note holds results."""
        sheet, top, rows = self._book.add_worksheet(name), 2 if note else 0, [headings, *records]
        sheet.write_string(0, 0, note, self._note)
        widths = [8] * len(headings)
        for number, row in enumerate(rows, top):
            for column, value in enumerate(row):
                value = ("yes" if value else "no") if isinstance(value, bool) else value
                if isinstance(value, str):
                    failed = value and sheet.write_string(
                        number, column, value, self._text if number > top else self._heading
                    )
                else:
                    failed = value is not None and sheet.write_number(
                        number, column, value, self._figure if note else None
                    )
                if failed:
                    raise ValueError(f"row {number + 1:,} of the sheet {name} is more than a workbook can hold")
                widths[column] = max(widths[column], len(value if isinstance(value, str) else f"{value or 0:,.1f}"))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(80, width + 2))
        sheet.freeze_panes(top + 1, 1)
