"""Say what was guessed about a table, and which flags give each other reading."""

import shlex

from cmlayout_gui.storage.tables.log import Log
from cmlayout_gui.storage.tables.reading.sheet import letter
from cmlayout_gui.storage.tables.recognising.overrides import block_of
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Reading, Table


def tell_guesses(table: Table, log: Log) -> None:
    role = ROLES[table.role]
    if why := table.assumed.get(-1):
        log.assumed.append(f'{table.place}: the table is read as "{role.label}", as {why}')
    for column, name in sorted(table.fields.items()):
        if column in table.assumed or (why and name != "step"):
            reason = f", as {table.assumed[column]}" if column in table.assumed else ""
            log.assumed.append(
                f"{table.sheet.title}: {table.title(column)} is read as {role.fields[name].label}{reason}"
            )
    for question, readings in table.doubts:
        others = (f"For another reading ({r.label}), give {flags(table, r, readings[0])}" for r in readings[1:])
        if table.role:
            log.warnings.append(f"{table.place}: {question} Taken: {readings[0].label}. {'. '.join(others)}")
        else:
            ways = "; ".join(f"{each.label}: {flags(table, each, each)}" for each in readings)
            log.faults.append(f"{table.place}: {question} {ways}")


def flags(table: Table, reading: Reading, taken: Reading) -> str:
    sheet = table.sheet
    rows, columns = block_of(table)
    source = f"{sheet.file}:{sheet.name}" if sheet.name else sheet.file
    source += f"!{letter(columns.start)}{rows.start + 1}"
    if reading.role != table.role:
        return f"--role {shlex.quote(f'{source}={reading.role}')}"
    changed = {c: name for c, name in reading.fields.items() if taken.fields.get(c) != name}
    changed |= {
        c: "skip" for c, name in taken.fields.items() if c not in changed and name not in reading.fields.values()
    }
    titles = {c: table.titles[c] if table.titles.count(table.titles[c]) == 1 else "" for c in changed}
    hints = (
        f"{source}:{titles[c] if titles[c] and ':' not in titles[c] else letter(c)}={n}" for c, n in changed.items()
    )
    return " ".join(f"--column {shlex.quote(hint)}" for hint in hints)
