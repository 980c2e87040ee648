import errno
import os
import random
import shutil
import subprocess
import sys
import threading
import time

import pytest
from PySide6.QtCore import QSysInfo
from PySide6.QtWidgets import QApplication, QMessageBox, QPushButton

from cmlayout_gui import check, load, save
from cmlayout_gui.document.recovery import Recovery
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from cmlayout_gui.windows.shell.crashes import reporting_crashes
from cmlayout_gui.windows.shell.main_window import MainWindow
from cmlayout_gui.windows.widgets import figures_table
from solvers import Settings
from solvers.engines.rectangles import engine
from tests.plants import CARBIDE, ROOT

Button = QMessageBox.StandardButton
KILLS = int(os.environ.get("CMLAYOUT_KILLS", "3"))
EDITS_A_SECOND = 10
MOST_SECONDS_LOST = 4


@pytest.fixture
def project(user, tmp_path):
    (tmp_path / "Werk").mkdir()
    user.window.files.open(path := shutil.copy(CARBIDE, tmp_path / "Werk" / "工場 1.json"))
    user.drag("M12", (54, 52))
    return path


@pytest.mark.slow
@pytest.mark.parametrize("number", range(KILLS))
def test_a_killed_designer_leaves_a_whole_file_and_its_last_seconds(user, kernels, tmp_path, number):
    activity, path = ("editing", "saving", "solving")[number % 3], shutil.copy(CARBIDE, tmp_path / "plant.json")
    command = [sys.executable, "-m", "tests.windows.project.busy_designer", path, activity]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        try:
            first = child.stdout.readline()
            least = MOST_SECONDS_LOST if activity == "solving" else 0.3
            time.sleep(lived := random.Random(number).uniform(least, 14 if number % 10 == 9 else 4.5))
            assert user.offer.recovery.leftover() is None
        finally:
            child.kill()
        last = int([first, *child.stdout][-1])
    user.offer.look()
    saved, leftover = load(path), user.offer.leftover
    if activity == "saving":
        assert int(saved.name) in (last, last + 1)
        return
    assert saved == load(CARBIDE)
    assert leftover or lived < 1
    if leftover:
        user.offer.findChild(QPushButton, "Recover").click()
        assert (user.document.path, user.document.modified, check(user.plant).valid) == (path, True, True)
        assert int(user.plant.name) >= last - MOST_SECONDS_LOST * EDITS_A_SECOND
        assert activity == "editing" or check(user.plant).cost.direct < check(saved).cost.direct
        assert user.offer.leftover is None
        if activity == "solving":
            user.keys("Ctrl+Z")
            assert user.plant == saved.but(name="1")


def test_two_windows_keep_their_own_copies_until_they_are_saved(user, qtbot, project, home, monkeypatch):
    monkeypatch.setattr(QSysInfo, "machineHostName", lambda: "spelt otherwise than in a lock, as on Windows")
    qtbot.addWidget(other := MainWindow())
    other.document.edit("Rename", other.document.plant.but(name="Other"))

    def names():
        return sorted(file.read_text(encoding="utf-8").split('"')[9] for file in home.glob("recovery/*.json"))

    qtbot.waitUntil(lambda: names() == [user.plant.name, "Other"])
    assert other.findChild(Recovery).leftover() is None
    user.keys("Ctrl+S")
    qtbot.waitUntil(lambda: names() == ["Other"])
    other.document.history.setClean()
    other.close()
    assert names() == []


def test_closing_during_a_run_leaves_its_best_layout_on_offer(user, kernels, qtbot, home):
    user.optimiser.choices = SolverChoices(Settings(seconds=600), watch=False)
    user.keys("F5")
    qtbot.waitUntil(lambda: any(home.glob("recovery/*.json")))
    user.keys("Ctrl+Q")
    next(home.glob("recovery/*.json")).with_suffix(".lock").write_text("1\ncmlayout\nanother machine\n")
    qtbot.addWidget(again := MainWindow())
    recovery = again.findChild(Recovery)
    recovery.recover(recovery.leftover())
    again.document.history.setClean()
    assert check(again.document.plant).cost.direct < check(user.plant).cost.direct
    assert again.document.baseline.plant.machines == user.plant.machines


def test_a_file_that_someone_else_changed_is_not_replaced_unasked(user, project):
    save(theirs := load(project).but(name="Theirs"), project)
    user.will_answer(Button.Cancel, Button.Yes)
    user.keys("Ctrl+S")
    assert (load(project), "changed by someone else" in user.messages[0]) == (theirs, True)
    user.keys("Ctrl+S")
    assert load(project) == user.plant


@pytest.mark.parametrize("trouble", ["No space left on device", "there is no folder", "read-only"])
def test_a_failed_save_is_explained_and_the_work_stays_open(user, project, monkeypatch, protect, trouble):
    def full(_):
        raise OSError(errno.ENOSPC, trouble)

    if trouble == "there is no folder":
        shutil.rmtree(project.parent)
    elif trouble == "read-only":
        protect(project.parent)
    else:
        monkeypatch.setattr(os, "fsync", full)
    user.will_answer(Button.Ok)
    user.keys("Ctrl+S")
    assert (trouble in user.messages[0], user.document.modified) == (True, True)
    assert [load(file) for file in project.parent.glob("*")] in ([], [load(CARBIDE)])


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("where", ["window", "virtual method", "solver", "thread"])
def test_an_unexpected_exception_is_logged_and_shown_and_the_work_can_be_saved(
    user, kernels, project, home, monkeypatch, where
):
    def broken(*_):
        monkeypatch.setattr(figures_table, "one_line", str)  # or a repaint may raise a second fault
        return int("<b>boom")

    monkeypatch.setattr(engine, "straighten", broken)
    user.optimiser.set_effort(0.05)
    user.will_answer(lambda box: next(b for b in box.buttons() if "Copy" in b.text()).click())
    with reporting_crashes(user.window):
        if where == "thread":
            (thread := threading.Thread(target=broken)).start()
            thread.join()
        elif where == "virtual method":
            monkeypatch.setattr(figures_table, "one_line", broken)
            user.keys("Ctrl+3")
        elif where == "window":
            user.window.commands["fit"].triggered.connect(broken)
        user.keys("F5" if where == "solver" else "F")
        user.qtbot.waitUntil(lambda: "boom" in QApplication.clipboard().text())
    assert "Your work is still open" in user.messages[0]
    assert "in broken" in (home / "cmlayout.log").read_text(encoding="utf-8")
    QApplication.clipboard().clear()
    user.keys("Ctrl+S")
    assert (load(project), user.steps) == (user.plant, 1 + (where == "solver"))
