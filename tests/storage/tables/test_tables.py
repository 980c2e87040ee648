import codecs
import io
import zipfile

import pytest
import xlwt

from cmlayout_gui import save, solve
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.storage.bundled import RESOURCES
from cmlayout_gui.storage.tables.recognising.headings import heading
from tests.plants import TABLES
from tests.storage.tables.shop import EXPECTED, MACHINES, OPERATIONS, ROUTES, essence, grid, workbook


@pytest.mark.parametrize("folder", ["plain", "erp-export", "step-columns", "edge-list", "workbook"])
def test_each_shape_gives_the_same_plant_which_can_be_laid_out(imported, kernels, folder):
    plant, _ = imported(*(TABLES / folder).iterdir(), flags=[] if folder == "workbook" else ["--floor", "30x20"])
    assert (essence(plant), plant.floor.length, plant.floor.width) == (EXPECTED, 30, 20)
    assert solve(plant, iterations=100).report.valid


@pytest.mark.parametrize(
    ("folder", "message"),
    [
        ("demand-not-a-number", 'routes.csv, row 6 (cell B6): demand "tbd" is not a number'),
        ("misspelt-machine", 'routes.csv, row 6 (cell C6): there is no machine "Grindr" (did you mean "Grinder"?)'),
        ("size-missing", "machines.csv, row 10 (cell D10): Press: width is missing"),
    ],
)
def test_refusals(imported, folder, message):
    plant, said = imported(*(TABLES / "refused" / folder).iterdir())
    assert (plant, said.splitlines()[1:]) == (None, [f"  {message}"])


def each_row(text, change):
    return "\n".join(change(line) for line in text.splitlines())


SAVED = {
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "two byte-order marks": lambda text: 2 * codecs.BOM_UTF8 + text.encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode("mac_roman"),
    "dos": lambda text: text.encode("cp850") + b"\x1a",
    "decomposed and spaced": lambda text: text.replace(",", " ,\u00a0"),
    "bars": lambda text: text.replace(",", "|"),
    "declared separator": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "title and notes": lambda text: f"Plant 2, as of May\nBy: planning\n\n{text}\nPrices are net.\n\nChecked by,Ann\n",
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "totals": lambda text: text + "Total,9\nGrand total,9\n",
    "repeated heading": lambda text: text.replace("\n0", f"\n\n{text.splitlines()[0]}\n0"),
    "off the corner": lambda text: ",,\n" + each_row(text, lambda line: f",,{line},,"),
    "a further column": lambda text: each_row(text, lambda line: f"{line},remark"),
    "another table with numbers": lambda text: text + "\nMaterial,Price,Stock,Weight\nSteel,4,20,30\n",
    "a workbook": lambda text: workbook(grid(text)),
}


@pytest.mark.parametrize("how", SAVED)
def test_files_as_people_save_them(imported, how):
    plant, said = imported(SAVED[how](MACHINES), SAVED[how](ROUTES))
    assert plant, said
    assert essence(plant) == EXPECTED


@pytest.mark.parametrize(
    "routes",
    [
        *(ROUTES.replace(" > ", arrow) for arrow in ("->", " → ", "-", " - ", ";", "/", " ", ",")),
        ROUTES.upper(),
        ROUTES.replace("0710", "710"),
        ROUTES.replace("Part,Demand,Route", "Teil,Jahresbedarf,Weg"),
        ROUTES.replace("Demand", "Demand (1000s)")
        .replace("1200", "1.2")
        .replace("450", ".45")
        .replace("300", ".3")
        .replace("15000", "15"),
        ROUTES.replace(",", ";").replace("1200", "1.200").replace("15000", "15.000"),
        ROUTES.replace("1200", "1 200 pcs"),
        OPERATIONS.replace(";100;", ";Op 100;"),
        each_row(
            OPERATIONS,
            lambda row: row if ";100;" in row or "No" in row else f";{row.split(';', 1)[1].rsplit(';', 1)[0]};",
        ),
    ],
)
def test_routes_as_people_write_them(imported, routes):
    plant, said = imported(MACHINES, routes)
    assert plant, said
    assert essence(plant) == EXPECTED


@pytest.mark.parametrize(
    "table",
    [
        "Machine,Length,Width\nA,2500 mm,1.5m",
        "Machine,Length,Width\n,mm,cm\nA,2500,150",
        "Machine,Size (mm),\n,L,W\nA,2500,1500",
        "All sizes in cm\nMachine,Length,Width\nA,250,150",
        "Machine;L [mm];B [mm]\nA;2.500;1.500",
        "Machine,Footprint\nA,2500 x 1500 mm",
        "Machine,Width,Depth,Height\nA,2.5,1.5,9",
        "Machine,Length,Width,Unit\nA,250,150,cm",
        "machine_id,lengthMm,WIDTH_MM\nA,2500,1500",
    ],
)
def test_sizes_and_their_units(imported, table):
    plant, said = imported(table)
    assert plant, said
    assert plant.machines["A"].extent == (2.5, 1.5)


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("Work Ctr.", "machine"),
        ("Part #", "part"),
        ("No. of machines", "copies"),
        ("Qty / year", "quantity"),
        ("From work center", "from"),
        ("Oper. Seq.", "sequence"),
        ("Setup time", ""),
        ("Max. part length", ""),
        ("Unit price", ""),
    ],
)
def test_headings(text, term):
    assert heading(text).term == term


@pytest.mark.parametrize(
    ("name", "encoding"), [("Токарный станок", "cp1251"), ("Piła taśmowa", "cp1250"), ("Fräse", "cp1252")]
)
def test_code_pages(imported, name, encoding):
    assert list(imported(f"Machine,Length,Width\n{name},2,1".encode(encoding))[0].machines) == [name]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([MACHINES, "Part;Demand;Route\nP;1.200;Saw > Wash"], '(cell B2): demand "1.200" is ambiguous'),
        (["Machine;Length;Width\nA;1,200;2"], '(cell B2): length "1,200" is ambiguous'),
        (["Machine,Length,Width\nA,3200,1500"], "the unit is ambiguous"),
        (["Machine,Length,Width,Cell\nA,3,2,1.5,C"], "row 2: it has more values than there are headings"),
        ([MACHINES, "From,To,Trips\nSaw,Wash,1,200"], "row 2: it has more values"),
        ([MACHINES.replace("Saw", '"Saw')], "row 2 has a quotation mark that is never closed"),
        ([MACHINES, "Part,Demand 2024,Demand 2025,Route\nP,1,2,Saw > Wash"], 'whether "Demand 2024" or "Demand 2025"'),
        ([MACHINES, OPERATIONS + "Shaft;20;DRILL;1200"], "(cell B24): the route is ambiguous: row 20"),
        ([MACHINES, OPERATIONS + "Shaft;5;DRILL;7"], "(cell D24): the demand of Shaft is ambiguous"),
        ([MACHINES, ROUTES + "\nPin,tbd,Saw > Wash"], '(cell B7): demand "tbd"'),
        ([MACHINES + "\nPress,1,2,,Milling"], "(cell D11): Press: width is missing"),
        ([MACHINES + "Press,1.5,2,-2,Milling"], "quantity must be a whole number"),
        ([MACHINES, ",Saw,Wash,Dril\nSaw,,4,5\nWash,?,,\n"], '(cell B3): trips "?" is not a number'),
        ([MACHINES, "Dear Bob,\nhere it is"], "t1.csv, row 1: this is no machine list"),
        ([b"PK\x03\x04 cut off"], "t0.csv: it is damaged"),
        (
            [workbook(grid(MACHINES), finish=lambda b: b.worksheets()[0].write_formula("B2", "=1/0", None, "#DIV/0!"))],
            '(cell B2): it holds the error "#DIV/0!"',
        ),
        (
            [workbook(grid(MACHINES), finish=lambda b: b.worksheets()[0].write_column("XFD1048000", [1] * 200))],
            "and the limit for all sheets",
        ),
    ],
)
def test_what_could_be_misread_is_refused_with_its_place(imported, tables, message):
    plant, said = imported(*tables)
    assert plant is None
    assert message in said


def test_all_faults_come_at_once(imported):
    said = imported(MACHINES.replace("3.2", "big"), ROUTES.replace("450", "?").replace("Grinder", "Grindr"))[1]
    assert [line.split(":")[0].strip() for line in said.splitlines()[1:]] == [
        "t0.csv, row 2 (cell C2)",
        "t1.csv, row 3 (cell B3)",
        "t1.csv, row 2 (cell C2)",
    ]


def test_a_missing_demand_is_one_and_a_table_of_demands_supplies_it(imported):
    routes = "Part,Route\nP,Saw > Wash"
    plant, said = imported(MACHINES, routes)
    assert (plant.parts["P"].demand, "warning: t1.csv: there is no demand for P" in said) == (1, True)
    assert imported(MACHINES, routes, "Item,Qty\np,40")[0].parts["P"].demand == 40


def test_flags_name_what_cannot_be_guessed(imported):
    flags = ["--role", "t0.csv=machines", "--column", "A=machine", "--column", "B=length", "--column", "t0.csv:C=width"]
    plant, _ = imported("A;1,200;2\nB;3;4", flags=[*flags, "--decimal", "comma", "--table-units", "ft"])
    assert (plant.units, [m.extent for m in plant.machines.values()]) == ("ft", [(1.2, 2), (3, 4)])


def test_a_chart_that_repeats_the_routes_is_not_counted_twice(imported):
    plant, said = imported(*(RESOURCES / "templates").iterdir())
    assert (len(plant.parts), plant.flows, plant.floor.length) == (2, (), 30)
    assert "from-to.csv, whose trips the other tables give already" in said


def test_numbered_machines_in_a_chart(imported):
    plant, _ = imported("ID,L,W\n1,2,2\n2,2,2\n3,2,2", "From/To,1,2,3\n1,0,2,3\n2,1,0,3\n3,0,0,0")
    assert [(f.source, f.target, f.amount) for f in plant.flows] == [
        ("1", "2", 2),
        ("1", "3", 3),
        ("2", "1", 1),
        ("2", "3", 3),
    ]


def test_routes_may_name_machines_by_their_description(imported):
    plant, _ = imported(
        "Code,Description,L,W\nM1,Lathe,2,2\nM2,Lathe,2,2\nM3,Saw,2,2", "Part,Qty,Route\nP,8,saw > lathe"
    )
    assert Traffic.of(plant).trips.tolist() == [4, 4]


def test_xls_and_ods(imported):
    book, old, open_document = xlwt.Workbook(), io.BytesIO(), io.BytesIO()
    sheet = book.add_sheet("List")
    for row, cells in enumerate(grid(MACHINES)):
        for column, cell in enumerate(cells):
            sheet.write(row, column, float(cell) if row and column in (1, 2, 3) else cell)
    book.save(old)
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in grid(ROUTES))
    with zipfile.ZipFile(open_document, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="R">{rows}</table:table></office:document-content>',
        )
    assert essence(imported(old.getvalue(), open_document.getvalue())[0]) == EXPECTED


def test_new_demands_and_routes_keep_the_layout(imported, carbide, tmp_path):
    save(carbide, project := tmp_path / "plant.json")
    plant, _ = imported("Part,Demand\ndog bone,7", "Part,Demand,Route\nNew,5,m1 > M3", flags=["--into", project])
    assert plant.but(parts=carbide.parts) == carbide
    assert (plant.parts["Dog bone"], plant.parts["New"].route) == (
        carbide.parts["Dog bone"].but(demand=7),
        ("M1", "M3"),
    )
    assert list(imported("Part,Demand\nDog bone,7", flags=["--into", project, "--replace-parts"])[0].parts) == [
        "Dog bone"
    ]
