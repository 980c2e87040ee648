"""Read an event log: one trip for each change of machine within a case, in the order of time."""

import math
import re
from collections import Counter, defaultdict
from functools import partial
from itertools import pairwise

from cmlayout_gui.model.plant import Flow
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.wording import count
from cmlayout_gui.storage.tables.assembling.columns import Columns
from cmlayout_gui.storage.tables.assembling.names import Stations
from cmlayout_gui.storage.tables.recognising.numbers import readings
from cmlayout_gui.storage.tables.recognising.times import is_moment, moments


def read_log(columns: Columns, stations: Stations) -> list[Flow]:
    table = columns.table
    log = columns.log
    fields = [name for name in ("time", "clock") if columns.has(name)]
    when = [
        math.fsum(each) for each in zip([0.0] * len(columns.rows), *(_times(columns, f) for f in fields), strict=True)
    ]
    # Operation numbers only settle what happened at the same time.
    numbers = [int(digits[0]) if (digits := re.search(r"\d{1,9}", text)) else 0 for text in columns.texts("sequence")]
    cases: defaultdict[str, list[tuple[float, int, int, str]]] = defaultdict(list)
    for record, (case, machine) in enumerate(zip(columns.texts("case"), columns.texts("machine"), strict=True)):
        if record % 5000 == 0:
            columns.context.progress(f"Importing {table.sheet.title}", record / len(columns.rows))
        if not case:
            columns.fault(record, "case", "the case is missing")
        if step := stations.step(machine, partial(columns.place, record, "machine")):
            cases[case].append((when[record], numbers[record], record, step))
    legs = [(a, b) for events in cases.values() for a, b in pairwise(sorted(events)) if a[3] != b[3]]
    if ties := [b[2] for a, b in legs if a[:2] == b[:2]]:
        log.assumed.append(f"{columns.place(ties[0])}: events at the same time are in the order of their rows")
    log.read.append(f"{table.sheet.title}: {count(len(columns.rows), 'event')} of {count(len(cases), 'case')}")
    log.assumed.append(
        f"{table.sheet.title}: each change of machine within a case is one trip, in the order of "
        f"{'time' if fields else 'the rows'}. The trips are those of the time that the log covers"
    )
    trips = Counter((a[3], b[3]) for a, b in legs)
    return [Flow.model_validate({"from": a, "to": b, "amount": float(n)}) for (a, b), n in trips.items()]


def _times(columns: Columns, name: str) -> list[float]:
    texts = columns.texts(name)
    if any(map(is_moment, texts[:50])):
        found, order = moments(texts)
        if order:
            columns.log.assumed.append(
                f"{columns.place(0, name)}: dates have {order}, as they then lie closer together"
            )
    else:
        found = [readings(text).under(columns.context.decimal or ".") for text in texts]
    for record in (record for record, value in enumerate(found) if value is None):
        cause = (
            f"{quote(texts[record])} is no time such as 2025-03-28 10:55" if texts[record] else "the time is missing"
        )
        columns.fault(record, name, cause)
    return [math.inf if value is None else value for value in found]
