"""Make a plant of tables, or bring one up to date with them."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cmlayout_gui.model.edits import sizing
from cmlayout_gui.model.edits.arranging import fit_cells
from cmlayout_gui.model.limits import excesses
from cmlayout_gui.model.plant import Cell, Floor, Flow, Machine, Part, Plant, Ref, Unit
from cmlayout_gui.model.progress import Progress, unwatched, within
from cmlayout_gui.model.references import NO_PASSAGE
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.lengths import unit_named
from cmlayout_gui.model.text.routes import parse_route
from cmlayout_gui.model.text.wording import alike, count, listing, measure, number, size
from cmlayout_gui.storage.project.versions import version_of
from cmlayout_gui.storage.tables.assembling.broken_cells import broken_cells
from cmlayout_gui.storage.tables.assembling.columns import Columns, ImportContext, shown_decimal
from cmlayout_gui.storage.tables.assembling.equipment import Equipment, side_for
from cmlayout_gui.storage.tables.assembling.guesses import tell_guesses
from cmlayout_gui.storage.tables.assembling.moves import MovesReader
from cmlayout_gui.storage.tables.assembling.names import Stations, loosely
from cmlayout_gui.storage.tables.assembling.provisions import Provisions, with_fronts, with_passage
from cmlayout_gui.storage.tables.log import Log, TableError
from cmlayout_gui.storage.tables.recognising.numbers import is_number
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table

_OF_PARTS = ("routes", "operations", "machine-part", "part-machine")
_KEPT = ("floor", "passage", "intra_vehicle", "inter_vehicle", "default_rate")  # by a project that has a layout


@dataclass(frozen=True, kw_only=True)
class Options:
    into: Plant | None = None  # the plant to update, whose layout is kept
    keep_parts: bool = True  # those of that plant which the tables do not mention
    floor: Floor | None = None
    units: Unit | None = None
    table_units: Unit | None = None
    decimal: str = ""
    passage: float | None = None  # in the plant's unit. It also sets the objective `travel`.
    clearance_front: float | None = None  # becomes the plant's usual one, which new machines get
    resizable: bool = False  # the cells that the import sizes. With a passage they are in any case.


class Imported(NamedTuple):
    plant: Plant
    log: Log


def plant_units(tables: Sequence[Table], options: Options) -> Unit:
    """Unless it is settled, that of the floor's own column of units; else feet for feet or inches, and else metres."""
    if settled := options.into.units if options.into else options.units:
        return settled
    for table in tables:
        if table.role == "floor" and (column := table.column("unit")) is not None:
            return next(filter(None, map(unit_named, table.sample(column))), "m")
    named = {table.headings[column].unit for table in tables for column in table.fields} | {options.table_units}
    return "ft" if named & {"ft", "in"} and not named & {"m", "cm", "mm"} else "m"


def assemble(
    tables: Sequence[Table], options: Options, faults: Iterable[str] = (), progress: Progress = unwatched
) -> Imported:
    """Raises TableError, with these faults and all that the tables have."""
    log = Log(faults=list(faults))
    base = options.into
    units = plant_units(tables, options)
    if broken := list(broken_cells(tables)):  # any other fault may follow from these
        raise TableError([*log.faults, *broken])
    log.assumed += [line for table in tables for line in table.sheet.assumed]
    context = ImportContext(
        log, within(progress, 0, 0.8), units, options.table_units or units, options.decimal, shown_decimal(tables)
    )
    usable = [table for table in tables if _is_usable(table, tables, log)]

    def read(readers: dict[str, Callable[[Columns], None]], familiar: Callable[[Table, str], bool]) -> None:
        for table in (table for role in readers for table in usable if table.role == role):
            columns = Columns(table, context, lambda text, table=table: familiar(table, text))  # type: ignore[misc]
            if columns.rows:
                readers[table.role](columns)
            elif table.sheet.name:
                log.skipped.append(f"{table.sheet.title}, which has only headings")
            else:
                log.faults.append(f"{table.place}: there are headings, but no rows under them")

    equipment = Equipment()
    provisions = Provisions(base)
    rooms = ("cells", "building")
    context.vehicles += provisions.vehicles
    read({"vehicles": provisions.read_vehicles}, lambda table, text: False)
    read(
        dict.fromkeys(rooms, equipment.read_rooms)
        | {"floor": equipment.read_floor, "machines": equipment.read_machines},
        _is_a_cell,
    )
    machines = equipment.machines(base, log)
    side = side_for(units)
    stand_in = None
    if not machines and not any(table.role == "machines" for table in tables):
        stand_in = Machine(id="?", length=side, width=side, rotatable=True, placeholders=("length", "width"))
    stations = Stations(machines, equipment.aliases, equipment.refused, base.steps() if base else set(), log, stand_in)
    # Only the workbook of a plant that tells a rate of 1 from none has a default rate.
    usual_ones = not ("default_rate" in equipment.header or provisions.vehicles)
    moves = MovesReader(stations, base, context, usual_ones)

    def names_a_machine(table: Table, text: str) -> bool:
        return ">" in text or any(step in stations for step in parse_route(text, stations))

    read(
        {
            "routes": moves.read_routes,
            "operations": moves.read_operations,
            "flows": moves.read_flows,
            "log": moves.read_log,
        },
        names_a_machine,
    )
    for table in usable:
        if not ROLES[table.role].fields:
            moves.read_grid(table)
    read({"demands": moves.read_demands}, names_a_machine)
    provisions.add(moves.rules, context.vehicles, log)
    if not machines and not log.faults:
        log.faults.append("None of the tables names a machine. Add a machine list, routes or a from-to chart")
    elif stand_in:
        log.warnings.append(
            f"There is no machine list, so the size of each of the {count(len(machines), 'machine')} is a placeholder "
            f"of {size(side, side, units)}. Fill in the real sizes, or import a list of them into the project"
        )
    # Without a readable machine list, every step would be a fault.
    if machines and all(table in usable for table in tables if table.role == "machines"):
        stations.report()
        parties = _parties(base, machines, equipment)
        read({"rules": lambda columns: provisions.read_rules(columns, parties)}, lambda table, text: text in parties)
    takes_header = base is None or not (base.machines or base.underlay)
    passage = options.passage or equipment.header.get("passage") or (base and base.passage)
    if takes_header and equipment.header.get("objective") == "travel" and not passage:
        log.faults.append(f"{equipment.floor_place}: {NO_PASSAGE}. Add a column Passage, or give it (--passage)")
    parts = moves.parts(options.keep_parts)
    moving = any(moves.flows.values()) or moves.rules or any(len(part.route) > 1 for part in parts.values())
    if stand_in and not moving and not log.faults:
        log.faults.append("The tables give neither the sizes of machines nor any trips between them")
    if log.faults:
        raise TableError(log.faults)

    progress("Sizing the cells", 0.8)
    plant = (base or Plant(floor=Floor(length=1, width=1), units=units)).but(machines=machines, parts=parts)
    if takes_header:
        plant = plant.but(**equipment.header)
    elif kept := [key for key in _KEPT if equipment.header.get(key, getattr(plant, key)) != getattr(plant, key)]:
        log.assumed.append(f"The project keeps its own {listing([key.replace('_', ' ') for key in kept], len(kept))}")
    if moves.default_rate and not (base and (base.parts or base.flows)):
        plant = plant.but(default_rate=moves.default_rate)
    plant = plant.but(floor=options.floor or plant.floor, vehicles=provisions.vehicles, rules=provisions.rules)
    if not (options.passage or "default_rate" in equipment.header or (base and version_of(base) > 1)):
        _tell_of_version_2(usable, log)
    plant = with_passage(plant, options.passage, log) if options.passage else plant
    if (front := options.clearance_front) is not None:
        plant = plant.but(usual_front=front or None)
    elif base:
        front = base.usual_front
    plant = with_fronts(plant, front, base.machines if base else (), log)
    for names in (*alike(m.cell for m in machines.values()), *alike(m.type for m in machines.values())):
        log.warnings.append(f"{listing(list(map(quote, names)))} differ only in spelling, and are taken as different")
    plant = plant.with_items(*(item for item in equipment.items if not plant.has(item.ref)))
    counted = (t.headings[c] for t in usable for c, name in t.fields.items() if name in ("demand", "amount"))
    periods = {heading.period for heading in counted if heading.period}
    if len(periods) == 1 and not (base and (base.parts or base.flows)):
        plant = plant.but(period=periods.pop())
        log.assumed.append(f"Demands and trips are for a {plant.period}")
    elif periods - {plant.period}:
        others = listing(sorted(periods - {plant.period}))
        log.warnings.append(f"Figures for a {others} are not converted, though the project's are for a {plant.period}")
    if any(t.role in _OF_PARTS for t in usable) and not any(part.batch for part in parts.values()):
        log.assumed.append("Each piece is one trip, as there is no column of batch sizes")
    if moves.flows:
        plant = plant.but(flows=_flows(moves.flows, parts.values(), log))
        log.assumed += [f"They replace the plant's {count(len(base.flows), 'flow')}"] if base and base.flows else []
    if beyond := excesses(plant):
        raise TableError([f"In all, {line}" for line in beyond])
    if not plant.parts and not plant.flows:
        log.warnings.append("There are no routes or flows, so there is no cost to optimise yet")
    has_floor = bool(base or options.floor or "floor" in equipment.header)
    if has_floor and options.passage and options.passage > min(plant.floor.length, plant.floor.width):
        floor = size(plant.floor.length, plant.floor.width, units)
        raise TableError([f"A passage of {measure(options.passage, units)} does not fit on the floor of {floor}"])
    return Imported(_with_room(plant, has_floor, options.resizable or bool(options.passage), log), log)


def _parties(base: Plant | None, machines: dict[str, Machine], equipment: Equipment) -> set[str]:
    """What a rule may name. The names of faulty rows are among them, so that a rule adds no second fault."""
    items = (*(base.items() if base else ()), *equipment.items)
    own = (name for machine in machines.values() for name in (machine.id, machine.type, machine.cell) if name)
    return {*own, *(item.id for item in items), *equipment.refused}


def _is_a_cell(table: Table, text: str) -> bool:
    column = table.column("cell")
    return column is not None and list(map(loosely, table.sample(column))).count(loosely(text)) > 1


def _is_usable(table: Table, tables: Sequence[Table], log: Log) -> bool:
    role = ROLES[table.role]
    sheet = table.sheet
    before = len(log.faults)
    tell_guesses(table, log)
    shared = any(other is not table and other.sheet is sheet for other in tables)
    title = f"{sheet.title}, the table from row {max(table.header, table.start - 1, 0) + 1}" if shared else sheet.title
    if table.role == "skip":
        log.skipped.append(f"{title}, which is hidden" if sheet.hidden else title)
    elif not table.role and table.doubts:
        return False
    elif not table.role and any(other.role and other.sheet.file == sheet.file for other in tables):
        has_figures = sum(any(map(is_number, cells)) for cells in sheet.rows[table.start : table.end][:50]) > 1
        (log.warnings if has_figures else log.skipped).append(f"{title} is no table of a known kind, and is not read")
    elif not table.role:
        log.faults.append(
            f"{table.place}: this is no machine list, floor, routes, chart, matrix or log that can be "
            "recognised. Say what it is and what its columns are (--role, --column), or leave it out"
        )
    for options in (each.split() for each in role.required):
        if not set(options) & set(table.fields.values()):
            log.faults.append(
                f"{table.place}: no column is recognised as {role.fields[options[0]].label}. Name one (--column)"
            )
    for column, chosen in table.rivals.items():
        if (
            column not in table.fields
            and table.sample(column) != table.sample(chosen)
            and table.headings[column].unit == table.headings[chosen].unit
        ):
            log.faults.append(
                f"{table.place}: it is ambiguous whether {table.title(chosen)} or {table.title(column)} is the "
                f"{table.fields[chosen]}. Name one (--column)"
            )
    return table.role not in ("", "skip") and len(log.faults) == before


def _flows(found: dict[Table, list[Flow]], parts: Iterable[Part], log: Log) -> tuple[Flow, ...]:
    """A table that only repeats the traffic of the others is left out."""

    def trips(moves: Iterable[tuple[str, str, float]]) -> Counter[tuple[str, str]]:
        totals: Counter[tuple[str, str]] = Counter()
        for source, target, amount in moves:
            totals[source, target] += 0 if source == target else amount  # type: ignore[assignment]
        return +totals

    kept: list[Flow] = []
    so_far = trips((*leg, part.trips) for part in parts for leg in pairwise(part.route))
    for table, flows in found.items():
        own = trips((flow.source, flow.target, flow.amount) for flow in flows)
        if (
            own
            and table.column("inter_cost") is None
            and own.keys() == so_far.keys()
            and all(math.isclose(own[k], so_far[k], rel_tol=1e-3) for k in own)
        ):
            log.skipped.append(f"{table.sheet.title}, whose trips the other tables give already")
            continue
        if own.keys() & so_far.keys() and table.role in ("chart", "closeness", "log"):
            log.warnings.append(
                f"{table.sheet.title}: its trips differ from those of the other tables, and are added to them"
            )
        kept += flows
        so_far += own
    return tuple(kept)


def _tell_of_version_2(tables: Sequence[Table], log: Log) -> None:
    """Earlier releases skipped these columns, or took a side's clearance for all four."""
    for table in tables:
        later = [c for c, name in sorted(table.fields.items()) if ROLES[table.role].fields[name].since > 1]
        if titles := [table.title(column) for column in later if table.sample(column)]:
            log.warnings.append(
                f"{table.place}: reading {listing(titles)} makes this a project of version 2, which earlier releases "
                "cannot open. To leave a column out, skip it (--column)"
            )


def _with_room(plant: Plant, has_floor: bool, resizable: bool, log: Log) -> Plant:
    new = list(dict.fromkeys(m.cell for m in plant.machines.values() if m.cell and m.cell not in plant.cells))
    plant = plant.with_items(*(Cell(id=name, length=1, width=1, rotatable=True, resizable=resizable) for name in new))
    members = {name: plant.machines_in(name) for name in new}
    plant = fit_cells(plant, [Ref("cells", name) for name in new if all(machine.placed for machine in members[name])])
    new = [name for name in new if not plant.cells[name].placed]
    plant, fits = sizing.size_cells(plant, new) if has_floor else (sizing.with_floor(plant, new), True)
    floor = f"{number(plant.floor.length)} × {number(plant.floor.width)} {plant.units}"
    if new:
        log.assumed.append(f"Sized to hold their machines: {listing(new, 6)}")
    if not has_floor:
        log.assumed.append(f"No floor was given, so it is {floor}")
    if not fits:
        log.warnings.append(f"No way was found to fit everything on the floor of {floor}")
    return plant
