import threading

from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.solving import optimisation
from solvers import Settings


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
