"""The legs of one annealing run. In a large plant, each way is cut down to the part that runs through what is seen."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.annealing.selection import Point, Scope, Selection
from solvers.engines.routed.data import merge_legs
from solvers.engines.routed.kernels.arrays import BODY_CENTRE, NONE, PICKUP, ROW_LENGTH
from solvers.problem import TOLERANCE, Floats, Ints
from solvers.routing.paths import Paths


class Legs(NamedTuple):
    points: Ints  # (legs, 2), in the cast's terms
    weight: Floats
    routed: int  # so many, the first and the heaviest first, follow the cart's ways


def legs_of(selection: Selection, hub: int | None) -> Legs:
    """Without the cast's point for the hub, no leg follows the ways and nothing is tied to the network."""
    data = selection.data
    plain = [_tethers(selection)]
    routed = [(np.empty((0, 2), np.int64), np.empty(0))]
    clips = selection.region is not None and selection.scope is Scope.ALL
    if hub is not None and data.constraints.travels:
        routed.append(_selected(selection, *data.legs, hub, selection.base.leg_paths if clips else None))
    else:
        plain.append(_selected(selection, *data.legs, None, None))
    if hub is not None:
        ties = np.column_stack([data.access_stands, np.full(len(data.access_stands), NONE)])
        routed.append(
            _selected(selection, ties, np.zeros(len(ties)), hub, selection.base.access_paths if clips else None)
        )
    points, weight = merge_legs(*(np.concatenate(column) for column in zip(*routed, strict=True)))
    order = np.argsort(-weight, kind="stable")
    columns = zip((points[order], weight[order]), *plain, strict=True)
    points, weight = (np.concatenate(column) for column in columns)
    return Legs(points, weight, len(order))


def _tethers(selection: Selection) -> tuple[Ints, Floats]:
    """Legs from the free items to where they stood. That from the stand holds a machine's facing too."""
    data = selection.data
    items = np.flatnonzero(selection.free[: selection.data.item_count] & (selection.data.displacement_weight > 0))
    points = [ROW_LENGTH * item + column for item in items.tolist() for column in (BODY_CENTRE, PICKUP)]
    homes = [selection.mark((data.home_points[point], data.home_points[point + 1])) for point in points]
    ends = np.array([[selection.point(point) for point in points], homes], np.int64).T
    return ends, np.repeat(data.displacement_weight[items], 2) / 2


def _selected(
    selection: Selection, points: Ints, weight: Floats, hub: int | None, trails: Paths | None
) -> tuple[Ints, Floats]:
    """The legs that a move could change: those of the free items and, with ways, those that pass. NONE is the hub."""
    moves = np.append(selection.free | (selection.hidden & selection.free[selection.data.cell_of]), False)[
        points // ROW_LENGTH
    ]
    whole = np.asarray(moves.any(axis=1) | (hub is not None and selection.region is None))
    local = np.full_like(points, NONE)
    used = whole.copy()
    if trails is not None and selection.region is not None:
        region = selection.region.tolist()
        for leg in _passing(trails, selection.region).tolist():
            trail = [(x, y) for x, y in trails.of(leg).tolist()]
            for end, way in enumerate((trail, trail[::-1])):
                place = _entry(way, region, far=moves[leg, 1 - end])
                point = int(points[leg, end])
                if place == way[0] and selection.has_box(point // ROW_LENGTH):
                    local[leg, end] = selection.point(point)
                else:
                    local[leg, end] = selection.mark(
                        place, NONE if point == NONE else int(selection.data.cell_of[point // ROW_LENGTH])
                    )
            whole[leg] = False
            used[leg] = True
    ends, places = np.unique(points[whole], return_inverse=True)
    here = np.array([hub if end == NONE else selection.point(end) for end in ends.tolist()], np.int64)
    local[whole] = here[places].reshape(-1, 2)
    used &= local[:, 0] != local[:, 1]
    return merge_legs(local[used], weight[used])


def _passing(trails: Paths, region: Floats) -> Ints:
    segments, leg = trails.segments()
    low = np.minimum(segments[:, :2], segments[:, 2:])
    high = np.maximum(segments[:, :2], segments[:, 2:])
    return np.unique(leg[np.all((low <= region[2:]) & (high >= region[:2]), axis=1)])


def _entry(way: list[Point], region: list[float], far: bool) -> Point:
    """Where a way first meets the region. Or, if `far`, where it begins to head there without a detour.

    The far point leaves open by which side the way enters, where the first would hold it to the present side.
    """
    left, bottom, right, top = region
    place = next(
        place
        for place, ((x, y), (to_x, to_y)) in enumerate(pairwise(way))
        if min(x, to_x) <= right and max(x, to_x) >= left and min(y, to_y) <= top and max(y, to_y) >= bottom
    )
    met = found = (min(max(way[place][0], left), right), min(max(way[place][1], bottom), top))
    walked = 0.0
    for x, y in way[place::-1] if far else ():
        walked += abs(x - found[0]) + abs(y - found[1])
        if walked > abs(x - met[0]) + abs(y - met[1]) + TOLERANCE:
            break
        found = (x, y)
    return found
