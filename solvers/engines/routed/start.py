"""A place and a size for every item, from which annealing can begin."""

import contextlib
from dataclasses import replace

import numpy as np

from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.shapes import POSE_HALF_SIDES, POSE_XY
from solvers.engines.routed.sizing import initial_half_sides
from solvers.engines.routed.state import State
from solvers.errors import NoLayout
from solvers.geometry.rectangles import turned_sides
from solvers.problem import FLOOR, Floats, Layout
from solvers.search.search import Search
from solvers.start.first_layout import first_layout
from solvers.start.home import has_valid_size
from solvers.start.presolve.orientations import orientations
from solvers.start.presolve.sizes import UNTURNED

_MOST_PACKED = 500
"""More items on a roomy floor are only scattered. They take seconds to pack, and annealing moves them anyway."""


def first_poses(search: Search, data: ProblemData) -> Floats:
    """The first poses. Their footprints are valid if a short attempt succeeds, though access and rules may fail.

    From a layout, an item whose size is valid keeps it. Raises CannotFit on a proof.
    """
    problem = search.problem
    from_layout = search.settings.from_layout
    sides = 2 * initial_half_sides(data, keep=from_layout)
    proposed = turned_sides(sides, data.constraints.facing)
    if not from_layout:
        return _poses_in_sizes(search, data, proposed)

    kept = has_valid_size(problem)
    poses = _poses_in_sizes(search, data, np.where(kept[:, None], problem.size, proposed))
    # A cell that holds its machines may yet be too tight for the cart or the rules. Then it gets more room after all.
    tight = kept & data.wraps_machines & ~np.isclose(proposed, problem.size).all(axis=1)
    if tight.any():
        has_violation = np.isin(np.arange(data.item_count), problem.parent[State(data, poses).violating])
        if (tight & has_violation).any():
            kept &= ~(tight & has_violation)
            poses = _poses_in_sizes(search, data, np.where(kept[:, None], problem.size, proposed))
    return poses


def prepare_for_restart(state: State) -> State:
    """Prepare a state to be annealed from hot.

    Its movable items are put on the grid, so that the moves' steps end on round figures, and they are sized anew.
    """
    data = state.data
    poses = state.poses.copy()
    movable = np.flatnonzero(~data.problem.locked)
    poses[movable, POSE_XY] = np.round(poses[movable, POSE_XY] / data.grid_step) * data.grid_step
    poses[: data.item_count, POSE_HALF_SIDES] = initial_half_sides(data, keep=False)
    return State(data, poses)


def _poses_in_sizes(search: Search, data: ProblemData, size: Floats) -> Floats:
    problem = search.problem
    turned = np.zeros(data.item_count, np.bool_) if problem.shape_bounds else ~orientations(problem)[:, UNTURNED]
    given = np.where((problem.locked | search.settings.from_layout)[:, None], problem.start, np.nan)
    unplaced = np.isnan(problem.start).any(axis=1) | (not search.settings.from_layout)
    if (unplaced & (problem.parent == FLOOR)).sum() <= _MOST_PACKED or not data.can_space_machines:
        with contextlib.suppress(NoLayout):
            footprints_only = replace(problem, size=size, constraints=None, shape_bounds=None)
            packed = first_layout(search.part(footprints_only, search.seconds), share=0.0, radial=False, short=True)
            return data.poses(Layout(packed.xy, packed.turns, size=size))
    return data.poses(Layout(_scattered(search, given), turned, size=size))


def _scattered(search: Search, given: Floats) -> Floats:
    """The given centres, completed: a cell goes to a locked machine or anywhere, and a machine to its cell's centre."""
    problem = search.problem
    xy = given.copy()
    in_cell = problem.parent != FLOOR
    for machine in np.flatnonzero(problem.locked & in_cell & np.isnan(xy[problem.parent]).any(axis=1)):
        xy[problem.parent[machine]] = xy[machine]
    anywhere = search.rng.random(xy.shape) * problem.floor
    xy = np.where(np.isnan(xy) & ~in_cell[:, None], anywhere, xy)
    return np.where(np.isnan(xy), xy[problem.parent], xy)
