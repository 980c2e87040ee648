"""The last touches to a layout, after the search.

`straighten` makes a layout look planned where that costs next to nothing: positions become round, and fronts line up.
`send_home` undoes the relocations that gain too little. Both try one machine at a time on an annealing run that lets
no violation in, and so use that run's incremental evaluation without annealing anything.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.engines.routed.annealing.run import Run, Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.kernels.arrays import BODY, BODY_CENTRE, POSE_TURN
from solvers.engines.routed.shapes import POSE_HALF_SIDES, POSE_XY, point, rectangle
from solvers.engines.routed.state import State
from solvers.geometry.rectangles import HIGH, LOW, sizes_of
from solvers.problem import TOLERANCE, Bools, Floats


@dataclass(frozen=True)
class Finishing:
    """How much the last touches may cost, in the objective and in time."""

    total_cost_share: float = 0.002
    """Straightening as a whole may raise the cost by this share, which is less than searches differ by."""
    step_cost_share: float = 0.01
    """One step may cost this share of the mean cost per machine, so that no machine uses up the total."""
    rounds: int = 3
    """Each machine is tried this often, as one that has lined up or gone home may let its neighbour do so."""
    max_items: int = 600
    """A larger plant is left alone. Its paths take seconds to set up, and nobody looks at it machine by machine."""
    max_paths: int = 20_000
    """A plant with more paths is not straightened. Setting up 40,000 can take two seconds, and cannot be stopped."""
    grace_seconds: float = 0.2
    """The processor time that finishing gets even when the search is over. It is enough for some dozens of machines."""


_FINISHING = Finishing()

_NO_STEP = TOLERANCE / 1000
"""A step that is shorter than this is a rounding error."""
_FREE_OF_COST = 1e-12
"""A step that raises the cost by only this share costs nothing but for rounding."""
_FRONT_EDGE = (1, 2, 3, 0)
"""By a machine's turn, the column of its body that is its front: the bottom, right, top or left edge."""


def _never() -> bool:
    return False


def after_grace(is_over: Callable[[], bool]) -> Callable[[], bool]:
    """Return a `should_stop` for this thread that follows `is_over`, but only once a short grace has passed.

    So a small layout is always finished, however late it is, and a large one cannot hold up the result.
    """
    grace_ends = time.thread_time() + _FINISHING.grace_seconds
    return lambda: time.thread_time() > grace_ends and is_over()


def straighten(base: State, free: Bools, should_stop: Callable[[], bool] = _never) -> State:
    """Round the positions of the free machines, and line up their fronts. The result is valid if `base` is.

    `should_stop` is asked before each machine. The steps made until then are kept, which takes one more evaluation.
    """
    data = base.data
    free = free & ~data.problem.is_cell
    if not free.any() or data.item_count > _FINISHING.max_items or should_stop():
        return base
    if data.constraints.travels and len(data.legs.weight) > _FINISHING.max_paths:
        return base
    straightener = _Straightener(base, free)
    stages = [straightener.round_position] + _FINISHING.rounds * [straightener.align_front]
    for stage in stages:
        for machine in straightener.row_of:
            if should_stop():
                break
            stage(machine)
    result = State(data, straightener.poses)
    # The run's cost is an estimate, so the exact one gets some slack.
    is_cheap = result.valid and result.cost <= base.cost * (1 + 2 * _FINISHING.total_cost_share)
    return result if is_cheap else base


def send_home(base: State, among: Bools, charges: Floats, should_stop: Callable[[], bool] = _never) -> State:
    """Move each of these machines back home, if its place is free and the cost rises by no more than its charge.

    A machine's charge is what its relocation costs. One that has been resized, or had no home, stays where it is.
    """
    data = base.data
    has_home_size = np.all(base.poses[:, POSE_HALF_SIDES] == data.home_poses[:, POSE_HALF_SIDES], axis=1)
    among = among & has_home_size[: data.item_count] & data.has_home
    if not among.any() or data.item_count > _FINISHING.max_items or should_stop():
        return base
    run = _trial_run(base, among)
    still_away = dict(run.subproblem.free_items)
    for _ in range(_FINISHING.rounds):
        for row, item in list(still_away.items()):
            if should_stop():
                break
            threshold = charges[item] + _FREE_OF_COST * base.cost
            if run.try_poses(np.array([row]), data.home_poses[item], threshold):
                del still_away[row]
    if len(still_away) >= among.sum():
        return base
    return State(data, run.subproblem.poses_with(run.poses))


def _trial_run(base: State, free: Bools) -> Run:
    """Set up a run that refuses every violation. It is never advanced, so its temperature does not matter."""
    subproblem = Subproblem(base, free, Scope.ALL, routed=True)
    return Run(subproblem, Schedule(1.0, forbids_violations=True), np.random.default_rng(0))  # it draws no moves


class _Straightener:
    """Moves single machines along x or y, as long as the cost stays within what straightening may spend."""

    def __init__(self, base: State, free: Bools) -> None:
        self._data = base.data
        self._run = _trial_run(base, free)
        self._cost_limit = self._run.cost + _FINISHING.total_cost_share * base.cost
        self._step_allowance = _FINISHING.step_cost_share * base.cost / len(base.data.machines)
        self._rounding_error = _FREE_OF_COST * base.cost
        self.row_of = {item: row for row, item in self._run.subproblem.free_items.items()}
        """The subproblem's row for each item that may move."""
        self._read_run()

    def round_position(self, machine: int) -> None:
        """On each axis, move the body's centre to a multiple of ten grid steps, or failing that of one."""
        grid_step = self._data.grid_step
        for axis in (0, 1):
            centre = float(point(self._geometry[machine], BODY_CENTRE)[axis])
            # A figure that is a short decimal already is made rounder only if that is free.
            hundredths = centre * 100 / grid_step
            is_short_decimal = abs(hundredths - round(hundredths)) <= 1e-6
            allowance = 0.0 if is_short_decimal else self._step_allowance
            for spacing in (10 * grid_step, grid_step):
                down = np.floor(centre / spacing) * spacing - centre
                up = np.ceil(centre / spacing) * spacing - centre
                steps = sorted((down, up), key=abs)
                is_round = abs(steps[0]) < _NO_STEP
                if is_round or self._take_first_step(machine, axis, steps, allowance):
                    break

    def align_front(self, machine: int) -> None:
        """Move a machine forwards or backwards, so that its front is in line with more of its neighbours' than now."""
        turns = self.poses[:, POSE_TURN].astype(np.int64)
        bodies = rectangle(self._geometry, BODY)
        own = bodies[machine]
        others = bodies[self._data.machines]
        front = _FRONT_EDGE[turns[machine]]
        axis = front % 2

        # A neighbour faces the same way, stands at most two machines to the side, and is nearly in line already.
        size = sizes_of(own).mean()
        gaps = np.maximum(own[LOW] - others[:, HIGH], others[:, LOW] - own[HIGH])
        sideways_gap = gaps[:, 1 - axis]
        offsets = others[:, front] - own[front]
        faces_same_way = turns[self._data.machines] == turns[machine]
        is_neighbour = faces_same_way & (sideways_gap >= 0) & (sideways_gap < 2 * size) & (np.abs(offsets) < size / 2)

        steps, fronts_in_line = np.unique(offsets[is_neighbour].round(9), return_counts=True)
        is_better = fronts_in_line > fronts_in_line[steps == 0].sum()
        most_then_shortest = np.lexsort((np.abs(steps[is_better]), -fronts_in_line[is_better]))
        self._take_first_step(machine, axis, steps[is_better][most_then_shortest].tolist(), self._step_allowance)

    def _take_first_step(self, machine: int, axis: int, steps: list[float], allowance: float) -> bool:
        """Try these steps in order until one is accepted, and return whether one was."""
        threshold = min(self._cost_limit - self._run.cost, allowance) + self._rounding_error
        for step in steps:
            if abs(step) <= _NO_STEP:
                continue
            pose = self.poses[machine].copy()
            pose[POSE_XY][axis] += step
            if self._run.try_poses(np.array([self.row_of[machine]]), pose, threshold):
                self._read_run()
                return True
        return False

    def _read_run(self) -> None:
        """Take the whole plant's poses and geometry from the run, where a step may also have resized a cell."""
        self.poses = self._run.subproblem.poses_with(self._run.poses)
        self._geometry = self._data.geometry(self.poses)
