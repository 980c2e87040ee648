"""Choose the legs of a subproblem, and pack them for the kernels.

There are three kinds. The plant's own legs carry its flows. *Access legs* have no weight, and tie stands to the *hub*,
a point on the cart's network, so that a move which walls a machine in leaves a leg without a path. *Home legs* pull
items towards their homes.

Where only a region of the plant is seen, each routed leg is cut down to the part of its path that runs through it.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.engines.routed.annealing.selection import Point, Scope, Selection, meets
from solvers.engines.routed.annealing.spans import spans_of
from solvers.engines.routed.data import merge_legs
from solvers.engines.routed.kernels.arrays import (
    BODY_CENTRE,
    EPSILON,
    LEG_END,
    NONE,
    PICKUP,
    ROUTED_LEG,
    ROW_LENGTH,
    Legs,
    Routing,
)
from solvers.engines.routed.kernels.masks import WORD, word_count
from solvers.geometry.rectangles import OUTWARDS, X, Y, sizes_of
from solvers.problem import RECTILINEAR, TOLERANCE, Bools, Floats, Ints
from solvers.routing.paths import Paths

_LONGEST_DETOUR = 1.5
"""The longest detour, as a multiple of the length plus the width of what is seen. It bounds the path search."""


class LegList(NamedTuple):
    """Some legs."""

    points: Ints
    """(legs, 2): the points at their two ends."""
    weight: Floats
    """(legs,)."""


def select_legs(selection: Selection, hub: int | None) -> tuple[LegList, int]:
    """The legs of a subproblem, and the number of routed ones, which come first in order of falling weight.

    `hub` is the hub's point in the subproblem. Without it, no leg is routed and there are no access legs.
    """
    data = selection.data
    base = selection.base
    is_cut = selection.region is not None and selection.scope is Scope.ALL
    flows = LegList(*data.legs)
    direct = [_home_legs(selection)]
    routed = [LegList(np.empty((0, 2), np.int64), np.empty(0))]

    if hub is not None and data.constraints.travels:
        routed.append(_affected_legs(selection, flows, hub, base.leg_paths if is_cut else None))
    else:
        direct.append(_affected_legs(selection, flows, None, None))
    if hub is not None:
        stands = data.access_stands
        access = LegList(np.column_stack([stands, np.full(len(stands), NONE)]), np.zeros(len(stands)))
        routed.append(_affected_legs(selection, access, hub, base.access_paths if is_cut else None))

    points, weight = merge_legs(*_concatenate(routed))
    order = np.argsort(-weight, kind="stable")
    return _concatenate([LegList(points[order], weight[order]), *direct]), len(order)


def pack_legs(selection: Selection, legs: LegList) -> Legs:
    """The legs in the kernels' form, in which each is listed at both its nodes."""
    data = selection.data
    starts, goals = legs.points.T
    ends = np.empty(2 * len(starts), LEG_END)
    ends["own_point"] = np.append(starts, goals)
    ends["other_point"] = np.append(goals, starts)
    ends["leg"] = np.tile(np.arange(len(starts)), 2)
    owners = np.append(starts, goals) // ROW_LENGTH
    order = np.argsort(owners, kind="stable")
    return Legs(
        weight=legs.weight,
        ends=ends[order],
        ends_of=spans_of(owners[order], np.arange(len(selection.plant_nodes))),
        metric=RECTILINEAR if data.constraints.travels else int(data.problem.distance),
    )


def pack_routing(selection: Selection, points: Ints, cell: Ints) -> Routing:
    """What the kernels need to route the legs between these points. `cell` is each node's cell."""
    data = selection.data
    starts, goals = points.T
    legs = np.empty(len(points), ROUTED_LEG)
    legs["start"] = starts
    legs["goal"] = goals
    legs["start_cell"] = cell[starts // ROW_LENGTH]
    legs["goal_cell"] = cell[goals // ROW_LENGTH]

    legs_of = np.zeros((len(cell), word_count(len(points))), np.int64)
    words, bits = np.divmod(np.arange(len(points)), WORD)
    for ends in (starts, goals):
        np.bitwise_or.at(legs_of, (ends // ROW_LENGTH, words), 1 << bits)

    left, bottom, right, top = (data.cart_bounds + OUTWARDS * EPSILON).tolist()
    seen = selection.range if selection.region is None else selection.region
    longest_detour = _LONGEST_DETOUR * sizes_of(seen).sum()
    return Routing(legs, legs_of, (left, bottom, right, top), float(longest_detour))


def _concatenate(lists: Sequence[LegList]) -> LegList:
    return LegList(np.concatenate([legs.points for legs in lists]), np.concatenate([legs.weight for legs in lists]))


def _home_legs(selection: Selection) -> LegList:
    """Two legs from each free item to its home, from its centre and its stand. The second holds its facing too."""
    data = selection.data
    items = np.flatnonzero(selection.free[: data.item_count] & (data.displacement_weight > 0))
    plant_points = [ROW_LENGTH * item + column for item in items.tolist() for column in (BODY_CENTRE, PICKUP)]
    homes = [selection.add_marker((data.home_points[point + X], data.home_points[point + Y])) for point in plant_points]
    points = [selection.add_point(point) for point in plant_points]
    return LegList(np.array([points, homes], np.int64).T, np.repeat(data.displacement_weight[items], 2) / 2)


def _affected_legs(selection: Selection, legs: LegList, hub: int | None, paths: Paths | None) -> LegList:
    """Those of some legs of the plant that a move could change, with the subproblem's points.

    These are the legs of the items that move and, if the legs are routed (there is a `hub`), those that a moved item
    could cut. Given their present `paths`, the legs that pass through the region are cut down to it. A point of NONE in
    `legs` stands for the hub.
    """
    is_carried = selection.hidden & selection.free[selection.data.cell_of]
    # The appended entry is the one that NONE looks up.
    end_moves = np.append(selection.free | is_carried, False)[legs.points // ROW_LENGTH]
    any_can_be_cut = hub is not None and selection.region is None
    is_whole = np.asarray(end_moves.any(axis=1) | any_can_be_cut)
    is_used = is_whole.copy()
    points = np.full_like(legs.points, NONE)

    if paths is not None and selection.region is not None:
        for leg in _passing_legs(paths, selection.region).tolist():
            path = [(x, y) for x, y in paths.of(leg).tolist()]
            points[leg] = _cut_to_region(selection, selection.region, legs.points[leg], path, end_moves[leg])
            is_whole[leg] = False
            is_used[leg] = True

    plant_points, inverse = np.unique(legs.points[is_whole], return_inverse=True)
    own_points = [hub if point == NONE else selection.add_point(point) for point in plant_points.tolist()]
    points[is_whole] = np.array(own_points, np.int64)[inverse].reshape(-1, 2)
    starts, goals = points.T
    is_used &= starts != goals
    return LegList(*merge_legs(points[is_used], legs.weight[is_used]))


def _passing_legs(paths: Paths, region: Floats) -> Ints:
    """The legs whose paths meet the region."""
    segments, leg_of_segment = paths.segments()
    starts, ends = np.hsplit(segments, 2)
    return np.unique(leg_of_segment[meets(np.minimum(starts, ends), np.maximum(starts, ends), region)])


def _cut_to_region(
    selection: Selection, region: Floats, plant_points: Ints, path: list[Point], end_moves: Bools
) -> list[int]:
    """The two points of a leg whose path meets the region. An end outside the region becomes a marker on the path."""
    points = []
    for end, inwards in enumerate((path, path[::-1])):
        segment, place = _first_contact(inwards, region)
        if end_moves[1 - end]:
            place = _start_of_approach(inwards[segment::-1], place)
        plant_point = int(plant_points[end])
        plant_node = plant_point // ROW_LENGTH
        if place == inwards[0] and selection.sees(plant_node):
            points.append(selection.add_point(plant_point))
        else:
            plant_cell = NONE if plant_point == NONE else int(selection.data.cell_of[plant_node])
            points.append(selection.add_marker(place, plant_cell))
    return points


def _first_contact(path: list[Point], region: Floats) -> tuple[int, Point]:
    """The number of the first segment of a path that meets the region, and the place where it does."""
    left, bottom, right, top = region.tolist()
    for segment, ((x, y), (next_x, next_y)) in enumerate(pairwise(path)):
        if min(x, next_x) <= right and max(x, next_x) >= left and min(y, next_y) <= top and max(y, next_y) >= bottom:
            return segment, (min(max(x, left), right), min(max(y, bottom), top))
    raise ValueError("The path does not meet the region")


def _start_of_approach(backwards: list[Point], contact: Point) -> Point:
    """The earliest bend from which a path heads for its contact with the region without a detour.

    `backwards` is the path's points before that contact, the last first. A marker at the contact would hold the path
    to the side by which it enters now. One further out leaves that open, which matters when the leg's other end moves.
    """
    place = contact
    walked = 0.0
    for x, y in backwards:
        walked += abs(x - place[X]) + abs(y - place[Y])
        if walked > abs(x - contact[X]) + abs(y - contact[Y]) + TOLERANCE:
            break
        place = (x, y)
    return place
