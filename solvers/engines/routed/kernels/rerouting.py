"""The ways that a move changes: those of its own legs, those that its old place lengthened, and those that it cuts."""

from solvers.compiling.jit import inner_kernel
from solvers.engines.routed.kernels.arrays import COST, EPSILON, FAULTS, HUGE, LOST, Stage, Tally, Trial
from solvers.engines.routed.kernels.masks import WORD, lowest_bit, meeting
from solvers.engines.routed.kernels.routing import X, Y, find_way, known, trace

OWN, HINDERED, SEEN = range(3)  # the rows of the sets of legs in `Trial.marks`


@inner_kernel
def mark_legs(stage: Stage, tally: Tally, trial: Trial, count: int) -> float:
    """Note the legs of the moved nodes, and the others that they hinder. Returns the most that those can gain."""
    marks = trial.marks
    gain = 0.0
    for word in range(marks.shape[1]):
        own = 0
        hindered = 0
        for place in range(count):
            own |= stage.owns[trial.nodes[place], word]
            hindered |= tally.hinders[trial.nodes[place], word]
        hindered &= ~own
        marks[OWN, word] = own
        marks[HINDERED, word] = hindered
        marks[SEEN, word] = own | hindered
        while hindered:
            bit = lowest_bit(hindered)
            hindered ^= 1 << bit
            gain += tally.excess[WORD * word + bit]
    return gain


@inner_kernel
def reroute(stage: Stage, tally: Tally, trial: Trial, count: int, budget: float) -> tuple[float, int]:
    """Spend a budget that has paid the rectilinear distance for each marked leg. Returns what is left, which is
    negative if it ran out, and the number of legs in `trial.redone`. Legs are in order of weight, so it runs out early.
    """
    marks = trial.marks
    flat = tally.flat
    corners = trial.corners
    redone = 0
    words = trial.marks.shape[1]
    for step in range(3 * words):
        kind = step // words
        word = step % words
        legs = _crossed(tally, trial, count, word) if kind == SEEN else marks[kind, word]
        while legs:
            bit = lowest_bit(legs)
            legs ^= 1 << bit
            leg = WORD * word + bit
            old = 2 * leg + tally.side[leg]
            weight = stage.weight[leg]
            holds = kind != OWN and tally.bends[old] > 0 and not _is_cut(stage, tally, trial, count, leg)
            if kind == SEEN:
                if holds:
                    continue
                budget += tally.excess[leg]
            for end in range(2):
                corners[X, end] = flat[stage.legs[leg, end]]
                corners[Y, end] = flat[stage.legs[leg, end] + 1]
            straight = abs(corners[X, 0] - corners[X, 1]) + abs(corners[Y, 0] - corners[Y, 1])
            detour = min(stage.detour, budget / weight) if weight else stage.detour
            if holds:
                detour = min(detour, tally.excess[leg] / weight - 2 * EPSILON)
            cells = (stage.legs[leg, 2], stage.legs[leg, 3])
            new = old ^ 1
            most = straight + detour + EPSILON
            found = find_way(tally.at, tally.boxes, stage.bounds, corners, trial.links, trial.sides, cells, most)
            bends = trace(corners, trial.links, trial.sides, tally.way, new) if found < HUGE else 0
            if bends:
                excess = weight * (found - straight) if found > straight + EPSILON else 0.0
            elif holds:
                excess = tally.excess[leg]
                bends = tally.bends[old]
                for point in range(bends):
                    tally.way[new, point, 0], tally.way[new, point, 1] = (
                        tally.way[old, point, 0],
                        tally.way[old, point, 1],
                    )
            else:
                excess = weight * stage.detour + tally.sums[LOST]
            budget -= excess
            if budget < 0:
                return budget, redone
            for each in range(tally.passed.shape[1]):
                tally.passed[new, each] = known(trial.sides, each) if excess else 0
            tally.bends[new] = bends
            trial.redone[redone] = leg
            trial.excess[redone] = excess
            redone += 1
    return budget, redone


@inner_kernel
def _crossed(tally: Tally, trial: Trial, count: int, word: int) -> int:
    """The unmarked legs whose ways come near a moved box."""
    boxes = tally.boxes
    legs = 0
    for place in range(count):
        i = trial.nodes[place]
        if i < len(tally.depth):
            legs |= meeting(tally.span, 0, word, boxes[0, i], boxes[1, i], boxes[2, i], boxes[3, i])
    return int(legs & ~trial.marks[SEEN, word])


@inner_kernel
def _is_cut(stage: Stage, tally: Tally, trial: Trial, count: int, leg: int) -> bool:
    boxes = tally.boxes
    way = tally.way
    slot = 2 * leg + tally.side[leg]
    for place in range(count):
        i = trial.nodes[place]
        if i in (stage.legs[leg, 2], stage.legs[leg, 3]):
            continue
        left = boxes[0, i]
        bottom = boxes[1, i]
        right = boxes[2, i]
        top = boxes[3, i]
        cut = False
        x = way[slot, 0, 0]
        y = way[slot, 0, 1]
        for point in range(1, tally.bends[slot]):
            to_x = way[slot, point, 0]
            to_y = way[slot, point, 1]
            cut |= (max(x, to_x) > left) & (min(x, to_x) < right) & (max(y, to_y) > bottom) & (min(y, to_y) < top)
            x = to_x
            y = to_y
        if cut:
            return True
    return False


@inner_kernel
def adopt_ways(tally: Tally, trial: Trial, redone: int) -> None:
    for place in range(redone):
        leg = trial.redone[place]
        old = 2 * leg + tally.side[leg]
        new = old ^ 1
        for word in range(tally.passed.shape[1]):
            changed = tally.passed[old, word] ^ tally.passed[new, word]
            while changed:
                bit = lowest_bit(changed)
                changed ^= 1 << bit
                tally.hinders[WORD * word + bit, leg // WORD] ^= 1 << (leg % WORD)
        tally.sums[COST] += trial.excess[place] - tally.excess[leg]
        tally.sums[FAULTS] += (tally.bends[new] == 0) - (tally.bends[old] == 0)
        tally.cost[leg] += trial.excess[place] - tally.excess[leg]
        tally.excess[leg] = trial.excess[place]
        tally.side[leg] = new % 2
        for axis in range(2):
            low = HUGE
            high = -HUGE
            for point in range(tally.bends[new]):
                low = min(low, tally.way[new, point, axis])
                high = max(high, tally.way[new, point, axis])
            tally.span[axis, leg] = low
            tally.span[axis + 2, leg] = high
