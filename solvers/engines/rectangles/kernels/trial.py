"""What follows from any move: items stay within their rooms, and machines go along with their cell."""

from solvers.compiling.jit import inner_kernel
from solvers.compiling.random_numbers import uniform
from solvers.engines.rectangles.kernels.arrays import (
    END_MACHINE,
    FIRST_MACHINE,
    HALF,
    HALF_X,
    HIGH,
    LOW,
    NO_CELL,
    RunArrays,
    SubproblemData,
)
from solvers.engines.rectangles.kernels.moves import Move, exchange_extents
from solvers.problem import Floats

_MIRROR_CHANCE = 0.6
"""The chance that a cell which jumps is mirrored too. It is high, as the cell's partners then lie on other sides."""


@inner_kernel
def complete_trial(data: SubproblemData, run: RunArrays, move: int, proposed: int) -> tuple[int, bool, bool]:
    """Complete the trial of a move that has listed `proposed` items. Their machines are listed after them.

    Returns the new length of the list, whether every item fits its room, and whether the cells have moved rigidly,
    which leaves the overlaps among their machines as they were.
    """
    count = proposed
    fits = True
    rigid = move != Move.SHIFT_OUTLINE
    for position in range(proposed):
        item = run.changed[position]
        fits &= _push_into_room(data, run.trial, item)
        machines = data.ranges[item, END_MACHINE] - data.ranges[item, FIRST_MACHINE]
        if machines > 0:
            count_if_all_follow = count + int(machines)
            count = _carry_machines(data, run, move, item, count)
            rigid &= count == count_if_all_follow and run.trial[HALF_X, item] == run.state[HALF_X, item]
    for position in range(proposed, count):
        fits &= _push_into_room(data, run.trial, run.changed[position])
    return count, fits, rigid


@inner_kernel
def _push_into_room(data: SubproblemData, trial: Floats, item: int) -> bool:
    """Move an item by the least that brings it within its cell or its walls. False if it is too large for them."""
    cell = data.cell[item]
    fits = True
    for axis in range(2):
        low = data.walls[item, LOW + axis]
        high = data.walls[item, HIGH + axis]
        if cell != NO_CELL:
            low = trial[axis, cell] - trial[HALF + axis, cell]
            high = trial[axis, cell] + trial[HALF + axis, cell]
        half = trial[HALF + axis, item]
        trial[axis, item] = min(max(trial[axis, item], low + half), high - half)
        fits &= 2 * half <= high - low + data.tolerance
    return fits


@inner_kernel
def _carry_machines(data: SubproblemData, run: RunArrays, move: int, cell: int, count: int) -> int:
    """Let a changed cell's free machines follow it, and append them to `run.changed`. Returns the list's new length.

    A cell that turns is reflected in its diagonal. Together with the mirrorings, that gives every way to turn it.
    """
    state = run.state
    trial = run.trial
    turned = trial[HALF_X, cell] != state[HALF_X, cell]
    mirrored_axes = 0  # bit `axis` is set if that coordinate is mirrored
    if move == Move.MIRROR_CELL or (move != Move.SHIFT and uniform(run.rng_state) < _MIRROR_CHANCE):
        mirrored_axes = 1 + int(3 * uniform(run.rng_state))
    for machine in range(data.ranges[cell, FIRST_MACHINE], data.ranges[cell, END_MACHINE]):
        if not data.free[machine]:
            continue
        run.changed[count] = machine
        count += 1
        if move == Move.SHIFT_OUTLINE:
            continue  # The machine is listed only because the cell's edge may push it.
        for axis in range(2):
            old_axis = 1 - axis if turned else axis
            offset = state[old_axis, machine] - state[old_axis, cell]
            if mirrored_axes & (1 << axis):
                offset = -offset
            trial[axis, machine] = trial[axis, cell] + offset
        if turned and data.turnable[machine]:
            exchange_extents(trial, machine)
    return count
