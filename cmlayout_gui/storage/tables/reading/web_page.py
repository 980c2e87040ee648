"""The tables of a web page as a sheet. Many programs export one, and name it .xls."""

import codecs
import email
import re
from html.parser import HTMLParser

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.tables.reading.sheet import MOST_CELLS, Value, Worksheet, cleaned

MOST_MARKUP = 40 * 2**20
_TABLE = re.compile(r"<table[\s>]", re.IGNORECASE)
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^>]*(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
_UNSEEN = {"script", "style", "title", "xml"}
_LINES = {"p", "div", "br", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}
_PIECE = 2**19
_MOST_SPANNED = 1000


def without_envelope(data: bytes) -> bytes:
    """A "single file web page" is a mail message, with a page for each sheet."""
    if not re.match(rb"\s*MIME-Version:", data[:100], re.IGNORECASE):
        return data
    parts = (part for part in email.message_from_bytes(data.lstrip()).walk() if part.get_content_type() == "text/html")
    return b"".join(page for part in parts if isinstance(page := part.get_payload(decode=True), bytes)) or data


def declared_encoding(data: bytes) -> str | None:
    """It is asked for only where the text is not Unicode, so a claim that it is counts for nothing."""
    found = _CHARSET.search(data[:4000])
    try:
        name = codecs.lookup(found[1].decode()).name if found else ""
        b" ".decode(name, "ignore")
    except (LookupError, UnicodeError):
        return None
    return None if name.startswith("utf") else {"iso8859-1": "cp1252", "ascii": "cp1252"}.get(name, name)


def sheet_from_page(name: str, text: str, progress: Progress) -> Worksheet:
    """Titles and tables follow each other down the sheet, as they do in Excel. Raises ValueError."""
    page = _Page()
    for start in range(0, len(text), _PIECE) if _TABLE.search(text) else ():
        progress(f"Reading {name}", start / len(text))
        page.feed(text[start : start + _PIECE])
    page.close()
    if not page.cells:
        raise ValueError("it is a web page or XML without a table. Open it in Excel, and save it as XLSX or CSV")
    # Its numbers are texts, as in a pasted block.
    return Worksheet(name, "", page.rows, delimiter="\t")


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[Value]] = []
        self.cells = 0
        self._text: list[str] = []
        self._row: list[Value] | None = None
        self._cell: dict[str, str | None] | None = None  # the attributes of the one that is open
        self._spanning: dict[int, tuple[Value, int]] = {}  # by column: a value from above, and its last row
        self._unseen = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self._unseen = self._unseen or tag
        elif tag in ("td", "th"):
            self._end_cell()
            self._row = self._row or []
            self._cell = dict(attrs)
        else:
            self._pass(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        elif tag in ("td", "th"):
            self._end_cell()
        else:
            self._pass(tag)
            if tag == "table" and self.rows and self.rows[-1]:
                self.rows.append([])

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._text.append(data)

    def close(self) -> None:
        super().close()
        self._end_row()

    def _pass(self, tag: str) -> None:
        """End tags may be left out, so a start tag does as much as one."""
        if tag in ("tr", "table") or (tag in _LINES and self._row is None):
            self._end_row()
            self._spanning = {} if tag == "table" else self._spanning
        elif tag in _LINES:
            self._text.append(" ")

    def _end_cell(self) -> None:
        text = " ".join(cleaned("".join(self._text)).split())
        cell = self._cell
        row = self._row
        self._text = []
        self._cell = None
        if cell is None or row is None:
            self.rows += [[text]] if text and row is None else []
            return
        before = len(row)
        self._continue_spans(row)
        value = _exact(cell, text)
        for column in range(len(row), len(row) + (across := _span(cell, "colspan"))):
            if (down := _span(cell, "rowspan")) > 1:
                self._spanning[column] = value if column == len(row) else "", len(self.rows) + down - 1
        row += [value, *[""] * (across - 1)]
        self._count(len(row) - before)

    def _end_row(self) -> None:
        self._end_cell()
        if (row := self._row) is not None:
            before = len(row)
            self._continue_spans(row)
            self._count(len(row) - before)
            self.rows.append(row)
        self._row = None

    def _continue_spans(self, row: list[Value]) -> None:
        while (span := self._spanning.get(len(row))) and span[1] >= len(self.rows):
            row.append(span[0])

    def _count(self, cells: int) -> None:
        self.cells += cells
        if self.cells > MOST_CELLS:
            raise ValueError(f"it has more than {MOST_CELLS:,} cells, which is the limit")


def _span(cell: dict[str, str | None], key: str) -> int:
    given = (cell.get(key) or "").strip()[:9]
    return max(1, min(int(given), _MOST_SPANNED)) if given.isdecimal() else 1


def _exact(cell: dict[str, str | None], shown: str) -> Value:
    """Excel and LibreOffice note the number that a rounded text stands for."""
    given = cell.get("x:num") or cell.get("sdval") or ""
    return float(given) if re.fullmatch(r"-?\d+(?:\.\d+)?", given) else shown
