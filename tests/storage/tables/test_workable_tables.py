"""Version 2 in the workbook, and in tables of the user's own."""

import json
import re

import pytest
from hypothesis import assume, given, settings
from python_calamine import CalamineWorkbook

from cmlayout_gui import check, export, load, save
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.storage.bundled import EXAMPLES
from cmlayout_gui.storage.project.project_file import plant_from
from cmlayout_gui.storage.tables.assembling.assembly import Options, assemble
from cmlayout_gui.storage.tables.log import TableError
from cmlayout_gui.storage.tables.sources import open_tables, pasted_tables
from tests.plants import ROOT, TABLES, as_json, box, flow, plant, workable, workable_projects

MACHINES = "Machine,Length,Width\nSaw,2,1\nLathe,3,2\n"
PLAIN = sorted((TABLES / "plain").glob("*.csv"))
SHARED = ROOT.parent / "shared" / "plants" / "workable"


def read_back(subject, folder, **options):
    export(subject, folder / "plant.xlsx")
    tables, faults = open_tables([folder / "plant.xlsx"])
    return assemble(tables, Options(**options), faults).plant


def sheets(subject, folder):
    export(subject, folder / "plant.xlsx")
    book = CalamineWorkbook.from_path(folder / "plant.xlsx")
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@settings(max_examples=30)
@given(workable_projects(unplaced=True))
def test_any_plant_comes_back(tmp_path, kernels, document):
    assume(document["machines"])
    # A workbook holds 15 digits.
    text = re.sub(r"\d+\.\d{12,}", lambda match: f"{float(match[0]):.15g}", json.dumps(document))
    subject = plant_from(json.loads(text)).plant
    assert read_back(subject, tmp_path) == subject


@pytest.mark.parametrize("name", ["job-shop", "carbide-travel", "travel-60", "travel-200"])
def test_the_workable_plants_come_back(name, tmp_path, kernels):
    if not SHARED.exists():
        pytest.skip("the plants are not beside this checkout")
    assert read_back(subject := load(SHARED / f"{name}.json"), tmp_path) == subject


def test_odd_names_and_departments_come_back_in_any_unit(tmp_path, kernels):
    names = ["Total", "=1+1", "007", "# 1", "Rule", "-", "Note:", "a > b", "x > y"]
    subject = workable(
        machines=[box(name, 2, 2, resizable=True, area=4, max_aspect=2, min_side=1) for name in names],
        vehicles=[{"id": name, "speed": 40, "hourly_cost": 60} for name in names],
        rules=[{"id": name, "kind": "near", "item": name, "other": "007", "distance": 2} for name in names],
        areas=[box(name, 2, 2, 3, 3) for name in names],
        flows=[flow(name, "007", inter_vehicle=name, intra_cost=1) for name in names],
    )
    assert read_back(subject, tmp_path) == subject
    assert read_back(subject, tmp_path, units="cm") == convert_units(subject, "cm")


def test_a_plant_of_version_1_has_its_released_columns(tmp_path):
    subject = plant(machines=[box("A", 1, 1), box("B", 1, 1)], flows=[flow("A", "B", 5, inter_cost=2)])
    book = sheets(subject, tmp_path)
    assert list(book) == ["Machines", "Cells", "Floor", "Building", "Parts", "Flows", "From-to", "Costs"]
    assert [len(rows[0]) for rows in book.values()][:6] == [13, 8, 9, 8, 6, 5]
    assert book["Flows"][1] == ["A", "B", 5, 1, 2]
    assert read_back(subject, tmp_path) == subject


def test_the_results_hold_the_ways_and_the_violations(tmp_path, kernels):
    machines = [box("A", 2, 2, 2, 5), box("B", 2, 2, 8, 5), box("C", 2, 2, 15, 1)]
    rule = {"id": "Noise", "kind": "apart", "item": "A", "other": "B", "distance": 5}
    flows = [flow("A", "B", 10, inter_cost=2), flow("A", "C")]
    book = sheets(workable(machines=machines, flows=flows, rules=[rule], objective="travel"), tmp_path)
    assert book["Ways"][3:] == [["A", "B", 10, 6, 60, 120], ["A", "C", 1, "No way", "", ""]]
    assert [row[:2] for row in book["Violations"][3:]] == [["rule", "A, Noise"], ["access", "C"]]
    assert book["Costs"][3][0] == "Unknown while the cart cannot reach 1 machine"
    book = sheets(example := load(EXAMPLES[0].path), tmp_path)
    assert sum(row[5] for row in book["Ways"][3:]) == pytest.approx(check(example).cost.travel)


@pytest.mark.parametrize(
    "heading", ["Area", "Area (m²)", "Pickup", "Drop-off", "Passage", "Front", "Resizable", "Vehicle", "Speed", "Rule"]
)
@pytest.mark.parametrize("values", [("2.5", "6"), ("yes", "no"), ("0; 0", "1; 0")])
def test_an_ordinary_column_gets_no_new_meaning(imported, heading, values):
    subject, _ = imported(f"Machine,Length,Width,Cell,{heading}\nSaw,2,1,A,{values[0]}\nLathe,3,2,A,{values[1]}\n")
    assert subject == imported("Machine,Length,Width,Cell\nSaw,2,1,A\nLathe,3,2,A\n")[0]
    assert as_json(subject)["version"] == 1


def test_sides_and_points_are_read_and_named(imported, tmp_path):
    table = (
        "Machine;Length (mm);Width;Clearance at front;Rear clearance;Pickup X;Pickup Y\nSaw;2400;1000;1200;0;1.200;0\n"
    )
    subject, said = imported(table)
    assert (subject.machines["Saw"].clearances, subject.machines["Saw"].pickup) == ((0, 1.2, 0, 0), (1.2, 0))
    assert re.search(r'warning: .*"Clearance at front".* version 2', said)
    save(plant(machines=[box("Saw", 2, 1, 5, 5, clearance=0.5)]), old := tmp_path / "old.json")
    saw = imported(table, flags=["--into", old])[0].machines["Saw"]
    assert (saw.clearances, saw.pickup, saw.x) == ((0.5, 1.2, 0.5, 0), (1.2, 0), 5)


def test_rules_and_vehicles_of_the_users_own(imported):
    subject, _ = imported(
        MACHINES,
        "Rule,Kind,Item,Other,Distance (cm)\nNoise,Apart from,saw,LATHE,250\n",
        "Vehicle,Speed (km/h),Hourly cost,Empty share\nTruck,6,60,1\n",
        "Part,Demand,Route,Vehicle between,Rate in cell (per m)\nP,5,Saw > Lathe,truck,1\n",
    )
    assert as_json(subject)["rules"] == [
        {"id": "Noise", "kind": "apart", "item": "Saw", "other": "Lathe", "distance": 2.5}
    ]
    assert (subject.parts["P"].intra_rate, subject.rates(subject.parts["P"])[1]) == (1, pytest.approx(0.02))


def test_a_misspelt_vehicle_is_not_added_in_silence(imported):
    fleet = "Vehicle,Speed,Hourly cost\nTruck,50,60\n"
    found, log = imported(MACHINES, fleet, "Part,Demand,Route,Vehicle\nP,5,Saw > Lathe,Truk\n")
    assert [each.speed for each in found.vehicles.values()] == [50, None]
    assert 'D2): there is no vehicle "Truk" (did you mean "Truck"?)' in log


def test_the_workbook_has_the_fleet_and_calls_no_distance_money(tmp_path):
    machines, truck = [box("A", 2, 2, 2, 5), box("B", 2, 2, 12, 5)], {"id": "Truck", "speed": 40, "hours": 2}
    flows = [flow("A", "B", 120, inter_vehicle="Truck"), flow("B", "A", 3)]
    subject = plant((20, 10), machines, version=2, currency="EUR", vehicles=[truck], flows=flows)
    book = sheets(convert_units(subject, "cm"), tmp_path)
    assert (book["Costs"][2][1], book["Costs"][-1][1]) == ("Distance a year (m)", pytest.approx(1230))
    assert book["Fleet"][3:] == [["Truck", 120, 120_000, 0.5, 0.25], ["Without a vehicle", 3, "", "", ""]]
    priced = subject.but(vehicles={"Truck": subject.vehicles["Truck"].but(hourly_cost=24.0)}, inter_vehicle="Truck")
    assert sheets(priced, tmp_path)["Costs"][2][1] == "Cost a year (EUR)"


@pytest.mark.parametrize("heading", ["Move cost", "Relocation cost"])
def test_the_cost_of_relocating_is_read_under_its_old_heading_too(imported, heading):
    assert imported(f"Machine,Length,Width,{heading}\nSaw,2,1,700\n")[0].machines["Saw"].move_cost == 700


def test_a_total_or_a_fence_is_no_vehicle_and_hours_may_be_grouped(imported):
    table = "Vehicle;Speed (m/min);Hourly cost;Empty share;Hours\nTruck;40;60,5;1;1.800\nTotal;40;60,5;1;1.800\n```\n"
    assert [(each.id, each.hours) for each in imported(MACHINES, table)[0].vehicles.values()] == [("Truck", 1800)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Machine,Length,Width,Pick-up x,Pick-up y\nMill,2,1,3,0\n", r"row 2.*Mill: pickup \[3, 0\] is off the"),
        ("Machine,Length,Width,Pick-up x,Pick-up y\nMill,2,1,1,\n", r"E2.*pickup_y is missing"),
        ("Rule,Kind,Item,Other\nNoise,apart,Saw,Lath\n", r'D2.*"Lath" is no machine.*Lathe'),
        ("Rule,Kind,Item,Other\nNoise,beside,Saw,Lathe\n", r"B2.*kind must be"),
        ("Rule,Kind,Item,Other\nNoise,wall,Saw,\nNoise,wall,Lathe,\n", r"A3.*listed twice"),
        ("Hall,Length,Width,Objective\nA,20,10,travel\n", r"D2.*needs a passage.*--passage"),
        ("From,To,Trips,Vehicle between\nSaw,Lathe,3,Truck\n", r'D2.*no vehicle "Truck"'),
        ("Vehicle,Speed (mph),Hourly cost,Empty share\nTruck,3,60,1\n", r'unit of "Speed \(mph\)" is unknown'),
    ],
)
def test_a_fault_has_its_place_and_cause(imported, table, message):
    subject, said = imported(MACHINES, table)
    assert subject is None
    assert re.search(message, said), said


def test_a_passage_sets_travel_and_makes_roomy_resizable_cells(imported):
    before, after = imported(*PLAIN)[0], imported(*PLAIN, flags=["--passage", "1200mm"])[0]
    assert (as_json(before)["version"], after.passage, after.objective) == (1, 1.2, "travel")
    for old, new in zip(before.cells.values(), after.cells.values(), strict=True):
        assert new.resizable
        assert new.length * new.width > old.length * old.width


@pytest.mark.parametrize("value", ["0", "-1", "wide", "nan", "1e99", "", "1,200", "1200"])
def test_a_bad_passage_is_refused(imported, value):
    subject, said = imported(MACHINES, flags=[f"--passage={value}", "--floor", "30x20"])
    assert (subject, "passage" in said) == (None, True)


def test_a_proposed_front_clearance_takes_nothing_away():
    text = "Machine,Length,Width,Clearance,Front clearance\nA,2,1,0.5,\nB,2,1,2,\nC,2,1,0.5,0\n"
    subject = assemble(pasted_tables("Pasted", text), Options(passage=1.2, clearance_front=1)).plant
    assert [machine.clearances[1] for machine in subject.machines.values()] == [1, 2, 0]
    later = assemble(pasted_tables("Pasted", MACHINES), Options(into=subject)).plant
    assert later.machines["Saw"].clearance_front == 1


@pytest.mark.parametrize("units", ["m", "ft"])
def test_a_workbook_does_not_turn_distance_into_money(tmp_path, units):
    parts = [{"id": "P", "demand": 10, "route": ["A", "B"]}]
    subject = plant(machines=[box("A", 1, 1, 2, 2), box("B", 1, 1, 9, 2)], parts=parts, flows=[flow("A", "B", 5)])
    back = read_back(subject, tmp_path, units=units)
    assert (Pricing.of(back).is_distance, check(back).cost.direct) == (True, pytest.approx(15 * 7))
    rated = subject.but(parts={"P": subject.parts["P"].but(inter_rate=3.0)})
    for base in (subject, rated):
        assert read_back(subject, tmp_path, into=base) == subject


@pytest.mark.parametrize(("heading", "cell"), [("", "0.5"), ("", "50%"), (" (%)", "50"), (" (%)", "50 %")])
def test_an_empty_share_may_be_a_percentage(imported, heading, cell):
    found, _ = imported(MACHINES, f"Vehicle,Speed,Hourly cost,Empty share{heading}\nTruck,50,60,{cell}\n")
    assert found.vehicles["Truck"].empty_share == 0.5


def test_an_empty_share_of_50_is_questioned_and_one_that_is_meant_comes_back(tmp_path):
    tables = [
        *pasted_tables("a", MACHINES),
        *pasted_tables("b", "Vehicle,Speed,Hourly cost,Empty share\nTruck,50,60,50\n"),
    ]
    with pytest.raises(TableError, match=r"50 could mean 50% or 5000%"):
        assemble(tables, Options(), [])
    subject = workable(machines=[box("A", 1, 1)], vehicles=[{"id": "Truck", "empty_share": 50}])
    assert read_back(subject, tmp_path) == subject
