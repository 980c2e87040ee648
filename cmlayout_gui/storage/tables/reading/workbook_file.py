"""XLSX, XLS and ODS as sheets."""

import io
import struct
import zipfile
import zlib
from xml.etree import ElementTree

import python_calamine as calamine

from cmlayout_gui.model.progress import Progress, within
from cmlayout_gui.storage.tables.reading.ods import survey_ods
from cmlayout_gui.storage.tables.reading.sheet import Value, Worksheet, cleaned
from cmlayout_gui.storage.tables.reading.survey import SheetSurvey, require_room
from cmlayout_gui.storage.tables.reading.xls import survey_xls
from cmlayout_gui.storage.tables.reading.xlsx import survey_xlsx

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNPACKED = 300 * 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, struct.error, LookupError, EOFError, OSError)


def sheets_from_workbook(name: str, data: bytes, progress: Progress) -> list[Worksheet]:
    """Raises ValueError with the cause."""
    try:
        survey_of = _survey_archive if data.startswith(SIGNATURES[0]) else survey_xls
        surveys, data = survey_of(data, within(progress, 0, 0.4))
        require_room(surveys)
        sheets = []
        with calamine.load_workbook(io.BytesIO(data)) as workbook:
            for number, about in enumerate(workbook.sheets_metadata):
                progress(f"Reading {name}", 0.4 + 0.6 * number / len(workbook.sheets_metadata))
                if about.typ == calamine.SheetTypeEnum.WorkSheet:
                    sheet = Worksheet(name, about.name, [], hidden=about.visible != calamine.SheetVisibleEnum.Visible)
                    survey = surveys.get(about.name) or surveys.get(f"no. {number + 1}")
                    _fill(sheet, workbook.get_sheet_by_name(about.name), survey)
                    sheets.append(sheet)
    except calamine.PasswordError:
        raise ValueError("it has a password. Save a copy without one") from None
    except (calamine.CalamineError, RuntimeError, *_DAMAGE) as error:
        raise ValueError(f"it is damaged, or no workbook ({error})") from None
    except BaseException as error:
        # A panic in the library's Rust code is no Exception.
        if type(error).__name__ != "PanicException":
            raise
        raise ValueError(f"it is damaged ({error})") from None
    return sheets


def _fill(sheet: Worksheet, source: calamine.CalamineSheet, survey: SheetSurvey | None) -> None:
    require_room({source.name: SheetSurvey({source.total_height}, {source.total_width})})
    rows = sheet.rows = [[_value(cell) for cell in row] for row in source.to_python(skip_empty_area=False)]
    if survey:
        survey.apply(sheet)
    else:
        sheet.assumed.append(f"{sheet.file}: in this format, errors read as empty cells. To be sure, save it as XLSX")
    # A value that is merged down a column holds for each of its rows.
    for (top, left), (bottom, _) in source.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if left < min(len(cells), len(rows[top])):
                cells[left] = rows[top][left]


def _value(cell: object) -> Value:
    if type(cell) is float or cell == "":
        return cell
    return float(cell) if isinstance(cell, int) and not isinstance(cell, bool) else cleaned(str(cell))


def _survey_archive(data: bytes, progress: Progress) -> tuple[dict[str, SheetSurvey], bytes]:
    """By sheet; and the file without its strays."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED:
            raise ValueError(f"it unpacks to {size >> 20:,} MB, and the limit is {MOST_UNPACKED >> 20} MB")
        if "content.xml" in archive.namelist():
            surveys, cleared = survey_ods(archive.read("content.xml"), progress)
        elif "xl/workbook.xml" in archive.namelist():
            surveys, cleared = survey_xlsx(archive, progress)
        else:
            return {}, data
        if not cleared:
            return surveys, data
        with zipfile.ZipFile(copy := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
            for member in dict.fromkeys(archive.namelist()):
                new.writestr(member, cleared.get(member) or archive.read(member))
        return surveys, copy.getvalue()
