"""Shortest ways through the graph, by A*.

A way may use its first cell, and later its second, but not the first again. So each node has two states: before and
after the way has entered the second cell.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.jit import kernel
from solvers.kernels.ways.building import NONE
from solvers.problem import TOLERANCE, Floats, Ints

_HASTE = 1 + 1e-10  # among the many ways of one length, the search follows that which is nearest to its end
_STRAIGHT = 1e-7


class Streets(NamedTuple):
    xy: Floats
    onward: Ints  # (nodes, 4): the next node to the right, above, to the left and below, or NONE
    through: Ints  # (nodes, 4, 2): the cells on the step there, in the order met


class Frontier(NamedTuple):
    """Room to search in. The first three have a place for each state, and the heap one for each step."""

    length: Floats
    previous: Ints
    visit: Ints  # the search that last reached the state
    priority: Floats
    heap: Ints


@kernel
def find_ways(streets: Streets, work: Frontier, legs: Ints, lengths: Floats, trail: Floats, ends: Ints) -> int:
    """Measure legs, each a row of first node, its cell, last node and its cell. Without a way the length is infinite.

    If there is a trail, each way's bends are put on it, from its last node back, and `ends` says how far they reach.
    Returns how many legs were done, which is fewer than all when the trail is full.
    """
    used = 0
    for leg in range(len(legs)):
        state = _search(streets, work, legs[leg, 0], legs[leg, 1], legs[leg, 2], legs[leg, 3], leg)
        lengths[leg] = np.inf if state == NONE else work.length[state]
        began = used
        while state != NONE and len(trail):
            if used == len(trail):
                return leg
            x, y = streets.xy[state // 2, 0], streets.xy[state // 2, 1]
            if used - began >= 2 and (x == trail[used - 2, 0] or y == trail[used - 2, 1]):
                used -= 1
            trail[used, 0], trail[used, 1] = x, y
            state, used = work.previous[state], used + 1
        ends[leg] = used
    return len(legs)


@kernel
def _search(streets: Streets, work: Frontier, start: int, first: int, goal: int, second: int, visit: int) -> int:
    xy, length, heap, priority = streets.xy, work.length, work.heap, work.priority
    goal_x, goal_y, size = xy[goal, 0], xy[goal, 1], 1
    length[2 * start], work.previous[2 * start], work.visit[2 * start] = 0.0, NONE, visit
    heap[0], priority[0] = 2 * start, 0.0
    while size:
        state: int = heap[0]
        promised = priority[0]
        size, place = size - 1, 0
        while 2 * place + 1 < size:
            child = 2 * place + 1
            if child + 1 < size and priority[child + 1] < priority[child]:
                child += 1
            if priority[child] >= priority[size]:
                break
            heap[place], priority[place], place = heap[child], priority[child], child
        heap[place], priority[place] = heap[size], priority[size]
        node = state // 2
        if node == goal:
            return state
        if promised > length[state] + _HASTE * (abs(xy[node, 0] - goal_x) + abs(xy[node, 1] - goal_y)):
            continue
        for direction in range(4):
            other, entered = streets.onward[node, direction], state % 2
            for place in range(2):
                cell = streets.through[node, direction, place]
                if cell != NONE and not (cell == first and entered == 0):
                    other, entered = other if cell == second else NONE, 1
            if other == NONE:
                continue
            reached = 2 * other + entered
            far = length[state] + abs(xy[other, 0] - xy[node, 0]) + abs(xy[other, 1] - xy[node, 1])
            if (work.visit[reached] == visit and length[reached] <= far * (1 + 1e-13)) or size == len(heap):
                continue
            length[reached], work.previous[reached], work.visit[reached] = far, state, visit
            promise = far + _HASTE * (abs(xy[other, 0] - goal_x) + abs(xy[other, 1] - goal_y))
            place, size = size, size + 1
            while place and priority[(place - 1) // 2] > promise:
                heap[place], priority[place] = heap[(place - 1) // 2], priority[(place - 1) // 2]
                place = (place - 1) // 2
            heap[place], priority[place] = reached, promise
    return NONE


@kernel
def straighten(trail: Floats, ends: Ints, legs: Ints, boxes: Floats) -> None:
    """Replace staircases by single bends where no box but the leg's own cells is in the way. Lengths stay."""
    used, start = 0, 0
    for leg in range(len(legs)):
        end, here, began = ends[leg], start, used
        while here < end:
            x, y = trail[here, 0], trail[here, 1]
            if used - began >= 2 and (x == trail[used - 2, 0] or y == trail[used - 2, 1]):
                used -= 1
            upright = used > began and x == trail[used - 1, 0]
            trail[used, 0], trail[used, 1] = x, y
            used, there, walked = used + 1, here, 0.0
            while there + 1 < end:
                walked += abs(trail[there + 1, 0] - trail[there, 0]) + abs(trail[there + 1, 1] - trail[there, 1])
                if walked > abs(trail[there + 1, 0] - x) + abs(trail[there + 1, 1] - y) + _STRAIGHT:
                    break
                there += 1
            while there > here + 1:
                to_x, to_y = trail[there, 0], trail[there, 1]
                first, second = _holding(boxes, legs[leg, 3], x, y), _holding(boxes, legs[leg, 1], to_x, to_y)
                flat, steep = _clear(boxes, x, y, to_x, to_y, first, second)
                if flat or steep:
                    bend = (x, to_y) if steep and (upright or not flat) else (to_x, y)
                    here = there - 2
                    trail[here + 1, 0], trail[here + 1, 1] = bend
                    break
                there -= 1
            here += 1
        start, ends[leg] = end, used


@kernel
def _holding(boxes: Floats, cell: int, x: float, y: float) -> int:
    """The cell, if the point is in it or on its edge. A short cut that only passes through could change their order."""
    near = 2 * TOLERANCE
    holds = boxes[0, cell] - near <= x <= boxes[2, cell] + near and boxes[1, cell] - near <= y <= boxes[3, cell] + near
    return cell if holds else NONE


@kernel
def _clear(boxes: Floats, x: float, y: float, to_x: float, to_y: float, first: int, second: int) -> tuple[bool, bool]:
    """Whether the cart can go along x and then y, and whether along y and then x."""
    left, bottom, right, top, flat, steep = min(x, to_x), min(y, to_y), max(x, to_x), max(y, to_y), 0, 0
    for box in range(boxes.shape[1]):
        x0, y0, x1, y1 = boxes[0, box], boxes[1, box], boxes[2, box], boxes[3, box]
        near = (x0 < right) & (x1 > left) & (y0 < top) & (y1 > bottom) & (box != first) & (box != second)
        flat += near & (((y0 < y) & (y < y1)) | ((x0 < to_x) & (to_x < x1)))
        steep += near & (((x0 < x) & (x < x1)) | ((y0 < to_y) & (to_y < y1)))
    return flat == 0, steep == 0
