"""A survey of the sheets of an XLSX."""

import posixpath
import re
import zipfile
from itertools import islice
from xml.etree import ElementTree

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.tables.reading.broken import UNCALCULATED, error_text
from cmlayout_gui.storage.tables.reading.survey import MOST_STRAYS, Place, SheetSurvey

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_SUSPECT = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*\bt="e"|[^>]*>\s*<(?:\w+:)?f\b)(?=[^>]*\br="([A-Z]{1,3})(\d{1,9})")([^>]*)>\s*'
    rb"(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?\s*(?:<(?:\w+:)?(v|is)\b[^>]*>([^<]*))?"
)
_ANY_SUSPECT = re.compile(rb't="e"|[<:]f[ >/]')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) (?=[^>]*\bhidden="(?:1|true)")([^>]*)>')
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_PIECE = 2**22


def survey_xlsx(archive: zipfile.ZipFile, progress: Progress) -> tuple[dict[str, SheetSurvey], dict[str, bytes]]:
    """By sheet; and the members that had strays, without them."""
    book = archive.read("xl/workbook.xml")
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    surveys = {}
    cleared = {}
    sheets = ElementTree.fromstring(book).findall(".//{*}sheet")
    for number, sheet in enumerate(sheets):
        progress("Looking through the sheets", number / len(sheets))
        target = next((targets[value] for key, value in sheet.items() if key.endswith("}id")), "")
        xml = archive.read(member := posixpath.join("xl", target).lstrip("/"))
        survey = surveys[sheet.get("name", "")] = _survey(xml)
        if _NOT_CALCULATED.search(book):
            survey.distrust_results()
        if (core := survey.core()) and (rest := _without_strays(xml, survey, core)):
            cleared[member] = rest
    return surveys, cleared


def _survey(xml: bytes) -> SheetSurvey:
    survey = SheetSurvey()
    start = 0
    while start < len(xml):  # in pieces, as a list of all cells would be large
        end = found if (found := xml.find(b"<", start + _PIECE)) > 0 else len(xml)
        cells = _FILLED.findall(xml, start, end)
        survey.columns.update(map(_column, {cell[0] for cell in cells}))
        survey.rows.update(int(row) - 1 for row in {cell[1] for cell in cells})
        start = end
    for match in _SUSPECT.finditer(xml) if _ANY_SUSPECT.search(xml) else ():
        attributes = match[3]
        holder = match[4]
        result = (match[5] or b"").strip()
        if b't="e"' in attributes:
            survey.broken[_place(match)] = error_text(result.decode(errors="replace"))
        elif holder == b"is" or result not in (b"", b"0", b"0.0"):
            survey.calculated = True
        elif result or b't="str"' in attributes:
            survey.blank_results.append(_place(match))
        else:
            survey.broken[_place(match)] = UNCALCULATED
    for kind, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        numbers = [int(number) for number in re.findall(rb'\b(?:r|min|max)="(\d{1,9})"', attributes)]
        if numbers:
            hidden = survey.hidden_rows if kind == b"row" else survey.hidden_columns
            hidden.append(range(min(numbers) - 1, max(numbers)))
    return survey


def _without_strays(xml: bytes, survey: SheetSurvey, core: Place) -> bytes:
    """Nothing, if there are too many to be strays."""
    beyond = (m for m in _FILLED.finditer(xml) if int(m[2]) > core[0] or _column(m[1]) >= core[1])
    if len(strays := list(islice(beyond, MOST_STRAYS + 1))) > MOST_STRAYS:
        return b""
    survey.leave_out(list(map(_place, strays)), core)
    pieces = []
    start = 0
    for stray in strays:
        pieces.append(xml[start : stray.start()])
        start = end.end() if (end := _CELL_END.search(xml, stray.end())) else len(xml)
    return b"".join([*pieces, xml[start:]])


def _place(match: re.Match[bytes]) -> Place:
    return int(match[2]) - 1, _column(match[1])


def _column(letters: bytes) -> int:
    number = 0
    for code in letters:
        number = 26 * number + code - ord("A") + 1
    return number - 1
