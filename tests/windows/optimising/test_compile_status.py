"""The window's side of compiling, with a stand-in for the compiler that finishes when the test says so."""

import threading
import time
from types import SimpleNamespace

import pytest

from cmlayout_gui import load
from cmlayout_gui.document import preloader
from cmlayout_gui.model.progress import Cancelled
from cmlayout_gui.storage.bundled import EXAMPLES
from cmlayout_gui.windows.optimising.compile_status import CompileStatus
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from cmlayout_gui.windows.shell.crashes import reporting_crashes
from solvers import Settings
from solvers.compiling import compiler, families
from solvers.errors import CompileError

WAIT = 30_000
FAILURE = CompileError("no luck", "Try this.")


class SlowCompiler:
    def __init__(self):
        self.done = set()
        self.at_work = None

    def load(self, names, cancelled, progress=None, background=False):
        self.at_work = (set(names), background)
        while not self.done.issuperset(names) and not cancelled():
            if progress:
                progress(0.4)
            time.sleep(0.005)
        self.at_work = None
        return self.done.issuperset(names)


def fail(*arguments):
    raise FAILURE


@pytest.fixture
def slow(monkeypatch):
    monkeypatch.setattr(preloader, "compiler", slow := SlowCompiler())
    return slow


@pytest.fixture
def status(user):
    return user.window.context.find(CompileStatus)


def test_the_open_plant_comes_first_and_the_rest_follows_unseen(user, slow, status):
    def wait_for(*names):
        user.qtbot.waitUntil(lambda: slow.at_work is not None and slow.at_work[0] >= set(names), timeout=WAIT)

    status.start()
    wait_for("rectangles")
    user.qtbot.waitUntil(status.label.isVisible, timeout=WAIT)
    assert status.label.text() == "Compiling the solver: 40%"
    user.document.edit("Another plant", load(EXAMPLES[0].path))
    wait_for("routed", "routing")
    slow.done |= slow.at_work[0]
    user.qtbot.waitUntil(lambda: slow.at_work is not None and slow.at_work[1], timeout=WAIT)
    user.qtbot.waitUntil(lambda: not status.label.isVisible(), timeout=WAIT)
    slow.done |= set(families.names())
    user.qtbot.waitUntil(lambda: not status.preloader.working, timeout=WAIT)


def test_the_background_yields_to_a_run_and_ends_with_the_window(user, slow, status):
    slow.done = set(families.names()) - {"cells"}
    status.start()
    user.qtbot.waitUntil(lambda: slow.at_work == ({"cells"}, True), timeout=WAIT)
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=10**12), watch=False)
    user.keys("F5")
    user.qtbot.waitUntil(lambda: slow.at_work is None, timeout=WAIT)
    user.keys("Esc")
    user.wait_for_run()
    user.qtbot.waitUntil(lambda: slow.at_work == ({"cells"}, True), timeout=WAIT)
    user.window.context.closing.emit(True)
    assert not status.preloader.working


def test_a_run_that_waits_shows_how_far_the_compiler_is_and_esc_ends_the_wait(user, monkeypatch):
    user.document.edit("Another plant", load(EXAMPLES[0].path))
    user.qtbot.waitUntil(lambda: not user.document.pending, timeout=120_000)
    plant = user.plant
    real = compiler.fill_cache
    monkeypatch.setattr(
        compiler, "fill_cache", lambda n, *rest: (SlowCompiler().load if "start" in n else real)(n, *rest)
    )
    user.keys("F5")
    user.qtbot.waitUntil(lambda: user.progress.bar.value() == 400, timeout=WAIT)
    assert user.progress.stage.text().startswith("Compiling the solver")
    user.keys("Esc")
    user.wait_for_run()
    assert user.plant is plant
    assert "Stopped while the solver was compiling" in user.window.notice.label.text()


def test_a_failure_at_the_start_is_told(user, status, monkeypatch):
    monkeypatch.setattr(preloader, "compiler", SimpleNamespace(load=fail))
    status.start()
    user.qtbot.waitUntil(lambda: user.window.notice.label.text() == str(FAILURE), timeout=WAIT)


def test_a_failure_in_a_run_is_told_and_frees_the_plant(user, monkeypatch):
    monkeypatch.setattr(compiler, "load", fail)
    user.keys("F5")
    user.wait_for_run()
    assert user.window.notice.label.text() == "The solver could not be compiled: no luck. Try this."
    assert not user.document.busy


def test_a_failure_in_an_analysis_is_no_crash(user):
    with reporting_crashes(user.window):
        thread = threading.Thread(target=fail)
        thread.start()
        thread.join()
        user.qtbot.waitUntil(lambda: user.window.notice.label.text() == str(FAILURE), timeout=WAIT)
    assert user.messages == []


def test_the_window_closes_while_several_analyses_wait_for_the_router(user, monkeypatch):
    waiting = set()
    gave_up = []

    def never_compiled(names, cancelled, progress):
        waiting.add(threading.get_ident())
        deadline = time.monotonic() + WAIT / 1000
        while time.monotonic() < deadline:
            progress(0.0)
            time.sleep(0.005)
        gave_up.append(names)
        raise Cancelled

    monkeypatch.setattr(compiler, "load", never_compiled)
    user.window.files.open(EXAMPLES[0].path)
    user.qtbot.waitUntil(lambda: len(waiting) > 1, timeout=WAIT // 2)
    user.window.shut_down()
    assert gave_up == []
