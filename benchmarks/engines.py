"""Whether the routed engine could replace the other two: each plant's own engine beside it, in the same time."""

import argparse
import math
import statistics
from pathlib import Path
from unittest import mock

from benchmarks.quality import references_and_files
from cmlayout_gui import NoLayout, Plant, load, solve
from cmlayout_gui.model.plant import Rule
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from solvers.anneal import plan_for


def for_routed_engine(plant: Plant) -> Plant:
    """Add a rule that always holds, because a plant with a rule goes to the routed engine."""
    first, second, *_ = plant.machines
    return plant.but(rules={"any": Rule(id="any", kind="apart", item=first, other=second, distance=0)})


def cost_of_run(plant: Plant, seconds: float, seed: int) -> float:
    """Return the cost of one run, which is infinite if it finds no valid layout."""
    try:
        return solve(plant, seconds=seconds, seed=seed).total
    except NoLayout:
        return math.inf


def median_cost(plant: Plant, seconds: float, seeds: int) -> float:
    cost_of_run(plant, 0.05, 0)  # this loads the kernels
    return statistics.median(cost_of_run(plant, seconds, seed) for seed in range(seeds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=2)
    arguments = parser.parse_args()
    references, files = references_and_files(arguments.paths)
    print("| Instance | Its engine | Cost | Routed engine |\n|---|---|---|---|")
    for path in files:
        plant = load(path)
        engine = plan_for(Optimisation(plant, Settings()).problem, Settings()).engine
        own = median_cost(plant, arguments.seconds, arguments.seeds)
        with mock.patch("solvers.engines.routed.engine.wants_block_starts", return_value=False):
            routed = median_cost(for_routed_engine(plant), arguments.seconds, arguments.seeds)
        reference = float(references[path.stem]["cost"])
        cells = [f"{cost / reference:.4f}" if cost < math.inf else "no layout" for cost in (own, routed)]
        print(f"| {path.stem} | {engine} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
