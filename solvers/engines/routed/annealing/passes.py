"""A pass is one annealing run on some items of a state. A task of the routed engine is a short list of passes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.annealing.run import ROUTED_PACE, Run, Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.state import State
from solvers.problem import Bools, Floats
from solvers.search.worker import FULL_RUN, Budget, Worker


class Pass(NamedTuple):
    free: Bools
    """The items that the run may move."""
    temperature: float
    """Where its cooling starts, relative to the items' own links."""
    effort: float
    """The share of a full run's moves that it makes."""
    routed: bool
    """Whether it follows the cart's paths. If not, it measures rectilinear distances, which is several times faster."""
    scope: Scope = Scope.ALL
    """How much of the plant it sees."""

    @property
    def moves(self) -> float:
        return self.effort * FULL_RUN.moves(int(self.free.sum()))


def run_in_sequence(state: State, passes: Sequence[Pass], worker: Worker, budget: Budget) -> State:
    """Run each pass on the result of the one before, whether that is better or worse."""
    for each, own_budget in _divide_budget(passes, worker, budget):
        run = _anneal(state, each, worker, own_budget)
        state = State(state.data, run.result)
        state.floor_violations = run.outcome[0]
    return state


def run_independently(state: State, passes: Sequence[Pass], worker: Worker, budget: Budget) -> State | None:
    """Run each pass on the same state, and combine those that gain. Return None if none does.

    The passes should be far apart. Their results then share one exact evaluation, which is slow on a large plant.
    """
    poses = state.poses
    for each, own_budget in _divide_budget(passes, worker, budget):
        run = _anneal(state, each, worker, own_budget)
        if run.gained:
            poses = apply_changes(state.poses, run.result, onto=poses)
    return None if poses is state.poses else State(state.data, poses)


def apply_changes(before: Floats, after: Floats, onto: Floats) -> Floats:
    """Return the poses `onto`, with those that differ between `before` and `after` taken from `after`."""
    changed = np.any(after != before, axis=1)
    return np.where(changed[:, None], after, onto)


def _anneal(state: State, each: Pass, worker: Worker, budget: Budget) -> Run:
    subproblem = Subproblem(state, each.free, each.scope, each.routed)
    run = Run(subproblem, Schedule(each.temperature), worker.rng)
    worker.anneal(run, budget)
    return run


def _divide_budget(passes: Sequence[Pass], worker: Worker, budget: Budget) -> Iterator[tuple[Pass, Budget]]:
    """Yield each pass with its share of the moves, and of the seconds that are left when its turn comes."""
    clock = worker.search.clock
    deadline = clock.seconds + budget.seconds
    wanted_moves = sum(each.moves for each in passes)
    granted_share = min(1.0, budget.moves / max(1.0, wanted_moves))
    durations = [each.moves * (ROUTED_PACE if each.routed else 1) for each in passes]
    for number, each in enumerate(passes):
        if worker.search.over():
            return
        seconds_left = max(0.0, deadline - clock.seconds)
        seconds = seconds_left * durations[number] / sum(durations[number:])
        yield each, Budget(each.moves * granted_share, seconds)
