"""The arrays that one chain works in."""

import numpy as np

from solvers.engines.routed.kernels.arrays import FAULTS, HUGE, LEAST, MOST_BENDS, ROW_LENGTH, Stage, Tally, Trial
from solvers.engines.routed.kernels.masks import WORD
from solvers.engines.routed.kernels.routing import MOST_CORNERS
from solvers.problem import Floats, Ints


def blank(stage: Stage, poses: Floats, rng: np.random.Generator) -> tuple[Tally, Trial]:
    """The arrays of a layout in which nothing is placed yet, and no leg has a way."""
    nodes = len(poses)
    boxed = len(stage.rivals)
    legs = len(stage.weight)
    clauses = len(stage.clauses)
    words = -(-boxed // WORD)
    leg_words = stage.owns.shape[1]
    slots = 2 * WORD * leg_words
    at = np.zeros((nodes, ROW_LENGTH))
    sums = np.zeros(4)
    sums[FAULTS] = np.bitwise_count(np.bitwise_or.reduce(stage.owns).view(np.uint64)).sum()
    sums[LEAST] = HUGE

    def whole(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    def nowhere(rectangles: int, columns: int) -> Floats:
        return np.tile(np.array([[HUGE], [HUGE], [-HUGE], [-HUGE]]), (rectangles, WORD * columns))

    tally = Tally(
        at=at,
        flat=at.ravel(),
        turn=poses[:, 2].astype(np.int64),
        boxes=nowhere(2, words),
        depth=np.zeros((boxed, boxed)),
        clashes=whole(nodes),
        price=np.zeros(nodes),
        broken=np.zeros(clauses),
        fine=np.zeros(clauses),
        cost=np.zeros(legs),
        excess=np.zeros(legs),
        side=whole(legs),
        way=np.empty((slots, MOST_BENDS, 2)),
        bends=whole(slots),
        passed=whole(slots, words),
        hinders=whole(nodes, leg_words),
        span=nowhere(1, leg_words),
        sums=sums,
        best=poses.copy(),
    )
    trial = Trial(
        nodes=whole(nodes),
        wish=np.zeros_like(poses),
        moved=np.zeros(nodes),
        was=np.zeros((nodes, ROW_LENGTH)),
        pairs=whole(boxed * boxed, 2),
        depths=np.zeros(boxed * boxed),
        broken=np.full(clauses, -1.0),
        redone=whole(legs),
        excess=np.zeros(legs),
        marks=whole(3, leg_words),
        corners=np.zeros((5, MOST_CORNERS)),
        links=whole(3, MOST_CORNERS),
        sides=whole(MOST_CORNERS + 2, words, 4),
        bits=rng.integers(2**64, size=1, dtype=np.uint64),
    )
    return tally, trial
