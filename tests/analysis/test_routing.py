import math
from itertools import pairwise

import pytest
from hypothesis import given

from cmlayout_gui.analysis.routing import route
from tests.plants import box, flow, plant, plants

BOTTOM, RIGHT = box("Bottom", 30, 2, 15, 1), box("Right", 2, 18, 29, 11)


def two_cells(first, second, **more):
    machines = [box(name, 1, 1, *at, cell=name) for name, at in zip("AB", (first, second), strict=True)]
    cells = [box(name, 4, 4, *at) for name, at in zip("AB", (first, second), strict=True)]
    return route(plant((30, 20), machines, cells=cells, flows=[flow("A", "B", 10, inter_cost=2)], **more))


def test_a_move_goes_round_the_corner_and_loads_only_what_it_uses():
    wall = box("Wall", 18, 10, 17, 7, kind="keep_out")
    routing = two_cells((4, 4), (26, 16), aisles=[BOTTOM, RIGHT], obstacles=[wall, box("Post", 2, 10, 27, 7)])
    assert (routing.routed_distance, routing.routed_cost, routing.straight_distance) == (460, 920, 340)
    loads = {(load.stretch.start, load.stretch.end): load.trips for load in routing.loads}
    assert loads == {((4, 1), (29, 1)): 10, ((29, 1), (29, 2)): 10, ((29, 2), (29, 16)): 10}


def test_a_cell_behind_an_obstacle_finds_a_way_round_unless_it_is_walled_in():
    screen = box("Screen", 8, 1, 10, 7.5)
    routing = two_cells((10, 10), (24, 4), aisles=[BOTTOM], obstacles=[screen])
    assert (routing.cut_off, routing.routed_distance) == ([], pytest.approx(10 * (14 + 9 + 3)))
    walled = two_cells((10, 10), (24, 4), aisles=[BOTTOM], obstacles=[screen | {"length": 30, "x": 15}])
    assert walled.remarks() == [
        "No way to an aisle: A.",
        "Without a way through the aisles, and counted as direct: 1 move.",
    ]


def test_without_aisles_the_lines_are_direct():
    routing = two_cells((4, 4), (26, 16))
    assert (routing.routes[0].points, routing.cut_off) == (((4, 4), (26, 16)), [])
    assert "no aisles" in routing.remarks()[0]


@given(plants())
def test_routes_are_as_long_as_is_said_and_never_shorter_than_straight(subject):
    routing = route(subject)
    drawn = sum(
        r.trips * sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(r.points)) for r in routing.routes
    )
    assert routing.routed_distance == pytest.approx(drawn)
    assert routing.routed_distance >= routing.straight_distance - 1e-4
    assert sum(load.trips * math.dist(*load.stretch[:2]) for load in routing.loads) <= drawn + 1e-3
