import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.plants import box, plant

TWO = plant(machines=[box("A", 2, 2, 3, 3), box("B", 3.14, 2.72, 10, 5)])


def test_a_drag_snaps_to_edges_and_shows_guides_and_distances_until_alt(user):
    user.document.open(TWO, None)
    user.press("A")
    user.move((5.4, 5.3))
    marks = user.canvas.marks
    assert user.document.shown.machines["A"].body.top == pytest.approx(6.36)
    assert [(round(a[1], 6), round(b[1], 6)) for a, b in marks.guides] == [(6.36, 6.36)]
    assert sorted(round(math.dist(*each), 2) for each in marks.distances) == [2.03, 3.64, 4.36, 4.4]
    QTest.mouseRelease(user.canvas, Qt.MouseButton.LeftButton, pos=user.pixel((5.4, 5.3)))
    user.keys("Ctrl+Z")
    user.press("A")
    user.move((5.4, 5.3), Qt.KeyboardModifier.AltModifier)
    assert (user.canvas.marks.guides, user.document.shown.machines["A"].y) == ([], pytest.approx(5.3, abs=0.03))


def test_the_tape_measures_and_changes_nothing(user):
    user.document.open(TWO, None)
    user.keys("T")
    user.drag((4.03, 2.03), (8.4, 2))
    assert [round(math.dist(*each), 6) for each in user.canvas.marks.distances] == [4.43]
    user.keys("Esc")
    assert (user.canvas.tool, user.canvas.marks.distances, user.steps) == (None, (), 0)
