"""Shortest ways through the graph, by A*.

A way may use its first cell, and later its second, but not the first again. So each node has two states: before and
after the way has entered the second cell.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiling.jit import kernel
from solvers.problem import TOLERANCE, Floats, Ints
from solvers.routing.kernels.building import NONE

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
            x = streets.xy[state // 2, 0]
            y = streets.xy[state // 2, 1]
            if used - began >= 2 and (x == trail[used - 2, 0] or y == trail[used - 2, 1]):
                used -= 1
            trail[used, 0] = x
            trail[used, 1] = y
            state = work.previous[state]
            used = used + 1
        ends[leg] = used
    return len(legs)


@kernel
def _search(streets: Streets, work: Frontier, start: int, first: int, goal: int, second: int, visit: int) -> int:
    xy = streets.xy
    length = work.length
    heap = work.heap
    priority = work.priority
    goal_x = xy[goal, 0]
    goal_y = xy[goal, 1]
    size = 1
    length[2 * start] = 0.0
    work.previous[2 * start] = NONE
    work.visit[2 * start] = visit
    heap[0] = 2 * start
    priority[0] = 0.0
    while size:
        state: int = heap[0]
        promised = priority[0]
        size = size - 1
        place = 0
        while 2 * place + 1 < size:
            child = 2 * place + 1
            if child + 1 < size and priority[child + 1] < priority[child]:
                child += 1
            if priority[child] >= priority[size]:
                break
            heap[place] = heap[child]
            priority[place] = priority[child]
            place = child
        heap[place] = heap[size]
        priority[place] = priority[size]
        node = state // 2
        if node == goal:
            return state
        if promised > length[state] + _HASTE * (abs(xy[node, 0] - goal_x) + abs(xy[node, 1] - goal_y)):
            continue
        for direction in range(4):
            other = streets.onward[node, direction]
            entered = state % 2
            for place in range(2):
                cell = streets.through[node, direction, place]
                if cell != NONE and not (cell == first and entered == 0):
                    other = other if cell == second else NONE
                    entered = 1
            if other == NONE:
                continue
            reached = 2 * other + entered
            far = length[state] + abs(xy[other, 0] - xy[node, 0]) + abs(xy[other, 1] - xy[node, 1])
            if (work.visit[reached] == visit and length[reached] <= far * (1 + 1e-13)) or size == len(heap):
                continue
            length[reached] = far
            work.previous[reached] = state
            work.visit[reached] = visit
            promise = far + _HASTE * (abs(xy[other, 0] - goal_x) + abs(xy[other, 1] - goal_y))
            place = size
            size = size + 1
            while place and priority[(place - 1) // 2] > promise:
                heap[place] = heap[(place - 1) // 2]
                priority[place] = priority[(place - 1) // 2]
                place = (place - 1) // 2
            heap[place] = reached
            priority[place] = promise
    return NONE


@kernel
def straighten(trail: Floats, ends: Ints, legs: Ints, boxes: Floats) -> None:
    """Replace staircases by single bends where no box but the leg's own cells is in the way. Lengths stay."""
    used = 0
    start = 0
    for leg in range(len(legs)):
        end = ends[leg]
        here = start
        began = used
        while here < end:
            x = trail[here, 0]
            y = trail[here, 1]
            if used - began >= 2 and (x == trail[used - 2, 0] or y == trail[used - 2, 1]):
                used -= 1
            upright = used > began and x == trail[used - 1, 0]
            trail[used, 0] = x
            trail[used, 1] = y
            used = used + 1
            there = here
            walked = 0.0
            while there + 1 < end:
                walked += abs(trail[there + 1, 0] - trail[there, 0]) + abs(trail[there + 1, 1] - trail[there, 1])
                if walked > abs(trail[there + 1, 0] - x) + abs(trail[there + 1, 1] - y) + _STRAIGHT:
                    break
                there += 1
            while there > here + 1:
                to_x = trail[there, 0]
                to_y = trail[there, 1]
                first = _holding(boxes, legs[leg, 3], x, y)
                second = _holding(boxes, legs[leg, 1], to_x, to_y)
                flat, steep = _clear(boxes, x, y, to_x, to_y, first, second)
                if flat or steep:
                    bend = (x, to_y) if steep and (upright or not flat) else (to_x, y)
                    here = there - 2
                    trail[here + 1, 0], trail[here + 1, 1] = bend
                    break
                there -= 1
            here += 1
        start = end
        ends[leg] = used


@kernel
def _holding(boxes: Floats, cell: int, x: float, y: float) -> int:
    """The cell, if the point is in it or on its edge. A short cut that only passes through could change their order."""
    near = 2 * TOLERANCE
    holds = boxes[0, cell] - near <= x <= boxes[2, cell] + near and boxes[1, cell] - near <= y <= boxes[3, cell] + near
    return cell if holds else NONE


@kernel
def _clear(boxes: Floats, x: float, y: float, to_x: float, to_y: float, first: int, second: int) -> tuple[bool, bool]:
    """Whether the cart can go along x and then y, and whether along y and then x."""
    left = min(x, to_x)
    bottom = min(y, to_y)
    right = max(x, to_x)
    top = max(y, to_y)
    flat = 0
    steep = 0
    for box in range(boxes.shape[1]):
        x0 = boxes[0, box]
        y0 = boxes[1, box]
        x1 = boxes[2, box]
        y1 = boxes[3, box]
        near = (x0 < right) & (x1 > left) & (y0 < top) & (y1 > bottom) & (box != first) & (box != second)
        flat += near & (((y0 < y) & (y < y1)) | ((x0 < to_x) & (to_x < x1)))
        steep += near & (((x0 < x) & (x < x1)) | ((y0 < to_y) & (to_y < y1)))
    return flat == 0, steep == 0
