"""Items that change their size: a cell wraps its machines, and a department keeps its area."""

import math

from solvers.compiling.jit import hot_kernel, inner_kernel
from solvers.engines.routed.kernels.arrays import (
    BODY,
    EPSILON,
    FOOTPRINT,
    HALF,
    KEPT_IN_CELL,
    MOVING_COLUMNS,
    NONE,
    POSITION,
    ROW_LENGTH,
    WRAPS_MACHINES,
    Stage,
    Tally,
    Trial,
)


@hot_kernel
def least_sides(
    length: float, width: float, area: float, aspect: float, side: float, most: tuple[float, float], step: float
) -> tuple[float, float]:
    """The nearest sides that are no shorter than these and keep the limits, within the most if that can be.

    A side that grows for the area is a multiple of the step.
    """
    length, width = max(length, side, width / aspect), max(width, side, length / aspect)
    if length * width < area:
        shorter = min(math.sqrt(area), area / max(length, width))
        length = max(length, shorter if length < width else area / shorter)
        length = max(min(_rounded_up(length, step), most[0]), area / most[1])
        width = max(width, min(_rounded_up(area / length, step), most[1]))
    return max(length, width / aspect), max(width, length / aspect)


@inner_kernel
def _rounded_up(side: float, step: float) -> float:
    return math.ceil(side / step - 1e-9) * step


@inner_kernel
def reshaped(stage: Stage, i: int, factor: float) -> tuple[float, float]:
    """The footprint's half sides for the same area and a length changed by about this factor, or zeros if none."""
    shape = stage.shape
    area = stage.least[i, 0]
    aspect = stage.least[i, 1]
    old_length = shape[i, 0, BODY + 2] - shape[i, 0, BODY]
    old_width = shape[i, 0, BODY + 3] - shape[i, 0, BODY + 1]
    shortest = max(stage.least[i, 2], math.sqrt(area / aspect))
    length = max(min(stage.grain * round(old_length * factor / stage.grain), area / shortest), shortest)
    step = stage.grain * (1 if stage.has_front[i] else 2)  # a cell's edges stay on the grain; a department wastes less
    length = _rounded_up(length, step)
    width = _rounded_up(max(area / length, shortest, length / aspect), step)
    if width > length * aspect or abs(length - old_length) + abs(width - old_width) < EPSILON:
        return 0.0, 0.0
    return shape[i, 0, FOOTPRINT + 2] + (length - old_length) / 2, shape[i, 0, FOOTPRINT + 3] + (width - old_width) / 2


@inner_kernel
def resize(stage: Stage, i: int, half_length: float, half_width: float) -> None:
    """Give a node's footprint these half sides, in each of its turns."""
    longer = half_length - stage.shape[i, 0, FOOTPRINT + 2]
    wider = half_width - stage.shape[i, 0, FOOTPRINT + 3]
    kind = int(stage.has_front[i])
    for turn in range(4 if longer != 0 or wider != 0 else 0):
        for column in range(ROW_LENGTH):
            stage.shape[i, turn, column] += longer * stage.stretch[kind, 0, turn, column]
            stage.shape[i, turn, column] += wider * stage.stretch[kind, 1, turn, column]
        for edge in range(4):
            stage.limit[i, turn, edge] -= (
                longer * stage.stretch[0, 0, turn, edge] + wider * stage.stretch[0, 1, turn, edge]
            )


@inner_kernel
def wrap(stage: Stage, tally: Tally, trial: Trial, count: int) -> tuple[int, bool]:
    """Fit the cells around their placed machines, and list those that change. Returns the list's length, and whether
    they fit within their limits."""
    at = tally.at
    listed = count
    fits = True
    for place in range(count):
        cell = stage.cell[trial.nodes[place]]
        if cell != NONE and stage.sizing[cell] == WRAPS_MACHINES and not trial.moved[cell]:
            trial.nodes[listed] = cell
            trial.moved[cell] = 1.0
            trial.wish[cell, 2] = tally.turn[cell]
            remember(stage, tally, trial, cell)
            listed += 1
    kept = count
    for place in range(listed):
        cell = trial.nodes[place]
        if stage.sizing[cell] != WRAPS_MACHINES:
            continue
        left = stage.held[cell, 0]
        bottom = stage.held[cell, 1]
        right = stage.held[cell, 2]
        top = stage.held[cell, 3]
        for entry in range(stage.kin[cell, 2], stage.kin[cell, 3]):
            k = stage.listed[entry]
            x = at[k, POSITION]
            y = at[k, POSITION + 1]
            turn = int(trial.wish[k, 2]) if trial.moved[k] else tally.turn[k]
            left = min(left, x + stage.shape[k, turn, KEPT_IN_CELL])
            right = max(right, x + stage.shape[k, turn, KEPT_IN_CELL + 2])
            bottom = min(bottom, y + stage.shape[k, turn, KEPT_IN_CELL + 1])
            top = max(top, y + stage.shape[k, turn, KEPT_IN_CELL + 3])
        area = stage.least[cell, 0]
        aspect = stage.least[cell, 1]
        side = stage.least[cell, 2]
        along, across = least_sides(right - left, top - bottom, area, aspect, side, stage.floor, stage.grain)
        # Where its limits leave it larger than its machines, it stays as near as it can to where it is.
        x = min(max(at[cell, POSITION], right - along / 2, along / 2), left + along / 2, stage.floor[0] - along / 2)
        y = min(
            max(at[cell, POSITION + 1], top - across / 2, across / 2), bottom + across / 2, stage.floor[1] - across / 2
        )
        fits &= along <= stage.floor[0] + EPSILON and across <= stage.floor[1] + EPSILON
        if place >= count:
            change = abs(x - along / 2 - at[cell, FOOTPRINT]) + abs(x + along / 2 - at[cell, FOOTPRINT + 2])
            if (
                change + abs(y - across / 2 - at[cell, FOOTPRINT + 1]) + abs(y + across / 2 - at[cell, FOOTPRINT + 3])
                < EPSILON / 100
            ):
                trial.moved[cell] = 0.0
                continue
            trial.nodes[kept] = cell
            kept += 1
        turn = int(trial.wish[cell, 2])
        resize(stage, cell, (across if turn % 2 else along) / 2, (along if turn % 2 else across) / 2)
        put(stage, tally, cell, turn, x, y)
    return kept, fits


@inner_kernel
def remember(stage: Stage, tally: Tally, trial: Trial, i: int) -> None:
    for column in range(MOVING_COLUMNS):
        trial.was[i, column] = tally.at[i, column]
    trial.was[i, HALF] = stage.shape[i, 0, FOOTPRINT + 2]
    trial.was[i, HALF + 1] = stage.shape[i, 0, FOOTPRINT + 3]


@inner_kernel
def put(stage: Stage, tally: Tally, i: int, turn: int, x: float, y: float) -> None:
    for column in range(0, MOVING_COLUMNS, 2):
        tally.at[i, column] = stage.shape[i, turn, column] + x
        tally.at[i, column + 1] = stage.shape[i, turn, column + 1] + y
