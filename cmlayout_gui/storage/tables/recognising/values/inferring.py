"""Let the tables of one import explain each other."""

import re
from collections.abc import Iterable, Iterator, Sequence

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.storage.tables.log import Log
from cmlayout_gui.storage.tables.reading.sheet import as_text
from cmlayout_gui.storage.tables.recognising.charts import bare_block, edges
from cmlayout_gui.storage.tables.recognising.finding import recognise_floor
from cmlayout_gui.storage.tables.recognising.headings import area_heading
from cmlayout_gui.storage.tables.recognising.table import Doubt, Reading, Table
from cmlayout_gui.storage.tables.recognising.values import lists
from cmlayout_gui.storage.tables.recognising.values.grids import MOVING, judge_charts, recognise_grid
from cmlayout_gui.storage.tables.recognising.values.profiles import Names, profiles, separator, share, steps_of
from cmlayout_gui.storage.tables.recognising.values.traffic import recognise_traffic

_LISTS = ("", "demands", "cells", "floor")  # the roles that headings may give to a list of machines
_TRAFFIC = ("", "demands", "routes", "operations", "flows")


def recognise(tables: Sequence[Table], plant: Plant | None = None) -> None:
    """With the plant that they go into. It starts afresh each time, and leaves alone what the user has settled."""
    free = [table for table in tables if not table.settled]
    for table in free:
        table.forget_guesses()
    recognise_floor(tables)
    known = [name for m in (plant.machines.values() if plant else ()) for name in (m.id, m.type, m.name)]
    mentioned = {table: list(_words(table)) for table in tables if table.role != "skip"} if free else {}

    def elsewhere(table: Table) -> Names:
        return Names(word for other, words in mentioned.items() if other is not table for word in words)

    if not any(table.role == "machines" for table in tables):
        bare = any(not table.role and bare_block(table) for table in tables)
        for table in free:
            if table.role in _LISTS and not (known and table.role in ("demands", "floor")):
                _find_list(table, Names(known) or elsewhere(table), alone=not known and len(tables) == 1, bare=bare)
    for table in free:
        if table.role == "machines":
            lists.complete_machines(table, elsewhere(table))
    names = Names([*known, *_column_values(tables, ("machines",), ("machine", "name", "type", "number"))])
    has_demands = bool(plant and plant.parts) or any(table.role == "demands" for table in tables)
    declared = [table for table in tables if table.role in MOVING]
    unknown = [table for table in free if not table.role]
    for table in free:
        if table.role in ("", "demands") or table.column("step") is not None:
            recognise_grid(table, names)
        if table.role in _TRAFFIC:
            _drop_false_headings(table, names)
            recognise_traffic(table, names, guess_demands=not has_demands)
    for table in unknown:
        # A workbook holds much that names machines and is no traffic, such as a log of repairs.
        if table.role in MOVING and any(other.sheet.file == table.sheet.file for other in declared):
            ways = Reading("Leave it out", "skip", {}), Reading("Add its trips", table.role, table.fields)
            table.guess_role("skip")
            table.doubts.append(
                Doubt("It may give trips, but so does another table of this file. Does it count?", ways)
            )
    judge_charts(tables, names)
    _find_plain_lists([table for table in free if not table.role and not table.doubts], tables, bool(names))


def _words(table: Table) -> Iterator[str]:
    """All that could be the name of a machine."""
    yield from table.titles
    for column in profiles(table):
        yield from column.texts
        if not column.numbers and not column.timed:
            pattern = separator(column.texts[:60])
            yield from (step for text in column.texts[:60] for step in steps_of(text, pattern))


def _column_values(tables: Iterable[Table], roles: Sequence[str], fields: Sequence[str]) -> Iterator[str]:
    for table in (table for table in tables if table.role in roles):
        for column in (column for column, name in table.fields.items() if name in fields):
            yield from {as_text(table.sheet.at(row, column)) for row in range(table.start, table.end)}


def _find_list(table: Table, mentioned: Names, alone: bool, bare: bool) -> None:
    """A list of machines with sizes, under headings that do not say so. A `bare` chart mentions no names."""
    columns = profiles(table)
    if any(each.routed(Names()) for each in columns):
        return
    key = lists.key_column(columns, mentioned)
    if table.role == "cells" and alone and re.match("dep|abt", table.titles[table.column("cell") or 0], re.IGNORECASE):
        key = columns[0]
    if key is None and not table.role:
        measured = any(area_heading(each.title) for each in columns) or sum(bool(e.heading.unit) for e in columns) > 1
        names = (each for each in columns if each.unique and not each.numbers and each.heading.term != "part")
        key = next(names, None) if measured or (bare and not bare_block(table)) else None
    if key is None or key.heading.term in ("part", "part_name", "material"):
        return
    if table.role in ("cells", "floor") or lists.has_sizes(table, columns, key):
        trial = table.copy()
        recognise_grid(trial, Names())
        if trial.role == table.role and not (table.role == "demands" and table.column("demand") is not None):
            lists.as_machines(table, key, "it gives a size for each name")


def _find_plain_lists(free: Sequence[Table], tables: Sequence[Table], has_machines: bool) -> None:
    """Of demands, or of machines with one figure or none, now that the traffic tells parts from machines."""
    if not free:
        return
    parts = Names(_column_values(tables, ("routes", "operations"), ("part",)))
    used = list(_column_values(tables, ("operations", "flows", "log", "routes"), ("machine", "from", "to", "step")))
    routes = list(_column_values(tables, ("routes",), ("route",)))[:500]
    pattern = separator(routes)
    used += [step for route in routes for step in steps_of(route, pattern)]
    for table in (table for table in tables if table.role in ("chart", "closeness")):
        used += [label.name for edge in edges(table, [], (), Log()) for label in edge.values()]
    for table in free:
        columns = profiles(table)
        called = next((each for each in columns if each.heading.term.startswith("machine") and each.unique), None)
        if key := lists.key_column(columns, parts):
            if not any(other.column("demand") is not None for other in tables):
                lists.as_demands(table, columns, key)
        elif not has_machines and (key := lists.key_column(columns, Names(used)) or called):
            lists.as_machines(table, key, "it has each machine once")
            _drop_false_headings(table, Names(used))
            lists.complete_machines(table, Names(used))
            has_machines = True


def _drop_false_headings(table: Table, names: Names) -> None:
    """A first row of words is a record, and no headings, if it names machines as the rows below do."""
    if table.header < 0 or (table.role and -1 not in table.assumed):
        return
    columns = [each for each in profiles(table) if each.title and not each.numbers]
    names = names or Names(text for each in columns for text in each.texts)
    pattern = {each: separator([each.title, *each.texts[:60]]) for each in columns}
    if any(each.title in names or share(steps_of(each.title, pattern[each]), names) == 1 for each in columns) or any(
        ">" in each.title and ">" in each.texts[0] for each in columns
    ):
        table.behead()
