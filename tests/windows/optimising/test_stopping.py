"""Stop with a cart, where the solver is slow to answer and the check of its layout takes long."""

import threading
import time

import numpy as np
import pytest
from PySide6.QtWidgets import QMessageBox

import solvers
from cmlayout_gui.model.costs.travel import Travel
from solvers import Layout, Solution
from tests.plants import box, flow, workable

PATIENCE_SECONDS = 20


class SlowRun:
    """Stands in for a solver that reports one layout and ignores Stop, and holds up the check of that layout."""

    def __init__(self, monkeypatch):
        self.solver_may_end = threading.Event()
        self.check_may_end = threading.Event()
        self.checking = threading.Event()
        self.check_ran_out = False
        self.crashes = False
        self._measure = Travel._find_lengths
        monkeypatch.setattr(solvers, "solve", self._solve)
        monkeypatch.setattr(Travel, "_find_lengths", lambda travel, legs: self._measure_slowly(travel, legs))

    def _solve(self, problem, settings, control, *_):
        control.best = Solution(Layout(np.array([[5.0, 5], [9, 5]]), np.zeros(2)), 4)
        if self.crashes:
            raise ZeroDivisionError
        self.solver_may_end.wait(PATIENCE_SECONDS)
        return [control.best]

    def _measure_slowly(self, travel, legs):
        """Like a plant with very many legs, it measures batch after batch."""
        if travel.plant.machines["B"].x == 9:
            assert threading.current_thread() is not threading.main_thread()
            self.checking.set()
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not self.check_may_end.wait(0.01) and not self.check_ran_out:
                self._measure(travel, legs)
                self.check_ran_out = time.monotonic() > deadline
        return self._measure(travel, legs)


@pytest.fixture
def slow(user, kernels, monkeypatch):
    machines = [box("A", 2, 2, 5, 5), box("B", 2, 2, 15, 5)]
    user.document.open(workable(machines=machines, flows=[flow("A", "B")], objective="travel"), None)
    user.wait_for_access()
    slow = SlowRun(monkeypatch)
    yield slow
    slow.solver_may_end.set()
    slow.check_may_end.set()


def stop_and_wait_for_the_check(user, slow):
    user.keys("F5")
    user.qtbot.waitUntil(lambda: user.window.run.control.best is not None)
    user.keys("Esc")
    user.qtbot.waitUntil(slow.checking.is_set)


def test_the_window_answers_during_the_check_and_says_what_it_waits_for(user, slow):
    stop_and_wait_for_the_check(user, slow)
    user.qtbot.waitUntil(lambda: user.window.status.validity.text() == "Checking the layout")
    assert user.progress.stage.text() == "Stopped. Checking the best layout…"
    user.click("A")
    assert [ref.id for ref in user.document.selection] == ["A"]
    slow.check_may_end.set()
    user.wait_for_run()
    assert (user.plant.machines["B"].x, user.steps) == (9, 1)


def test_the_best_layout_of_a_solver_that_crashed_is_checked_on_a_worker_too(user, slow):
    slow.crashes = True
    slow.check_may_end.set()
    with user.qtbot.captureExceptions() as raised:
        user.keys("F5")
        user.wait_for_run()
    assert [kind for kind, _, _ in raised] == [ZeroDivisionError]
    assert (user.plant.machines["B"].x, user.steps) == (9, 1)


def test_discard_does_not_wait_for_the_check(user, slow):
    start = user.plant
    stop_and_wait_for_the_check(user, slow)
    user.keys("Shift+Esc")
    assert (user.window.run.running, user.document.busy) == (False, False)
    assert (user.document.shown, user.steps) == (start, 0)


def test_closing_cancels_the_check(user, slow):
    stop_and_wait_for_the_check(user, slow)
    slow.solver_may_end.set()
    user.keys("Ctrl+Q")
    assert (user.window.isVisible(), slow.check_ran_out) == (False, False)


def test_a_check_that_ends_behind_the_question_about_saving_changes_nothing_until_it_is_answered(user, slow):
    def let_the_check_end(question):
        slow.check_may_end.set()
        user.window.run._active.answer.result()
        user.window.run._poll()
        steps.append(user.steps)
        question.button(QMessageBox.StandardButton.Cancel).click()

    steps = []
    user.document.edit("Rename", user.plant.but(name="Unsaved"))
    stop_and_wait_for_the_check(user, slow)
    user.will_answer(let_the_check_end)
    user.keys("Ctrl+Q")
    user.wait_for_run()
    assert (steps, user.steps) == ([1], 2)
