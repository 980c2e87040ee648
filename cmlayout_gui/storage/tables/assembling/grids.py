"""Read matrices: from-to charts, closeness charts, and which parts visit which machines."""

import math
import re
import statistics
from collections.abc import Callable, Container, Iterable, Iterator
from functools import partial

from cmlayout_gui.model.plant import Flow, Part, Rule
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.model.text.wording import count, folded, listing, measure, number
from cmlayout_gui.storage.tables.assembling.columns import ImportContext, read_numbers
from cmlayout_gui.storage.tables.assembling.names import Stations
from cmlayout_gui.storage.tables.reading.sheet import as_text
from cmlayout_gui.storage.tables.recognising.charts import NO_TRIPS, Edge, EdgeName, edges, is_a_sum
from cmlayout_gui.storage.tables.recognising.headings import is_aside, term_of
from cmlayout_gui.storage.tables.recognising.matrices import CLOSENESS, MARKS, rating
from cmlayout_gui.storage.tables.recognising.numbers import NOTHING, is_number, plainly, readings
from cmlayout_gui.storage.tables.recognising.table import Table

_APART = 5.0  # metres: an X says that two things must not be near, but not how far is enough
_NO_VISIT = {*NOTHING, "0", "."}
Rated = tuple[str, str, str, Callable[[], str]]
"""Two steps, the text that rates their closeness, and its place."""


def read_chart(table: Table, stations: Stations, context: ImportContext) -> list[Flow]:
    sheet = table.sheet
    log = context.log
    flows = []
    found = [each for each in _crossings(table, stations, context) if sheet.at(*each[2]) not in NO_TRIPS]
    corner = next((title for title in table.titles if title), "")
    if re.match(r"to\s*\\\s*from|to\s*[↓v]\W*from", corner, re.IGNORECASE):
        log.assumed.append(f"{table.place}: trips go from the column's machine to the row's")
        found = [(target, source, place) for source, target, place in found]
    values = [sheet.at(*place) for _, _, place in found]
    amounts = read_numbers(table, values, lambda n: sheet.place(*found[n][2]), "trips", "count", context)
    for (source, target, place), trips in zip(found, amounts, strict=True):
        if not trips:
            continue
        ends = [stations.step(name, partial(sheet.place, *at)) for name, at in (source, target)]
        if not 0 <= trips <= 1e15 and not math.isnan(trips):
            log.faults.append(f"{sheet.place(*place)}: trips must be from 0 to 1e15, not {number(trips)}")
        elif all(ends) and ends[0] == ends[1]:
            log.skipped.append(f"{table.place}: the chart's diagonal, as a machine makes no trips to itself")
        elif all(ends) and trips > 0:
            flows.append(Flow.model_validate({"from": ends[0], "to": ends[1], "amount": trips}))
    moves = {(flow.source, flow.target, flow.amount) for flow in flows}
    if moves and all((target, source, amount) in moves for source, target, amount in moves):
        log.assumed.append(f"{sheet.title}: the chart is symmetric, and both of its halves count")
    return flows


def _crossings(
    table: Table, stations: Stations, context: ImportContext
) -> Iterator[tuple[EdgeName, EdgeName, tuple[int, int]]]:
    """The filled cells, but for words on the diagonal."""
    sheet = table.sheet
    log = context.log
    down, across = edges(table, stations.listed, stations.on_list, log)
    for edge in (down, across):
        _refuse_repeats(table, edge, context)
    if stations.is_open:
        for name, place in (label for label in (*down.values(), *across.values()) if label.name):
            stations.step(name, partial(sheet.place, *place))
        rows, columns = ({folded(label.name): label.name for label in edge.values()} for edge in (down, across))
        if lone := [name for key, name in (rows | columns).items() if (key in rows) != (key in columns) and name]:
            log.warnings.append(
                f"{table.place}: on one edge of the chart only, and taken as a machine: {listing(lone)}"
            )
    keys = {column: folded(label.name) for column, label in across.items()}
    for row, source in down.items():
        own = folded(source.name)
        for column, target in across.items():
            if (cell := sheet.at(row, column)) != "" and (own != keys[column] or is_number(cell)):
                yield source, target, (row, column)


def _refuse_repeats(table: Table, edge: Edge, context: ImportContext) -> None:
    seen = set[str]()
    for name, place in edge.values():
        if name in seen and name:
            context.log.warnings.append(f"{table.sheet.place(*place)}: {quote(name)} comes again, and its trips add up")
        seen.add(name)


def rated_pairs(table: Table, stations: Stations, context: ImportContext) -> Iterator[Rated]:
    sheet = table.sheet
    for source, target, place in _crossings(table, stations, context):
        if (text := as_text(sheet.at(*place))) not in NOTHING:
            first, second = (stations.step(name, partial(sheet.place, *at)) for name, at in (source, target))
            yield first, second, text, partial(sheet.place, *place)


def read_closeness(table: Table, pairs: Iterable[Rated], context: ImportContext) -> tuple[list[Flow], list[Rule]]:
    """A pair counts once, though both halves of the chart may rate it."""
    log = context.log
    letters = dict[tuple[str, str], str]()
    for first, second, text, place in pairs:
        if (letter := rating(text)) is None and is_number(text) and table.role == "closeness":
            log.skipped.append(f"{table.place}: the numbers among the letters, which are taken for reasons")
        elif letter is None:
            log.faults.append(f"{place()}: closeness must be A, E, I, O, U or X, not {quote(text)}")
        elif first and second and first != second:
            known = letters.setdefault((second, first) if (second, first) in letters else (first, second), letter)
            if known != letter:
                cause = f"the closeness of {first} and {second} is ambiguous: {letter} here, and {known} before"
                log.faults.append(f"{place()}: {cause}")
    log.assumed.append(f"{table.place}: the closeness letters A, E, I, O and U count as 64, 16, 4, 1 and 0 trips")
    distance = float(round(converted(_APART, "m", context.units)))
    rules = [
        Rule(id=f"X: {first}, {second}"[:100], kind="apart", item=first, other=second, distance=distance)
        for (first, second), letter in letters.items()
        if letter == "X"
    ]
    if rules:
        log.assumed.append(f"An X is a rule that keeps a pair {measure(distance, context.units)} apart. Check that")
    weighty = ((pair, CLOSENESS[letter]) for pair, letter in letters.items() if CLOSENESS[letter])
    return [Flow.model_validate({"from": a, "to": b, "amount": trips}) for (a, b), trips in weighty], rules


def read_visits(table: Table, stations: Stations, context: ImportContext) -> list[Part]:
    sheet = table.sheet
    log = context.log
    turned = table.role == "part-machine"
    down, across = _matrix_edges(table, stations, context)
    machines, parts = (across, down) if turned else (down, across)

    def place(machine: int, part: int) -> tuple[int, int]:
        return (part, machine) if turned else (machine, part)

    figures = {}
    texts = {part: {m: plainly(as_text(sheet.at(*place(m, part)))) for m in machines} for part in parts}
    unlisted = {m: term_of(name) for m, (name, _) in machines.items() if name not in stations.on_list}
    terms = {line: term for line, term in unlisted.items() if term in ("demand", "quantity", "batch")}
    lines = {m: [texts[part][m] for part in parts] for m in machines if m not in terms}
    for line, large in _figure_lines(lines, unlisted).items():
        name, at = machines[line]
        if large and not is_aside(name) and not {"demand", "quantity"} & set(terms.values()):
            terms[line] = "demand"
            log.warnings.append(f"{sheet.place(*at)}: {quote(name)} is taken as the demand, as its numbers are large")
        else:
            log.skipped.append(f"{sheet.place(*at)}, {'figures' if large else 'totals'}: {quote(name)}")
            del machines[line]
    for line, (name, _) in list(machines.items()):
        if term := terms.get(line):
            places = [place(line, part) for part in parts]
            values = [sheet.at(*each) for each in places]
            found = read_numbers(table, values, lambda n, at=places: sheet.place(*at[n]), name, "count", context)  # type: ignore[misc]
            for each, figure in zip(places, found, strict=True):
                if (figure is None and term != "batch") or (figure or 0) < 0:
                    log.faults.append(f"{sheet.place(*each)}: {name} must be a number from 0 up")
            figures["batch" if term == "batch" else "demand"] = dict(zip(parts, found, strict=True))
            del machines[line]
    steps = {line: stations.step(name, partial(sheet.place, *at)) for line, (name, at) in machines.items()}
    cells = {part: {m: own[m] for m in machines if own[m] not in _NO_VISIT} for part, own in texts.items()}
    for part, own in cells.items():
        for machine, text in own.items():
            if text not in MARKS and not is_number(text) and not re.fullmatch(r"[\d,;/ ]+", text):
                log.faults.append(f"{sheet.place(*place(machine, part))}: {quote(text)} is neither a tick nor a number")
    ranks = {
        p: sorted((int(n), m) for m, t in own.items() for n in re.findall(r"\d{1,9}", t)) for p, own in cells.items()
    }
    counted = [[n for n, _ in own] for own in ranks.values() if len(own) > 1]
    rising = [len(set(own)) == len(own) and (own[0] == 1 or all(n % 10 == 0 for n in own)) for own in counted]
    ordered = bool(counted) and 4 * sum(rising) >= 3 * len(counted)
    ordered = ordered and not any(text in MARKS or "." in text for own in cells.values() for text in own.values())
    if ordered:
        log.assumed.append(f"{table.place}: the matrix's numbers are the order of each part's operations")
    else:
        log.warnings.append(
            f"{table.place}: the matrix gives no order of operations, so each part visits its machines in the order "
            "in which they are listed. Number a part's cells 1, 2, 3 to give the true one"
        )
    if log.faults:
        return []
    found_parts: dict[str, Part] = {}
    for part, (name, at) in parts.items():
        route = [steps[m] for _, m in ranks[part]] if ordered else [steps[m] for m in cells[part]]
        given = {key: figure for key, line in figures.items() if (figure := line[part]) or key == "demand"}
        entry = {"id": name, "route": tuple(filter(None, route)), "demand": 1.0} | given
        if name in found_parts:
            log.faults.append(f"{sheet.place(*at)}: {quote(name)} is listed twice")
        found_parts[name] = Part.model_validate(entry | {"placeholders": () if "demand" in given else ("demand",)})
    log.read.append(f"{sheet.title}: the machines of {count(len(parts), 'part')}")
    return list(found_parts.values())


def _figure_lines(lines: dict[int, list[str]], unlisted: Container[int]) -> dict[int, bool]:
    """Those that are no machines: True for numbers far above the ticks and steps, False for a count of these."""
    full = {n: [readings(text).under(".") or 0 for text in line] for n, line in lines.items() if n in unlisted}
    full = {n: numbers for n, numbers in full.items() if len(numbers) > 1 and all(map(is_number, lines[n]))}
    found = {n: True for n, numbers in full.items() if statistics.median(numbers) > 2 * len(lines)}
    rest = [line for n, line in lines.items() if n not in found]
    if not all(any(text == "1" or text in MARKS for text in part) for part in zip(*rest, strict=True)):
        return {}
    visits = [sum(text not in _NO_VISIT for text in part) - 1 for part in zip(*rest, strict=True)]
    counts = [n for n, numbers in full.items() if n not in found and numbers == visits and max(numbers) > 1]
    return found | dict.fromkeys(counts[-1:], False)


def _is_a_word(text: str) -> bool:
    return len(text) > 1 and text not in MARKS and not is_number(text) and bool(re.search(r"[^\W\d]", text))


def _matrix_edges(table: Table, stations: Stations, context: ImportContext) -> tuple[Edge, Edge]:
    sheet = table.sheet
    log = context.log
    filled = [c for c in table.span or range(len(table.titles)) if table.titles[c] or table.sample(c)]
    wordy = [c for c in filled[1:] if (sample := table.sample(c)) and all(map(_is_a_word, sample))]
    names = max(filled[:1] + wordy, key=lambda c: sum(t in stations.on_list for t in table.sample(c)), default=0)
    down = Edge()
    across = Edge()
    ended = False
    for column in filled[1:]:
        if column in wordy or is_a_sum(table.titles[column]) or not table.titles[column]:
            log.skipped += [f"{sheet.title}: the column {table.title(column)}"] if column != names else []
        else:
            across[column] = EdgeName(table.titles[column], (table.header, column))
    for row in range(table.start, table.end):
        name = as_text(sheet.at(row, names))
        marked = [v for c in across if (v := sheet.at(row, c)) != ""]
        ended = ended or (bool(down) and not name and not marked)
        figures = bool(marked) and all(v in MARKS or v in NOTHING or is_number(v) for v in marked)
        if name and not is_a_sum(name) and (name in stations.on_list or figures or (marked and not ended)):
            down[row] = EdgeName(name, (row, names))
        elif name or marked:
            log.skipped.append(f"{sheet.place(row)}, no row of the matrix: {quote(name or as_text(marked[0]))}")
    if table.header < 0 or not across:
        log.faults.append(f"{table.place}: the matrix needs names along its top and down its side")
    return down, across
