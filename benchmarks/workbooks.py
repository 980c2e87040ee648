"""Workbooks at and beyond the limits. They are written piece by piece, so that writing them takes little memory."""

import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, repeat
from pathlib import Path

import xlwt  # type: ignore[import-untyped]

_Row = tuple[str | int, ...]
_MAIN = "http://schemas.openxmlformats.org"
_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"


def operations(count: int) -> Iterator[_Row]:
    yield "Part", "Demand", "Op No", "Work Center"
    yield from ((f"P{n // 10}", 100, 10 + n % 10 * 10, f"M{(n // 10 + n * n) % 50}") for n in range(count))


def machines(path: Path) -> None:
    path.write_text("Machine,Length,Width\n" + "".join(f"M{n},2,1\n" for n in range(50)), encoding="utf-8")


def _archive(path: Path, members: dict[str, Iterable[str]]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces in members.items():
            with archive.open(name, "w") as member:
                member.writelines(piece.encode() for piece in pieces)


def xlsx(path: Path, rows: int, after: Iterable[str] = ()) -> None:
    def cell(place: str, value: str | int) -> str:
        if isinstance(value, int):
            return f'<c r="{place}"><v>{value}</v></c>'
        return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'

    lines = (
        f'<row r="{number}">{"".join(map(cell, (f"{c}{number}" for c in "ABCD"), row))}</row>'
        for number, row in enumerate(operations(rows), 1)
    )
    relation = f"{_MAIN}/officeDocument/2006/relationships"
    members: dict[str, Iterable[str]] = {
        "_rels/.rels": [
            f'<Relationships><Relationship Id="b" Type="{relation}/officeDocument" Target="xl/workbook.xml"/>',
            "</Relationships>",
        ],
        "xl/workbook.xml": [f'<workbook xmlns:r="{relation}"><sheets><sheet name="S" r:id="s"/></sheets></workbook>'],
        "xl/_rels/workbook.xml.rels": [
            f'<Relationships><Relationship Id="s" Type="{relation}/worksheet" Target="worksheets/s.xml"/>',
            "</Relationships>",
        ],
        "xl/worksheets/s.xml": chain(["<worksheet><sheetData>"], lines, after, ["</sheetData></worksheet>"]),
    }
    _archive(path, members)


def _far(column: str, rows: Iterable[int]) -> Iterator[str]:
    return (f'<row r="{row}"><c r="{column}{row}" t="inlineStr"><is><t>x</t></is></c></row>' for row in rows)


def _marked_up(rows: int, row: str, text: str, number: str) -> Iterator[str]:
    cells = ("".join((number if isinstance(v, int) else text).format(v) for v in each) for each in operations(rows))
    return map(row.format, cells)


def ods(path: Path, rows: int, after: str = "") -> None:
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    lines = _marked_up(rows, "<table:table-row>{}</table:table-row>", text, number)
    members: dict[str, Iterable[str]] = {
        "mimetype": ["application/vnd.oasis.opendocument.spreadsheet"],
        "META-INF/manifest.xml": ["<manifest:manifest/>"],
        "content.xml": chain(['<table:table table:name="S">'], lines, [after, "</table:table>"]),
    }
    _archive(path, members)


def xls(path: Path, rows: int) -> None:
    sheet = (book := xlwt.Workbook()).add_sheet("S")
    for number, row in enumerate(operations(rows)):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
        if number % 1000 == 999:
            sheet.flush_row_data()
    book.save(str(path))


def page(path: Path, rows: int) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(chain(["<table>"], _marked_up(rows, "<tr>{}</tr>", *["<td>{}</td>"] * 2), ["</table>"]))


def xml_2003(path: Path, rows: int) -> None:
    cells = (f'<Cell><Data ss:Type="{kind}">{{}}</Data></Cell>' for kind in ("String", "Number"))
    head = f'<Workbook xmlns="{_SPREADSHEET}" xmlns:ss="{_SPREADSHEET}"><Worksheet ss:Name="S"><Table>'
    with path.open("w", encoding="utf-8") as file:
        file.writelines(chain([head], _marked_up(rows, "<Row>{}</Row>", *cells), ["</Table></Worksheet></Workbook>"]))


_REPEATED = (
    '<table:table-row table:number-rows-repeated="999999"><table:table-cell table:number-columns-repeated="16000" '
    'office:value-type="float" office:value="1"/></table:table-row>'
)
WORKBOOKS: dict[str, Callable[[Path], None]] = {
    "XLSX, 100,000 operations": partial(xlsx, rows=100_000),
    "ODS, 100,000 operations": partial(ods, rows=100_000),
    "XLS, 65,000 operations": partial(xls, rows=65_000),
    "Web page, 100,000 operations": partial(page, rows=100_000),
    "XML 2003, 100,000 operations": partial(xml_2003, rows=100_000),
    "XLSX with a stray cell in XFD1048576": partial(xlsx, rows=100, after=_far("XFD", [2**20])),
    "XLSX that spans 11.9 million cells": partial(xlsx, rows=100, after=_far("CU", range(200, 120_000, 500))),
    "XLSX that spans 17 billion cells": partial(xlsx, rows=100, after=_far("XFD", range(200, 2**20, 500))),
    "XLSX that unpacks to 310 MB": partial(xlsx, rows=100, after=repeat(" " * 2**20, 310)),
    "ODS that repeats a cell 16 billion times": partial(ods, rows=100, after=_REPEATED),
    "Web page of 45 MB": partial(page, rows=800_000),
    "XLSX, 1,000,000 operations": partial(xlsx, rows=1_000_000),
}
