import pytest
import shapely

from cmlayout_gui import check
from tests.plants import box, plant

CELL = box("C", 10, 8, 5, 4)


def found(**lists):
    subject = plant(**lists)
    return [(v.kind, v.items, v.describe(subject)) for v in check(subject).violations]


@pytest.mark.parametrize(("x", "violations"), [(3, 0), (3 - 9e-7, 0), (3 - 2e-6, 1)])
def test_touching_is_allowed_up_to_the_tolerance(x, violations):
    assert len(found(machines=[box("A", 2, 2, 1, 1), box("B", 2, 2, x, 1)])) == violations


def test_the_region_of_an_overlap_is_the_common_part():
    (violation,) = check(plant(machines=[box("A", 4, 4, 2, 2), box("B", 4, 4, 5, 4)])).violations
    assert violation.region.equals(shapely.box(3, 2, 4, 4))


def test_rotation_and_clearance_shape_the_footprint():
    machines = [box("A", 4, 1, 2, 3, rotation=90, clearance=0.5), box("B", 1, 1, 2, 5.75)]
    assert found(machines=machines) == [("overlap", ["A", "B"], "A is 0.25 m too close to B to keep the clearance")]


def test_a_cell_may_hold_a_column_but_a_machine_may_not():
    obstacles = [box("Post", 1, 1, 2, 2, kind="column"), box("Pit", 2, 2, 10, 4)]
    assert found(cells=[CELL], machines=[box("A", 2, 2, 1, 2, cell="C")], obstacles=obstacles) == [
        ("obstacle", ["A", "Post"], "A overlaps column Post by 0.5 m"),
        ("obstacle", ["C", "Pit"], "Cell C overlaps keep-out area Pit by 1 m"),
    ]


def test_aisles_may_cross_but_not_be_blocked():
    aisles = [box("Main", 20, 2, 10, 5), box("Cross", 2, 10, 10, 5)]
    assert found(machines=[box("A", 2, 2, 3, 3.5)], aisles=aisles) == [
        ("aisle", ["A", "Main"], "A blocks aisle Main by 0.5 m")
    ]


def test_a_loose_machine_may_not_stand_in_a_cell():
    assert found(cells=[CELL], machines=[box("A", 2, 2, 10, 4)]) == [
        ("overlap", ["C", "A"], "Cell C overlaps A by 1 m")
    ]
