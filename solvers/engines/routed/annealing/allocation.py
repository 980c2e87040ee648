"""Make the arrays that one annealing run writes. The kernels allocate nothing themselves."""

import numpy as np

from solvers.engines.routed.kernels.arrays import HUGE, MOVING_COLUMNS, POSE_TURN, ROW_LENGTH, Instance
from solvers.engines.routed.kernels.masks import WORD, word_count
from solvers.engines.routed.kernels.run_state import (
    CORNER,
    MOST_CORNERS,
    MOST_PATH_POINTS,
    NEW_PATH,
    OVERLAP,
    SIDES,
    TOTALS,
    UNTOUCHED,
    Costs,
    NewPaths,
    NewViolations,
    Paths,
    PathSearch,
    Penalties,
    Placement,
    Proposal,
    RunState,
    Trial,
    Undo,
    Violations,
)
from solvers.engines.routed.shapes import EMPTY
from solvers.problem import Floats


def blank_state(instance: Instance, poses: Floats, penalties: Penalties) -> RunState:
    """The state of a run in which no node is placed yet, and no leg has a path."""
    nodes = len(poses)
    boxed = len(instance.shapes.overlap_tests)
    legs = len(instance.legs.weight)
    routed = len(instance.routing.legs)

    geometry = np.zeros((nodes, ROW_LENGTH))
    placement = Placement(
        geometry=geometry,
        points=geometry.ravel(),
        turn=poses[:, POSE_TURN].astype(np.int64),
        barriers=_empty_boxes(boxed),
        bounding_boxes=_empty_boxes(boxed),
    )
    violations = Violations(
        overlap_depth=np.zeros((boxed, boxed)),
        overlap_count=np.zeros(nodes, np.int64),
        shortfall=np.zeros(len(instance.rules.clauses)),
    )
    paths = Paths(
        slot=2 * np.arange(routed),
        points=np.empty((2 * routed, MOST_PATH_POINTS, 2)),
        point_count=np.zeros(2 * routed, np.int64),
        blockers=np.zeros((2 * routed, word_count(boxed)), np.int64),
        blocked_legs=np.zeros((nodes, word_count(routed)), np.int64),
        extents=_empty_boxes(routed),
    )
    totals = np.zeros(1, TOTALS)
    totals["violations"] = routed
    totals["best_cost"] = HUGE
    costs = Costs(leg_cost=np.zeros(legs), detour_cost=np.zeros(legs), totals=totals)
    return RunState(placement, violations, penalties, paths, costs, best_poses=poses.copy())


def blank_trial(instance: Instance, rng: np.random.Generator) -> Trial:
    """The scratch space for a run's moves, with a random number generator that is seeded from this one."""
    nodes = len(instance.rooms.cell)
    boxed = len(instance.shapes.overlap_tests)
    routed = len(instance.routing.legs)
    return Trial(
        Proposal(
            nodes=np.zeros(nodes, np.int64),
            is_listed=np.zeros(nodes),
            position=np.zeros((nodes, 2)),
            turn=np.zeros(nodes, np.int64),
            half_sides=np.zeros((nodes, 2)),
            step=np.zeros(1),
            candidates=np.zeros(nodes, np.int64),
            rng_state=rng.integers(2**64, size=1, dtype=np.uint64),
        ),
        Undo(geometry=np.zeros((nodes, MOVING_COLUMNS)), half_sides=np.zeros((nodes, 2))),
        NewViolations(
            overlaps=np.zeros(boxed * boxed, OVERLAP),
            shortfall=np.full(len(instance.rules.clauses), UNTOUCHED),
        ),
        NewPaths(
            own_legs=np.zeros(word_count(routed), np.int64),
            blocked_legs=np.zeros(word_count(routed), np.int64),
            found=np.zeros(routed, NEW_PATH),
        ),
        PathSearch(
            corners=np.zeros(MOST_CORNERS, CORNER),
            settled=np.zeros(MOST_CORNERS, np.int64),
            sides=np.zeros((MOST_CORNERS, word_count(boxed)), SIDES),
            solid=np.zeros(word_count(boxed), np.int64),
            known=np.zeros(word_count(boxed), np.int64),
        ),
    )


def _empty_boxes(count: int) -> Floats:
    """Room for this many boxes in the form that `masks` takes. An empty box meets nothing."""
    return np.repeat(EMPTY[:, None], WORD * word_count(count), axis=1)
