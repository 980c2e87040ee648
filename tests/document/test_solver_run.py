import threading

import pytest

import solvers
from cmlayout_gui import check
from cmlayout_gui.document import solver_run
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.frames import Frames
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.solving import optimisation
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from tests.plants import box, flow, plant

ENDLESS = Settings(seed=0, iterations=10**12, from_layout=True)
SHORT = Settings(seed=0, iterations=5000, from_layout=True)


@pytest.fixture
def document(qtbot, carbide):
    document = Document()
    document.open(carbide, None)
    yield document
    document.shut_down()


@pytest.fixture
def run(document, kernels):
    run = SolverRun(document)
    yield run
    run.shut_down()


def broken(*_, **__):
    raise ZeroDivisionError


def takes_edits(document):
    document.edit("Rename", document.plant.but(name="Edited"))
    return document.plant.name == "Edited" and document.shown is document.plant


def test_stopping_while_the_start_is_costed_does_not_hold_up_the_window(qtbot, monkeypatch, carbide, document, run):
    go_on, released, cost_of = threading.Event(), [], optimisation.cost_of

    def slow(*arguments):
        released.append(go_on.wait(30))
        return cost_of(*arguments)

    monkeypatch.setattr(optimisation, "cost_of", slow)
    run.start(Settings(from_layout=True))
    run.stop()
    qtbot.waitUntil(lambda: run.is_slow_to_stop)
    go_on.set()
    qtbot.waitUntil(lambda: not run.running, timeout=30_000)
    assert (released, document.plant) == ([True], carbide)


def test_stop_ends_a_large_run_at_once_with_a_layout_that_was_checked(qtbot, document, run):
    machines = [box(f"M{n}", 1, 1) for n in range(600)]
    document.open(plant((60, 60), machines, flows=[flow(f"M{n}", f"M{n + 1}") for n in range(599)]), None)
    run.start(Settings(seed=0, iterations=10**10))
    qtbot.waitUntil(lambda: document.shown is not document.plant, timeout=30_000)
    run.toggle_pause()  # or the layout that was checked could grow stale before Stop
    qtbot.waitUntil(lambda: run._active.frames.checked_result() is not None, timeout=30_000)
    run.stop()
    assert not run.running
    assert check(document.plant).valid


@pytest.mark.parametrize("part", ["Optimisation", "Frames"])
def test_a_run_that_cannot_be_set_up_leaves_the_document_free(qtbot, monkeypatch, document, run, part):
    with monkeypatch.context() as patch:
        patch.setattr(solver_run, part, broken)
        with pytest.raises(ZeroDivisionError):
            run.start(SHORT)
    assert not run.running
    assert takes_edits(document)
    with qtbot.waitSignal(run.finished, timeout=30_000):
        run.start(SHORT)


@pytest.mark.parametrize(
    ("owner", "name"),
    [(solvers, "solve"), (Optimisation, "result"), (Optimisation, "plant_with"), (Frames, "next")],
    ids=["search", "check", "preview", "frames"],
)
def test_a_run_that_raises_ends_and_says_so_once(qtbot, monkeypatch, document, run, owner, name):
    monkeypatch.setattr(owner, name, broken)
    with qtbot.captureExceptions() as raised:
        run.start(SHORT if name == "result" else ENDLESS)
        qtbot.waitUntil(lambda: not run.running, timeout=10_000)
    assert [kind for kind, _, _ in raised] == [ZeroDivisionError]
    assert takes_edits(document)


def test_a_result_that_cannot_be_shown_leaves_the_document_free(qtbot, monkeypatch, document, run):
    monkeypatch.setattr(document.assessment, "accept", broken)
    with qtbot.captureExceptions() as raised:
        run.start(SHORT)
        qtbot.waitUntil(lambda: not run.running, timeout=30_000)
    assert [kind for kind, _, _ in raised] == [ZeroDivisionError]
    assert takes_edits(document)
