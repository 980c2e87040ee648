"""What an import has to say."""

import re
from dataclasses import dataclass, field

from cmlayout_gui.model.text.wording import count, listing
from cmlayout_gui.storage.files import FileError

_MOST_LINES = 200
_MOST_ALIKE = 3  # more faults of one kind in a sheet have one cause
_PLACED = re.compile(r"(.*?), row (\d+)(?: \(cell (\w+)\))?: (.*)", re.DOTALL)


@dataclass
class Log:
    read: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def summary(self) -> list[tuple[str, list[str]]]:
        """Headings with their lines, for those that have any."""
        parts = {"Read": self.read, "Skipped": self.skipped, "Assumed": self.assumed}
        return [(heading, shortened(lines)) for heading, lines in parts.items() if lines]


class TableError(FileError):
    """The tables have faults. It lists each cause once."""

    def __init__(self, faults: list[str]) -> None:
        self.faults = shortened(causes := _causes(faults))
        super().__init__(
            "\n  ".join([f"Nothing was imported, because of {count(len(causes), 'fault')}:", *self.faults])
        )


def _causes(faults: list[str]) -> list[str]:
    """Faults that differ only in their row, names and numbers make one line."""
    groups: dict[object, dict[str, str]] = {}
    for fault in faults:
        if match := _PLACED.fullmatch(fault):
            kind = re.sub(r'"[^"]*"|[-\d.,]+|(?<= of ).*(?= is )|(?<= on ).*|^[^:]*(?<!ambiguous): ', "", match[4])
            groups.setdefault((match[1], kind), {})[fault] = match[3] or f"row {match[2]}"
        else:
            groups[fault] = {fault: ""}
    causes = []
    for group in groups.values():
        first, *_ = group
        _, *places = group.values()
        causes += list(group) if len(group) <= _MOST_ALIKE else [f"{first}. Likewise {listing(places, 5)}"]
    return causes


def shortened(lines: list[str]) -> list[str]:
    lines = list(dict.fromkeys(lines))
    return [*lines[:_MOST_LINES], f"and {len(lines) - _MOST_LINES:,} more"] if len(lines) > _MOST_LINES else lines
