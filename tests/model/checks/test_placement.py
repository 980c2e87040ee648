import pytest
import shapely

from cmlayout_gui import check
from tests.plants import box, plant

CELL = box("C", 10, 8, 5, 4)


def test_the_region_outside_can_go_round_a_corner():
    (violation,) = check(plant(cells=[CELL], machines=[box("A", 2, 2, 10, 8, cell="C")])).violations
    assert violation.region.equals(shapely.Polygon([(10, 7), (11, 7), (11, 9), (9, 9), (9, 8), (10, 8)]))


def test_placed_items_are_checked_beside_unplaced_ones_but_json_lists_only_the_unplaced():
    report = check(plant(machines=[box("A", 2, 2, 0, 5), box("B", 1, 1)]))
    assert [violation.kind for violation in report.violations] == ["unplaced", "outside"]
    assert report.as_json() == {"valid": False, "cost": None, "violations": [{"kind": "unplaced", "items": ["B"]}]}


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (8.75, "The clearance of A sticks out of its cell C by 0.25 m"),
        (9.5, "A sticks out of its cell C by 1 m"),
        (11.5, "A stands outside its cell C"),
    ],
)
def test_what_leaves_its_room_is_put_into_words(x, words):
    subject = plant(cells=[CELL], machines=[box("A", 2, 2, x, 4, cell="C", clearance=0.5)])
    assert [violation.describe(subject) for violation in check(subject).violations] == [words]
