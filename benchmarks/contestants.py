"""One run of a method or of the peer, as a curve of cost against time."""

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cmlayout_gui import Plant
from cmlayout_gui.model.costs.cost import total_of
from cmlayout_gui.model.plant import Objective
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Control, Distance, Layout, Settings, Solution, solve
from solvers.compiling import compiler
from solvers.solve import kernel_families

_PEER_ITEMS = 500  # beyond this its model takes gigabytes, and it finds nothing


@dataclass(frozen=True)
class Run:
    curve: list[tuple[float, float]]  # seconds and cost; the last layout has passed the model's checks
    proven: bool = False

    @property
    def cost(self) -> float:
        return self.curve[-1][1]

    @property
    def seconds(self) -> float:
        return self.curve[-1][0]


class _Recorder(Control):
    def __init__(self) -> None:
        super().__init__()
        self.began = time.monotonic()
        self.curve: list[tuple[float, float]] = []

    def offer(self, solution: Solution, instead_of: Solution | None) -> None:
        super().offer(solution, instead_of)
        self.curve.append((time.monotonic() - self.began, solution.cost))


def own(plant: Plant, method: str, seconds: float, seed: int, measure: Objective | None = None) -> Run:
    """With `measure`, the last cost is by that objective, whichever was minimised."""
    settings = Settings(method=method, seconds=seconds, seed=seed)
    compiler.load(kernel_families(Optimisation(plant, settings).problem, settings), lambda: False)
    recorder = _Recorder()
    result = Optimisation(plant, settings, recorder).run()
    total = total_of(result.report.cost, measure or plant.objective)
    assert total is not None
    end = time.monotonic() - recorder.began, total
    return Run([*recorder.curve, end], result.status == "optimal")


def peer(plant: Plant, python: str, seconds: float) -> Run | None:
    """It is given the same first valid layout that `anneal` starts from. None if it returns no layout."""
    optimisation = Optimisation(plant, Settings(iterations=1, seed=0))
    problem = optimisation.problem
    if problem.distance is not Distance.RECTILINEAR or len(problem.size) > _PEER_ITEMS:
        return None
    hint = solve(problem, optimisation.settings)[0].layout
    keys = ("floor", "size", "parent", "is_cell", "rotatable", "locked", "zones", "is_column", "ends", "weight")
    given = {key: np.asarray(getattr(problem, key)).tolist() for key in keys}
    given |= {"xy": hint.xy.tolist(), "turned": hint.turned.tolist(), "seconds": seconds}
    command = [python, "-P", str(Path(__file__).with_name("cp_sat.py"))]
    *found, last = map(json.loads, subprocess.check_output(command, input=json.dumps(given), text=True).splitlines())
    if not found:
        return None
    layouts = [Layout(np.array(each["xy"]), np.array(each["turned"])) for each in found]
    curve = [(each["seconds"], problem.cost(layout)) for each, layout in zip(found, layouts, strict=True)]
    best = min(layouts, key=problem.cost)
    optimisation.result([Solution(best, problem.cost(best))])  # raises if the layout is not valid
    return Run([*curve, (curve[-1][0] if last["proven"] else seconds, problem.cost(best))], last["proven"])
