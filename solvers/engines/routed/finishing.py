"""Make a layout look planned where that costs next to nothing: positions become round, and fronts line up.

Where relocations count, a machine that gains too little goes back to where it stood.
"""

import numpy as np

from solvers.engines.routed.annealing.run import Run, Schedule
from solvers.engines.routed.annealing.selection import Scope
from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.kernels.arrays import BODY, BODY_CENTRE
from solvers.engines.routed.state import State
from solvers.problem import TOLERANCE, Bools, Floats, Ints

_DEAREST = 0.002  # of the cost, for all of it
_A_MACHINE = 0.01  # of a machine's share of the cost, for one step
_ROUNDS = 3  # a machine that has lined up or gone home may let its neighbour do so
_MOST_ITEMS = 600  # a larger plant's ways take seconds to set up, and nobody looks at it machine by machine
_FRONT = (1, 2, 3, 0)  # the edge that is a machine's front, by its turn


def straighten(base: State, free: Bools, rng: np.random.Generator) -> State:
    """Only the free machines move. The result is valid if the layout was."""
    data = base.data
    free = free & ~data.problem.is_cell
    if not free.any() or data.item_count > _MOST_ITEMS:
        return base
    subproblem = Subproblem(base, free, Scope.ALL, routed=True)
    run = Run(subproblem, Schedule(1.0, sliding=True), rng)
    limit = run.cost + _DEAREST * base.cost
    machines = np.flatnonzero(subproblem.stage.free)

    def step(machine: int, axis: int, by: float, share: float) -> bool:
        pose = run.poses[machine]
        pose[axis] += by
        budget = min(limit - run.cost, share * base.cost / len(data.machines)) + 1e-12 * base.cost
        return abs(by) > TOLERANCE / 1000 and run.try_poses(np.array([machine]), pose, budget)

    for machine in machines.tolist():
        for axis in (0, 1):
            place = float(run.tally.at[machine, BODY_CENTRE + axis])
            # A figure that is already a short decimal gets rounder only for nothing.
            share = (
                _A_MACHINE if abs(place * 100 / data.grid_step - round(place * 100 / data.grid_step)) > 1e-6 else 0.0
            )
            for grain in (10 * data.grid_step, data.grid_step):
                steps = sorted(
                    (np.floor(place / grain) * grain - place, np.ceil(place / grain) * grain - place), key=abs
                )
                if abs(steps[0]) < TOLERANCE / 1000 or any(step(machine, axis, by, share) for by in steps):
                    break
    for machine in np.tile(machines, _ROUNDS).tolist():
        axis, steps = _to_fronts(run, machine, subproblem.machines)
        any(step(machine, axis, by, _A_MACHINE) for by in steps)
    found = State(data, subproblem.poses_with(run.poses))
    return found if found.valid and found.cost <= base.cost * (1 + 2 * _DEAREST) else base


def send_home(base: State, among: Bools, charges: Floats, rng: np.random.Generator) -> State:
    """Sends home each of these machines whose place is free, if that costs no more than its charge."""
    data = base.data
    among = among & np.all(base.poses[: data.item_count, 3:] == data.home_poses[: data.item_count, 3:], axis=1)
    among &= ~np.isnan(data.problem.start[:, 0])
    if not among.any() or data.item_count > _MOST_ITEMS:
        return base
    subproblem = Subproblem(base, among, Scope.ALL, routed=True)
    run = Run(subproblem, Schedule(1.0, sliding=True), rng)
    away = subproblem.free_items
    for _ in range(_ROUNDS):
        for row, item in list(away.items()):
            if run.try_poses(np.array([row]), data.home_poses[item], charges[item] + 1e-12 * base.cost):
                del away[row]
    return State(data, subproblem.poses_with(run.poses)) if len(away) < among.sum() else base


def _to_fronts(run: Run, machine: int, machines: Ints) -> tuple[int, list[float]]:
    """The steps that would bring its front in line with more of its neighbours' than now, the best first."""
    bodies = run.tally.at[:, BODY : BODY + 4]
    turn = run.tally.turn
    edge = _FRONT[run.tally.turn[machine]]
    own = bodies[machine]
    axis = edge % 2
    others = bodies[machines]
    aside = np.maximum(own[1 - axis] - others[:, 3 - axis], others[:, 1 - axis] - own[3 - axis])
    offsets = others[:, edge] - own[edge]
    size = (own[2:] - own[:2]).mean()
    beside = (turn[machines] == turn[machine]) & (aside >= 0) & (aside < 2 * size) & (np.abs(offsets) < size / 2)
    steps, counts = np.unique(offsets[beside].round(9), return_counts=True)
    better = counts > counts[steps == 0].sum()
    return axis, steps[better][np.lexsort((np.abs(steps[better]), -counts[better]))].tolist()
