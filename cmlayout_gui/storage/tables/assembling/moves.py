"""Read what makes traffic: routes in their three shapes, demands, edge lists, logs and matrices."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from cmlayout_gui.model.plant import Flow, Part, Plant, Rule
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.routes import parse_route
from cmlayout_gui.model.text.wording import count, listing
from cmlayout_gui.storage.tables.assembling import grids
from cmlayout_gui.storage.tables.assembling.columns import Columns, ImportContext, is_spoilt
from cmlayout_gui.storage.tables.assembling.events import read_log
from cmlayout_gui.storage.tables.assembling.names import Spellings, Stations, slips
from cmlayout_gui.storage.tables.reading.sheet import as_text
from cmlayout_gui.storage.tables.recognising.numbers import NOTHING, readings
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.storage.tables.recognising.values.profiles import separator, steps_of

_RATES = ("intra_cost", "inter_cost")
_NO_RATE = "no rate"  # unlike an empty cell, it takes away a rate that the project has


@dataclass
class _Draft:
    """What the tables have said of a part so far, and where first."""

    columns: Columns
    record: int
    figures: dict[str, object] = field(default_factory=dict)
    route: tuple[str, ...] | None = None
    blank: tuple[Columns, int] | None = None  # where a column of demands has none for it


class MovesReader:
    def __init__(self, stations: Stations, base: Plant | None, context: ImportContext, usual_ones: bool) -> None:
        """With `usual_ones`, a 1 in an exported workbook's column of rates stands for a rate that is not given."""
        self._usual_ones = usual_ones
        self.default_rate: float | None = None  # what such a 1 comes to in the plant's unit
        self._stations = stations
        self._context = context
        self._log = context.log
        self._old = dict(base.parts if base else {})
        self._spelt = Spellings(self._old)
        self._drafts: dict[str, _Draft] = {}
        self.flows: dict[Table, list[Flow]] = {}
        self.rules: list[Rule] = []
        self._charted: dict[str, str] = {}  # the parts of matrices, and their sheets

    def read_routes(self, columns: Columns) -> None:
        table = columns.table
        sheet = columns.table.sheet
        steps = sorted(
            (c for c, name in table.fields.items() if name in ("route", "step")),
            key=lambda c: (table.headings[c].step, c),
        )
        # Steps may run on beyond the last heading.
        headed_after = any(table.titles[max(steps) + 1 :]) or max(table.fields) > max(steps)
        open_end = not (table.span or headed_after or (table.header < 0 and table.assumed))
        between = separator(columns.texts("route")[:500]) if self._stations.is_open else ""
        if between == r"\s+":
            self._log.assumed.append(f"{sheet.title}: spaces part the steps of a route")
        names = columns.texts("part") if columns.has("part") else [f"Part {row + 1}" for row in columns.rows]
        for record, (name, row) in enumerate(zip(self._describe(columns, names), columns.rows, strict=True)):
            self._advance(columns, record)
            route: list[str] = []
            beyond = range(max(steps) + 1, len(sheet.rows[row])) if open_end else ()
            for column in (*steps, *beyond):
                text = as_text(sheet.at(row, column))
                if column in beyond and (not text or (text not in self._stations and " " in text)):
                    break
                pieces = steps_of(text, between) if between else list(parse_route(text, self._stations))
                pieces = [] if text in NOTHING else pieces
                route += [self._stations.step(piece, partial(sheet.place, row, column)) for piece in pieces]
            if name:
                self._set_route(columns, record, name, tuple(route))
        self._log.read.append(f"{sheet.title}: the routes of {count(len(names), 'part')}")

    def read_operations(self, columns: Columns) -> None:
        names = columns.texts("part")
        machines = columns.texts("machine")
        last = ""
        if "" in names:
            self._log.assumed.append(
                f"{columns.place(names.index(''), 'part')}: a row without a part is of the one above"
            )
            names = [last := name or last for name in names]
        if not columns.has("sequence"):
            self._log.assumed.append(f"{columns.table.sheet.title}: operations are in the order of the rows")
        order = self._sequence(columns) if columns.has("sequence") else list(map(float, columns.rows))
        records: defaultdict[str, list[int]] = defaultdict(list)
        for record, name in enumerate(self._describe(columns, names)):
            records[name].append(record)
        steps = []
        for record, machine in enumerate(machines):
            self._advance(columns, record)
            steps.append(self._stations.step(machine, partial(columns.place, record, "machine")))
        records.pop("", None)
        for odd, usual in slips({name: [order[record] for record in own] for name, own in records.items()}):
            self._log.warnings.append(
                f"{columns.place(records[odd][0], 'part')}: {quote(odd)} may be a misspelling of {quote(usual)}. "
                "They are taken as two parts, each with a route of its own"
            )
        for name, own in records.items():
            by_number: dict[float, int] = {}
            for record in own:
                first = by_number.setdefault(order[record], record)
                if steps[first] != steps[record] and steps[first] and steps[record]:
                    cause = (
                        f"the route is ambiguous: row {columns.rows[first] + 1} has this operation on {steps[first]}"
                    )
                    columns.fault(record, "sequence", cause)
            self._set_route(columns, own[0], name, tuple(steps[by_number[key]] for key in sorted(by_number)))
        self._log.read.append(
            f"{columns.table.sheet.title}: {count(len(names), 'operation')} of {count(len(records), 'part')}"
        )

    def read_demands(self, columns: Columns) -> None:
        names = [name and self._spelt.known_as(name) for name in columns.texts("part")]
        seen: dict[str, int] = {}
        for record, name in enumerate(names):
            if name and (first := seen.setdefault(name, record)) != record:
                cause = f"the demand of {name} is ambiguous, as row {columns.rows[first] + 1} has one too. Add them up"
                columns.fault(record, "part", cause)
        self._describe(columns, names)
        self._log.read.append(f"{columns.table.sheet.title}: {count(len(columns.rows), 'demand')}")

    def read_flows(self, columns: Columns) -> None:
        if columns.has("closeness"):
            self._keep_closeness(columns.table, self._rated(columns))
            return
        table = columns.table
        figures = self._figures(columns, Flow, "from", "to")
        amounts = figures.pop("amount", [1.0] * len(columns.rows))
        if not columns.has("amount"):
            self._log.warnings.append(f"{table.place}: there is no column of trips, so each row counts as 1")
            figures["placeholders"] = [("amount",)] * len(columns.rows)
        # As in an exported workbook, whose rows stay as they are.
        priced = columns.has("intra_cost") and columns.has("inter_cost") and not columns.has("rate")
        merged: dict[tuple[object, ...], Flow] = {}
        for record, names in enumerate(zip(columns.texts("from"), columns.texts("to"), strict=True)):
            self._advance(columns, record)
            ends = {
                end: self._stations.step(name, partial(columns.place, record, end)) or "?"
                for end, name in zip(("from", "to"), names, strict=True)
            }
            entry: dict[str, object] = {**ends, **{key: column[record] for key, column in figures.items()}}
            if flow := columns.build(Flow, record, "", _rated_as_given(entry) | {"amount": amounts[record]}):
                known = merged.get(key := (*entry.values(), record if priced else None))
                merged[key] = flow.but(amount=known.amount + flow.amount, placeholders=flow.made_up) if known else flow
        if len(merged) < len(columns.rows) and not self._log.faults:
            self._log.assumed.append(f"{table.sheet.title}: the trips of a repeated pair add up")
        self._keep(table, list(merged.values()))

    def read_log(self, columns: Columns) -> None:
        self._keep(columns.table, read_log(columns, self._stations))

    def read_grid(self, table: Table) -> None:
        if table.role == "chart":
            self._keep(table, grids.read_chart(table, self._stations, self._context))
        elif table.role == "closeness":
            self._keep_closeness(table, grids.rated_pairs(table, self._stations, self._context))
        else:
            for part in grids.read_visits(table, self._stations, self._context):
                old = self._old.get(name := self._spelt(part.id))
                given = {"route": part.route} | ({} if part.made_up else {"demand": part.demand})
                self._old[name] = old.but(**given) if old else part
                self._charted[name] = table.sheet.title

    def parts(self, keep_others: bool) -> dict[str, Part]:
        parts = dict(self._old)
        defaulted = defaultdict(list)
        unrouted = defaultdict(list)
        for name, draft in self._drafts.items():
            old = self._old.get(name)
            title = draft.columns.table.sheet.title
            if draft.route is None and old is None:
                unrouted[title].append(name)
                continue
            if "demand" not in draft.figures and draft.blank:
                draft.blank[0].fault(draft.blank[1], "demand", f"{name}: demand is missing")
            elif "demand" not in draft.figures and old is None:
                defaulted[title].append(name)
            entry = old.model_dump(by_alias=True) if old else {"id": name, "demand": 1.0, "placeholders": ("demand",)}
            entry |= ({"placeholders": ()} if "demand" in draft.figures else {}) | draft.figures
            route = (old.route if old else ()) if draft.route is None else tuple(filter(None, draft.route))
            if part := draft.columns.build(Part, draft.record, name, _rated_as_given(entry) | {"route": route}):
                parts[name] = part
        for name, title in self._charted.items():
            defaulted[title] += [name] if parts[name].made_up else []
        for title, names in (each for each in defaulted.items() if each[1]):
            self._log.warnings.append(f"{title}: there is no demand for {listing(names)}, so it is taken as 1")
        for title, names in unrouted.items():
            self._log.warnings.append(f"{title}: there is no route for {listing(names)}, so the demand is not used")
        named = self._drafts.keys() | self._charted.keys()
        if named and (others := [name for name in self._old if name not in named]):
            self._log.assumed.append(
                f"Not in the tables, and {'kept' if keep_others else 'removed'}: {listing(others)}"
            )
            parts = parts if keep_others else {name: part for name, part in parts.items() if name in named}
        return parts

    def _figures(self, columns: Columns, kind: type[Part | Flow], *others: str) -> dict[str, list[Any]]:
        figures = columns.read(kind, *others)
        table = columns.table
        for column, name in table.fields.items():
            exported = table.titles[column].startswith(f"{ROLES[table.role].fields[name].label} (per ")
            if self._usual_ones and exported and name in _RATES:
                one = 1 / columns.rate_length(name)
                figures[name] = [_NO_RATE if rate and math.isclose(rate, one) else rate for rate in figures[name]]
                self.default_rate = one if _NO_RATE in figures[name] else self.default_rate
        return figures

    def _advance(self, columns: Columns, record: int) -> None:
        if record % 5000 == 0:
            self._context.progress(f"Importing {columns.table.sheet.title}", record / len(columns.rows))

    def _keep(self, table: Table, flows: list[Flow]) -> None:
        self.flows[table] = flows
        self._log.read.append(f"{table.sheet.title}: {count(len(flows), 'flow')}")

    def _rated(self, columns: Columns) -> Iterable[grids.Rated]:
        for record, (a, b, text) in enumerate(zip(*map(columns.texts, ("from", "to", "closeness")), strict=True)):
            first = self._stations.step(a, partial(columns.place, record, "from"))
            second = self._stations.step(b, partial(columns.place, record, "to"))
            yield first, second, text, partial(columns.place, record, "closeness")

    def _keep_closeness(self, table: Table, pairs: Iterable[grids.Rated]) -> None:
        flows, rules = grids.read_closeness(table, pairs, self._context)
        self.rules += rules
        self._keep(table, flows)

    def _describe(self, columns: Columns, names: list[str]) -> list[str]:
        """Note each row's figures under its part, and return the parts' names."""
        names = [name and self._spelt(name) for name in names]
        for record, name in enumerate(names):
            if not name:
                columns.fault(record, "part", "the part has no name")
            elif name not in self._drafts:
                self._drafts[name] = _Draft(columns, record)
        for key, values in self._figures(columns, Part, "route").items():
            for record, (name, value) in enumerate(zip(names, values, strict=True)):
                if name and value is not None and (value or key != "batch"):
                    known = self._drafts[name].figures.setdefault(key, value)
                    if known != value and not (is_spoilt(known) or is_spoilt(value)):
                        cause = f"the {key} of {name} is ambiguous: {quote(value)} here, and {quote(known)} before"
                        columns.fault(record, key, cause)
                elif name and key == "demand":
                    self._drafts[name].blank = self._drafts[name].blank or (columns, record)
        return names

    def _set_route(self, columns: Columns, record: int, name: str, route: tuple[str, ...]) -> None:
        draft = self._drafts[name]
        if draft.route is not None:
            columns.fault(record, "part", f"{quote(name)} has a route already. Give each route a name of its own")
        elif not route:
            self._log.warnings.append(f"{columns.place(record)}: {name} has no route, and makes no trips")
        draft.route = route

    def _sequence(self, columns: Columns) -> list[float]:
        """Operation numbers may have words round them, as in Op 20."""
        texts = columns.texts("sequence")
        bare = {text: re.sub(r"^[^\d-]*|[ .]*$", "", text) for text in dict.fromkeys(texts)}
        numbers = {
            text: readings(digits).under(self._context.decimal or self._context.usual_decimal or ".")
            for text, digits in bare.items()
        }
        order = []
        for record, text in enumerate(texts):
            if (value := numbers[text]) is None:
                cause = f"{quote(text)} is not a number" if text else "is missing"
                columns.fault(record, "sequence", f"the operation number {cause}")
            order.append(-1.0 - record if value is None else value)
        return order


def _rated_as_given(entry: dict[str, Any]) -> dict[str, Any]:
    return entry | {key: None for key in _RATES if entry.get(key) == _NO_RATE}
