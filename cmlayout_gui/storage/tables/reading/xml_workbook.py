"""Excel's XML Spreadsheet 2003 as sheets."""

import math
from xml.etree import ElementTree

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.tables.reading.broken import UNCALCULATED, error_text
from cmlayout_gui.storage.tables.reading.sheet import Value, Worksheet, cleaned
from cmlayout_gui.storage.tables.reading.survey import MOST_STRAYS, Place, SheetSurvey, require_room

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_OWN = f"{{{_NAMESPACE}}}"
_PIECE = 2**19
_LAST_ROW = 2**20


def is_xml_workbook(text: str) -> bool:
    return _NAMESPACE in text[:4000] and "Workbook" in text[:4000] and "<html" not in text[:4000].lower()


def sheets_from_xml(name: str, text: str, progress: Progress) -> list[Worksheet]:
    """Raises ValueError with the cause."""
    if "<!ENTITY" in text:
        raise ValueError("it declares XML entities, which no workbook does. Open it in Excel, and save it as XLSX")
    parser: ElementTree.XMLPullParser[ElementTree.Element] = ElementTree.XMLPullParser(["end"])
    grid = _Grid()
    sheets = []
    surveys = {}
    try:
        for start in range(0, len(text), _PIECE):
            progress(f"Reading {name}", start / len(text))
            parser.feed(text[start : start + _PIECE])
            for *_, element in parser.read_events():
                assert isinstance(element, ElementTree.Element)
                if element.tag == f"{_OWN}Worksheet":
                    surveys[title := _attribute(element, "Name")] = grid.without_strays()
                    require_room(surveys)
                    sheets.append(grid.sheet(name, title, element.findtext(".//{*}Visible", "").endswith("Hidden")))
                    grid = _Grid()
                elif element.tag in (f"{_OWN}Row", f"{_OWN}Column"):
                    grid.add(element)
                    element.clear()
        parser.close()
    except ElementTree.ParseError as error:
        raise ValueError(f"it is damaged ({error}). Open it in Excel, and save it as XLSX") from None
    return sheets


class _Grid:
    def __init__(self) -> None:
        self._survey = SheetSurvey()
        self._cells: dict[Place, Value] = {}
        self._merged: list[tuple[Place, int]] = []  # a cell, and how many below it share its value
        self._next = {"Row": 0, "Column": 0}

    def add(self, element: ElementTree.Element) -> None:
        kind = element.tag.removeprefix(_OWN)
        first = max(_number(element, "Index") - 1, self._next[kind])
        self._next[kind] = first + 1 + _number(element, "Span")
        if _attribute(element, "Hidden") == "1":
            hidden = self._survey.hidden_rows if kind == "Row" else self._survey.hidden_columns
            hidden.append(range(first, self._next[kind]))
        column = 0
        for cell in element.iterfind(f"{_OWN}Cell"):
            column = max(_number(cell, "Index") - 1, column)
            if (value := _value(cell)) != "":
                self._cells[first, column] = value
                self._merged += [((first, column), down)] if (down := _number(cell, "MergeDown")) else []
            column += 1 + _number(cell, "MergeAcross")

    def without_strays(self) -> SheetSurvey:
        survey = self._survey
        survey.rows = {row for row, _ in self._cells}
        survey.columns = {column for _, column in self._cells}
        if core := survey.core():
            beyond = [place for place in self._cells if place[0] >= core[0] or place[1] >= core[1]]
            if len(beyond) <= MOST_STRAYS:
                survey.leave_out(beyond, core)
                for place in beyond:
                    del self._cells[place]
        return survey

    def sheet(self, file: str, name: str, hidden: bool) -> Worksheet:
        height, width = self._survey.size
        sheet = Worksheet(file, name, [[""] * width for _ in range(height)], hidden=hidden)
        covered = dict[int, int]()
        for (row, column), value in self._cells.items():
            sheet.rows[row][column] = value
        for (top, column), down in self._merged:
            if (top, column) in self._cells and top > covered.get(column, -1):
                covered[column] = top + down
                for cells in sheet.rows[top + 1 : top + 1 + down]:
                    cells[column] = cells[column] or self._cells[top, column]
        self._survey.apply(sheet)
        return sheet


def _attribute(element: ElementTree.Element, key: str) -> str:
    return element.get(_OWN + key) or element.get(key, "")


def _number(element: ElementTree.Element, key: str) -> int:
    return min(int(given[:9]), _LAST_ROW) if (given := _attribute(element, key)).isdecimal() else 0


def _value(cell: ElementTree.Element) -> Value:
    data = cell.find(f"{_OWN}Data")
    kind, text = ("", "") if data is None else (_attribute(data, "Type"), cleaned("".join(data.itertext())))
    if kind == "Error":
        return error_text(text)
    if not text and kind != "String" and _attribute(cell, "Formula"):
        return UNCALCULATED
    if kind == "Number":
        try:
            return number if math.isfinite(number := float(text)) else text
        except ValueError:
            return text
    if kind == "Boolean":
        return str(text == "1")
    return text.replace("T", " ").removesuffix(".000") if kind == "DateTime" else text
