import threading

from cmlayout_gui import check
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.solving import optimisation
from solvers import Settings
from tests.plants import box, flow, plant


def test_stopping_while_the_start_is_costed_does_not_hold_up_the_window(qtbot, monkeypatch, carbide, kernels):
    go_on, released, cost_of = threading.Event(), [], optimisation.cost_of

    def slow(*arguments):
        released.append(go_on.wait(5))
        return cost_of(*arguments)

    monkeypatch.setattr(optimisation, "cost_of", slow)
    document = Document()
    document.open(carbide, None)
    run = SolverRun(document)
    run.start(Settings(from_layout=True))
    run.stop()
    qtbot.wait(300)
    go_on.set()
    qtbot.waitUntil(lambda: not run.running, timeout=30_000)
    run.shut_down()
    document.shut_down()
    assert (released, document.plant) == ([True], carbide)


def test_stop_ends_a_large_run_at_once_with_a_layout_that_was_checked(qtbot, kernels):
    machines = [box(f"M{n}", 1, 1) for n in range(600)]
    document = Document()
    document.open(plant((60, 60), machines, flows=[flow(f"M{n}", f"M{n + 1}") for n in range(599)]), None)
    run = SolverRun(document)
    run.start(Settings(seed=0, iterations=10**10))
    qtbot.waitUntil(lambda: document.shown is not document.plant and run._frames.ready() is not None, timeout=30_000)
    run.stop()
    ended = not run.running
    run.shut_down()
    document.shut_down()
    assert ended
    assert check(document.plant).valid
