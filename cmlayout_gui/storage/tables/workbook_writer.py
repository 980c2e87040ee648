"""A plant as an XLSX workbook, which the import reads back."""

import io
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import astuple
from typing import Any

import xlsxwriter

from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.costs.cost import why_unknown
from cmlayout_gui.model.costs.fleet import fleet_caveat, fleet_headings, fleet_of, trips_without_vehicle
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.costs.traffic import TRIPS
from cmlayout_gui.model.fields import About, fields_of
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.plant import (
    SETTINGS,
    Cell,
    Flow,
    Machine,
    Obstacle,
    Part,
    Plant,
    Record,
    Rule,
    Vehicle,
    Zone,
    noun,
)
from cmlayout_gui.model.text.routes import route_text
from cmlayout_gui.model.text.wording import doubt_about_share, number
from cmlayout_gui.storage.project.versions import version_of
from cmlayout_gui.storage.tables.reading.sheet import as_text
from cmlayout_gui.storage.tables.recognising.finding import CALCULATED
from cmlayout_gui.storage.tables.recognising.roles import columns_of

_MOST_CHARTED = 250  # machines; more get a list of their trips
_UNITS = {"length": " ({})", "point": " ({})", "area": " ({}²)", "speed": " ({}/min)", "rate": " (per {})"}
_Row = Sequence[str | float | bool | None]


def workbook_bytes(assessment: Assessment) -> bytes:
    """Raises ValueError for what a workbook cannot hold."""
    plant = assessment.plant.but(notes={}, dimensions={})
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"title": plant.name})
        sheets = _Sheets(book)
        _add_plant(sheets, plant)
        # One that is waiting for its ways has yet to know its access and travel.
        assessment = Assessment(plant, assessment.traffic) if assessment.pending else assessment
        _add_results(sheets, assessment)
        if version_of(plant) > 1:
            _add_workability(sheets, assessment)
    return data.getvalue()


def _add_plant(sheets: "_Sheets", plant: Plant) -> None:
    """A plant of version 1 has only the columns of that version, where a rate that is not given is written as 1."""
    version = version_of(plant)
    loads: list[Part | Flow] = [*plant.parts.values(), *plant.flows]
    blank_rates = version > 1 or any(1 in (load.intra_rate, load.inter_rate) for load in loads)

    def add(name: str, first: str, kind: type[Record], records: Collection[Record]) -> None:
        """The names come first, and then what all items share, so that the sheets are alike."""
        order = list(kind.model_fields)
        fields = [f for f in fields_of(kind) if f.since <= version]
        fields = [f for f in fields if f.dimension != "marks" or any(record.made_up for record in records)]
        fields.sort(key=lambda f: (f.key != "kind" and (f.dimension != "text" or f.since > 1), order.index(f.key)))
        headings = [first, *(heading for field in fields[1:] for heading in _headings(field, plant))]
        rows = ([cell for field in fields for cell in _cells(record, field, blank_rates)] for record in records)
        sheets.add(name, headings, rows)

    add("Machines", "Machine ID", Machine, plant.machines.values())
    add("Cells", "Cell", Cell, plant.cells.values())
    settings = [f for f in SETTINGS if f.since <= version or (blank_rates and f.key == "default_rate")]
    sheets.add("Floor", [_headings(f, plant)[0] for f in settings], [[plant.setting(f.key) for f in settings]])
    add("Building", "Name", Obstacle, (*plant.aisles.values(), *plant.obstacles.values(), *plant.areas.values()))
    add("Parts", "Part", Part, plant.parts.values())
    add("Flows", "From", Flow, plant.flows)
    if version > 1:
        add("Rules", "Rule", Rule, plant.rules.values())
        add("Vehicles", "Vehicle", Vehicle, plant.vehicles.values())


def _headings(field: About, plant: Plant) -> list[str]:
    unit = _UNITS.get(field.dimension, "").format(plant.units)
    return [title + unit for title in columns_of(field).values()]


def _cells(record: Record, field: About, blank_rates: bool) -> _Row:
    if isinstance(record, Zone) and field.key == "kind":
        return [noun(record)]
    value = getattr(record, field.key)
    if field.dimension == "marks":
        return ["; ".join(f"{key} = {as_text(getattr(record, key))}" for key in value)]
    if field.dimension == "share" and doubt_about_share(value):
        return [f"{number(100 * value)}%"]
    if field.dimension == "point":
        return value or [None, None]
    if field.dimension == "rate" and value is None and not blank_rates:
        return [1.0]
    return [route_text(value) if field.dimension == "route" else value]


def _add_results(sheets: "_Sheets", assessment: Assessment) -> None:
    plant = assessment.plant
    traffic = assessment.traffic
    names = list(assessment.plant.machines)
    moves = list(zip(traffic.source.tolist(), traffic.target.tolist(), traffic.trips.tolist(), strict=True))
    note = f"{CALCULATED}: trips a {plant.period}, from the routes and flows"
    if len(names) <= _MOST_CHARTED and not traffic.unlisted.legs:
        chart: list[list[Any]] = [[name, *[None] * len(names)] for name in names]
        for source, target, trips in moves:
            chart[source][target + 1] = trips
        sheets.add("From-to", ["From \\ To", *names], chart, note)
    else:
        by_type = (traffic.unlisted_amounts[:, TRIPS] * traffic.unlisted.bicliques.link_counts).tolist()
        legs = [[a, b, trips] for (a, b), trips in zip(traffic.unlisted.legs, by_type, strict=True)]
        note += ". The trips between two types are shared evenly among their copies" if legs else ""
        legs += ([names[a], names[b], trips] for a, b, trips in moves)
        sheets.add("From-to", ["From", "To", "Trips"], legs, note)
    cost = assessment.cost
    pricing = Pricing.of(plant)
    rows: list[_Row] = [[name, pricing.shown(each)] for name, each in cost.by_level(plant.objective)] if cost else []
    rows = rows or [[f"Unknown {why_unknown(cost)}"]]
    if cost and cost.travel is not None and plant.objective != "travel":
        rows.append(["Along the cart's ways (travel)", pricing.shown(cost.travel)])
    what = "the distance travelled in" if pricing.is_distance else "the handling cost of"
    sheets.add(
        "Costs",
        ["Where", _cost_heading(plant)],
        rows,
        _note(f"{what} this layout", *pricing.assumptions, caveat(plant)),
    )


def _note(what: str, *remarks: str) -> str:
    return " ".join([f"{CALCULATED}: {what}.", *filter(None, remarks)]).removesuffix(".")


def _cost_heading(plant: Plant) -> str:
    pricing = Pricing.of(plant)
    return f"{pricing.noun} a {plant.period}" + (f" ({pricing.unit})" if pricing.unit else "")


def _add_fleet(sheets: "_Sheets", assessment: Assessment) -> None:
    plant = assessment.plant
    fleet = fleet_of(assessment)
    rows: list[_Row] = [[name, *astuple(workload)] for name, workload in fleet.items()]
    if trips := trips_without_vehicle(assessment, fleet):
        rows.append(["Without a vehicle", trips])
    note = _note(f"each vehicle's work in a {plant.period}", fleet_caveat(plant))
    sheets.add("Fleet", ["Vehicle", *fleet_headings(plant)], rows, note)


def _add_workability(sheets: "_Sheets", assessment: Assessment) -> None:
    plant = assessment.plant
    if plant.vehicles:
        _add_fleet(sheets, assessment)
    if travel := assessment.travel:
        machines = list(plant.machines.values())
        ways = list[_Row]()
        traffic = travel.traffic
        headings = [f"Way ({plant.units})", f"Travel a {plant.period} ({plant.units})"]
        headings += [] if Pricing.of(plant).is_distance else [_cost_heading(plant)]
        for row, length in enumerate(travel.lengths.tolist()):
            source = machines[traffic.source[row]]
            target = machines[traffic.target[row]]
            trips = traffic.trips[row]
            weight = (traffic.intra if source.cell and source.cell == target.cell else traffic.inter)[row]
            figures = (
                [length, trips * length, weight * length][: len(headings)] if math.isfinite(length) else ["No way"]
            )
            ways.append([source.id, target.id, trips, *figures])
        note = _note(f"the shortest ways of {travel.cart}, from pick-up to drop-off", Pricing.of(plant).caveat)
        sheets.add("Ways", ["From", "To", "Trips", *headings], ways, note)
    found = [[each.kind, ", ".join(each.items), each.describe(plant)] for each in assessment.violations]
    checked = "" if plant.passage else ". Access is not checked, as there is no passage"
    note = f"{CALCULATED}: what makes this layout invalid{checked}"
    sheets.add("Violations", ["Kind", "Items", "What is wrong"], found or [["None"]], note)


class _Sheets:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._heading = book.add_format({"bold": True, "bg_color": "#e9ecf0", "bottom": 1, "num_format": "@"})
        self._text = book.add_format({"num_format": "@"})
        self._note = book.add_format({"italic": True})
        self._figure = book.add_format({"num_format": "#,##0.00"})

    def add(self, name: str, headings: list[str], records: Iterable[_Row], note: str = "") -> None:
        """Text is written as text, whatever it begins with. A sheet with a note holds results."""
        sheet = self._book.add_worksheet(name)
        top = 2 if note else 0
        rows = [headings, *records]
        sheet.write_string(0, 0, note, self._note)
        widths = [8] * len(headings)
        for line, row in enumerate(rows, top):
            for column, value in enumerate(row):
                value = ("yes" if value else "no") if isinstance(value, bool) else value
                if isinstance(value, str):
                    failed = value and sheet.write_string(
                        line, column, value, self._text if line > top else self._heading
                    )
                else:
                    failed = value is not None and sheet.write_number(
                        line, column, value, self._figure if note else None
                    )
                if failed:
                    raise ValueError(f"row {line + 1:,} of the sheet {name} is more than a workbook can hold")
                widths[column] = max(widths[column], len(value if isinstance(value, str) else f"{value or 0:,.2f}"))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(80, width + 2))
        sheet.freeze_panes(top + 1, 1)
