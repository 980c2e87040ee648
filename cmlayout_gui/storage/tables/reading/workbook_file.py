"""XLSX, XLS and ODS as sheets."""

import io
import posixpath
import re
import zipfile
import zlib
from xml.etree import ElementTree

import python_calamine as calamine

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.tables.reading.sheet import MOST_CELLS, Value, Worksheet, cleaned

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNPACKED = 300 * 2**20
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_BROKEN = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)(\d+)")(?:[^>]*\bt="e"[^>]*>(?:<f[^<]*(?:</f>)?)?(?:<v>([^<]*))?'
    rb'|(?![^>]*\bt="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)
_Broken = dict[tuple[int, int], str]


def sheets_from_workbook(name: str, data: bytes, progress: Progress) -> list[Worksheet]:
    """Raises ValueError with the cause."""
    try:
        broken = _inspect(data) if data.startswith(SIGNATURES[0]) else {}
        sheets = []
        with calamine.load_workbook(io.BytesIO(data)) as workbook:
            for number, about in enumerate(workbook.sheets_metadata):
                progress(f"Reading {name}", number / len(workbook.sheets_metadata))
                if about.typ == calamine.SheetTypeEnum.WorkSheet:
                    rows = _rows(workbook.get_sheet_by_name(about.name), broken.get(about.name, {}))
                    sheets.append(
                        Worksheet(name, about.name, rows, hidden=about.visible != calamine.SheetVisibleEnum.Visible)
                    )
    except calamine.PasswordError:
        raise ValueError("it has a password. Save a copy without one") from None
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        KeyError,
        EOFError,
        OSError,
        RuntimeError,
    ) as error:
        raise ValueError(f"it is damaged, or no workbook ({error})") from None
    except BaseException as error:
        # A panic in the library's Rust code is no Exception.
        if type(error).__name__ != "PanicException":
            raise
        raise ValueError(f"it is damaged ({error})") from None
    return sheets


def _rows(sheet: calamine.CalamineSheet, broken: _Broken) -> list[list[Value]]:
    _require_size(f"sheet {sheet.name}", sheet.total_height + 1, sheet.total_width + 1)
    rows = [[_value(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), text in broken.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    # A value that is merged down a column holds for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if left < min(len(cells), len(rows[top])):
                cells[left] = rows[top][left]
    return rows


def _value(cell: object) -> Value:
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else cleaned(str(cell))


def _require_size(name: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise ValueError(f"{name} spans {rows:,} rows and {columns:,} columns, and the limit is {MOST_CELLS:,} cells")


def _inspect(data: bytes) -> dict[str, _Broken]:
    """Refuse what would not fit in memory, and find an XLSX's errors and formulas without a result.

    calamine reads both as empty cells, and allocates a sheet's whole rectangle before it can be asked for its size.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED:
            raise ValueError(f"it unpacks to {size >> 20:,} MB, and the limit is {MOST_UNPACKED >> 20} MB")
        if "content.xml" in archive.namelist():
            _inspect_open_document(archive.read("content.xml"))
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
        found = {}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = next((targets[value] for key, value in sheet.items() if key.endswith("}id")), "")
            name, xml = sheet.get("name", ""), archive.read(posixpath.join("xl", target).lstrip("/"))
            letters, last = set(), b"0"
            for match in _FILLED.finditer(xml):
                letters.add(match[1])
                last = match[2]
            _require_size(f"sheet {name}", int(last), 1 + max(map(_column, letters), default=0))
            suspects = _BROKEN.findall(xml) if b't="e"' in xml or b"<f" in xml else []
            found[name] = {
                (int(row) - 1, _column(column)): text.decode(errors="replace") or "a formula without a saved result"
                for column, row, text in suspects
            }
        return found


def _inspect_open_document(xml: bytes) -> None:
    """An ODS says how often a row or a cell repeats, so a few bytes can stand for a billion cells."""
    row = column = rows = columns = 0
    for match in re.finditer(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>", xml):
        times = int(repeated[1]) if (repeated := re.search(rb'-repeated="(\d{1,12})', match[2])) else 1
        if match[1] == b"table":
            row = rows = columns = 0
        elif match[1] == b"table-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value-type" in match[2] or not match[2].endswith(b"/"):
                rows, columns = row, max(columns, column)
                _require_size("a sheet", rows, columns)


def _column(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**place for place, code in enumerate(reversed(letters))) - 1
