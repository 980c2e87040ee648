"""What a table is kept in must not change what it says."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui.model.progress import unwatched
from cmlayout_gui.storage.tables.reading.any_file import sheets_in
from cmlayout_gui.storage.tables.recognising.headings import term_of
from tests.storage.tables.containers import ERROR, UNCALCULATED, csv, ods, page, xls, xlsx, xml_2003
from tests.storage.tables.shop import workbook

WORKBOOKS = [xlsx, xls, ods, xml_2003]
MACHINES = "Machine,Length,Width\nSaw,2,1\nLathe,3,1\nWash,2,2\n"


def routes(row=0, column=0, value="Part"):
    rows = [
        ["Part", "Demand", "Batch", "Step 1", "Step 2", "Step 3", "Price"],
        ["Pin", 120, 10, "Saw", "Lathe", "Wash", 3],
        ["Nut", 80, 20, "Saw", "Wash", None, 4],
    ]
    rows[row][column] = value
    return rows


def read(plant):
    return [(part.id, part.trips, part.route) for part in plant.parts.values()]


def rows_of(data):
    return [sheet.rows for sheet in sheets_in("export.xls", data, None, term_of, unwatched)]


EXPECTED = [("Pin", 12, ("Saw", "Lathe", "Wash")), ("Nut", 4, ("Saw", "Wash"))]


@pytest.mark.parametrize("container", [*WORKBOOKS, page, csv])
@pytest.mark.parametrize(("column", "cell"), [(0, "A2"), (2, "C2"), (4, "E2")])
def test_an_error_is_refused_with_its_cell_and_the_cure(imported, container, column, cell):
    plant, said = imported(MACHINES, container(routes(1, column, ERROR)))
    assert plant is None
    assert "1 fault" in said
    assert f'(cell {cell}): it holds the error "#N/A". Mend' in said


@pytest.mark.parametrize("container", WORKBOOKS)
def test_a_formula_that_was_never_calculated_is_not_0(imported, container):
    plant, said = imported(MACHINES, container(routes(2, 1, UNCALCULATED)))
    assert plant is None
    assert "(cell B3): it is a formula without a saved result" in said


def test_a_calculated_0_is_0(imported):
    def formulas(book):
        book.worksheets()[0].write_formula("B2", "=12*10", None, 120)
        book.worksheets()[0].write_formula("B3", "=12*0", None, 0)

    assert [part.demand for part in imported(MACHINES, workbook(routes(), finish=formulas))[0].parts.values()] == [
        120,
        0,
    ]


@pytest.mark.parametrize("container", WORKBOOKS)
@pytest.mark.parametrize("value", [ERROR, UNCALCULATED])
def test_neither_matters_in_a_column_that_is_not_used_or_in_a_total(imported, container, value):
    assert read(imported(MACHINES, container([*routes(1, 6, value), ["Total", value]]))[0]) == EXPECTED


@pytest.mark.parametrize("container", [*WORKBOOKS, page])
def test_an_error_in_a_chart_matters_except_on_its_diagonal_and_in_its_totals(imported, container):
    chart = [
        [None, "Saw", "Lathe", "Wash", "Total"],
        ["Saw", ERROR, 5, 2, ERROR],
        ["Lathe", 1, 0, 3],
        ["Wash", 0, 0, 0],
    ]
    assert sum(flow.amount for flow in imported(MACHINES, container(chart))[0].flows) == 11
    chart[2][3] = ERROR
    assert "(cell D3): it holds the error" in imported(MACHINES, container(chart))[1]


@pytest.mark.parametrize("container", WORKBOOKS)
def test_hidden_rows_count_and_are_named(imported, container):
    plant, said = imported(MACHINES, container(routes(), hidden=[2, 9] if container is xlsx else [2]))
    assert read(plant) == EXPECTED
    assert "hidden rows count like the others: 3\n" in said


@pytest.mark.parametrize("container", WORKBOOKS)
def test_a_stray_cell_far_away_is_left_out_and_named(imported, container):
    plant, said = imported(MACHINES, container([*routes(), *[[]] * 59_996, [*[None] * 255, "x"]]))
    assert read(plant) == EXPECTED
    assert "left out: IV60000" in said


def test_a_page_as_an_erp_writes_it():
    markup = (
        "<html><head><meta charset=windows-1250><title>No row</title><style>td {}</style></head><h1>Plan &amp; list"
        "</h1><TABLE><tr><th colspan=2>Łódź<th>Sum<tr><td rowspan='2'>Pin<td>Saw<br>2&nbsp;<td x:num='1.25'>1"
        "<tr><td><b>La</b>the<td>7</table><table><tr><td><table><tr><td>Inner<td>1</table></table>"
    )
    rows = [row for row in rows_of(markup.encode("cp1250"))[0] if any(row)]
    assert rows == [["Plan & list"], ["Łódź", "", "Sum"], ["Pin", "Saw 2", 1.25], ["Pin", "Lathe", "7"], ["Inner", "1"]]


def test_a_page_in_a_mail_envelope():
    head = b"MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    assert rows_of(head + b"<table border=3D1><tr><td>S=C3=A4=\nge<td>2</table>")[0][0] == ["Säge", "2"]


def test_a_page_without_a_table_is_refused_with_the_cure(imported):
    assert "without a table. Open it in Excel" in imported("<html><frameset><frame src='a.htm'></frameset></html>")[1]


def test_xml_cells_keep_their_places():
    data = xml_2003([["A", "B"], ["C"], ["D"]]).replace(b"<Cell>", b'<Cell ss:Index="2" ss:MergeDown="1">', 1)
    assert rows_of(data) == [[["", "A", "B"], ["C", "A", ""], ["D", "", ""]]]


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
def test_bare_cr_line_ends_do_not_decide_the_code_page(encoding):
    assert rows_of("Säge;Prüfplatz\rStößel;Fräse\r".encode(encoding)) == [[["Säge", "Prüfplatz"], ["Stößel", "Fräse"]]]


@pytest.mark.parametrize("container", [xml_2003, page, xls])
@settings(max_examples=40)
@given(share=st.floats(0, 1))
def test_a_file_that_is_cut_off_is_read_or_refused(container, share):
    data = container(routes())
    try:
        sheets = rows_of(data[: int(share * len(data))])
    except ValueError as error:
        sheets = str(error)
    assert sheets
