"""What one thread does with a layout: anneal some of its items, within an allowance."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.annealing.run import ROUTED_PACE, Run, Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.state import State
from solvers.problem import Bools
from solvers.search.worker import Budget, Worker

# at full effort; beyond so many items, only a third of the others matter to one
_MOVES_A_PAIR = 1000
_NEAR = 60
_FEWEST_ITEMS = 5  # that a run is sized for, as even one item has many places to try


class Pass(NamedTuple):
    """One annealing run. More effort than 1 seldom gains much."""

    free: Bools
    scope: Scope
    routed: bool
    cycle: Schedule
    effort: float

    @property
    def moves(self) -> float:
        count = max(_FEWEST_ITEMS, int(self.free.sum()))
        return self.effort * _MOVES_A_PAIR * count * min(count, _NEAR + count / 3)


def in_turn(base: State, passes: Sequence[Pass], budget: Budget, worker: Worker) -> State:
    """Each pass goes on from the one before, for better or worse."""
    for each, share in _shares(passes, budget, worker):
        run = _melted(base, each, share, worker)
        base = State(base.data, run.result)
        base.floor_violations = run.outcome[0]
    return base


def side_by_side(base: State, passes: Sequence[Pass], budget: Budget, worker: Worker) -> State | None:
    """Passes in places far apart, of which those that gain are kept. They share the work of a verdict."""
    poses = base.poses.copy()
    gained = False
    for each, share in _shares(passes, budget, worker):
        run = _melted(base, each, share, worker)
        if run.gained:
            found = run.result
            poses = np.where(np.any(found != base.poses, axis=1)[:, None], found, poses)
            gained = True
    return State(base.data, poses) if gained else None


def _melted(base: State, each: Pass, budget: Budget, worker: Worker) -> Run:
    run = Run(Subproblem(base, each.free, each.scope, each.routed), each.cycle, worker.rng)
    worker.anneal(run, budget)
    return run


def _shares(passes: Sequence[Pass], budget: Budget, worker: Worker) -> Iterator[tuple[Pass, Budget]]:
    """Each pass with its share of what is left when its turn comes."""
    clock = worker.search.clock
    deadline = clock.seconds + budget.seconds
    scale = min(1.0, budget.moves / max(1.0, sum(p.moves for p in passes)))
    work = [each.moves * (ROUTED_PACE if each.routed else 1) for each in passes]
    for number, each in enumerate(passes):
        if worker.search.over():
            return
        yield (
            each,
            Budget(each.moves * scale, max(0.0, deadline - clock.seconds) * work[number] / sum(work[number:])),
        )
