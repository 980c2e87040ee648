"""Shortest paths through the routing graph, by A* with the rectilinear distance as its heuristic.

A path may use the cell that it starts in, and later the cell that it ends in, but then not the first again. So the
search has two states for each node: `2 * node` before the path has entered the goal's cell, and `2 * node + 1` after.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiling.jit import inner_kernel, kernel
from solvers.geometry.rectangles import X, Y
from solvers.problem import Floats, Ints
from solvers.routing.kernels.arrays import DIRECTIONS, FIRST_CELL, NONE, SECOND_CELL, Graph, Legs, Polylines

_TIE_BREAK = 1 + 1e-10
"""The heuristic is inflated by this. Of the many equally short paths, the search then follows the most advanced."""
_ROUNDING = 1 + 1e-13
"""A path must be shorter by this factor to replace another, so that rounding errors do not reopen a state."""


class Labels(NamedTuple):
    """What the search knows of each state. Each array has shape (states,)."""

    distance: Floats
    """The length of the shortest path found so far from the start."""
    parent: Ints
    """The state before it on that path, or NONE at the start."""
    search: Ints
    """The search that wrote this label, or NONE. Labels of earlier searches are ignored, so none needs clearing."""


class Heap(NamedTuple):
    """A binary min-heap of the open states. A state whose label improves is pushed again, and its old entry stays."""

    priority: Floats
    """(capacity,): the entry's distance from the start, plus the heuristic."""
    state: Ints
    """(capacity,): the entry's state."""


@kernel
def find_paths(graph: Graph, legs: Legs, labels: Labels, heap: Heap, lengths: Floats, paths: Polylines) -> bool:
    """Write the length of each leg's shortest path, which is infinite if there is none.

    The paths' points are written too, unless `paths` has no capacity at all. Returns False if they did not all fit.
    """
    points = paths.points
    used = paths.starts[0]
    for leg in range(len(lengths)):
        # Following the parents gives a path backwards, so the search runs from the target to the source.
        state = _search(
            graph, labels, heap, legs.target[leg], legs.target_cell[leg], legs.source[leg], legs.source_cell[leg], leg
        )
        lengths[leg] = np.inf if state == NONE else labels.distance[state]
        while state != NONE and len(points) > 0:
            if used == len(points):
                return False
            node = state // 2
            used = append_point(points, paths.starts[leg], used, graph.xy[node, X], graph.xy[node, Y])
            state = labels.parent[state]
        paths.starts[leg + 1] = used
    return True


@inner_kernel
def append_point(points: Floats, start: int, end: int, x: float, y: float) -> int:
    """Extend the path `points[start:end]`, and return its new end. A point that is no longer a bend is overwritten."""
    if end - start >= 2 and (x == points[end - 2, X] or y == points[end - 2, Y]):
        end -= 1
    points[end, X] = x
    points[end, Y] = y
    return end + 1


@kernel
def _search(
    graph: Graph, labels: Labels, heap: Heap, start: int, start_cell: int, goal: int, goal_cell: int, search: int
) -> int:
    """Run A*, and return the state in which it reached the goal, or NONE.

    The heuristic is consistent, apart from the tie-break, so a state's label is final when it leaves the heap.
    """
    xy = graph.xy
    goal_x = xy[goal, X]
    goal_y = xy[goal, Y]
    labels.distance[2 * start] = 0.0
    labels.parent[2 * start] = NONE
    labels.search[2 * start] = search
    heap.state[0] = 2 * start
    heap.priority[0] = 0.0
    size = 1
    while size > 0:
        state: int = heap.state[0]
        priority = heap.priority[0]
        size = _pop(heap, size)
        node = state // 2
        if node == goal:
            return state
        x = xy[node, X]
        y = xy[node, Y]
        is_outdated = priority > labels.distance[state] + _TIE_BREAK * (abs(x - goal_x) + abs(y - goal_y))
        if is_outdated:
            continue
        for direction in range(DIRECTIONS):
            next_state = _follow_edge(graph, state, direction, start_cell, goal_cell)
            if next_state == NONE:
                continue
            next_x = xy[next_state // 2, X]
            next_y = xy[next_state // 2, Y]
            distance = labels.distance[state] + abs(next_x - x) + abs(next_y - y)
            if labels.search[next_state] == search and labels.distance[next_state] <= distance * _ROUNDING:
                continue
            if size == len(heap.state):  # kernels check no bounds
                continue
            labels.distance[next_state] = distance
            labels.parent[next_state] = state
            labels.search[next_state] = search
            heuristic = _TIE_BREAK * (abs(next_x - goal_x) + abs(next_y - goal_y))
            size = _push(heap, size, next_state, distance + heuristic)
    return NONE


@inner_kernel
def _follow_edge(graph: Graph, state: int, direction: int, start_cell: int, goal_cell: int) -> int:
    """Return the state that an edge leads to, or NONE if there is no edge or it crosses a cell that is closed."""
    node = state // 2
    neighbour: int = graph.neighbour[node, direction]
    if neighbour == NONE:
        return NONE
    entered_goal_cell = state % 2
    for place in range(FIRST_CELL, SECOND_CELL + 1):
        cell = graph.cells_crossed[node, direction, place]
        if cell == NONE or (cell == start_cell and entered_goal_cell == 0):
            continue
        if cell != goal_cell:
            return NONE
        entered_goal_cell = 1
    return 2 * neighbour + entered_goal_cell


@inner_kernel
def _push(heap: Heap, size: int, state: int, priority: float) -> int:
    """Add an entry by sifting it up from the end. Return the heap's new size."""
    place = size
    while place > 0:
        above = (place - 1) // 2
        if heap.priority[above] <= priority:
            break
        heap.state[place] = heap.state[above]
        heap.priority[place] = heap.priority[above]
        place = above
    heap.state[place] = state
    heap.priority[place] = priority
    return size + 1


@inner_kernel
def _pop(heap: Heap, size: int) -> int:
    """Remove the first entry by sifting the last one down from the top. Return the heap's new size."""
    last = size - 1
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        if child + 1 < last and heap.priority[child + 1] < heap.priority[child]:
            child += 1
        if heap.priority[child] >= heap.priority[last]:
            break
        heap.state[place] = heap.state[child]
        heap.priority[place] = heap.priority[child]
        place = child
    heap.state[place] = heap.state[last]
    heap.priority[place] = heap.priority[last]
    return last
