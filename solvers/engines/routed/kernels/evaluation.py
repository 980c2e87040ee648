"""Try a move against a budget. The cheap bounds come first, and most moves fail on them before any way is searched."""

from solvers.compiling.jit import hot_kernel, inner_kernel
from solvers.engines.routed.kernels.arrays import (
    BARRIER,
    BOUNDING_BOX,
    COST,
    EPSILON,
    FAULTS,
    FOOTPRINT,
    HALF,
    HUGE,
    KEPT_IN_CELL,
    MOVING_COLUMNS,
    NONE,
    ROW_LENGTH,
    WRAPS_MACHINES,
    Stage,
    Tally,
    Trial,
)
from solvers.engines.routed.kernels.masks import WORD, lowest_bit, meeting
from solvers.engines.routed.kernels.rerouting import adopt_ways, mark_legs, reroute
from solvers.engines.routed.kernels.resizing import put, remember, resize, wrap
from solvers.engines.routed.kernels.violations import breach, clash
from solvers.problem import length


@hot_kernel
def attempt(stage: Stage, tally: Tally, trial: Trial, count: int, budget: float) -> float:
    """Move the listed nodes as wished if that costs no more than the budget. Returns what is left: negative if not.

    A budget of HUGE places even those that do not fit, as a run must begin somewhere.
    """
    fits = _place(stage, tally, trial, count)
    boxed = False
    if stage.resizes and (fits or budget >= HUGE):
        count, fits = wrap(stage, tally, trial, count)
    pairs = redone = 0
    if not fits and budget < HUGE:
        budget = -1.0
    else:
        budget -= _pull(stage, tally, trial, count) - _relief(stage, tally, trial, count)
        budget += mark_legs(stage, tally, trial, count)
    if budget >= 0:
        budget -= _fines(stage, tally, trial, count)
    if budget >= 0:
        boxed = True
        _box(tally, trial, count)
        budget, pairs = _clashes(stage, tally, trial, count, budget)
    if budget >= 0:
        budget, redone = reroute(stage, tally, trial, count, budget)

    if budget >= 0:
        _adopt(stage, tally, trial, count, pairs)
        adopt_ways(tally, trial, redone)
    for place in range(count):
        i = trial.nodes[place]
        trial.moved[i] = 0.0
        for entry in range(stage.cited[i], stage.cited[i + 1]):
            trial.broken[stage.listed[entry]] = -1.0
        for column in range(MOVING_COLUMNS if budget < 0 else 0):
            tally.at[i, column] = trial.was[i, column]
        if stage.resizes and budget < 0:
            resize(stage, i, trial.was[i, HALF], trial.was[i, HALF + 1])
    if boxed and budget < 0:
        _box(tally, trial, count)
    return budget


@inner_kernel
def _place(stage: Stage, tally: Tally, trial: Trial, count: int) -> bool:
    """Bring each wish within its limits and its cell. False if one is too large for them."""
    at = tally.at
    wish = trial.wish
    fits = True
    for place in range(count):
        i = trial.nodes[place]
        turn = int(wish[i, 2])
        cell = stage.cell[i]
        remember(stage, tally, trial, i)
        if wish[i, 3]:
            resize(stage, i, wish[i, 3], wish[i, 4])
            wish[i, 3] = 0.0
        for axis in range(2):
            low = stage.limit[i, turn, axis]
            high = stage.limit[i, turn, axis + 2]
            if cell != NONE and stage.free[i] and stage.sizing[cell] != WRAPS_MACHINES:
                low = max(low, at[cell, FOOTPRINT + axis] - stage.shape[i, turn, KEPT_IN_CELL + axis])
                high = min(high, at[cell, FOOTPRINT + axis + 2] - stage.shape[i, turn, KEPT_IN_CELL + axis + 2])
            wish[i, axis] = min(max(wish[i, axis], low), high)
            fits &= low <= high + EPSILON
        trial.moved[i] = 1.0
        put(stage, tally, i, turn, wish[i, 0], wish[i, 1])
    return fits


@inner_kernel
def _pull(stage: Stage, tally: Tally, trial: Trial, count: int) -> float:
    """The change in the cost of the moved nodes' legs, if none of them has to make a detour."""
    flat = tally.flat
    ends = stage.ends
    change = 0.0
    for place in range(count):
        i = trial.nodes[place]
        for entry in range(stage.first[i], stage.first[i + 1]):
            own = ends[entry, 0]
            other = ends[entry, 1]
            leg = ends[entry, 2]
            span = length(stage.distance, flat[own] - flat[other], flat[own + 1] - flat[other + 1])
            change += (stage.weight[leg] * span - tally.cost[leg]) * (1 - 0.5 * trial.moved[other // ROW_LENGTH])
    return change


@inner_kernel
def _relief(stage: Stage, tally: Tally, trial: Trial, count: int) -> float:
    """What the moved nodes' faults have cost so far."""
    relief = 0.0
    for place in range(count):
        i = trial.nodes[place]
        for j in range(len(tally.depth) if tally.clashes[i] else 0):
            relief += tally.depth[i, j] * (tally.price[i] + tally.price[j]) * (1 - 0.5 * trial.moved[j])
        for entry in range(stage.cited[i], stage.cited[i + 1]):
            clause = stage.listed[entry]
            if trial.broken[clause] == -1.0:
                relief = relief + tally.broken[clause] * tally.fine[clause]
                trial.broken[clause] = -2.0
    return relief


@inner_kernel
def _fines(stage: Stage, tally: Tally, trial: Trial, count: int) -> float:
    fines = 0.0
    for place in range(count):
        i = trial.nodes[place]
        for entry in range(stage.cited[i], stage.cited[i + 1]):
            clause = stage.listed[entry]
            if trial.broken[clause] < 0:
                missing = breach(stage, tally.at, clause)
                trial.broken[clause] = missing + stage.grain if missing else 0.0
                fines += trial.broken[clause] * tally.fine[clause]
    return fines


@inner_kernel
def _box(tally: Tally, trial: Trial, count: int) -> None:
    for place in range(count):
        i = trial.nodes[place]
        for edge in range(4 if i < len(tally.depth) else 0):
            tally.boxes[edge, i] = tally.at[i, BARRIER + edge] + (EPSILON if edge < 2 else -EPSILON)
            tally.boxes[4 + edge, i] = tally.at[i, BOUNDING_BOX + edge]


@inner_kernel
def _clashes(stage: Stage, tally: Tally, trial: Trial, count: int, budget: float) -> tuple[float, int]:
    """Pay for the clashes in the new places, and list them. Each counts a grain deeper, so that none is nearly free."""
    at = tally.at
    pairs = 0
    for place in range(count):
        i = trial.nodes[place]
        for word in range(tally.boxes.shape[1] // WORD if i < len(tally.depth) and budget >= 0 else 0):
            near = meeting(
                tally.boxes,
                4,
                word,
                at[i, BOUNDING_BOX],
                at[i, BOUNDING_BOX + 1],
                at[i, BOUNDING_BOX + 2],
                at[i, BOUNDING_BOX + 3],
            )
            while near:
                bit = lowest_bit(near)
                near ^= 1 << bit
                j = WORD * word + bit
                depth = 0.0 if trial.moved[j] and j <= i else clash(at, i, j, stage.rivals[i, j])
                if depth:
                    trial.pairs[pairs, 0] = i
                    trial.pairs[pairs, 1] = j
                    trial.depths[pairs] = depth + stage.grain
                    budget -= trial.depths[pairs] * (tally.price[i] + tally.price[j])
                    pairs += 1
    return budget, pairs


@inner_kernel
def _adopt(stage: Stage, tally: Tally, trial: Trial, count: int, pairs: int) -> None:
    flat = tally.flat
    depth = tally.depth
    clashes = tally.clashes
    change = 0.0
    faults = pairs
    for place in range(count):
        i = trial.nodes[place]
        tally.turn[i] = int(trial.wish[i, 2])
        j = 0
        while clashes[i]:
            if depth[i, j]:
                depth[i, j] = depth[j, i] = 0.0
                clashes[i], clashes[j], faults = clashes[i] - 1, clashes[j] - 1, faults - 1
            j += 1
        for entry in range(stage.first[i], stage.first[i + 1]):
            own = stage.ends[entry, 0]
            other = stage.ends[entry, 1]
            leg = stage.ends[entry, 2]
            span = length(stage.distance, flat[own] - flat[other], flat[own + 1] - flat[other + 1])
            cost = stage.weight[leg] * span + tally.excess[leg]
            change = change + cost - tally.cost[leg]
            tally.cost[leg] = cost
        for entry in range(stage.cited[i], stage.cited[i + 1]):
            clause = stage.listed[entry]
            faults += (trial.broken[clause] > 0) - (tally.broken[clause] > 0)
            tally.broken[clause] = trial.broken[clause]
    for pair in range(pairs):
        i = trial.pairs[pair, 0]
        j = trial.pairs[pair, 1]
        depth[i, j] = depth[j, i] = trial.depths[pair]
        clashes[i], clashes[j] = clashes[i] + 1, clashes[j] + 1
    tally.sums[COST], tally.sums[FAULTS] = tally.sums[COST] + change, tally.sums[FAULTS] + faults
