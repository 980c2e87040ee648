"""Small shops as planners write them, each with a quirk that could be misread."""

import shlex

import pytest

ROUTES = {"Shaft": ("Saw", "Lathe", "Mill", "Wash"), "Hub": ("Saw", "Mill", "Lathe", "Wash"), "Pin": ("Saw", "Wash")}
DEMANDS = {"Shaft": 85, "Hub": 60, "Pin": 200}


def routes(plant):
    return {part.id: part.route for part in plant.parts.values()}


def test_demands_are_not_taken_for_the_order_in_which_machines_visit_parts(imported):
    rows = (f"{part},{DEMANDS[part]},{10 * n},{m}" for part, route in ROUTES.items() for n, m in enumerate(route, 1))
    plant, _ = imported("Spalte A,Spalte B,Spalte C,Spalte D\n" + "\n".join(rows))
    assert routes(plant) == ROUTES
    assert {part.id: part.demand for part in plant.parts.values()} == DEMANDS


def test_where_parts_could_be_the_machines_the_swap_is_offered(imported):
    given = {"A": ("Saw", "Mill", "Drill"), "B": ("Mill", "Drill", "Saw"), "C": ("Drill", "Saw", "Mill")}
    rows = "\n".join(f"{part},{10 * n},{m}" for part, route in given.items() for n, m in enumerate(route, 1))
    plant, said = imported("Foo,Baz,Qux\n" + rows)
    assert routes(plant) == given
    (line,) = (line for line in said.splitlines() if "Which are the machines" in line)
    swapped, _ = imported("Foo,Baz,Qux\n" + rows, flags=shlex.split(line.partition(", give ")[2]))
    assert routes(swapped)["Saw"] == ("A", "C", "B")
    assert "Which are the machines" not in imported("Foo,Baz,Machine\n" + rows)[1]


@pytest.mark.parametrize("last", ["No. of ops", "Pack"])
def test_a_matrix_s_demands_and_counts_are_no_machines(imported, last):
    more = int(last == "Pack")
    plant, said = imported(
        f"Component,Yearly,Saw,Lathe,Mill,Grind,{last}\nShaft,500,1,2,,3,{3 + more}\nHub,200,1,3,2,,{3 + more}\n"
        f"Pin,900,,1,,2,{2 + more}\nCap,50,2,,1,,{2 + more}\nRod,70,1,2,3,4,{4 + more}"
    )
    assert plant.parts["Hub"].route == ("Saw", "Mill", "Lathe", *(["Pack"] if more else []))
    assert plant.parts["Hub"].demand == 200
    assert '"Yearly" is taken as the demand' in said


@pytest.mark.parametrize("listed", [[], ["Machine,Length,Width\nOffice,3,2\nWeld,3,2\nStore,3,2\nPress,3,2"]])
def test_a_numbered_chart_takes_the_names_beside_its_numbers(imported, listed):
    chart = "No,Activity,Area (m2),1,2,3,4\n1,Store,40,,,,\n2,Press,120,A,,,\n3,Weld,60,U,E,,\n4,Office,30,I,U,U,"
    plant, said = imported(chart, *listed)
    assert set(plant.machines) == {"Store", "Press", "Weld", "Office"}
    trips = {(flow.source, flow.target): flow.amount for flow in plant.flows}
    assert trips == {("Press", "Store"): 64, ("Weld", "Press"): 16, ("Office", "Store"): 4}
    assert "Area (m2)" in said


def test_the_operator_s_side_is_the_front(imported):
    plant, _ = imported(
        "Asset,L [mm],W [mm],Operator side [mm],Rear [mm],LH side [mm],RH side [mm]\nSaw,2400,1100,1200,600,300,400"
    )
    assert plant.machines["Saw"].clearances == pytest.approx((0.3, 1.2, 0.4, 0.6))


def test_a_chart_s_shares_and_averages_are_no_machines_but_scrap_is(imported):
    plant, said = imported(
        ",Saw,Mill,Pack,Scrap,Share %\nSaw,,10,5,1,59\nMill,,,9,1,37\nPack,,,,1,4\nAverage,0,3.3,4.7,1,"
    )
    assert set(plant.machines) == {"Saw", "Mill", "Pack", "Scrap"}
    assert sum(flow.amount for flow in plant.flows) == 27
    assert "Share %" in said
    assert "Average" in said
