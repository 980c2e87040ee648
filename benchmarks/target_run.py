"""Runs of `anneal` that stop at a target cost, for `benchmarks.targets`. Each line of the input asks for one.

It imports cmlayout from the working directory, and only names that every release has, so it can measure any of them.
"""

import json
import math
import sys
import time

sys.path.insert(0, "")

from cmlayout_gui import NoLayout, check, load, solve
from cmlayout_gui.model.costs.cost import total_of
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Control, Settings, Solution

_POLISH = 1.002
"""The most by which lining up the fronts of machines multiplies the cost."""


class _StopAtCost(Control):
    def __init__(self, cost: float) -> None:
        super().__init__()
        self._cost = cost
        self._began = time.monotonic()
        self.reached_after: float | None = None

    def offer(self, solution: Solution, instead_of: Solution | None) -> None:
        super().offer(solution, instead_of)
        if solution.cost <= self._cost and self.reached_after is None:
            self.reached_after = time.monotonic() - self._began
            self.stop()


def run(path: str, seconds: float, seed: int, reference: float, limit: float) -> dict[str, float | None]:
    """Return the checked cost of the result, which is infinite without a valid one, and when the target was reached."""
    plant = load(path)
    # With a cart, the polish after a stop may add a little to the cost, so the search must first get below the limit.
    control = _StopAtCost(min(limit, max(reference, limit / _POLISH)) if plant.passage else limit)
    try:
        result = Optimisation(plant, Settings(seconds=seconds, seed=seed), control).run()
    except NoLayout:
        return {"cost": math.inf, "reached_after": None}
    report = check(result.plant)
    cost = total_of(report.cost, plant.objective) if report.valid else math.inf
    return {"cost": cost, "reached_after": control.reached_after}


def load_kernels(path: str) -> None:
    """Make a tiny run, so that no measured run waits for its kernels."""
    try:
        solve(load(path), seconds=0.05)
    except NoLayout:
        return


def main() -> None:
    for line in sys.stdin:
        request = json.loads(line)
        if request["seed"] == 0:
            load_kernels(request["path"])
        print(json.dumps(run(**request)), flush=True)


if __name__ == "__main__":
    main()
