"""Small questions about items and their boxes, which both ruin and recreate ask."""

from solvers.compiling.jit import subkernel
from solvers.engines.rectangles.ruin_recreate.kernels.arrays import HALF_X, HALF_Y, X, Y
from solvers.problem import STILL, Floats, Ints
from solvers.start.kernels.spots import SLACK


@subkernel
def member_span(first_member: Ints, room: int) -> tuple[int, int]:
    """Where the items of a cell or of the floor begin and end in `members`. A machine, taken as a room, has none."""
    return first_member[room + 1], first_member[room + 2]


@subkernel
def overlap(boxes: Floats, i: int, other_boxes: Floats, j: int) -> bool:
    """Whether `boxes[i]` and `other_boxes[j]` do more than touch."""
    along_x = abs(boxes[i, X] - other_boxes[j, X]) < boxes[i, HALF_X] + other_boxes[j, HALF_X] - 2 * SLACK
    along_y = abs(boxes[i, Y] - other_boxes[j, Y]) < boxes[i, HALF_Y] + other_boxes[j, HALF_Y] - 2 * SLACK
    return bool(along_x and along_y)


@subkernel
def is_relocated(home: Floats, boxes: Floats, item: int) -> bool:
    """Whether the item has left its home or has turned. An item without a home is always relocated."""
    in_place = abs(boxes[item, X] - home[item, X]) <= STILL and abs(boxes[item, Y] - home[item, Y]) <= STILL
    return not (in_place and boxes[item, HALF_X] == home[item, HALF_X])
