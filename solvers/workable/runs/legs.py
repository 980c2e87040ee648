"""The legs of one annealing run. In a large plant, each way is cut down to the part that runs through what is seen."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.kernels.workable.scene import CENTRE, NONE, PICK, ROW
from solvers.problem import TOLERANCE, Floats, Ints
from solvers.ways.finding import Trails
from solvers.workable.runs.cast import Cast, Point, Sight
from solvers.workable.works import merged


class Legs(NamedTuple):
    points: Ints  # (legs, 2), in the cast's terms
    weight: Floats
    routed: int  # so many, the first and the heaviest first, follow the cart's ways


def legs_of(cast: Cast, hub: int | None) -> Legs:
    """Without the cast's point for the hub, no leg follows the ways and nothing is tied to the network."""
    works, plain, routed = cast.works, [_tethers(cast)], [(np.empty((0, 2), np.int64), np.empty(0))]
    clips = cast.region is not None and cast.sight is Sight.ALL
    if hub is not None and works.needs.travels:
        routed.append(_selected(cast, *works.legs, hub, cast.base.trails if clips else None))
    else:
        plain.append(_selected(cast, *works.legs, None, None))
    if hub is not None:
        ties = np.column_stack([works.tied, np.full(len(works.tied), NONE)])
        routed.append(_selected(cast, ties, np.zeros(len(ties)), hub, cast.base.tie_trails if clips else None))
    points, weight = merged(*(np.concatenate(column) for column in zip(*routed, strict=True)))
    order = np.argsort(-weight, kind="stable")
    columns = zip((points[order], weight[order]), *plain, strict=True)
    points, weight = (np.concatenate(column) for column in columns)
    return Legs(points, weight, len(order))


def _tethers(cast: Cast) -> tuple[Ints, Floats]:
    """Legs from the free items to where they stood. That from the stand holds a machine's facing too."""
    works, items = cast.works, np.flatnonzero(cast.free[: cast.works.items] & (cast.works.tether > 0))
    points = [ROW * item + column for item in items.tolist() for column in (CENTRE, PICK)]
    homes = [cast.mark((works.home[point], works.home[point + 1])) for point in points]
    ends = np.array([[cast.point(point) for point in points], homes], np.int64).T
    return ends, np.repeat(works.tether[items], 2) / 2


def _selected(cast: Cast, points: Ints, weight: Floats, hub: int | None, trails: Trails | None) -> tuple[Ints, Floats]:
    """The legs that a move could change: those of the free items and, with ways, those that pass. NONE is the hub."""
    moves = np.append(cast.free | (cast.hidden & cast.free[cast.works.cell]), False)[points // ROW]
    whole = np.asarray(moves.any(axis=1) | (hub is not None and cast.region is None))
    local, used = np.full_like(points, NONE), whole.copy()
    if trails is not None and cast.region is not None:
        region = cast.region.tolist()
        for leg in _passing(trails, cast.region).tolist():
            trail = [(x, y) for x, y in trails.of(leg).tolist()]
            for end, way in enumerate((trail, trail[::-1])):
                place, point = _entry(way, region, far=moves[leg, 1 - end]), int(points[leg, end])
                if place == way[0] and cast.has_box(point // ROW):
                    local[leg, end] = cast.point(point)
                else:
                    local[leg, end] = cast.mark(place, NONE if point == NONE else int(cast.works.cell[point // ROW]))
            whole[leg], used[leg] = False, True
    ends, places = np.unique(points[whole], return_inverse=True)
    here = np.array([hub if end == NONE else cast.point(end) for end in ends.tolist()], np.int64)
    local[whole] = here[places].reshape(-1, 2)
    used &= local[:, 0] != local[:, 1]
    return merged(local[used], weight[used])


def _passing(trails: Trails, region: Floats) -> Ints:
    segments, leg = trails.segments()
    low, high = np.minimum(segments[:, :2], segments[:, 2:]), np.maximum(segments[:, :2], segments[:, 2:])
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
