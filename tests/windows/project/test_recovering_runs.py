"""After a crash, the user gets back both their own work and what a solver made of it."""

import json
import shutil

import pytest
from PySide6.QtWidgets import QPushButton

from cmlayout_gui import check, load
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from solvers import Settings
from tests.plants import CARBIDE

pytestmark = pytest.mark.usefixtures("kernels")


def crash(user, home):
    """Leave the window's present copy behind with no lock, as a crash would, and start afresh."""
    user.offer.recovery._renew_and_wait()
    [copy] = home.glob("recovery/*.json")
    leftover = shutil.copy(copy, copy.with_stem("crashed"))
    user.window.run.discard()
    user.document.open(load(CARBIDE), None)
    return leftover


def recover(user):
    user.offer.look()
    user.offer.findChild(QPushButton, "Recover").click()
    assert user.offer.leftover is None


def solve(user, shortcut="F5"):
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=20_000), watch=False)
    user.keys(shortcut)
    user.wait_for_run()


def test_a_crash_during_a_run_leaves_its_best_layout_as_one_step_on_top_of_the_hand_work(user, home):
    user.drag("M12", (54, 52))
    by_hand = user.plant
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=10**12), watch=False)
    user.keys("F5")
    control = user.window.run.control
    wanted = 0.99 * check(by_hand).cost.direct
    user.qtbot.waitUntil(lambda: control.best is not None and control.best.cost < wanted, timeout=30_000)
    for _ in range(2):  # A second crash, just after recovering, loses nothing either.
        crash(user, home)
        recover(user)
        assert (check(user.plant).valid, user.steps) == (True, 1)
        assert check(user.plant).cost.direct < wanted
    assert "Undo goes back" in user.window.notice.label.text()
    user.keys("Ctrl+Z")
    assert (user.plant, user.document.modified) == (by_hand, True)


@pytest.mark.parametrize("example", ["carbide", "job-shop", "furniture-blocks"])
def test_the_hand_work_outlasts_runs_that_have_ended(user, home, example):
    user.window.files.open(CARBIDE.with_stem(example))
    user.document.edit("Rename", user.plant.but(name="By hand"))
    by_hand = user.plant
    solve(user, "Shift+F5")
    solve(user)
    solved = user.plant
    assert solved != by_hand
    crash(user, home)
    recover(user)
    assert (user.plant, user.steps) == (solved, 1)
    user.keys("Ctrl+Z")
    assert user.plant == by_hand


def test_an_edit_after_a_run_is_the_new_hand_work(user, home):
    solve(user)
    user.document.edit("Rename", user.plant.but(name="Edited since"))
    edited = user.plant
    crash(user, home)
    recover(user)
    assert (user.plant, user.steps) == (edited, 0)


def test_the_hand_work_comes_back_even_if_the_solvers_layout_is_damaged(user, home):
    user.drag("M12", (54, 52))
    by_hand = user.plant
    solve(user)
    leftover = crash(user, home)
    content = json.loads(leftover.read_text(encoding="utf-8"))
    content["recovery_of"]["solved"]["machines"] = "damaged"
    leftover.write_text(json.dumps(content), encoding="utf-8")
    recover(user)
    assert (user.plant, user.steps) == (by_hand, 0)
