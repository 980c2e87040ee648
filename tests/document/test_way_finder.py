import threading

import pytest

from cmlayout_gui import check
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.plant import Ref
from tests.plants import box, flow, workable

ROW = workable(machines=[box("A", 2, 2, 3, 5), box("B", 2, 2, 9, 5)], flows=[flow("A", "B")], objective="travel")
B = Ref("machines", "B")


@pytest.fixture
def document(qtbot):
    document = Document()
    document.open(ROW, None)
    yield document
    document.shut_down()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("cmlayout-ways")]


def settle(document, qtbot):
    qtbot.waitUntil(lambda: not document.pending, timeout=120_000)


def test_a_layout_is_not_valid_before_its_ways_are_found_and_keeps_its_last_figure_meanwhile(document, qtbot):
    assert (document.pending, document.assessment.report.valid, document.cost.travel) == (True, False, None)
    settle(document, qtbot)
    for x in (10, 11, 12):
        document.preview(placing.place(ROW, B, (x, 5)))
        assert (document.pending, document.cost.travel, document.assessment.cost.travel) == (True, 6, None)
    settle(document, qtbot)
    assert (document.cost.travel, document.assessment.report) == (9, check(document.shown))
    qtbot.waitUntil(lambda: document.reference.cost.travel == 6)


def test_the_ways_of_one_file_never_show_for_the_next(document, qtbot):
    settle(document, qtbot)
    document.preview(placing.place(ROW, B, (12, 5)))
    qtbot.wait(5)
    figures = []
    document.assessed.connect(lambda: figures.append(document.cost.travel))
    document.open(placing.place(ROW, B, (17, 5)), None)
    assert document.cost.travel is None
    settle(document, qtbot)
    assert set(figures) - {None} == {14}


def test_a_solvers_previews_are_not_searched_but_its_result_is(document, qtbot):
    settle(document, qtbot)
    document.set_busy(True)
    document.preview(placing.place(ROW, B, (12, 5)))
    qtbot.wait(60)
    assert (document.pending, document.cost.travel) == (True, None)
    document.set_busy(False)
    settle(document, qtbot)
    assert document.cost.travel == 9
