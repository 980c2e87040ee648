"""One grid of values in each format. A cell may be an ERROR, a formula that is UNCALCULATED, or None."""

import html
import io
import zipfile

import xlsxwriter
import xlwt

ERROR, UNCALCULATED = object(), object()


def _cells(rows):
    return ((r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None)


def xlsx(rows, hidden=()):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, column, value in _cells(rows):
            if value is ERROR:
                sheet.write_formula(row, column, "=NA()", None, "#N/A")
            else:
                sheet.write(row, column, "=6*7" if value is UNCALCULATED else value)
        for row in hidden:
            sheet.set_row(row, options={"hidden": True})
    return data.getvalue()


def xls(rows, hidden=()):
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet1")
    for row, column, value in _cells(rows):
        if value is ERROR:
            sheet.row(row).set_cell_error(column, 42)
        else:
            sheet.write(row, column, xlwt.Formula("6*7") if value is UNCALCULATED else value)
    for row in hidden:
        sheet.row(row).hidden = True
    book.save(data := io.BytesIO())
    return data.getvalue()


def _marked_up(rows, cell, row):
    return "".join(row(number, "".join(map(cell, values))) for number, values in enumerate(rows))


def ods(rows, hidden=()):
    def cell(value):
        if value is None or value is UNCALCULATED:
            return '<table:table-cell table:formula="of:=6*7"/>' if value else "<table:table-cell/>"
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        if value is ERROR:
            kind, value = 'string" table:formula="of:=NA()" office:string-value="" calcext:value-type="error', "#N/A"
        return f'<table:table-cell office:value-type="{kind}"><text:p>{html.escape(str(value))}</text:p></table:table-cell>'  # noqa: E501

    def row(number, cells):
        shown = "filter" if number in hidden else "visible"
        return f'<table:table-row table:visibility="{shown}">{cells or cell(None)}</table:table-row>'

    table = f'<table:table table:name="Sheet1">{_marked_up(rows, cell, row)}</table:table>'
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")
    return data.getvalue()


def xml_2003(rows, hidden=()):
    def cell(value):
        if value is None or value is UNCALCULATED:
            return '<Cell ss:Formula="=6*7"/>' if value else "<Cell/>"
        kind = "Error" if value is ERROR else "String" if isinstance(value, str) else "Number"
        return f'<Cell><Data ss:Type="{kind}">{"#N/A" if value is ERROR else html.escape(str(value))}</Data></Cell>'

    table = _marked_up(rows, cell, lambda number, cells: f'<Row ss:Hidden="{int(number in hidden)}">{cells}</Row>')
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Sheet1"><Table>{table}</Table></Worksheet></Workbook>'
    ).encode()


def _shown(value):
    return "#N/A" if value is ERROR else "" if value is None else str(value)


def page(rows):
    table = _marked_up(rows, lambda value: f"<td>{html.escape(_shown(value))}</td>", lambda _, cells: f"<tr>{cells}")
    return f"<html><body><table>{table}</table></body></html>".encode()


def csv(rows):
    return "".join(",".join(map(_shown, row)) + "\n" for row in rows).encode()
