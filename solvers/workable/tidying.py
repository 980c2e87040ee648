"""Make a layout look planned where that costs next to nothing: positions become round, and fronts line up.

Where relocations count, a machine that gains too little goes back to where it stood.
"""

import numpy as np

from solvers.kernels.workable.scene import BODY, CENTRE
from solvers.problem import TOLERANCE, Bools, Floats, Ints
from solvers.workable.runs.cast import Sight
from solvers.workable.runs.excerpt import Excerpt
from solvers.workable.runs.melt import Cycle, Melt
from solvers.workable.verdict import Verdict

_DEAREST = 0.002  # of the cost, for all of it
_A_MACHINE = 0.01  # of a machine's share of the cost, for one step
_ROUNDS = 3  # a machine that has lined up or gone home may let its neighbour do so
_MOST_ITEMS = 600  # a larger plant's ways take seconds to set up, and nobody looks at it machine by machine
_FRONT = (1, 2, 3, 0)  # the edge that is a machine's front, by its turn


def tidied(base: Verdict, free: Bools, rng: np.random.Generator) -> Verdict:
    """Only the free machines move. The result is valid if the layout was."""
    works = base.works
    free = free & ~works.problem.is_cell
    if not free.any() or works.items > _MOST_ITEMS:
        return base
    excerpt = Excerpt(base, free, Sight.ALL, routed=True)
    melt = Melt(excerpt, Cycle(1.0, sliding=True), rng)
    limit, machines = melt.cost + _DEAREST * base.cost, np.flatnonzero(excerpt.stage.free)

    def step(machine: int, axis: int, by: float, share: float) -> bool:
        pose = melt.poses[machine]
        pose[axis] += by
        budget = min(limit - melt.cost, share * base.cost / len(works.machines)) + 1e-12 * base.cost
        return abs(by) > TOLERANCE / 1000 and melt.try_poses(np.array([machine]), pose, budget)

    for machine in machines.tolist():
        for axis in (0, 1):
            place = float(melt.tally.at[machine, CENTRE + axis])
            # A figure that is already a short decimal gets rounder only for nothing.
            share = _A_MACHINE if abs(place * 100 / works.grain - round(place * 100 / works.grain)) > 1e-6 else 0.0
            for grain in (10 * works.grain, works.grain):
                steps = sorted(
                    (np.floor(place / grain) * grain - place, np.ceil(place / grain) * grain - place), key=abs
                )
                if abs(steps[0]) < TOLERANCE / 1000 or any(step(machine, axis, by, share) for by in steps):
                    break
    for machine in np.tile(machines, _ROUNDS).tolist():
        axis, steps = _to_fronts(melt, machine, excerpt.machines)
        any(step(machine, axis, by, _A_MACHINE) for by in steps)
    found = Verdict(works, excerpt.poses_with(melt.poses))
    return found if found.valid and found.cost <= base.cost * (1 + 2 * _DEAREST) else base


def recalled(base: Verdict, among: Bools, charges: Floats, rng: np.random.Generator) -> Verdict:
    """Sends home each of these machines whose place is free, if that costs no more than its charge."""
    works = base.works
    among = among & np.all(base.poses[: works.items, 3:] == works.first[: works.items, 3:], axis=1)
    among &= ~np.isnan(works.problem.start[:, 0])
    if not among.any() or works.items > _MOST_ITEMS:
        return base
    excerpt = Excerpt(base, among, Sight.ALL, routed=True)
    melt = Melt(excerpt, Cycle(1.0, sliding=True), rng)
    away = excerpt.free_items
    for _ in range(_ROUNDS):
        for row, item in list(away.items()):
            if melt.try_poses(np.array([row]), works.first[item], charges[item] + 1e-12 * base.cost):
                del away[row]
    return Verdict(works, excerpt.poses_with(melt.poses)) if len(away) < among.sum() else base


def _to_fronts(melt: Melt, machine: int, machines: Ints) -> tuple[int, list[float]]:
    """The steps that would bring its front in line with more of its neighbours' than now, the best first."""
    bodies, turn, edge = melt.tally.at[:, BODY : BODY + 4], melt.tally.turn, _FRONT[melt.tally.turn[machine]]
    own, axis, others = bodies[machine], edge % 2, bodies[machines]
    aside = np.maximum(own[1 - axis] - others[:, 3 - axis], others[:, 1 - axis] - own[3 - axis])
    offsets, size = others[:, edge] - own[edge], (own[2:] - own[:2]).mean()
    beside = (turn[machines] == turn[machine]) & (aside >= 0) & (aside < 2 * size) & (np.abs(offsets) < size / 2)
    steps, counts = np.unique(offsets[beside].round(9), return_counts=True)
    better = counts > counts[steps == 0].sum()
    return axis, steps[better][np.lexsort((np.abs(steps[better]), -counts[better]))].tolist()
