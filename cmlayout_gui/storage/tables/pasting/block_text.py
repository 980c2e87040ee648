"""A block of cells as a spreadsheet has it on the clipboard."""

import html
import re
from collections.abc import Sequence

from cmlayout_gui.storage.tables.reading.sheet import cleaned

# Excel quotes only a cell with a tab or a line break, so a quote that does not enclose the cell is part of its text.
_CELL = re.compile(r'(?:"([^"]*(?:""[^"]*)*)"|([^\t\n]*))(\t|\n)')
_QUOTED_FORMULA = re.compile(r'="((?:[^"]|"")*)"')
_AS_TEXT = r"""style="mso-number-format:'\@';white-space:pre-wrap" sdnum="1033;0;@" """.strip()


def block_from(text: str) -> list[list[str]]:
    """Rows of one width."""
    text = re.sub(r"\r\n?", "\n", text.rstrip("\x00"))
    rows: list[list[str]] = [[]]
    for quoted, plain, end in _CELL.findall(text.removeprefix("\ufeff").removesuffix("\n") + "\n"):
        cell = quoted.replace('""', '"') or plain
        if cell.startswith("=") and (kept := _QUOTED_FORMULA.fullmatch(cell)):
            cell = kept[1].replace('""', '"')
        rows[-1].append(cleaned(cell))
        if end == "\n":
            rows.append([])
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows[:-1]]


def block_as_text(rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> str:
    """No text of a user's can run as a formula."""

    def written(cell: str, is_number: bool) -> str:
        if not is_number and cell.lstrip().startswith(("=", "+", "-", "@")):
            cell = f"={_quoted(cell)}"
        return _quoted(cell) if re.search(r'^"|[\t\r\n]', cell) else cell

    return "".join("\t".join(map(written, row, numeric)) + "\n" for row in rows)


def block_as_html(rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> str:
    """Spreadsheets prefer this form, in which 0710 and 1-2 can be marked as text."""

    def written(cell: str, is_number: bool) -> str:
        text = html.escape(cell).replace("\n", '<br style="mso-data-placement:same-cell">')
        return f"<td>{text}</td>" if is_number else f"<td {_AS_TEXT}>{text}</td>"

    body = "".join(f"<tr>{''.join(map(written, row, numeric))}</tr>" for row in rows)
    return f'<html><head><meta charset="utf-8"></head><body><table>{body}</table></body></html>'


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
