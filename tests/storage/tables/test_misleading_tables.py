import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui import save
from tests.plants import TABLES
from tests.storage.tables.shop import MACHINES, ROUTES, essence


@given(st.data())
def test_mutated_tables_never_give_a_traceback(imported, data):
    folder = data.draw(st.sampled_from(["plain", "erp-export", "step-columns", "edge-list", "workbook"]))
    files = [bytearray(path.read_bytes()) for path in sorted((TABLES / folder).iterdir())]
    scraps = [
        b"",
        b",",
        b";",
        b"\n",
        b"\n\n",
        b'"',
        b"-",
        b"0",
        b"1e99",
        b"nan",
        b"\xff",
        b"Total",
        b"Length",
        b"To",
        b"'",
    ]
    for _ in range(data.draw(st.integers(1, 5))):
        file = data.draw(st.sampled_from(files))
        at = data.draw(st.integers(0, len(file)))
        file[at : at + data.draw(st.sampled_from([0, 1, 5, 40]))] = data.draw(st.sampled_from(scraps))
    plant, said = imported(*map(bytes, files))
    assert plant.machines if plant else "fault" in said


@pytest.mark.parametrize(
    "table",
    [
        "Machine,Length,Width,Weight (kg),Area (m²)\nA,2.5,1.5,800,3.75",
        "Machine,Length,Width,Area\nA,2.5,1.5,3.75",
        "Machine,Length (mm),Width (mm)\nA,2500.000,1500.000",
        "List (M. Smith)\nAll dimensions in mm\nMachine,Length,Width,Unit\nA,2500,1500,ea",
        "Machine,Length,Width\nA,250,150\n\nAll dimensions in cm",
    ],
)
def test_columns_and_notes_that_could_mislead(imported, table):
    assert essence(imported(table)[0])[0] == [("A", 2.5, 1.5, "")]


@pytest.mark.parametrize(
    "tables",
    [
        ["Item,Material,Volume (m3),Weight (kg),Qty,Route\nP,Steel,0.02,3,40,Saw > Wash"],
        ["Order No,Part,Routing,Op,Work Center,Qty\n7,P,R100,20,Wash,40\n7,P,R100,10,Saw,40"],
        ["From,To,Weight (kg),Qty\nSaw,Wash,900,40"],
        ["Part,Route\n000123,Saw > Wash", "Part,Demand\n123,40"],
        [",Total,Saw,Drill,Wash\nTotal,40,,,40\nDrill,,,,\nSubtotal,0,,,\nSaw,40,,,40\nWash,,,,"],
    ],
)
def test_traffic_among_columns_that_could_mislead(imported, tables):
    assert essence(imported(MACHINES, *tables)[0])[1] == {("Saw", "Wash"): 40}


def test_lists_that_look_like_something_else(imported):
    plant, _ = imported(
        "Plant,Name,Qty,Length,Width\nN,Station 1,1,2,1\nN,Station 2,2,3,2\nN,Total machines,3,5,3".replace(
            "Qty,", "Count,"
        ),
        "Name,Station 1,Station 2\nStation 1,,5\nStation 2,1,",
    )
    assert (len(plant.machines), [flow.amount for flow in plant.flows]) == (3, [5, 1])
    assert len(imported("Plant,Name,Length,Width\nN,A,2,1\nN,B,3,2")[0].machines) == 2
    assert (
        "is ambiguous, as row 2 has one too"
        in imported(MACHINES, ROUTES, "Part,Month,Qty\nShaft,Jan,9\nShaft,Feb,9")[1]
    )


def test_new_routes_by_description_leave_the_old_ones_whole(imported, tmp_path):
    first, _ = imported(
        "ID,Type,Name,L,W\nL1,Lathe,CNC,2,2\nL2,Lathe,CNC,2,2\nS,Saw,Band,2,2", "Part,Qty,Route\nP,2,Saw > Lathe"
    )
    save(first, project := tmp_path / "plant.json")
    plant, _ = imported("Part,Qty,Route\nQ,4,Band > CNC", flags=["--into", project])
    assert (plant.machines, plant.parts["Q"].route) == (first.machines, ("S", "Lathe"))


def test_a_cell_goes_round_machines_that_come_with_places(imported):
    assert imported("Machine,Cell,L,W,X,Y\nA,C,2,2,2,2\nB,C,2,2,12,8")[0].cells["C"].body == (1, 1, 13, 9)


def test_a_period_a_pallet_and_a_clearance_in_other_words(imported):
    machines = "Machine,L,W,Service clearance (m)\nA,2,2,0.5\nB,2,2,0"
    plant, _ = imported(machines, "Part,Monthly demand,Pcs per pallet,Route\nP,1200,200,A > B")
    assert (plant.period, plant.parts["P"].trips, plant.machines["A"].clearance) == ("month", 6, 0.5)


def test_a_column_that_is_filled_down_does_not_join_two_tables(imported):
    rows = ["Part,Demand,Route,Remark", "P,40,Saw > Wash,ok", ",,,ok", "Material,Price,,ok", "Steel,4.1,,ok"]
    assert list(imported(MACHINES, "\n".join(rows))[0].parts) == ["P"]
