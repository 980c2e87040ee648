"""Reshape shortest paths for a drawing, so that they share lanes, keep to the aisles and bend little."""

from dataclasses import dataclass

import numpy as np

from solvers.geometry.rectangles import HIGH, LOW
from solvers.problem import Floats
from solvers.routing.hall import Hall
from solvers.routing.kernels.arrays import FAR_SIDE, Legs, Polylines
from solvers.routing.kernels.bundling import GRID_LINES, Grid, Lanes, bundle_paths
from solvers.routing.paths import Paths


@dataclass(frozen=True)
class LanePreferences:
    """How a drawing chooses among equally short paths. A discount is the share of a length that does not count."""

    aisle_discount: float = 0.35
    """Anywhere in an aisle. It is the least, so that an aisle beats only the open floor."""
    centre_line_discount: float = 0.55
    """On an aisle's centre line, where a reader expects to see the traffic."""
    lightest_path_discount: float = 0.6
    """On an earlier path without load. It beats the centre line, as one shared band is clearer than two."""
    heaviest_path_discount: float = 0.9
    """On the path with the greatest load, so that main lanes attract the most. Other loads are interpolated."""
    bend_passages: float = 1.5
    """A bend counts as a length of this many passages, so a path does not swerve to share a short stretch."""
    max_path_lanes: int = 20_000
    """Only this many segments become lanes, which bounds the time. The heaviest paths are laid first."""
    max_nearby_lanes: int = 300
    """Only this many lanes are weighed for one section of a path, for the same reason."""


_PREFERENCES = LanePreferences()


def bundle(hall: Hall, boxes: Floats, legs: Legs, shortest: Paths, loads: Floats) -> Paths:
    """Return paths as long as the shortest ones, of which each prefers to follow those before it in the list."""
    # There is room for every path to triple its points. A section that would not fit is left as it is.
    capacity = 3 * len(shortest.points) + 4 * GRID_LINES
    bundled = Polylines(np.empty((capacity, 2)), np.zeros_like(shortest.starts))
    grid = Grid(
        signs=np.empty(2),
        lines=np.empty((2, GRID_LINES)),
        line_counts=np.empty(2, np.int64),
        step_cost=np.empty((2, GRID_LINES, GRID_LINES)),
        cost_to_go=np.empty((2, GRID_LINES, GRID_LINES)),
        nearby_lanes=np.empty(_PREFERENCES.max_nearby_lanes, np.int64),
    )
    bundle_paths(Polylines(shortest.points, shortest.starts), legs, boxes, _initial_lanes(hall, loads), grid, bundled)
    return Paths(shortest.lengths, bundled.points[: bundled.starts[-1]], bundled.starts)


def _initial_lanes(hall: Hall, loads: Floats) -> Lanes:
    aisles = hall.aisles
    spare = _PREFERENCES.max_path_lanes
    discounts = [_PREFERENCES.centre_line_discount, _PREFERENCES.aisle_discount, 0.0]
    path_discounts = [_PREFERENCES.lightest_path_discount, _PREFERENCES.heaviest_path_discount]
    return Lanes(
        rectangles=np.vstack([_centre_lines(aisles), aisles, np.empty((spare, 4))]),
        discounts=np.repeat(discounts, [len(aisles), len(aisles), spare]),
        initial_count=2 * len(aisles),
        discount_of_leg=np.interp(loads, [0.0, loads.max(initial=0.0)], path_discounts),
        bend_cost=_PREFERENCES.bend_passages * hall.passage,
    )


def _centre_lines(aisles: Floats) -> Floats:
    """Return each aisle's lengthwise centre line, as a rectangle without width."""
    rows = np.arange(len(aisles))
    narrow_axis = (aisles[:, HIGH] - aisles[:, LOW]).argmin(axis=1)
    middle = (aisles[rows, narrow_axis] + aisles[rows, narrow_axis + FAR_SIDE]) / 2
    lines = aisles.astype(float)
    lines[rows, narrow_axis] = middle
    lines[rows, narrow_axis + FAR_SIDE] = middle
    return lines
