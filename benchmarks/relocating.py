"""`--budget` and `--horizon`, beside what `--max-moves` and a free search give when they are charged for."""

import argparse
import statistics
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cmlayout_gui import Plant, load, solve
from cmlayout_gui.model.solving.relocation import cost_of_moving, relocations

_START_ITERATIONS = 20_000  # an item, so that the start is the same on every machine
_PLANNED = 0.25  # the share of today's parts that the start was laid out for
_ALL = 0.25  # of a period's handling: what relocating everything costs
_SPREAD = 0.8  # of the logarithms of the machines' costs of relocating
_BUDGETS = (0.05, 0.2)  # of what relocating everything costs
_HORIZONS = (1.0, 5.0, 1000.0)  # periods
_COUNTS = (1, 2, 4, 8, 16, 32)


class Outcome(NamedTuple):
    saving: float
    outlay: float
    machines: int


def running(plant: Plant) -> Plant:
    """Laid out before most of today's parts had come, and with unequal costs of relocating."""
    rng = np.random.default_rng(0)
    planned = plant.but(parts={key: part for key, part in plant.parts.items() if rng.random() < _PLANNED})
    laid_out = solve(planned, seed=0, iterations=_START_ITERATIONS * len(plant.machines)).plant.but(parts=plant.parts)
    prices = rng.lognormal(0, _SPREAD, len(plant.machines))
    prices *= _ALL * solve(laid_out, max_moves=0).total / prices.sum()
    machines = zip(laid_out.machines.values(), prices.round().tolist(), strict=True)
    return laid_out.with_items(*(machine.but(move_cost=price) for machine, price in machines))


def outcome(start: Plant, before: float, **settings: Any) -> Outcome:
    result = solve(start, from_layout=True, threads=1, **settings)
    moves = relocations(start, result.plant)
    return Outcome(before - result.total, sum(cost_of_moving(start, move.new) for move in moves), len(moves))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--iterations", type=int, default=2_000_000, help="of each run")
    arguments = parser.parse_args()
    print("| Instance | Setting | Relocated | Gain | Worst | Baseline |\n|---|---|---|---|---|---|")
    for path in arguments.paths:
        start = running(load(path))
        iterations = arguments.iterations
        before = solve(start, max_moves=0).total
        plainer = [outcome(start, before, max_moves=most, iterations=iterations, seed=0) for most in (*_COUNTS, None)]
        plainer.append(Outcome(0.0, 0.0, 0))
        cases: list[tuple[str, dict[str, float]]] = [
            (f"budget {b:.0%}", {"budget": b * _ALL * before}) for b in _BUDGETS
        ]
        for name, terms in cases + [(f"horizon {periods:g}", {"horizon": periods}) for periods in _HORIZONS]:
            runs = [
                outcome(start, before, iterations=iterations, seed=seed, **terms) for seed in range(arguments.seeds)
            ]
            gains, rivals = ([_gain(each, **terms) / before for each in group] for group in (runs, plainer))
            machines = statistics.median_low(run.machines for run in runs)
            figures = " | ".join(f"{gain:.1%}" for gain in (statistics.median(gains), min(gains), max(rivals)))
            print(f"| {path.stem} | {name} | {machines} | {figures} |", flush=True)


def _gain(found: Outcome, budget: float = np.inf, horizon: float = np.inf) -> float:
    """A period's saving less its share of the outlay."""
    return found.saving - found.outlay / horizon if found.outlay <= budget else -np.inf


if __name__ == "__main__":
    main()
