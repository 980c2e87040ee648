"""What the values of a matrix are: trips, closeness, distances, or the visits of parts to machines."""

import re
from collections.abc import Sequence

import numpy as np

from cmlayout_gui.storage.tables.log import Log
from cmlayout_gui.storage.tables.reading.sheet import as_text
from cmlayout_gui.storage.tables.recognising.charts import bare_block, edges
from cmlayout_gui.storage.tables.recognising.headings import heading
from cmlayout_gui.storage.tables.recognising.matrices import MARKS, rating
from cmlayout_gui.storage.tables.recognising.numbers import NOTHING, plainly, readings
from cmlayout_gui.storage.tables.recognising.table import Doubt, Reading, Table
from cmlayout_gui.storage.tables.recognising.values.profiles import MOST, Names, Profile, key, profiles, share

MOVING = ("chart", "closeness", "flows", "routes", "operations", "log", "machine-part", "part-machine")
_JUDGED = 40  # rows and columns
_TRIPS = re.compile(
    r"trip|flow|flu[sxj]|loads|moves|pallet|volume|frequen|fahrt|menge|viaje|traffic|transporte\b", re.IGNORECASE
)
_DISTANCES = re.compile(
    r"dist[aâ]n|\bdist\b|entfern|abstand|afstand|odleg|vzd[aá]l|расстоян|距离|距離|metres|meters|\bfeet|[(\[](?:m|ft)[)\]]",
    re.IGNORECASE,
)
_OTHER = re.compile(r"\bcosts?\b|kosten|\btimes?\b|minutes|seconds|set-?up|changeover|similarit", re.IGNORECASE)


def recognise_grid(table: Table, names: Names) -> None:
    """Of a table that is no chart by its edges."""
    columns = profiles(table)
    if len(columns) < 3 and not (table.header < 0 and columns):
        return
    top = table.header if table.header >= 0 else table.start
    heads = {each: as_text(table.sheet.at(top, each.column)) for each in columns}
    labels = [each for each in columns[:3] if each.unique and (not each.numbers or each is columns[0])]
    body = [each for each in columns if labels and each.column > labels[0].column and _is_figures(each)]
    down = bool(labels) and any(share(each.texts, names) > 0.5 for each in labels)
    across = len(body) > 1 and share([heads[each] for each in body], names) > 0.5
    if not table.role and bare_block(table) and not (body and _is_ticked(body, table) and heads[body[0]][:1].isalpha()):
        table.guess_role("chart", "it is a square of numbers with an empty diagonal")
    elif len(body) < 2 or len(body) < 0.6 * (len(columns) - len(labels)):
        return
    elif down and across and not labels[0].numbers and not heads[body[0]].isdigit():
        if not table.role:
            table.guess_role("chart", "both of its edges name machines")
    elif (across and not heads[body[0]].isdigit()) or (_is_ticked(body, table) and (down or across or not names)):
        _as_visits(table, top, [heads[each] for each in body], labels[0], down, across)
    elif down and not table.role and len(body) > 2 and sum(map(_zeros, body)) > 0.2 * len(body):
        _as_visits(table, top, [], labels[0], down, across)


def _is_figures(column: Profile) -> bool:
    return bool(column.numbers) or all(text in MARKS or re.fullmatch(r"[\d,;/ ]+", text) for text in column.texts)


def _zeros(column: Profile) -> float:
    return sum(cell in ("", "0") for cell in column.cells) / len(column.cells)


def _is_ticked(body: Sequence[Profile], table: Table) -> bool:
    """Whether its cells are ticks, or count from 1 along each row or each column, with gaps between."""
    body = [each for each in body if each.heading.term in ("", "step") or len(each.title) == 1]
    lines = [["" if cell == "0" else cell for cell in map(plainly, each.cells)] for each in body]
    if len(lines) < 2 or not any("" in line for line in lines):
        return False
    if sum(set(line) <= {"", "1", *MARKS} for line in lines) >= MOST * len(lines):
        return True

    def counts(line: Sequence[str]) -> bool:
        return sorted(int(n) for cell in line for n in re.findall(r"\d{1,6}", cell))[:2] in ([1, 2], [10, 20], [1])

    ways = (lines, list(zip(*lines, strict=True)))
    return table.column("step") is None and any(all(map(counts, way)) for way in ways)


def _as_visits(table: Table, top: int, heads: list[str], labels: Profile, down: bool, across: bool) -> None:
    corner = re.split(r"\s*[/\\|]\s*", as_text(table.sheet.at(top, labels.column)))[0]
    if down == across:
        terms = [heading(re.sub(r"s$|[\s_-]*\d+$", "", text)).term for text in (corner, labels.texts[0], *heads[:1])]
        initials = labels.texts[0][0].lower() + "".join(head[:1].lower() for head in heads[:1])
        down = "machine" in terms[:2] or terms[2:] == ["part"] or initials == "mp"
        across = "part" in terms[:2] or terms[2:] == ["machine"] or initials == "pm"
    if table.header < 0:
        table.head()
    roles = ("part-machine", "machine-part") if across and not down else ("machine-part", "part-machine")
    table.guess_role(roles[0], "it marks which parts visit which machines")
    if down == across:
        ways = (Reading("The rows are machines", roles[0], {}), Reading("The columns are machines", roles[1], {}))
        table.doubts.append(Doubt("Which edge of the matrix names the machines?", ways))


def judge_charts(tables: Sequence[Table], names: Names) -> None:
    """Tell trips from the other things that are charted between machines."""
    suspects = {}
    for table in tables:
        alone = not any(other.sheet is table.sheet and other.role == "chart" for other in tables if other is not table)
        if table.role == "chart" and not table.settled and (verdict := _judge(table, names, alone)):
            suspects[table] = verdict
        elif table.role == "flows" and not table.settled and set(table.fields.values()) == {"from", "to"}:
            far = [title for title in table.titles if _DISTANCES.search(title)]
            if far:
                suspects[table] = f'It has only the column "{far[0]}" beside its names', False
    trusted = any(table.role in MOVING and table not in suspects for table in tables)
    for table, (why, sure) in suspects.items():
        others = trusted or (sure and not all(each for _, each in suspects.values()))
        ways = Reading("Leave it out", "skip", {}), Reading("Count it as trips", table.role, table.fields)
        if sure or others:
            table.guess_role("skip" if others else "")
            table.doubts.append(Doubt(f"{why}. Does it give trips?", ways))


def _judge(table: Table, names: Names, alone: bool) -> tuple[str, bool] | None:
    """Why it may hold no trips, and whether that is reason enough without any other traffic."""
    down, across = edges(table, [], names, Log())
    rows = list(down.items())[:_JUDGED]
    columns = list(across.items())[:_JUDGED]
    cells = {
        (key(a.name), key(b.name)): as_text(table.sheet.at(row, column))
        for row, a in rows
        for column, b in columns
        if key(a.name) != key(b.name)
    }
    filled = [text for text in cells.values() if text not in NOTHING]
    letters = [letter for text in filled if (letter := rating(text))]
    if 2 * len(letters) > len(filled) and set(letters) != {"X"}:
        table.guess_role("closeness")
        return None
    sheet = table.sheet
    top = max(0, table.header if table.header >= 0 else table.start)
    span = table.span or range(len(table.titles))
    above = [[as_text(c) for c in row[span.start : span.stop] if c != ""] for row in sheet.rows[max(0, top - 3) : top]]
    corner = " ".join(title for c, title in enumerate(table.titles) if title and c < min(across, default=0))
    captions = [corner, *(" ".join(row) for row in reversed(above) if len(row) <= 2)]
    # The name of a sheet with several charts is not that of each.
    for caption in [*captions, sheet.name or sheet.file] if alone else captions:
        words = re.sub(r"\bper \w+", "", caption.replace("_", " "))
        trips = _TRIPS.search(words)
        far = _DISTANCES.search(words)
        if trips and not far:
            return None
        if far and not trips:
            return f'"{caption}" speaks of distances', 2.5 * sum(text != "0" for text in filled) > len(cells)
        if _OTHER.search(words) and not trips:
            return f'"{caption}" does not speak of trips', bool(_like_distances(cells))
    return _like_distances(cells)


def _like_distances(cells: dict[tuple[str, str], str]) -> tuple[str, bool] | None:
    values = {pair: readings(text).under(".") or 0.0 for pair, text in cells.items()}
    shared = sorted({a for a, _ in values} & {b for _, b in values})
    matrix = np.array([[values.get((a, b), 0.0) for b in shared] for a in shared])
    if len(shared) < 3:
        return None
    both = np.maximum(matrix, matrix.T)
    if np.count_nonzero(both) < len(shared) * (len(shared) - 1):
        return None
    mirrored = np.allclose(matrix, matrix.T) or np.count_nonzero(matrix) == np.count_nonzero(both) // 2
    detours = (both[:, :, None] + both[None, :, :]).min(axis=1)
    # Distances are rounded, so a detour may seem a little shorter.
    if np.all(both <= 1.1 * detours + 1) and len(np.unique(both)) > 2 and np.count_nonzero(matrix) > len(shared):
        why = "Like distances, it has a number for every pair, and no detour is shorter"
        return why, mirrored and len(shared) > 3
    return None
