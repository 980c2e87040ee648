"""A grid of values from a text file, a workbook or the clipboard."""

from dataclasses import dataclass, field
from pathlib import Path

Value = str | float
"""Text has no spaces around it. An empty cell is empty text."""

MOST_CELLS = 12_000_000


@dataclass(eq=False)
class Worksheet:
    file: str
    name: str  # empty unless the file is a workbook
    rows: list[list[Value]]
    delimiter: str = ""
    hidden: bool = False
    path: Path | None = None
    assumed: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file

    def place(self, row: int, column: int | None = None) -> str:
        return f"{self.title}, row {row + 1}" + ("" if column is None else f" (cell {letter(column)}{row + 1})")

    def at(self, row: int, column: int) -> Value:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_text(value: Value) -> str:
    """A workbook holds the code 710 as the number 710.0."""
    return value if isinstance(value, str) else f"{value:.15g}"


def cleaned(text: str) -> str:
    """Without the invisible characters that come with copied text."""
    return text.strip() if text.isascii() else text.translate(_INVISIBLE).strip()


_INVISIBLE = {0xFEFF: None, 0x200B: None, 0x200E: None, 0x200F: None, 0xAD: None, 0xA0: " ", 0x202F: " "}
