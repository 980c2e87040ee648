"""Routes, operations, logs and edge lists, known by the columns that name machines."""

import math
import re
from collections.abc import Sequence

from cmlayout_gui.storage.tables.recognising.headings import speaks_of_machines
from cmlayout_gui.storage.tables.recognising.matrices import rating
from cmlayout_gui.storage.tables.recognising.table import Doubt, Reading, Table
from cmlayout_gui.storage.tables.recognising.values.profiles import MOST, Names, Profile, profiles, share, unused
from cmlayout_gui.storage.tables.recognising.values.sequences import (
    Grouping,
    clock,
    groupings,
    groups_of,
    is_constant,
    ordering,
    plausibility,
)

MACHINE_FIELDS = ("machine", "from", "to", "route", "step")
_CLOSE = 0.15  # two columns whose merits differ by less are both likely
_CLOSE_SWAP = 0.6  # wider, as parts taken for machines spoil the whole plant
_VEHICLE = re.compile(
    r"fork|truck|trolley|cart\b|\bagv|\bamr\b|crane|conveyor|tugger|pallet jack|hoist|by hand|manual|"
    r"stapler|wagen|\bkran|chariot|carretilla|carrello|w[oó]zek",
    re.IGNORECASE,
)


def recognise_traffic(table: Table, names: Names, guess_demands: bool) -> None:
    """Keep what the headings say where the values bear it out, and find the columns that they leave open."""
    columns = profiles(table)
    if not _is_sound(table, columns, names):
        _find_role(table, columns, names)
    _complete(table, columns, guess_demands)
    if table.role == "operations" and not names and -1 in table.assumed:
        _doubt_swap(table, columns, guess_demands)


def _complete(table: Table, columns: Sequence[Profile], guess_demands: bool) -> None:
    if table.role == "flows":
        _complete_flows(table, columns)
    elif table.role == "operations":
        _complete_operations(table, columns)
    if table.role in ("routes", "operations") and guess_demands:
        _find_demand(table, columns)
    if table.role in ("routes", "operations", "flows"):
        _find_vehicle(table, columns)


def _is_sound(table: Table, columns: Sequence[Profile], names: Names) -> bool:
    own = [each for each in columns if table.fields.get(each.column) in MACHINE_FIELDS]
    if table.role == "routes" and table.column("route") is not None:
        return any(each.routed(names) for each in own)
    if table.role == "operations" and any(each.routed(names) for each in own):
        return False
    return bool(own) and (not names or any(share(each.texts, names) > 0.3 for each in own))


def _find_role(table: Table, columns: Sequence[Profile], names: Names) -> None:
    if routed := [each for each in columns if each.routed(names)]:
        _as_routes(table, columns, routed[:1], "route")
        return
    if names:
        naming = [each for each in columns if share(each.texts, names) > 0.5]
        # Where machines are numbers, so are many other things.
        naming = [each for each in naming if not each.numbers or _may_number_machines(each)]
        naming = _without_twins(naming)
    elif table.role == "flows" or table.column("step") is not None:
        return
    else:
        naming = _overlapping(columns)
        spoken = [each for each in columns if speaks_of_machines(each.title) and not each.aside]
        naming = [] if spoken and not set(spoken) & set(naming) else naming
    if len(naming) > 1 and all(each.numbers for each in naming) and _as_operations(table, columns, naming, sure=True):
        return
    if len(naming) > 2 or (len(naming) == 2 and naming[1].filled < MOST):
        _as_routes(table, columns, naming, "step")
    elif len(naming) == 2:
        _as_flows(table, naming)
    elif names:
        _as_operations(table, columns, naming, sure=False)
    else:
        called = [each for each in columns if each.heading.term.startswith("machine")]
        called += [e for e in columns if speaks_of_machines(e.title) and e.distinct > 2 and not (e.aside or e.numbers)]
        called += [each for each in columns if each.heading.term == "operation" and not each.numbers]
        texts = [each for each in columns if not (each.numbers or each.timed or each.aside or each.unique)]
        _as_operations(table, columns, called[:1] or [each for each in texts if each.distinct > 2], sure=not called)


def _may_number_machines(column: Profile) -> bool:
    return not column.aside and column.heading.term not in ("demand", "quantity", "amount", "sequence", "part", "batch")


def _without_twins(columns: Sequence[Profile]) -> list[Profile]:
    """A machine's code and its name are one column."""
    kept: list[Profile] = []
    for column in columns:
        if not any(
            len(set(zip(column.cells, other.cells, strict=True))) == column.distinct == other.distinct
            and (column.cells == other.cells or not set(column.texts) & set(other.texts))
            and column.distinct < len(column.texts)
            for other in kept
        ):
            kept.append(column)
    return kept


def _overlapping(columns: Sequence[Profile]) -> list[Profile]:
    """Columns of words that name the same things, though not in the same row."""

    def overlap(a: Profile, b: Profile) -> bool:
        same = sum(x == y != "" for x, y in zip(a.cells, b.cells, strict=True))
        return 2 * len(set(a.texts) & set(b.texts)) >= min(a.distinct, b.distinct) > 1 and 2 * same < len(a.texts)

    words = [each for each in columns if not (each.numbers or each.timed or each.aside)]
    found = [a for a in words if any(a is not b and overlap(a, b) for b in words)]
    # The first step of all routes may be one that no later step has.
    first = [a for a in words if len(found) > 2 and a.column == found[0].column - 1 and not a.unique]
    return first + found


def _as_routes(table: Table, columns: Sequence[Profile], steps: Sequence[Profile], field: str) -> None:
    if table.role == "routes" and table.column(field) == steps[0].column:
        return
    table.guess_role("routes", "its rows are routes")
    table.fields = {c: name for c, name in table.fields.items() if name not in ("route", "step")}
    for each in steps:
        table.guess_field(each.column, field, "it names machines" if each is steps[0] else "")
    part = next((each for each in columns if table.fields.get(each.column) == "part"), None)
    if part is None or not part.heading.term:
        table.fields = {c: name for c, name in table.fields.items() if name != "part"}
        keys = [each for each in unused(table, columns) if each.unique and each.filled == 1 and not each.aside]
        keys = [each for each in keys if not each.numbers] or [e for e in keys if e.counts_rows or e is columns[0]]
        if keys and (not keys[0].numbers or keys[0].counts_rows or len(unused(table, columns)) > 1):
            table.guess_field(keys[0].column, "part", "it differs in each row")


def _as_flows(table: Table, ends: Sequence[Profile]) -> None:
    table.guess_role("flows", "two of its columns name machines")
    source, target = ends[::-1] if ends[0].heading.term == "to" or ends[1].heading.term == "from" else ends
    table.guess_field(source.column, "from")
    table.guess_field(target.column, "to")
    if not {source.heading.term, target.heading.term} & {"from", "to"}:
        a = table.title(source.column)
        b = table.title(target.column)
        back = table.fields | {source.column: "to", target.column: "from"}
        readings = (
            Reading(f"From {a} to {b}", "flows", dict(table.fields)),
            Reading(f"From {b} to {a}", "flows", back),
        )
        table.doubts.append(Doubt("Which way do the trips go?", readings))


def _as_operations(table: Table, columns: Sequence[Profile], machines: Sequence[Profile], sure: bool) -> bool:
    """To be `sure`, the rows must have an order as well as groups."""
    found = [(each, machine) for machine in machines[:6] for each in groupings(table, columns, machine)[:1]]
    found = [(g, m) for g, m in found if not sure or g.order or (not m.numbers and clock(table, columns, g.groups))]
    # A list that has each machine once, and no order, only sorts them into groups.
    found = [(g, m) for g, m in found if g.order or not m.unique]
    if not found:
        return False
    best, machine = max(found, key=lambda pair: _merit(table, *pair))
    table.guess_role("operations", "each row names one machine")
    table.guess_field(machine.column, "machine", "" if sure else "it names machines")
    if (part := table.column("part")) is None or table.headings[part].term in ("id", "name", "number"):
        table.guess_field(best.by.column, "part", "its rows make routes")
    rivals = [m.column for g, m in found if g.by is best.by and m is not machine]
    if sure:
        table.doubt("Which column names the machines?", "machine", [machine.column, *rivals])
    return True


def _merit(table: Table, grouping: Grouping, machine: Profile) -> float:
    # A name of the operation fits as well as that of its machine, but there are more of those.
    variety = 0.1 * math.log(machine.distinct) + 0.01 * _wordiness(machine)
    return grouping.merit + plausibility(table, grouping, machine) - variety


def _doubt_swap(table: Table, columns: Sequence[Profile], guess_demands: bool) -> None:
    """Offer the parts as machines and the machines as parts, unless a heading or the values speak against it."""
    by_field = {table.fields.get(each.column): each for each in columns}
    part = by_field.get("part")
    machine = by_field.get("machine")
    if part is None or machine is None or part.heading.term == "part" or speaks_of_machines(machine.title):
        return
    taken, swapped = (
        [_merit(table, each, b) for each in groupings(table, columns, b) if each.by is a]
        for a, b in ((part, machine), (machine, part))
    )
    if not taken or not swapped or swapped[0] < taken[0] - _CLOSE_SWAP:
        return
    other = table.copy()
    other.guess_role("operations")
    other.guess_field(part.column, "machine")
    other.guess_field(machine.column, "part")
    _complete(other, columns, guess_demands)
    readings = (
        Reading(f"{table.title(each.column)} names the machines", way.role, dict(way.fields))
        for each, way in ((machine, table), (part, other))
    )
    table.doubts.insert(0, Doubt("Which are the machines, and which the parts?", tuple(readings)))


def _wordiness(column: Profile) -> float:
    return sum(text.count(" ") for text in column.texts) / len(column.texts)


def _complete_operations(table: Table, columns: Sequence[Profile]) -> None:
    machine = next((each for each in columns if table.fields.get(each.column) == "machine"), None)
    if machine is None or (part := table.column("part")) is None:
        return
    others = [each for each in columns if each is not machine]
    if any(each.timed or each.heading.term == "time" or (each.numbers and each.median > 1e9) for each in others):
        found = groupings(table, columns, machine)
        if found and _as_log(table, others, machine, found):
            return
    if -1 in table.assumed and part in table.assumed:
        found = groupings(table, columns, machine)
        likely = [e.by.column for e in found if e.merit > found[0].merit - _CLOSE and e.groups != found[0].groups]
        table.doubt("Which column names the parts?", "part", [part, *likely])
    if table.column("sequence") is None and (free := [each for each in unused(table, columns) if not each.timed]):
        groups = groups_of(table, part)
        sureness, order = max(((ordering(table, each, groups), each) for each in free), key=lambda pair: pair[0])
        if sureness > 0.5:
            table.guess_field(order.column, "sequence", "it numbers the rows of each part")


def _as_log(table: Table, columns: Sequence[Profile], machine: Profile, found: Sequence[Grouping]) -> bool:
    best = found[0]
    part = table.column("part")
    times = clock(table, [each for each in columns if each is not best.by], best.groups)
    same = part is not None and best.groups == groups_of(table, part)
    if not times or (same and table.column("sequence") is not None and (best.order or not times[0].timed)):
        return False
    if same and table.column("demand") is not None and best.by.heading.term not in ("case", "order"):
        return False
    table.guess_role("log", "it has a machine and a time in each row")
    table.fields = {machine.column: "machine"}
    table.guess_field(best.by.column, "case", "its rows make routes")
    for each, field in zip(times, ("time", "clock"), strict=False):
        table.guess_field(each.column, field, "it holds times")
    if best.order and best.order not in times and best.order.heading.term in ("sequence", "operation"):
        table.guess_field(best.order.column, "sequence")
    likely = [each.by.column for each in found if each.merit > best.merit - _CLOSE and each.groups != best.groups]
    table.doubt("Which column tells one job from another?", "case", [best.by.column, *likely])
    return True


def _complete_flows(table: Table, columns: Sequence[Profile]) -> None:
    amount = next((each for each in columns if table.fields.get(each.column) == "amount"), None)
    if amount and amount.numbers:
        return
    free = [*unused(table, columns), *filter(None, [amount])]
    for each in free:
        if sum(rating(text) is not None for text in each.texts) >= MOST * len(each.texts) and each.distinct > 2:
            table.fields = {c: name for c, name in table.fields.items() if name != "amount"}
            table.doubts = []  # closeness has no direction
            table.guess_field(each.column, "closeness", "it holds the letters A, E, I, O, U and X")
            return
    counts = [each for each in free if _may_count(each) and each.heading.term in ("", "quantity", "demand", "number")]
    counts.sort(key=lambda each: (not each.heading.term, not each.whole, -each.median))
    if counts:
        table.guess_field(counts[0].column, "amount", "it holds numbers")
        table.doubt("Which column counts the trips?", "amount", [each.column for each in counts])


def _may_count(column: Profile) -> bool:
    plain = not (column.aside or column.heading.unit or column.counts_rows)
    return bool(column.numbers) and plain and column.filled >= MOST and min(column.numbers) >= 0


def _find_demand(table: Table, columns: Sequence[Profile]) -> None:
    if table.column("demand") is not None:
        return
    counts = [each for each in unused(table, columns) if not each.heading.term and each.whole and not each.aside]
    counts = [each for each in counts if not (each.heading.unit or each.counts_rows) and min(each.numbers) >= 0]
    if counts and table.role == "operations" and (part := table.column("part")) is not None:
        groups = groups_of(table, part)
        counts = [each for each in counts if is_constant(table, each.column, groups) and each.distinct > 1]
        # A second code of the part is constant too.
        counts = [
            each for each in counts if max(each.numbers) - min(each.numbers) >= max(each.distinct, each.median / 20)
        ]
    if counts := sorted(counts, key=lambda each: -each.median):
        table.guess_field(counts[0].column, "demand")
        table.doubt("Which column is the demand?", "demand", [*(each.column for each in counts), None])


def _find_vehicle(table: Table, columns: Sequence[Profile]) -> None:
    if {"vehicle", "intra_vehicle", "inter_vehicle"} & set(table.fields.values()) or table.role == "operations":
        return
    for each in unused(table, columns):
        short = not each.numbers and not each.aside and all(len(text.split()) <= 3 for text in each.texts)
        if short and 2 * sum(bool(_VEHICLE.search(text)) for text in each.texts) >= len(each.texts):
            table.guess_field(each.column, "vehicle", "it names vehicles")
            return
