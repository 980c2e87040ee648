"""Tables whose headings say little or nothing."""

import json
import shlex
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest

from cmlayout_gui.storage.tables.recognising.times import moments
from tests.storage.tables.shop import grid, workbook

LIST = "Machine,Length,Width\nSaw,2.5,1\nMill,3,2\nDrill,1.5,1\nWash,2,2\n"
CHART = "From/To,Saw,Mill,Drill,Wash\nSaw,,20,10,\nMill,,,,20\nDrill,,,,10\nWash,,,,\n"
DISTANCES = "From/To,Saw,Mill,Drill,Wash\nSaw,0,4,8,12\nMill,4,0,4,8\nDrill,8,4,0,4\nWash,12,8,4,0\n"
TRIPS = {("Saw", "Mill"): 20, ("Mill", "Wash"): 20, ("Saw", "Drill"): 10, ("Drill", "Wash"): 10}
OPERATIONS = "B,10,20,Drill,9\nA,20,30,Wash,4\nA,20,10,Saw,7\nB,10,30,Wash,2\nA,20,20,Mill,3\nB,10,10,Saw,6\n"
EVENTS = "".join(
    f"J{job},{'AB'[job >= 20]},{machine},{28 + step}.03.2025 08:{job:02}\n"
    for step, machines in ((2, ("Wash", "Wash")), (0, ("Saw", "Saw")), (1, ("Mill", "Drill")))
    for job in range(30)
    for machine in [machines[job >= 20]]
)
KINDS = Path(__file__).parents[4] / "shared" / "tables" / "kinds"


def trips(plant):
    found = Counter()
    for part in plant.parts.values():
        found.update(dict.fromkeys(pairwise(part.route), part.trips))
    for flow in plant.flows:
        found[flow.source, flow.target] += flow.amount
    return +found


def beside(left, right):
    return "\n".join(f"{a},,{b}" for a, b in zip(left.splitlines(), right.splitlines(), strict=True))


TRAFFIC = {
    "chart": CHART,
    "chart with sums": ",Saw,Mill,Drill,Wash,All\nSaw,0,20,10,0,30\nMill,0,0,0,20,20\nDrill,0,0,0,10,10\n"
    "Wash,0,0,0,0,0\nAll,0,20,10,30,60",
    "notes below": CHART + "\nShifts,2\n",
    "distances above": f"{DISTANCES}\n{CHART}",
    "distances beside": beside(CHART, DISTANCES),
    "costs below": f"{CHART}\nCost per trip\n{CHART.replace('20', '3')}",
    "names on one edge": "Saw,Mill,Drill,Wash\n0,20,10,0\n0,0,0,20\n0,0,0,10\n0,0,0,0",
    "operations": "Wyrob,Popyt,Zabieg,Gniazdo,Czas\n" + OPERATIONS,
    "operations without headings": OPERATIONS,
    "routes": "Trasa,Wyrob,Popyt\nSaw-Mill-Wash,A,20\nSaw-Drill-Wash,B,10\nMill-Saw-Drill,C,0",
    "edges": "Skad,Dokad,Ile\nSaw,Mill,20\nMill,Wash,20\nSaw,Drill,10\nDrill,Wash,10",
    "log": "ZA,ZB,ZC,ZD\n" + EVENTS,
    "log without headings": EVENTS,
    "visits with decimals": "Part,Demand,Wash,Saw,Mill,Drill\nA,20,3.0,1.0,2.0,0.0\nB,10,3.0,1.0,0.0,2.0",
    "numbered visits": "Part,Demand,Wash,Saw,Mill,Drill\nA,20,3,1,2,\nB,10,3,1,,2",
}


@pytest.mark.parametrize("kind", TRAFFIC)
@pytest.mark.parametrize("headings", ["Machine,Length,Width\n", "Urzadzenie,Dl,Sz\n", "", None])
def test_traffic_beside_any_machine_list_or_none(imported, kind, headings):
    lists = [] if headings is None else [headings + LIST.split("\n", 1)[1]]
    plant, said = imported(*lists, TRAFFIC[kind])
    assert plant, said
    assert trips(plant) == TRIPS
    saw = plant.machines["Saw"]
    assert (saw.extent, saw.made_up) == (((2.5, 1), ()) if lists else ((2, 2), ("length", "width")))


@pytest.mark.parametrize("edge", ["", ",0,1,2,3\n"])
def test_a_chart_without_names_is_in_the_order_of_the_list(imported, edge):
    rows = ["0,20,10,0", "0,0,0,20", "0,0,0,10", "0,0,0,0"]
    plant, said = imported(LIST, edge + "\n".join(f"{n},{row}" if edge else row for n, row in enumerate(rows)))
    assert (trips(plant), "in the order of the machine list" in said) == (TRIPS, True)


def test_closeness_counts_each_pair_once(imported):
    plant, _ = imported(LIST, "x,Saw,Mill,Drill\nSaw,-,A,X\nMill,A,-,E/2\nDrill,X,E,-")
    assert trips(plant) == {("Saw", "Mill"): 64, ("Mill", "Drill"): 16}
    assert [(rule.kind, rule.item, rule.other) for rule in plant.rules.values()] == [("apart", "Saw", "Drill")]


def test_a_column_of_vehicles_makes_them(imported):
    plant, _ = imported(LIST, "From,To,Transports (type),Quantity\nSaw,Mill,AGV,4\nMill,Wash,forklift,5")
    assert [(flow.inter_vehicle, flow.amount) for flow in plant.flows] == [("AGV", 4), ("forklift", 5)]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([LIST, DISTANCES], "Count it as trips: --role 't1.csv!A1=chart'"),
        (["Urz,Dl,Sz\nSaw,2.5,1\nMill,3,\nDrill,1,1\nWash,2,2", CHART], "(cell C3): Mill: width is missing"),
        (["Department,Area\nSaw,30\nMill,\nDrill,20\nWash,12", CHART], "(cell B3): Mill: area is missing"),
        (["Machine,Cell\nSaw,A\nMill,A\nDrill,B", CHART], 'there is no machine "Wash"'),
        ([LIST, "0,10,5\n0,0,7\n1,0,0"], "has 3 rows without names, and the machine list has 4"),
        ([LIST, "x,Saw,Mill,Drill\nSaw,-,A,O\nMill,E,-,O\nDrill,O,O,-"], "ambiguous: E here, and A before"),
        ([LIST, "ZA,ZB,ZC,ZD\n" + EVENTS + "J1,A,Saw,soon"], '"soon" is no time'),
        ([LIST, "Part,Demand,Route\n" + "".join(f"P{n},tbd{n},Saw > Mill\n" for n in range(60))], "Likewise B3, B4"),
        ([LIST, "From,To,Trips\n" + "".join(f"X{n},Y{n},1\n" for n in range(30))], "60 names are not in the machine"),
    ],
)
def test_a_refusal_gives_its_one_cause(imported, tables, message):
    plant, said = imported(*tables)
    assert (plant, len(said.splitlines())) == (None, 2)
    assert message in said


def test_the_flags_that_a_doubt_names_give_the_other_reading(imported):
    tables = LIST, "Dokad,Skad,Ile\nMill,Saw,20\nWash,Mill,5"
    said = imported(*tables)[1]
    flags = shlex.split(said.split("give ")[1].splitlines()[0])
    assert trips(imported(*tables, flags=flags)[0]) == {("Saw", "Mill"): 20, ("Mill", "Wash"): 5}


def test_a_further_sheet_adds_no_trips_unasked(imported):
    book = workbook(grid(LIST), grid(CHART), grid("ZA,ZB,ZC,ZD\n" + EVENTS))
    assert trips(imported(book)[0]) == TRIPS
    assert trips(imported(book, flags=["--role", "Sheet3=log"])[0]) == TRIPS  # the log only repeats the chart


def test_a_part_that_is_spelt_two_ways_is_named(imported):
    said = imported(LIST, "Part,Op,Machine\nHousing,10,Saw\nHousng,20,Mill\nHousing,30,Wash\nB,10,Saw\nB,20,Mill")[1]
    assert '"Housng" may be a misspelling of "Housing"' in said


def test_dates_are_read_the_way_that_fits_them_all():
    (first, second), doubt = moments(["3/4/2025 1:00 PM", "3/13/2025 12:30 AM"])
    assert (second - first, doubt) == (8 * 86_400 + 11.5 * 3600, "")
    assert moments(["03/04/2025", "04/04/2025"])[1] == "the day before the month"


@pytest.mark.parametrize("folder", sorted(KINDS.glob("*/")), ids=lambda folder: folder.name)
@pytest.mark.filterwarnings("ignore:.*differ only in spelling")
def test_each_kind_of_table(imported, folder):
    wanted = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    plant, said = imported(*sorted(set(folder.iterdir()) - {folder / "expected.json"}), flags=wanted["flags"])
    assert all(word in said for word in wanted.get("says", []) + wanted.get("refused", [])), said
    if "refused" in wanted:
        assert plant is None or wanted.get("or_warned")
        return
    assert set(plant.machines) == set(wanted["machines"])
    for name, values in wanted["machines"].items():
        machine = plant.machines[name]
        assert {key: sorted(machine.extent) if key == "sides" else getattr(machine, key) for key in values} == values
    if "visits" in wanted:
        assert {name: sorted(part.route) for name, part in plant.parts.items()} == wanted["visits"]
    else:
        assert trips(plant) == {(source, target): amount for source, target, amount in wanted["trips"]}
    assert [[rule.item, rule.other] for rule in plant.rules.values()] == wanted.get("apart", [])
