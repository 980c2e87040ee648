"""Set a node's geometry and change its size. A cell wraps its machines, and a department keeps its area."""

import math

from solvers.compiling.jit import hot_kernel, inner_kernel
from solvers.engines.routed.kernels.arrays import (
    BODY,
    EPSILON,
    FOOTPRINT,
    HIGH_EDGE,
    KEPT_IN_CELL,
    LOW_EDGE,
    MOVING_COLUMNS,
    NONE,
    POSITION,
    ROW_LENGTH,
    UNTURNED,
    WRAPS_MACHINES,
    Instance,
    Shapes,
    Sizes,
)
from solvers.engines.routed.kernels.run_state import Placement, Proposal, Undo
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP, X, Y
from solvers.problem import Floats

_UNCHANGED = EPSILON / 100
"""A cell whose four edges move less than this in all has moved by rounding alone."""


@inner_kernel
def save_for_undo(shapes: Shapes, geometry: Floats, undo: Undo, node: int) -> None:
    for column in range(MOVING_COLUMNS):
        undo.geometry[node, column] = geometry[node, column]
    undo.half_sides[node, X] = shapes.offsets[node, UNTURNED, FOOTPRINT + RIGHT]
    undo.half_sides[node, Y] = shapes.offsets[node, UNTURNED, FOOTPRINT + TOP]


@inner_kernel
def set_geometry(shapes: Shapes, geometry: Floats, node: int, turn: int, x: float, y: float) -> None:
    """Write the node's row for this turn and position."""
    for column in range(0, MOVING_COLUMNS, 2):
        geometry[node, column + X] = shapes.offsets[node, turn, column + X] + x
        geometry[node, column + Y] = shapes.offsets[node, turn, column + Y] + y


@inner_kernel
def resize(shapes: Shapes, sizes: Sizes, node: int, half_length: float, half_width: float) -> None:
    """Give a node's footprint these half sides, by changing its offsets and its limits in each of its turns."""
    longer = half_length - shapes.offsets[node, UNTURNED, FOOTPRINT + RIGHT]
    wider = half_width - shapes.offsets[node, UNTURNED, FOOTPRINT + TOP]
    if longer == 0 and wider == 0:
        return
    stretch = sizes.stretch
    has_front = sizes.limits[node].has_front
    for turn in range(4):
        for column in range(ROW_LENGTH):
            shapes.offsets[node, turn, column] += longer * stretch[has_front, X, turn, column]
            shapes.offsets[node, turn, column] += wider * stretch[has_front, Y, turn, column]
        # The position has as much less play as the footprint has grown.
        for edge in range(4):
            column = FOOTPRINT + edge
            growth = longer * stretch[has_front, X, turn, column] + wider * stretch[has_front, Y, turn, column]
            shapes.limits[node, turn, edge] -= growth


@hot_kernel
def least_sides(
    length: float,
    width: float,
    min_area: float,
    max_aspect: float,
    min_side: float,
    longest: tuple[float, float],
    step: float,
) -> tuple[float, float]:
    """The smallest length and width that are no shorter than the given ones and keep the three limits.

    They stay within `longest` if they can. A side that grows for the sake of the area is a multiple of `step`.
    """
    new_length = max(length, min_side, width / max_aspect)
    new_width = max(width, min_side, length / max_aspect)
    if new_length * new_width < min_area:
        # The shorter side grows first, and both grow once the rectangle is a square.
        shorter = min(math.sqrt(min_area), min_area / max(new_length, new_width))
        wanted_length = shorter if new_length < new_width else min_area / shorter
        new_length = _round_up(max(new_length, wanted_length), step)
        new_length = max(min(new_length, longest[X]), min_area / longest[Y])
        new_width = max(new_width, min(_round_up(min_area / new_length, step), longest[Y]))
    return max(new_length, new_width / max_aspect), max(new_width, new_length / max_aspect)


@inner_kernel
def _round_up(side: float, step: float) -> float:
    """The next multiple of the step. A side that exceeds a multiple by mere rounding noise gets that multiple."""
    return math.ceil(side / step - 1e-9) * step


@inner_kernel
def reshaped_half_sides(
    shapes: Shapes, sizes: Sizes, grid_step: float, node: int, factor: float
) -> tuple[float, float]:
    """The footprint's half sides if the body's length changes by about this factor and it keeps its least area.

    Returns zeros if that changes nothing or breaks the limits.
    """
    offsets = shapes.offsets
    limits = sizes.limits[node]
    old_length = offsets[node, UNTURNED, BODY + RIGHT] - offsets[node, UNTURNED, BODY + LEFT]
    old_width = offsets[node, UNTURNED, BODY + TOP] - offsets[node, UNTURNED, BODY + BOTTOM]
    shortest = max(limits.min_side, math.sqrt(limits.min_area / limits.max_aspect))
    longest = limits.min_area / shortest
    # A cell's sides are even multiples of the grid step, so that its edges stay on the grid. A department takes any
    # multiple, which wastes less area.
    step = grid_step if limits.has_front else 2 * grid_step

    length = grid_step * round(old_length * factor / grid_step)
    length = _round_up(max(min(length, longest), shortest), step)
    width = _round_up(max(limits.min_area / length, shortest, length / limits.max_aspect), step)
    if width > length * limits.max_aspect or abs(length - old_length) + abs(width - old_width) < EPSILON:
        return 0.0, 0.0
    half_length = offsets[node, UNTURNED, FOOTPRINT + RIGHT] + (length - old_length) / 2
    half_width = offsets[node, UNTURNED, FOOTPRINT + TOP] + (width - old_width) / 2
    return half_length, half_width


@inner_kernel
def wrap_cells(
    instance: Instance, placement: Placement, proposal: Proposal, undo: Undo, count: int
) -> tuple[int, bool]:
    """Fit the cells that wrap their machines around those machines, once the listed nodes are in their new places.

    A cell that changes is added to the list. Returns the list's new length, and whether the cells fit on the floor.
    """
    geometry = placement.geometry
    floor = instance.floor
    with_cells = _list_wrapping_cells(instance, placement, proposal, undo, count)
    new_count = count
    fits = True
    for index in range(with_cells):
        cell = proposal.nodes[index]
        limits = instance.sizes.limits[cell]
        if limits.sizing != WRAPS_MACHINES:
            continue
        left, bottom, right, top = _machines_extent(instance, placement, proposal, cell)
        size_x, size_y = least_sides(
            right - left, top - bottom, limits.min_area, limits.max_aspect, limits.min_side, floor, instance.grid_step
        )
        fits &= size_x <= floor[X] + EPSILON and size_y <= floor[Y] + EPSILON
        x = _nearest_centre(geometry[cell, POSITION + X], size_x, left, right, floor[X])
        y = _nearest_centre(geometry[cell, POSITION + Y], size_y, bottom, top, floor[Y])

        if index >= count:
            # The move itself did not list this cell, so the cell stays on the list only if it changes.
            change = _edge_change(geometry, cell, X, x, size_x) + _edge_change(geometry, cell, Y, y, size_y)
            if change < _UNCHANGED:
                proposal.is_listed[cell] = 0.0
                continue
            proposal.nodes[new_count] = cell
            new_count += 1

        turn = proposal.turn[cell]
        length = size_y if turn % 2 else size_x
        width = size_x if turn % 2 else size_y
        resize(instance.shapes, instance.sizes, cell, length / 2, width / 2)
        set_geometry(instance.shapes, geometry, cell, turn, x, y)
    return new_count, fits


@inner_kernel
def _list_wrapping_cells(instance: Instance, placement: Placement, proposal: Proposal, undo: Undo, count: int) -> int:
    """Add the cells that wrap a listed machine to the list, and return its new length."""
    new_count = count
    for index in range(count):
        cell = instance.rooms.cell[proposal.nodes[index]]
        if cell != NONE and instance.sizes.limits[cell].sizing == WRAPS_MACHINES and not proposal.is_listed[cell]:
            proposal.nodes[new_count] = cell
            proposal.is_listed[cell] = 1.0
            proposal.turn[cell] = placement.turn[cell]
            save_for_undo(instance.shapes, placement.geometry, undo, cell)
            new_count += 1
    return new_count


@inner_kernel
def _machines_extent(
    instance: Instance, placement: Placement, proposal: Proposal, cell: int
) -> tuple[float, float, float, float]:
    """The rectangle around all that a cell must hold of its machines, fixed and free."""
    offsets = instance.shapes.offsets
    left = instance.sizes.fixed_extent[cell, LEFT]
    bottom = instance.sizes.fixed_extent[cell, BOTTOM]
    right = instance.sizes.fixed_extent[cell, RIGHT]
    top = instance.sizes.fixed_extent[cell, TOP]
    machines = instance.rooms.machines[cell]
    for entry in range(machines.start, machines.stop):
        machine = instance.rooms.free_nodes[entry]
        x = placement.geometry[machine, POSITION + X]
        y = placement.geometry[machine, POSITION + Y]
        turn = proposal.turn[machine] if proposal.is_listed[machine] else placement.turn[machine]
        left = min(left, x + offsets[machine, turn, KEPT_IN_CELL + LEFT])
        bottom = min(bottom, y + offsets[machine, turn, KEPT_IN_CELL + BOTTOM])
        right = max(right, x + offsets[machine, turn, KEPT_IN_CELL + RIGHT])
        top = max(top, y + offsets[machine, turn, KEPT_IN_CELL + TOP])
    return left, bottom, right, top


@inner_kernel
def _nearest_centre(centre: float, size: float, low: float, high: float, floor_size: float) -> float:
    """Along one axis, the nearest centre at which a cell of this size covers `low` to `high` and is on the floor.

    There is a choice only where the cell's limits make it larger than its machines.
    """
    half = size / 2
    return min(max(centre, high - half, half), low + half, floor_size - half)


@inner_kernel
def _edge_change(geometry: Floats, cell: int, axis: int, centre: float, size: float) -> float:
    """How far a cell's two edges along one axis move in all, if it gets this centre and size."""
    low_change = centre - size / 2 - geometry[cell, FOOTPRINT + LOW_EDGE + axis]
    high_change = centre + size / 2 - geometry[cell, FOOTPRINT + HIGH_EDGE + axis]
    return float(abs(low_change) + abs(high_change))
