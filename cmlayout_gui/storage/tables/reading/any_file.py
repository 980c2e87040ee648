"""A file as sheets. Its content says what it is, as its name often lies."""

from collections.abc import Callable

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.tables.reading.decoding import decode
from cmlayout_gui.storage.tables.reading.sheet import Worksheet
from cmlayout_gui.storage.tables.reading.text_file import sheet_from_text
from cmlayout_gui.storage.tables.reading.web_page import (
    MOST_MARKUP,
    declared_encoding,
    sheet_from_page,
    without_envelope,
)
from cmlayout_gui.storage.tables.reading.workbook_file import SIGNATURES, sheets_from_workbook
from cmlayout_gui.storage.tables.reading.xml_workbook import is_xml_workbook, sheets_from_xml


def sheets_in(
    name: str, data: bytes, encoding: str | None, term: Callable[[str], str], progress: Progress
) -> list[Worksheet]:
    """`term` says what a heading means. Raises ValueError with place and cause."""
    if data.startswith(SIGNATURES):
        return sheets_from_workbook(name, data, progress)
    data = without_envelope(data)
    text, guessed = decode(data, encoding or declared_encoding(data))
    if not (text := text.lstrip("\ufeff"))[:1000].lstrip().startswith("<"):
        sheets = [sheet_from_text(name, text, term, progress)]
    elif len(text) > MOST_MARKUP:
        raise ValueError(f"the limit for a web page or XML is {MOST_MARKUP >> 20} MB. Export it as CSV or XLSX")
    elif is_xml_workbook(text):
        sheets = sheets_from_xml(name, text.lstrip(), progress)
    else:
        sheets = [sheet_from_page(name, text, progress)]
    for sheet in sheets if guessed else ():
        sheet.assumed.append(f"{name} is in {guessed}. If names look wrong, save it as UTF-8 or give --encoding")
    return sheets
