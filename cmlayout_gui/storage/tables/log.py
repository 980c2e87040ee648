"""What an import has to say."""

from dataclasses import dataclass, field

from cmlayout_gui.model.text.wording import count
from cmlayout_gui.storage.files import FileError

_MOST_LINES = 200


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
    """The tables have faults. It lists them all."""

    def __init__(self, faults: list[str]) -> None:
        self.faults = shortened(faults)
        super().__init__(
            "\n  ".join([f"Nothing was imported, because of {count(len(set(faults)), 'fault')}:", *self.faults])
        )


def shortened(lines: list[str]) -> list[str]:
    lines = list(dict.fromkeys(lines))
    return [*lines[:_MOST_LINES], f"and {len(lines) - _MOST_LINES:,} more"] if len(lines) > _MOST_LINES else lines
