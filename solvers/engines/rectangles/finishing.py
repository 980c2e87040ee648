"""The finishing touches to a valid layout. They are linear programs that keep every item on its side of the others."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solvers.engines.rectangles.compaction import link_pulls, near_pairs, polish, slide
from solvers.engines.rectangles.kernels.arrays import HALF, HIGH, NO_CELL
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.linear.difference_program import Terms
from solvers.problem import Bools, Distance, Floats, Layout, Problem
from solvers.search.search import Search


@dataclass(frozen=True)
class FinishingTuning:
    strip_items: int = 250
    """A large plant is finished in strips of about so many items, as a program's time grows faster than its size."""
    alignment_weight: float = 1e-4
    """The pull towards a straight line, as a share of a mean link's. It is so weak that it only decides ties."""
    rounding_weakness: float = 20
    """The pull towards a round number is so many times weaker still, so that it does not undo a straight line."""
    straightening_reach: float = 1.0
    """How far straightening may move an item, in its own size. No line that it is drawn to is further off."""


_TUNING = FinishingTuning()

_LOW_AND_HIGH_EDGE = (-1, 1)
"""An edge is at the centre plus one of these times the half extent."""


def close_gaps(search: Search, objective: Objective, layout: Layout) -> Layout:
    """Compact the whole layout. The result is valid and no dearer."""
    for free in _strips(objective.problem, layout):
        if search.over():
            break
        subproblem = Subproblem(objective, layout, free, turnable=np.zeros_like(free))
        state = polish(subproblem, subproblem.state, search.over, rounds=1)
        if state is not None and subproblem.cost(state) < subproblem.cost(subproblem.state):
            layout = subproblem.layout_with(state)
    return layout


def straighten(search: Search, objective: Objective, layout: Layout) -> Layout:
    """Where it costs nothing, line edges up with neighbours and walls, and put them on round numbers."""
    for free in _strips(objective.problem, layout):
        if search.over():
            break
        subproblem = Subproblem(objective, layout, free, turnable=np.zeros_like(free))
        layout = subproblem.layout_with(_straightened(subproblem, search.over))
    return layout


def _strips(problem: Problem, layout: Layout) -> Iterator[Bools]:
    """Divide the unlocked items into strips from left to right. A cell and its machines are in the same strip."""
    floor_items = np.unique(problem.top[~problem.locked])
    x, _ = layout.xy[floor_items].T
    floor_items = floor_items[np.argsort(x, kind="stable")]
    item_counts = np.bincount(problem.top, minlength=len(problem.top))[floor_items]
    strip_of = np.full(len(problem.top), -1)
    strip_of[floor_items] = np.cumsum(item_counts) // _TUNING.strip_items
    for strip in np.unique(strip_of[floor_items]):
        yield (strip_of[problem.top] == strip) & ~problem.locked


def _straightened(subproblem: Subproblem, over: Callable[[], bool]) -> Floats:
    """Solve one program that adds pulls towards straight lines, and then one that adds pulls towards round numbers."""
    state = subproblem.state
    cost_limit = subproblem.cost(state) * (1 + 1e-12)
    pulls, weights = link_pulls(subproblem, state)
    if subproblem.problem.distance is not Distance.RECTILINEAR:
        # With such distances only a whole cluster can move for nothing, so each link is held as it is.
        pulls = pulls._replace(constant=pulls.constant - pulls.at(state))
        weights = np.tile(subproblem.weight, 2)
    extra_weight = _TUNING.alignment_weight * (weights.mean() if weights.any() else 1.0)
    for find_pulls in (_pulls_to_lines, _pulls_to_round_numbers):
        extra_pulls = find_pulls(subproblem, state)
        pulls = Terms.joined([pulls, extra_pulls])
        weights = np.append(weights, extra_weight * _uneven_factors(len(extra_pulls.a)))
        found = slide(subproblem, state, pulls, weights, _TUNING.straightening_reach, over)
        if found is not None and subproblem.cost(found) <= cost_limit:
            state = found
        extra_weight /= _TUNING.rounding_weakness
    return state


def _uneven_factors(count: int) -> Floats:
    """Irregular numbers from 0.5 to 1.5. Equal pulls could cancel, and leave a cluster wherever it happens to be."""
    fractions: Floats = np.sqrt(np.arange(2, 2 + count) * np.pi) % 1
    return 0.5 + fractions


def _pulls_to_lines(subproblem: Subproblem, state: Floats) -> Terms:
    """For each free item and axis, a pull on the edge that is nearest to being in line with a neighbour's or a wall."""
    options = Terms.joined([_pulls_to_neighbours(subproblem, state), _pulls_to_walls(subproblem, state)])
    distances = np.abs(options.at(state))
    is_near = distances < state[HALF + options.axis, options.a]
    eligible = np.flatnonzero(subproblem.is_free[options.a] & is_near)
    nearest_first = eligible[np.argsort(distances[eligible], kind="stable")]
    item_and_axis = 2 * options.a[nearest_first] + options.axis[nearest_first]
    _, first_of_each = np.unique(item_and_axis, return_index=True)
    return options.select(nearest_first[first_of_each])


def _pulls_to_neighbours(subproblem: Subproblem, state: Floats) -> Terms:
    """Pulls from each edge of a node to each parallel edge of each of its neighbours."""
    halves = state[HALF:]
    first, second = near_pairs(subproblem, state, margin=halves.sum(axis=0) / 2)
    node = np.append(first, second)
    neighbour = np.append(second, first)
    return Terms.joined(
        [
            Terms.on_both_axes(node, neighbour, own_edge * halves[:, node] - other_edge * halves[:, neighbour])
            for own_edge in _LOW_AND_HIGH_EDGE
            for other_edge in _LOW_AND_HIGH_EDGE
        ]
    )


def _pulls_to_walls(subproblem: Subproblem, state: Floats) -> Terms:
    """Pulls from each edge of a free item to the same edge of its room."""
    data = subproblem.data
    halves = state[HALF:]
    nodes = subproblem.free_nodes
    has_cell_node = data.cell[nodes] != NO_CELL
    anchor = np.where(has_cell_node, data.cell[nodes], subproblem.origin)
    low_and_high_walls = (data.walls[nodes, :HIGH].T, data.walls[nodes, HIGH:].T)
    parts = []
    for edge, walls in zip(_LOW_AND_HIGH_EDGE, low_and_high_walls, strict=True):
        wall_from_anchor = np.where(has_cell_node, edge * halves[:, anchor], walls)
        parts.append(Terms.on_both_axes(nodes, anchor, edge * halves[:, nodes] - wall_from_anchor))
    return Terms.joined(parts)


def _pulls_to_round_numbers(subproblem: Subproblem, state: Floats) -> Terms:
    """Pulls from each free item's lower left corner to the nearest point of a grid. Its step is a power of ten."""
    nodes = subproblem.free_nodes
    halves = state[HALF:, nodes]
    grid_step = 10 ** np.floor(np.log10(np.median(halves)))
    round_corners = np.round((state[:HALF, nodes] - halves) / grid_step) * grid_step
    return Terms.on_both_axes(nodes, np.full(len(nodes), subproblem.origin), -halves - round_corners)
