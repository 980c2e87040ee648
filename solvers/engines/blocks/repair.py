"""Remove the violations of a layout on a full floor, by shifting the borders between its departments."""

from collections.abc import Callable

import numpy as np
import shapely

from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.sizing import optimise_sizes
from solvers.engines.blocks.tasks import scaled_boxes
from solvers.engines.footprint_state import FootprintState, send_home
from solvers.engines.restriction import Restriction
from solvers.geometry import rectangles
from solvers.problem import Distance, Layout, Problem


def fill_gaps(problem: Problem) -> Layout:
    """Return the user's layout with each unplaced item in the largest gap, the largest item first. They may overlap."""
    layout = problem.start_layout
    taken = np.vstack([problem.rectangles[layout.placed], problem.zones])
    floor = shapely.box(*rectangles.from_size(problem.floor))
    vacant = floor.difference(shapely.union_all(shapely.box(*taken.T)))
    unplaced = np.flatnonzero(~layout.placed)
    for item in unplaced[np.argsort(-problem.size[unplaced].prod(axis=1), kind="stable")]:
        gap = floor if vacant.is_empty else max(shapely.get_parts(vacant), key=shapely.area)
        layout.xy[item] = shapely.get_coordinates(gap.representative_point())[0]
        vacant = vacant.difference(shapely.box(*rectangles.from_centres(layout.xy[item], problem.size[item] / 2)))
    return layout


def shift_borders(state: FootprintState, over: Callable[[], bool]) -> Layout | None:
    """Let the departments nearest to a violation give way: twice as many at each try, until all have."""
    problem = state.problem
    xy = state.layout.xy
    movable = np.flatnonzero(~problem.locked)
    distances = np.abs(xy[movable, None] - xy[state.violating]).sum(axis=2).min(axis=1)
    nearest_first = movable[np.argsort(distances, kind="stable")]
    count = int(state.violating.sum())
    while not over():
        restriction = Restriction(problem, state.layout, free=np.isin(np.arange(len(xy)), nearest_first[:count]))
        fitted = fit_near_home(ProblemData(restriction.problem), over)
        repaired = None if fitted is None else FootprintState(problem, restriction.expand(fitted))
        if repaired is not None and repaired.valid:
            # The linear program trims every free department to its least area, even one that need not have changed.
            return send_home(repaired, problem.moved(repaired.layout), charges=np.full(len(xy), np.inf))
        if count >= len(movable):
            break
        count *= 2
    return None


def fit_near_home(data: ProblemData, over: Callable[[], bool]) -> Layout | None:
    """Return the valid layout in which the blocks keep their sides of each other and move least, if there is one."""
    problem = data.problem
    blocks = np.arange(len(data.items))
    homes = problem.centres(problem.start_layout)[data.items] / data.unit
    to_homes = np.column_stack([blocks, len(blocks) + blocks])
    pulled_home = data.with_links(to_homes, np.ones(len(blocks)), homes, Distance.RECTILINEAR)
    sized = optimise_sizes(pulled_home, scaled_boxes(data, problem.start_layout), over)
    return None if sized is None else sized.layout
