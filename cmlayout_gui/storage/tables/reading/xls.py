"""A survey of the sheets of an XLS: a stream of records, [MS-XLS], within a compound file, [MS-CFB]."""

import struct
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.tables.reading.broken import BY_CODE, error_text
from cmlayout_gui.storage.tables.reading.survey import MOST_STRAYS, Place, SheetSurvey

_BOF = 0x809
_EOF = 0x0A
_SHEET = 0x85
_PASSWORD = 0x2F
_CALCULATION = 0x1C1
_FORMULA = 0x06
_SWITCH_OR_ERROR = 0x205
_NUMBERS = 0xBD
_ROW = 0x208
_COLUMNS = 0x7D
_BLANK = 0x201
_FILLED = {_FORMULA, _SWITCH_OR_ERROR, _NUMBERS, 0x203, 0x204, 0x27E, 0xFD, 0xD6}
_STRING = 0x207
_ERROR_RESULT = 2
_EMPTY_RESULT = 3
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR = 64
_ENTRY = 128


class _Stream(NamedTuple):
    content: bytes
    starts: list[int]  # of its sectors, in the file
    sector: int

    def in_file(self, position: int) -> int:
        return self.starts[position // self.sector] + position % self.sector


def survey_xls(data: bytes, progress: Progress) -> tuple[dict[str, SheetSurvey], bytes]:
    """By sheet, such as "no. 1"; and the file without its strays. Raises struct.error and LookupError."""
    stream, described = _workbook_stream(data)
    if stream is None:
        return {}, data
    content = stream.content
    surveys = dict[str, SheetSurvey]()
    cleared = bytearray()
    book = list(_records(content, 0))
    if any(kind == _PASSWORD for kind, _, _ in book):
        return {}, data
    # A spreadsheet program leaves one of these traces, and a library that only writes files leaves neither.
    trusted = described or any(kind == _CALCULATION for kind, _, _ in book)
    for start in (struct.unpack_from("<I", content, at)[0] for kind, at, _ in book if kind == _SHEET):
        progress("Looking through the sheets", min(1.0, start / len(content)))
        survey = surveys[f"no. {len(surveys) + 1}"] = _survey(content, start)
        if not trusted:
            survey.distrust_results()
        if core := survey.core():
            cleared = cleared or bytearray(data)
            for at in _strays(content, start, survey, core):
                cleared[stream.in_file(at - 4)], cleared[stream.in_file(at - 3)] = _BLANK.to_bytes(2, "little")
    return surveys, bytes(cleared) or data


def _records(content: bytes, at: int) -> Iterator[tuple[int, int, int]]:
    """The kind, start and size of each record of the workbook or of a sheet, but for those of its charts."""
    depth = 0
    while at + 4 <= len(content):
        kind, size = struct.unpack_from("<HH", content, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, at + 4, size
        at += 4 + size


def _survey(content: bytes, start: int) -> SheetSurvey:
    survey = SheetSurvey()
    for kind, at, size in _records(content, start):
        if kind in _FILLED:
            row, column = place = struct.unpack_from("<HH", content, at)
            survey.rows.add(row)
            survey.columns.update(range(column, column + ((size - 6) // 6 if kind == _NUMBERS else 1)))
            if kind == _SWITCH_OR_ERROR and content[at + 7]:
                survey.broken[place] = error_text(BY_CODE.get(content[at + 6], ""))
            elif kind == _FORMULA:
                _note_result(survey, place, content[at + 6 : at + 14])
        elif kind == _ROW and content[at + 12] & 0x20:
            (row,) = struct.unpack_from("<H", content, at)
            survey.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS and content[at + 8] & 1:
            first, last = struct.unpack_from("<HH", content, at)
            survey.hidden_columns.append(range(first, last + 1))
    return survey


def _note_result(survey: SheetSurvey, place: Place, result: bytes) -> None:
    special = result[0] if result.endswith(b"\xff\xff") else None
    if special == _ERROR_RESULT:
        survey.broken[place] = error_text(BY_CODE.get(result[2], ""))
    elif special == _EMPTY_RESULT or not any(result):
        survey.blank_results.append(place)
    else:
        survey.calculated = True


def _strays(content: bytes, start: int, survey: SheetSurvey, core: Place) -> list[int]:
    """Where their records start, with those of their texts. None, if there are too many to be strays."""
    cells = ((at, size) for kind, at, size in _records(content, start) if kind in _FILLED)
    places = ((at, size, struct.unpack_from("<HH", content, at)) for at, size in cells)
    beyond = list(islice((c for c in places if c[2][0] >= core[0] or c[2][1] >= core[1]), MOST_STRAYS + 1))
    if len(beyond) > MOST_STRAYS:
        return []
    survey.leave_out([place for _, _, place in beyond], core)
    texts = (at + size + 4 for at, size, _ in beyond if struct.unpack_from("<H", content, at + size)[0] == _STRING)
    return [*(at for at, _, _ in beyond), *texts]


def _workbook_stream(data: bytes) -> tuple[_Stream | None, bool]:
    """And whether the file has document properties."""
    sector = 1 << min(struct.unpack_from("<H", data, 30)[0], 12)
    directory, _, small_limit, small_table, _, more, _ = struct.unpack_from("<7I", data, 48)

    def numbers(sectors: Sequence[int]) -> list[int]:
        starts = ((number + 1) * sector for number in sectors[: len(data) // sector] if number < _LAST_SECTOR)
        whole = (data[start : start + sector].ljust(sector, b"\xff") for start in starts)
        return [number for piece in whole for number in struct.unpack(f"<{sector // 4}I", piece)]

    def joined(starts: list[int], size: int) -> bytes:
        return b"".join(data[start : start + size] for start in starts)

    table_sectors = list(struct.unpack_from("<109I", data, 76))
    while more < _LAST_SECTOR and len(table_sectors) < len(data) // sector:
        *further, more = numbers([more])
        table_sectors += further
    table = numbers(table_sectors[: len(data) // sector**2 * 4 + 8])

    def starts_of(first: int) -> list[int]:
        return [(number + 1) * sector for number in _chain(table, first)]

    listed = joined(starts_of(directory), sector)
    entries = {
        listed[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].casefold(): (first, size)
        for at in reversed(range(0, len(listed) - _ENTRY + 1, _ENTRY))
        for first, size in [struct.unpack_from("<II", listed, at + 116)]
    }
    if (entry := entries.get("workbook") or entries.get("book")) is None:
        return None, False
    first, size = entry
    if size >= small_limit:
        starts = starts_of(first)
        unit = sector
    else:
        holder = _Stream(b"", starts_of(struct.unpack_from("<I", listed, 116)[0]), sector)
        small = _chain(numbers(_chain(table, small_table)), first)
        starts = [holder.in_file(number * _SMALL_SECTOR) for number in small]
        unit = _SMALL_SECTOR
    return _Stream(joined(starts, unit)[:size], starts, unit), "\x05summaryinformation" in entries


def _chain(table: Sequence[int], number: int) -> list[int]:
    """It ends even where the file's goes round in a circle."""
    chain: list[int] = []
    while number < len(table) and len(chain) < len(table):
        chain.append(number)
        number = table[number]
    return chain
