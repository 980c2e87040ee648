import pytest

from cmlayout_gui import check
from tests.plants import box, plant

FLOOR = {
    "machines": [box("Press", 2, 2, 4, 5), box("Gauge", 2, 2, 9, 11)],
    "areas": [box("Crane", 4, 8, 2, 4)],
    "obstacles": [box("Yard", 8, 8, 16, 16, kind="outside")],
}


@pytest.mark.parametrize(
    ("rule", "sentence", "gap"),
    [
        (("apart", "Press", "Gauge", 6), 'Press is 1 m too close to Gauge (rule "R": at least 6 m)', ((5, 6), (8, 10))),
        (("near", "Gauge", "Press", 2), 'Gauge is 3 m too far from Press (rule "R": within 2 m)', ((8, 10), (5, 6))),
        (("inside", "Press", "Crane", 0), 'Press is 1 m short of being inside area Crane (rule "R")', None),
        (("wall", "Press", "", 1), 'Press is 2 m too far from a wall (rule "R": within 1 m)', ((3, 5), (0, 5))),
        (("wall", "Gauge", "", 0), 'Gauge is 2 m too far from a wall (rule "R": touching)', ((10, 12), (12, 12))),
        (("near", "Press", "Press", 0), 'Press cannot keep the rule "R", as there is no other Press', None),
    ],
)
def test_a_broken_rule_names_its_parties_and_the_missing_distance(rule, sentence, gap):
    rule = dict(zip(("kind", "item", "other", "distance"), rule, strict=True), id="R")
    subject = plant((20, 20), version=2, rules=[rule], **FLOOR)
    (violation,) = check(subject).violations
    assert (violation.items, violation.describe(subject), violation.gap) == ([rule["item"], "R"], sentence, gap)


def test_a_shape_says_each_limit_that_it_breaks():
    subject = plant(machines=[box("Store", 6, 1, 5, 5, area=8, max_aspect=2, min_side=1.5)], version=2)
    assert [violation.describe(subject) for violation in check(subject).violations] == [
        "Store is 2 m² short of its 8 m², is 6 times as long as wide (at most 2) "
        "and is 0.5 m short of its least side of 1.5 m"
    ]
