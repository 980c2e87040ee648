"""The limits of Tidy Up's linear program, which keep a layout's arrangement and its validity.

Each limit keeps something true that is true at the start, so standing still always satisfies them all.
"""

import math

import numpy as np

from solvers.constraints import Constraints, Rule, shortfall
from solvers.linear.difference_program import Terms
from solvers.problem import TOLERANCE, Floats
from solvers.strategies.tidy_up.boxes import Boxes, Pairs, find_near
from solvers.strategies.tidy_up.geometry import Geometry
from solvers.strategies.tidy_up.tuning import Lengths

_TOUCHING = 2 * TOLERANCE
"""A condition that is missed by no more than this counts as true. A valid layout may miss one by the tolerance."""


def find_limits(geometry: Geometry, lengths: Lengths) -> Terms:
    """The limits on the movements from this layout."""
    parts = [
        _stay_within_reach(geometry, lengths),
        geometry.in_rooms().protrusions(),
        _keep_sides(geometry.siblings(lengths.neighbourhood)),
        _keep_apart(geometry.beside_zones(2 * lengths.reach, columns=True)),
    ]
    constraints = geometry.problem.constraints
    if constraints is not None:
        parts += [_keep_rule(geometry, constraints, rule, lengths) for rule in constraints.rules]
        if constraints.passage:
            parts.append(_keep_passages(geometry, constraints, lengths))
    limits = Terms.joined(parts)
    holds_now = limits.constant <= _TOUCHING
    could_break = limits.constant > -2 * lengths.reach
    return limits.select(holds_now & could_break)


def _stay_within_reach(geometry: Geometry, lengths: Lengths) -> Terms:
    """Bound each movement. The bounds lie on the grid, so an item that goes as far as it may ends on a round number."""
    bodies = geometry.bodies
    step = lengths.grid_step
    rounding_error = 1e-9
    lowest = np.ceil((bodies.centre - lengths.reach) / step - rounding_error) * step
    highest = np.floor((bodies.centre + lengths.reach) / step + rounding_error) * step
    centres = Boxes(bodies.node, bodies.centre, bodies.centre)
    ranges = Boxes(np.full(len(bodies), geometry.fixed_node), lowest, highest)
    return Pairs(centres, ranges).protrusions()


def _keep_sides(neighbours: Pairs) -> Terms:
    """An item that is left of a neighbour stays so, and likewise below it. Two that stand abreast stay abreast."""
    separated = neighbours.gaps >= -_TOUCHING
    # Two items stand abreast if they overlap along an axis by half of the smaller one. They keep half of that.
    abreast = -neighbours.gaps >= neighbours.smaller_extent / 2
    stay_abreast = neighbours.excesses(spacing=-neighbours.smaller_extent / 4).select(np.tile(abreast.ravel(), 2))
    return Terms.joined([neighbours.intrusions().select(separated.ravel()), stay_abreast])


def _keep_apart(pairs: Pairs) -> Terms:
    """Boxes stay apart along the axis of their widest gap. `find_limits` drops the pairs that overlap already."""
    return pairs.intrusions().select(pairs.on_widest_gap.ravel())


def _keep_passages(geometry: Geometry, constraints: Constraints, lengths: Lengths) -> Terms:
    """Every gap that the cart fits through stays wide enough for it, and every stand stays free.

    The cart's centre must keep out of the bodies and obstacles, each grown by half a passage, and out of other
    machines' cells. While those of these boxes that are apart stay apart, no path is cut.
    """
    problem = geometry.problem
    half_passage = constraints.passage / 2
    machines = ~problem.is_cell
    grown_bodies = geometry.bodies[machines].grown(half_passage)
    grown_obstacles = geometry.zones[~constraints.is_aisle].grown(half_passage)
    barred = Boxes.joined([grown_bodies, grown_obstacles, geometry.bodies[problem.is_cell]])
    stands = Boxes.joined([points[machines] for points in geometry.stands()])

    row, other_row = find_near(barred, barred, 2 * lengths.reach)
    once = row < other_row
    between_barred = Pairs(barred[row[once]], barred[other_row[once]])
    stand, other_row = find_near(stands, barred, 2 * lengths.reach)
    beside_stands = Pairs(stands[stand], barred[other_row])

    # The cart also passes between a body and the floor's edge, and along the edge of the body's own cell.
    on_floor = Boxes.joined([grown_bodies, stands])
    drivable_floor = geometry.floor.grown(-half_passage)[np.zeros(len(on_floor), np.int64)]
    rooms = geometry.in_rooms().second[machines]
    return Terms.joined(
        [
            _keep_apart(between_barred),
            _keep_apart(beside_stands),
            Pairs(on_floor, drivable_floor).protrusions(),
            Pairs(grown_bodies, rooms).protrusions(),
        ]
    )


def _keep_rule(geometry: Geometry, constraints: Constraints, rule: Rule, lengths: Lengths) -> Terms:
    """Limits that are enough to keep a rule. A distance is not linear, so they ask a little more than the rule does."""
    parties = Boxes.joined([geometry.bodies, Boxes.fixed(constraints.places, geometry.fixed_node)])
    own = parties[rule.items]
    others = parties[rule.others]
    if rule.kind == "apart":
        row, other_row = find_near(own, others, rule.distance + 2 * lengths.reach)
        return _keep_distance(Pairs(own[row], others[other_row]), rule.distance)

    # The other kinds need only one partner. Each item keeps the one that it has.
    row_among_others = np.full(len(parties), -1)
    row_among_others[rule.others] = np.arange(len(others))
    floor = geometry.problem.floor
    itself = row_among_others[rule.items]
    _, partner = shortfall(rule.kind, own.rectangles, others.rectangles, itself, rule.distance, floor)
    has_partner = partner >= 0
    pairs = Pairs(own[has_partner], others[partner[has_partner]])
    if rule.kind == "inside":
        return pairs.protrusions()
    at_floor_edge = _pair_with_nearest_floor_edge(geometry, own[~has_partner])
    return Terms.joined([_keep_near(pairs, rule.distance), _keep_near(at_floor_edge, rule.distance)])


def _keep_distance(pairs: Pairs, distance: float) -> Terms:
    """The gaps along both axes may shrink in proportion, until the straight line is as short as the distance."""
    gaps = pairs.gaps.clip(min=0)
    shrinkage = distance / np.maximum(_straight_lines(gaps), TOLERANCE)
    return pairs.intrusions(spacing=gaps * shrinkage).select((gaps > 0).ravel())


def _keep_near(pairs: Pairs, distance: float) -> Terms:
    """The gaps along both axes may grow equally, by as much as cannot make the straight line exceed the distance."""
    gaps = pairs.gaps.clip(min=0)
    spare = (distance - _straight_lines(gaps)).clip(min=0)
    return pairs.excesses(spacing=gaps + spare / math.sqrt(2))


def _straight_lines(gaps: Floats) -> Floats:
    return np.asarray(np.hypot(*gaps))


def _pair_with_nearest_floor_edge(geometry: Geometry, boxes: Boxes) -> Pairs:
    length, width = geometry.problem.floor
    lines = np.array([[0, 0, 0, width], [0, 0, length, 0], [length, 0, length, width], [0, width, length, width]])
    distances = np.vstack([boxes.low, geometry.floor.high - boxes.high])
    return Pairs(boxes, Boxes.fixed(lines, geometry.fixed_node)[distances.argmin(axis=0)])
