import pytest

from cmlayout_gui import CannotFit, solve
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
