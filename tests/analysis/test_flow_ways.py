import numpy as np
import pytest

from cmlayout_gui.analysis.flow_ways import Bands, flow_ways, traffic_of
from cmlayout_gui.analysis.insights import Insights
from cmlayout_gui.model import limits
from tests.plants import box, flow, plant, workable

ROW = [box("A", 2, 2, 3, 5), box("B", 2, 2, 9, 5), box("C", 2, 2, 15, 5)]
FLOWS = [flow("A", "C", 10), flow("B", "C", 3)]


def test_bands_add_up_the_trips_and_a_machine_has_its_share_of_them():
    ways = flow_ways(workable(machines=ROW, flows=FLOWS))
    assert (ways.bands.stretches.tolist(), ways.bands.trips.tolist()) == (
        [[3, 3.5, 9, 3.5], [9, 3.5, 15, 3.5]],
        [10, 13],
    )
    assert (ways.distance, ways.remarks()) == (10 * 12 + 3 * 6, [])
    own = ways.only(traffic_of(ways.travel, {"B"}, ())).bands
    assert (own.stretches.tolist(), own.trips.tolist()) == ([[9, 3.5, 15, 3.5]], [3])


def test_ways_along_both_edges_of_an_aisle_are_drawn_as_one_band():
    machines = [*ROW[::2], box("D", 2, 2, 3, 1, rotation=180), box("E", 2, 2, 15, 1, rotation=180)]
    ways = flow_ways(
        workable(machines=machines, flows=[FLOWS[0], flow("E", "D", 4)], aisles=[box("Main", 20, 2, 10, 3)])
    )
    bands, lanes = (
        [(*stretch, trips) for stretch, trips in zip(*each, strict=True) if stretch[0] < stretch[2]]
        for each in (ways.bands, ways.lanes)
    )
    assert (bands, lanes) == ([(3, 2.5, 15, 2.5, 4), (3, 3.5, 15, 3.5, 10)], [(3, 3, 15, 3, 14)])


def test_the_nominal_cart_is_stated_and_so_is_what_it_cannot_reach():
    walls = [box(f"W{x}", 0.2, 10, x, 5) for x in (5, 6)]
    ways = flow_ways(plant(machines=ROW, flows=FLOWS, obstacles=walls))
    assert [(way.source.id, way.target.id) for way in ways.blocked] == [("A", "C")]
    assert "a nominal cart 0.8 m wide" in ways.remarks()[0]
    assert ways.remarks()[1] == "The cart cannot reach A. Without a way, and drawn straight: 1 flow."


def test_too_large_a_plant_is_refused_in_words(monkeypatch):
    monkeypatch.setattr(limits, "MOST_BLOCKS_FOR_A_CART", 2)
    assert "cannot be shown" in str(flow_ways(plant(machines=ROW, flows=FLOWS)))


def test_the_charts_use_the_ways_and_leave_out_the_moves_without_one():
    blocked = workable(machines=ROW, flows=FLOWS, obstacles=[box("Bin", 1, 1, 3, 3)], objective="travel")
    insights = Insights.of(blocked)
    assert (insights.blocked, insights.moves.cost.tolist()) == (1, pytest.approx([3 * 6]))


def test_the_main_bands_are_the_busiest_and_know_their_share_of_the_distance():
    stretches = np.array([[0, 0, 10, 0], [0, 0, 0, 50], [5, 5, 5, 9]], float)
    main, share = Bands(stretches, np.array([80.0, 1, 25])).main()
    assert (main.trips.tolist(), share) == ([80, 25], pytest.approx(900 / 950))
