"""Types with many copies: every figure equals the one from listing all of their pairs."""

import numpy as np
import pytest

from cmlayout_gui.analysis.flow_graph import FlowGraph
from cmlayout_gui.analysis.insights import Insights, from_to
from cmlayout_gui.model.costs.cost import CostModel, cost_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.problems import problem_of
from solvers import Layout, Settings
from tests.plants import box, flow, plant

EVERY_PAIR = 10**9


def copies(counts, homes=("C", "D", "E", None), **more):
    rng = np.random.default_rng(0)
    machines = [
        box(f"{kind}{n}", 1, 1, *rng.integers(60, size=2).tolist(), type=kind, cell=homes[rng.integers(len(homes))])
        for kind, count in zip("STU", counts, strict=True)
        for n in range(count)
    ]
    parts = [
        {"id": "P", "demand": 70, "route": ["S", "T", "U", "S"], "intra_cost": 2, "inter_cost": 5},
        {"id": "Q", "demand": 11, "route": ["T", "S", "T1", "U"], "intra_cost": 3},
    ]
    cells = [box(name, 9, 9, 10 * n, 7 * n) for n, name in enumerate(filter(None, homes))]
    return plant((60, 60), machines, cells=cells, parts=parts, flows=[flow("S1", "T2", 4)], **more)


@pytest.mark.parametrize("distance", ["rectilinear", "euclidean", "squared_euclidean"])
@pytest.mark.parametrize("objective", ["direct", "two_level"])
@pytest.mark.parametrize("homes", [("C", "D", "E", None), (None,), ("C",)])
def test_the_cost_is_exact_for_the_check_and_for_the_solver(distance, objective, homes):
    subject = copies((20, 13, 3), homes, distance=distance, objective=objective)
    unlisted, expected = Traffic.of(subject, most_pairs=0), cost_of(subject, Traffic.of(subject, most_pairs=EVERY_PAIR))
    assert unlisted.unlisted.legs == [("S", "T"), ("T", "S")]
    found = cost_of(subject, unlisted)
    assert found.intra == pytest.approx(expected.intra)
    assert (found.inter, found.inter_direct) == pytest.approx((expected.inter, expected.inter_direct))
    problem = problem_of(subject, unlisted, set())
    layout = Layout(problem.start, np.zeros(len(problem.start), int))
    assert [problem.cost(layout), problem.link_costs(layout).sum()] == pytest.approx([expected.total(objective)] * 2)


@pytest.mark.parametrize("objective", ["direct", "two_level"])
def test_the_analyses_and_the_links_follow_the_machines_and_keep_their_totals(objective):
    subject = copies((300, 250, 3), objective=objective)
    unlisted, listed = Traffic.of(subject), Traffic.of(subject, most_pairs=EVERY_PAIR)
    total, insights = cost_of(subject, listed).total(objective), Insights.of(subject)
    assert len(unlisted.trips) < 3000 < 150_000 < len(listed.trips)
    assert unlisted.totals == pytest.approx(listed.totals)
    assert insights.total == pytest.approx(total)
    assert sum(insights.part_costs.values()) == pytest.approx(cost_of(subject.but(flows=())).total(objective))
    assert np.allclose(insights.from_to.trips, from_to(subject, listed).trips, rtol=1e-3)
    trips = dict(zip(map(tuple, listed.ends.tolist()), listed.trips, strict=True))
    moves = insights.moves
    assert moves.trips == pytest.approx([trips[pair] for pair in zip(moves.source, moves.target, strict=True)])
    problem = Optimisation(subject, Settings()).problem
    assert len(problem.weight) < len(CostModel(subject, listed).links(objective)[1]) / 1.5
    assert problem.link_costs(Layout(problem.start, np.zeros(len(problem.start), int))).sum() == pytest.approx(
        total, rel=0.02
    )


def test_arrows_carry_the_true_trips():
    subject = copies((20, 13, 3))
    unlisted, listed = (FlowGraph(subject, Traffic.of(subject, most_pairs=most)) for most in (0, EVERY_PAIR))
    for source, target, trips in unlisted.cells.edges(data="trips"):
        assert trips == pytest.approx(listed.cells.edges[source, target]["trips"])
    assert all(unlisted.cells.has_edge(a, b) for a, b in listed.cells.edges if "cells" in (a.kind, b.kind))
    found, expected = (graph.arrows_at([Ref("machines", "S1")]) for graph in (unlisted, listed))
    assert [arrow.trips for arrow in found] == pytest.approx([arrow.trips for arrow in expected])


@pytest.mark.usefixtures("kernels")
def test_a_search_among_many_copies_reports_the_exact_cost():
    subject = copies((150, 150, 3), homes=(None,))
    optimisation = Optimisation(subject, Settings(seed=0, seconds=0.3))
    result = optimisation.run()
    exact = cost_of(result.plant, Traffic.of(subject, most_pairs=EVERY_PAIR)).direct
    assert result.report.valid
    assert (result.total, optimisation.control.best.cost) == pytest.approx((exact, exact))
