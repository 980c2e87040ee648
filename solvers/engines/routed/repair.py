"""Remove a layout's violations with as little movement as possible, whatever that does to its handling cost.

The repair anneals the items around one violation at a time. Its objective is not the plant's links, but the distance of
each item from its home. Each failure lets more of the surrounding items move.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.engines.routed.annealing.passes import Pass, run_independently
from solvers.engines.routed.block_starts import repair_full_floor
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.start import first_poses
from solvers.engines.routed.state import State
from solvers.geometry.footprints import find_misshapen
from solvers.problem import Bools, Floats, Problem
from solvers.search.elite_pool import ElitePool
from solvers.search.multi_start import Policy, Stage, Task, run_stages
from solvers.search.sampling import log_uniform, random_cluster
from solvers.search.scheduler import Scheduler


@dataclass(frozen=True)
class Repairing:
    first_size: int = 4
    """How many items around a violation may move at the first try."""
    growth: float = 1.3
    """That number grows by this factor with each task that fails."""
    largest_size: int = 30
    whole_cells_after: int = 4
    """After this many failures in a row, whole cells may move too."""
    patience: int = 8
    """Once the layout is valid, the repair ends after this many tasks in a row that do not lessen the movement."""
    least_gain: float = 0.01
    """The share by which the movement must fall for a task to count as a success."""
    temperatures: tuple[float, float] = (0.1, 1.0)
    effort: float = 0.15
    """The share of a full run's moves."""
    task_share: float = 0.1
    """The most of the budget for one task."""
    cell_weight: float = 0.1
    """The weight of a cell's own movement, against 1 for a usual machine. An outline is only tape on the floor."""


_REPAIRING = Repairing()


def repair(scheduler: Scheduler, data: ProblemData, reluctance: Floats | None) -> State:
    """Return the best repair that the scheduler's budget finds. It may still have violations."""
    problem = data.problem
    search = scheduler.search
    home = problem.start_layout
    if home.placed.all() and not find_misshapen(problem, home).any():
        unchanged = State(data, data.home_poses)
        if unchanged.valid:
            return unchanged

    # Shifting the borders of a full floor is quick, but resizes every department. To spare them, it comes last.
    shifted = repair_full_floor(data, search.over)
    if shifted is not None and reluctance is None:
        return shifted
    annealed = _anneal_violations(scheduler, data, 1.0 if reluctance is None else reluctance)
    return annealed if shifted is None or annealed.valid else shifted


def _anneal_violations(scheduler: Scheduler, data: ProblemData, reluctance: Floats | float) -> State:
    problem = data.problem
    search = scheduler.search
    weights = np.where(problem.is_cell, _REPAIRING.cell_weight, reluctance)
    movement = ProblemData(_without_links(problem), displacement_weight=weights)
    pool = ElitePool(State(movement, first_poses(search, data)))
    if not (pool.feasible or problem.locked.all()):
        tasks = _RepairTasks(pool, search.rng)
        policy = Policy(improvement_share=_REPAIRING.task_share)
        run_stages(scheduler, [Stage("Mending", pool, 1.0, policy, improve=tasks.next, finished=tasks.finished)])
    return State(data, pool.best.poses)


def _without_links(problem: Problem) -> Problem:
    assert problem.constraints is not None
    constraints = replace(problem.constraints, travels=False)
    return replace(problem, ends=problem.ends[:0], weight=problem.weight[:0], constraints=constraints)


class _RepairTasks:
    """Hands out the repair's tasks, and counts how many in a row have gained nothing."""

    def __init__(self, pool: ElitePool[State], rng: np.random.Generator) -> None:
        self._pool = pool
        self._rng = rng
        self._problem = pool.best.data.problem
        self._last_rank = pool.best.rank
        self._failures = 0

    def finished(self) -> bool:
        if not self._centres(self._pool.best).any():
            return True
        return self._pool.feasible and self._failures >= _REPAIRING.patience and not self._has_gained(self._pool.best)

    def next(self, state: State) -> Task[State]:
        self._failures = 0 if self._has_gained(state) else self._failures + 1
        self._last_rank = state.rank
        centre = int(self._rng.choice(np.flatnonzero(self._centres(state))))
        temperature = log_uniform(self._rng, *_REPAIRING.temperatures)
        around_centre = Pass(self._free_around(state, centre), temperature, _REPAIRING.effort, routed=True)
        return partial(run_independently, state, [around_centre])

    def _has_gained(self, state: State) -> bool:
        violations, movement = state.rank
        last_violations, last_movement = self._last_rank
        return violations < last_violations or movement < (1 - _REPAIRING.least_gain) * last_movement

    def _centres(self, state: State) -> Bools:
        """Return the items to work around: those in violation or, once there are none, those that have moved."""
        return self._problem.moved(state.layout) if state.valid else state.violating

    def _free_around(self, state: State, centre: int) -> Bools:
        problem = self._problem
        size = _REPAIRING.first_size * _REPAIRING.growth ** min(self._failures, _REPAIRING.largest_size)
        size = min(size, _REPAIRING.largest_size)
        free = random_cluster(self._rng, state.layout.xy, ~problem.locked, round(size), centre)
        for broken in state.broken_rules:
            parties = [node for node in (broken.node, broken.other) if 0 <= node < len(free)]
            if centre in parties:
                free[parties] = True
        if self._failures > _REPAIRING.whole_cells_after:
            # A cell can move only together with all of its machines, or by sliding its outline around them.
            in_centres_cell = problem.top == problem.top[centre]
            in_free_cells = np.isin(problem.parent, np.flatnonzero(free))
            free |= in_centres_cell | in_free_cells
        return free & ~problem.locked
