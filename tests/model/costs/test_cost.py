import pytest
from hypothesis import given

from cmlayout_gui import check
from cmlayout_gui.storage.project.project_file import plant_from
from tests.plants import box, flow, plant, projects

PAIR = [box("A", 1, 1, 1, 1), box("B", 1, 1, 4, 5)]


def cost(*arguments, **more):
    return check(plant(*arguments, **more)).cost


@pytest.mark.parametrize(("distance", "expected"), [("rectilinear", 70), ("euclidean", 50), ("squared_euclidean", 250)])
def test_distances(distance, expected):
    assert cost(machines=PAIR, flows=[flow("A", "B", 10)], distance=distance).direct == pytest.approx(expected)


def test_a_batch_rounds_trips_up_and_a_repeated_step_is_no_move():
    parts = [{"id": "P", "demand": 21, "batch": 10, "route": ["A", "A", "B"]}, {"id": "Q", "demand": 5, "route": ["A"]}]
    assert cost(machines=PAIR, parts=parts).direct == 3 * 7


def test_copies_share_traffic_evenly():
    machines = [box("S", 1, 1, 1, 1), box("L1", 1, 1, 3, 1, type="L"), box("L2", 1, 1, 9, 1, type="L")]
    assert cost(machines=machines, flows=[flow("S", "L", 10)]).direct == 5 * 2 + 5 * 8


def test_an_id_wins_over_a_type():
    machines = [box("S", 1, 1, 1, 1), box("L", 1, 1, 3, 1, type="L"), box("L2", 1, 1, 9, 1, type="L")]
    assert cost(machines=machines, flows=[flow("S", "L", 10)]).direct == 20


def test_two_level_measures_between_cell_centres_and_a_loose_machine_is_its_own_cell():
    machines = [box("A", 1, 1, 1, 1, cell="C"), box("B", 1, 1, 3, 1, cell="C"), box("L", 1, 1, 15, 5)]
    parts = [{"id": "P", "demand": 10, "intra_cost": 0.5, "inter_cost": 2, "route": ["A", "B", "L"]}]
    found = cost(machines=machines, cells=[box("C", 10, 10, 5, 5)], parts=parts)
    assert (found.intra, found.inter) == ({"C": 10}, 200)
    assert (found.two_level, found.direct) == (210, 10 + 20 * 16)


def test_no_cost_while_something_is_unplaced():
    assert cost(machines=[*PAIR, box("C", 1, 1)]) is None


@given(projects())
def test_agrees_with_the_independent_scorer(scorer, document):
    ours, theirs = check(plant_from(document).plant).as_json(), scorer.score(document)
    assert (ours["valid"], ours["violations"]) == (theirs["valid"], theirs["violations"])
    if theirs["cost"] is None:
        assert ours["cost"] is None
    else:
        assert ours["cost"].pop("intra") == pytest.approx(theirs["cost"].pop("intra"))
        assert ours["cost"] == pytest.approx(theirs["cost"])
