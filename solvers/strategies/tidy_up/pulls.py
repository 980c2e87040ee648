"""What Tidy Up's linear program strives for: straight lines, no small gaps, short links and round positions."""

import numpy as np

from solvers.linear.difference_program import Terms
from solvers.problem import TOLERANCE, Bools, Floats
from solvers.strategies.tidy_up.boxes import Pairs, find_near
from solvers.strategies.tidy_up.geometry import Geometry
from solvers.strategies.tidy_up.tuning import Lengths, Priorities

_IDLE_STRENGTH = 0.2
"""Every item counts as having this share of the mean link weight more than it has, so one without links is tidied."""


class Pulls:
    """The pulls on the movements from one layout, and the limits that keep its straight lines."""

    def __init__(self, geometry: Geometry, lengths: Lengths) -> None:
        peers = _find_peers(geometry, lengths)
        self.line_limits = _keep_lines(peers)
        self._lines = _pulls_into_line(geometry, peers[_are_adjacent(peers)], lengths)
        self._gaps = _pulls_across_small_gaps(geometry, lengths)
        self._homes = _pulls_to_round_positions(geometry, lengths)
        links, weights = _pulls_along_links(geometry, lengths)
        self._links, self._link_weights = _merge_long_links(links, weights, geometry.fixed_node, lengths)

        # A node's strength is the weight of its links, against which the other pulls on it are measured.
        nodes = geometry.fixed_node + 1
        strength = (np.bincount(links.a, weights, nodes) + np.bincount(links.b, weights, nodes)) / 2
        self._strength = strength + _IDLE_STRENGTH * (strength.mean() or 1.0)
        self._strength[geometry.fixed_node] = 0.0

    def weighted(self, priorities: Priorities) -> tuple[Terms, Floats]:
        """All the pulls, and their weights."""
        weights = [
            priorities.line * self._strength_of(self._lines),
            priorities.gap * self._strength_of(self._gaps),
            priorities.home * self._strength_of(self._homes),
            priorities.link * self._link_weights,
        ]
        return Terms.joined([self._lines, self._gaps, self._homes, self._links]), np.concatenate(weights)

    def _strength_of(self, pulls: Terms) -> Floats:
        return np.asarray(self._strength[pulls.a] + self._strength[pulls.b])


def _find_peers(geometry: Geometry, lengths: Lengths) -> Pairs:
    """The pairs of bodies that could be in one row, in both orders: two machines, or two items of the same room."""
    problem = geometry.problem
    item, other = find_near(geometry.bodies, geometry.bodies, lengths.row_gap)
    both_machines = ~problem.is_cell[item] & ~problem.is_cell[other]
    keep = both_machines | (problem.parent[item] == problem.parent[other])
    peers = Pairs(geometry.bodies[item[keep]], geometry.bodies[other[keep]])
    abreast = peers.gaps.min(axis=0) < -TOLERANCE
    return peers[abreast]


def _keep_lines(peers: Pairs) -> Terms:
    """Limits that keep edges in line that are. Each pair comes in both orders, so its two limits make an equation."""
    low_edges = peers.differences(peers.first.low, peers.second.low)
    high_edges = peers.differences(peers.first.high, peers.second.high)
    in_line = (np.abs(low_edges.constant) <= TOLERANCE) | (np.abs(high_edges.constant) <= TOLERANCE)
    return low_edges._replace(constant=np.zeros(len(in_line))).select(in_line)


def _are_adjacent(peers: Pairs) -> Bools:
    """Whether the second of each pair is the first's nearest peer in its direction."""
    along = peers.gaps.argmax(axis=0)
    pair = np.arange(len(along))
    is_ahead = peers.second.centre[along, pair] > peers.first.centre[along, pair]
    item_and_direction = np.column_stack([peers.first.node, along, is_ahead])
    nearest_first = np.argsort(peers.gaps[along, pair], kind="stable")
    _, first_of_each = np.unique(item_and_direction[nearest_first], axis=0, return_index=True)
    return np.isin(pair, nearest_first[first_of_each])


def _pulls_into_line(geometry: Geometry, adjacent: Pairs, lengths: Lengths) -> Terms:
    """For each pair that is nearly in line, one pull across its row.

    It lines up their fronts if both face the same way, and otherwise the edges that are nearest to it. Where no edges
    are near, as with a small machine beside a large one, it lines up their centres.
    """
    first = adjacent.first
    second = adjacent.second
    across = adjacent.gaps.argmin(axis=0)
    pair = np.arange(len(across))
    low_offset = (first.low - second.low)[across, pair]
    high_offset = (first.high - second.high)[across, pair]
    tolerance = np.minimum(lengths.nearly_in_line, adjacent.smaller_extent[across, pair] / 2)

    front = geometry.front[first.node]
    same_front = front == geometry.front[second.node]
    low_is_near = np.abs(low_offset) <= tolerance
    high_is_near = np.abs(high_offset) <= tolerance
    choices = [
        (same_front & (front == across) & low_is_near, low_offset),
        (same_front & (front == across + 2) & high_is_near, high_offset),
        (low_is_near & (np.abs(low_offset) <= np.abs(high_offset)), low_offset),
        (high_is_near, high_offset),
    ]
    conditions, offsets = zip(*choices, strict=True)
    offset = np.select(conditions, offsets, default=(low_offset + high_offset) / 2)
    return Terms(first.node, second.node, across, offset).select(np.abs(offset) <= tolerance)


def _pulls_across_small_gaps(geometry: Geometry, lengths: Lengths) -> Terms:
    """Pulls between footprints that nearly touch each other, an aisle, an obstacle or the edge of their room."""
    parts = [geometry.in_rooms().protrusions()]
    for pairs in (geometry.siblings(lengths.small_gap), geometry.beside_zones(lengths.small_gap, columns=False)):
        abreast = pairs.gaps.min(axis=0) < -TOLERANCE
        parts.append(pairs.intrusions().select((pairs.on_widest_gap & abreast).ravel()))
    pulls = Terms.joined(parts)
    return pulls.select(np.abs(pulls.constant) <= lengths.small_gap)


def _pulls_to_round_positions(geometry: Geometry, lengths: Lengths) -> Terms:
    """Pulls from each body's centre to the nearest grid point. A centre halfway between two is round enough."""
    bodies = geometry.bodies
    step = lengths.grid_step
    to_grid = bodies.centre - np.round(bodies.centre / step) * step
    on_half_step = np.abs(np.abs(to_grid) - step / 2) <= TOLERANCE
    fixed = np.full(len(bodies), geometry.fixed_node)
    return Terms.on_both_axes(bodies.node, fixed, np.where(on_half_step, 0.0, to_grid))


def _pulls_along_links(geometry: Geometry, lengths: Lengths) -> tuple[Terms, Floats]:
    """A pull along each axis for each link, and its weight. The cart's path is taken to have no detours."""
    problem = geometry.problem
    sources = geometry.bodies
    targets = geometry.bodies
    if problem.constraints is not None and problem.constraints.travels:
        sources, targets = geometry.stands()
    source, target = problem.ends.T
    vectors = sources.centre[:, source] - targets.centre[:, target]
    # A curved distance has no slope across a straight link, so the slope is taken a little way out.
    slopes = problem.distance.slopes(np.abs(vectors.T) + lengths.reach / 2)
    return Terms.on_both_axes(source, target, vectors), (slopes.T * problem.weight).ravel()


def _merge_long_links(links: Terms, weights: Floats, fixed_node: int, lengths: Lengths) -> tuple[Terms, Floats]:
    """Replace the pulls that cannot change direction by their resultant on each item, which makes the program small."""
    out_of_reach = 2 * lengths.reach
    is_long = np.abs(links.constant) >= out_of_reach
    long_links = links.select(is_long)
    force = np.sign(long_links.constant) * weights[is_long]
    slope = np.zeros((2, fixed_node))
    np.add.at(slope, (long_links.axis, long_links.a), force)
    np.add.at(slope, (long_links.axis, long_links.b), -force)
    resultants = Terms.on_both_axes(
        np.arange(fixed_node), np.full(fixed_node, fixed_node), np.sign(slope) * 2 * out_of_reach
    )
    return Terms.joined([links.select(~is_long), resultants]), np.append(weights[~is_long], np.abs(slope))
