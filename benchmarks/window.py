"""How fluid the real window is during a drag and a run, beside the same window at rest, and how fast it obeys."""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest

from cmlayout_gui import check, load, save, solve
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.windows.optimising.compile_status import CompileStatus
from cmlayout_gui.windows.optimising.optimiser import Optimiser
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from cmlayout_gui.windows.shell.launch import designer
from cmlayout_gui.windows.shell.main_window import MainWindow
from solvers import Settings


def frames(window: MainWindow, done: Callable[[], bool]) -> list[float]:
    """The seconds between the turns of an event loop that repaints the plan at each."""
    loop = QEventLoop()
    timer = QTimer(interval=1)
    times = [time.perf_counter()]

    def turn() -> None:
        window.canvas.update()
        times.append(time.perf_counter())
        if done():
            loop.quit()

    timer.timeout.connect(turn)
    timer.start()
    loop.exec()
    timer.stop()
    return list(np.diff(times))


def after(seconds: float) -> Callable[[], bool]:
    end = time.perf_counter() + seconds
    return lambda: time.perf_counter() > end


def drag(window: MainWindow, whole_cell: bool) -> list[float]:
    canvas = window.canvas
    button = Qt.MouseButton.LeftButton
    machine = next(machine for machine in window.document.plant.machines.values() if not machine.locked)
    start = canvas.viewport.pixel(centre(machine)).toPoint()
    window.document.select([machine.ref, Ref("cells", machine.cell)][: 1 + whole_cell])
    QTest.mousePress(canvas, button, pos=start)
    steps = iter(range(1, 150))

    def step() -> bool:
        if number := next(steps, 0):
            QTest.mouseMove(canvas, start + QPoint(8 * (number % 25), 8 * (number // 25)))
        return not number

    times = frames(window, step)
    canvas.cancel_gesture()
    QTest.mouseRelease(canvas, button, pos=start)
    return times


def following(window: MainWindow) -> list[float]:
    """During a steady drag, the seconds from each step until access and travel show for that step or a later one."""
    document = window.document
    steps = list[tuple[object, float]]()
    delays = list[float]()

    def stepped() -> None:
        steps.append((document.shown, time.perf_counter()))

    def assessed() -> None:
        travel = document.assessment.travel
        covered = max((n + 1 for n, (plant, _) in enumerate(steps) if travel and plant is travel.plant), default=0)
        window.canvas.repaint()
        delays.extend(time.perf_counter() - began for _, began in steps[:covered])
        del steps[:covered]

    document.changed.connect(stepped)
    document.assessed.connect(assessed)
    drag(window, whole_cell=False)
    frames(window, lambda: not document.pending)
    document.changed.disconnect(stepped)
    document.assessed.disconnect(assessed)
    return delays


def answer(window: MainWindow, action: str) -> float:
    began = time.perf_counter()
    window.commands[action].trigger()
    if action != "pause" and window.run.running:
        loop = QEventLoop()
        window.run.state_changed.connect(loop.quit)
        loop.exec()
    window.canvas.repaint()
    return time.perf_counter() - began


def row(name: str, times: list[float]) -> None:
    print(
        f"| {name} | " + " | ".join(f"{1000 * t:.0f}" for t in np.percentile(times, [50, 95, 100])) + " |", flush=True
    )


def measure(window: MainWindow, path: Path) -> None:
    plant = load(path)
    with tempfile.TemporaryDirectory() as folder:
        save(
            plant if check(plant).valid else solve(plant, seconds=10 if plant.passage else 1, seed=0).plant,
            laid_out := Path(folder) / path.name,
        )
        window.document.history.setClean()
        began = time.perf_counter()
        window.files.open(laid_out)
        window.repaint()
        row(f"{path.stem}: opening", [time.perf_counter() - began])
    if plant.passage:
        frames(window, lambda: not window.document.pending and window.document.flow_ways is not None)
    frames(window, after(0.3))
    row(f"{path.stem}: at rest", frames(window, after(1)))
    row(f"{path.stem}: dragging a machine", drag(window, whole_cell=False))
    if plant.passage:
        row(f"{path.stem}: access and travel following a drag", following(window))
    row(f"{path.stem}: dragging a cell", drag(window, whole_cell=True))
    window.context.find(Optimiser).choices = SolverChoices(Settings(seed=0, iterations=10**10), watch=False)
    during = []
    answers = []
    for actions in (["pause", "discard"], ["stop"]) * 2:
        window.commands["optimise"].trigger()
        during += frames(window, after(2))
        answers += [answer(window, action) for action in actions]
    row(f"{path.stem}: watching a run", during)
    row(f"{path.stem}: answering Pause, Stop, Discard", answers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    paths = parser.parse_args().files
    with (
        tempfile.TemporaryDirectory() as empty,
        mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty, CMLAYOUT_HOME=empty),
        designer() as window,
    ):
        window.files.open(paths[0])
        window.resize(1366, 740)
        window.show()
        frames(window, after(0.5))
        print("| Milliseconds | Median | 95th percentile | Worst |\n|---|---|---|---|")
        status = window.context.find(CompileStatus)
        status.start()
        times = frames(window, lambda: status.preloader.ready)
        status.preloader.shut_down()  # the other families would compile beside what is measured
        row(f"While the solver compiles, for {sum(times):.0f} s", times)
        for path in paths:
            measure(window, path)
        window.document.history.setClean()


if __name__ == "__main__":
    main()
