import pytest

from cmlayout_gui import CannotFit, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from solvers.start.presolve.proofs import presolve
from solvers.start.presolve.sizes import check_sizes
from tests.plants import box, plant


@pytest.mark.parametrize(
    ("lists", "reason"),
    [
        (
            {
                "units": "ft",
                "floor": (90, 60),
                "cells": [box("Primary", 35, 25)],
                "machines": [box("M1", 40, 5, cell="Primary")],
            },
            "M1 is 40 ft long and Primary is 35 ft",
        ),
        ({"machines": [box("A", 21, 2, rotatable=True)]}, "A is 21 × 2 m and the floor is 20 × 10 m"),
        ({"machines": [box("A", 2, 9, clearance=1)]}, "A with its clearance is 11 m wide and the floor is 10 m"),
        ({"machines": [box(f"M{n}", 5, 5) for n in range(9)]}, "need 225 m² and it has 200 m²"),
        ({"machines": [box(f"M{n}", 5.1234, 5) for n in range(9)]}, "need 230.6 m² .* 30.55 m² .* least 23.06 m long"),
        ({"machines": [box(f"M{n}", 500, 500) for n in range(9)], "floor": (2000, 1000)}, "need 2,250,000 m²"),
        ({"machines": [box("A", 11, 6), box("B", 11, 6)]}, "A and B fit neither side by side"),
        ({"cells": [box("C", 5, 5)], "aisles": [box("Main", 20, 2, 10, 5)]}, "leave no free space of that size"),
        ({"machines": [box(f"M{n}", 4, 4) for n in range(11)], "aisles": [box("Main", 20, 2, 10, 5)]}, "leave 160 m²"),
        (
            {"machines": [box("A", 2, 2, 5, 5, locked=True)], "aisles": [box("Main", 20, 2, 10, 5)]},
            "A is locked where it overlaps Main",
        ),
        (
            {"machines": [box("A", 2, 2, 5, 5, locked=True), box("B", 2, 2, 6, 5, locked=True)]},
            "A and B are both locked",
        ),
        (
            {
                "cells": [box("C", 5, 5)],
                "machines": [box(n, 1, 1, x, 5, cell="C", locked=True) for n, x in (("A", 2), ("B", 9))],
            },
            "locked machines of C stand further apart",
        ),
    ],
)
def test_cannot_fit_says_why(lists, reason):
    with pytest.raises(CannotFit, match=reason):
        solve(plant(**lists))


def problem_of(**lists):
    return Optimisation(plant(version=2, **lists), Settings()).problem


def test_every_cell_that_is_too_small_is_named_with_what_it_lacks():
    cells = [box("Short", 4, 4), box("Roomy", 4, 4), box("Full", 4, 4), box("Grows", 1, 1, resizable=True)]
    machines = [box("A", 5, 1, cell="Short"), box("B", 1, 1, cell="Roomy"), box("C", 3, 3, cell="Grows")]
    problem = problem_of(cells=cells, machines=machines + [box(f"M{n}", 2, 2, cell="Full") for n in range(5)])
    with pytest.raises(CannotFit, match=r"2 cells .* Short is 4 m, .* 1 m too short.* Full .* 4 m² too") as caught:
        check_sizes(problem)
    assert [problem.names[cell] for cell in caught.value.cells] == ["Short", "Full"]


def test_departments_may_fill_the_floor_whatever_their_present_sizes_but_no_more():
    def departments(area):
        return problem_of(machines=[box(f"D{n}", 30, 30, resizable=True, area=area, max_aspect=4) for n in range(3)])

    check_sizes(departments(200 / 3))
    with pytest.raises(CannotFit, match=r"10 m² too little\. At its width of 10 m .* at least 21 m long") as caught:
        check_sizes(departments(70))
    assert caught.value.cells == ()


@pytest.mark.parametrize("size", [(3, 3), (20, 10)])
def test_rules_and_the_cart_are_not_refuted_by_the_present_size_of_a_resizable_cell(size):
    machines = [box(name, 1, 1, cell="C") for name in "AB"]
    rules = [{"id": "Noise", "kind": "apart", "item": "A", "other": "B", "distance": 8}]
    rules.append({"id": "Bay", "kind": "inside", "item": "C", "other": "Hall"})
    lists = {"machines": machines, "rules": rules, "areas": [box("Hall", 14, 8, 10, 5)], "passage": 1}
    presolve(problem_of(cells=[box("C", *size, resizable=True)], **lists))
    with pytest.raises(CannotFit):
        presolve(problem_of(cells=[box("C", *size)], **lists))
