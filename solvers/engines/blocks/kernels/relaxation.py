"""Relax soft blocks to the nearest minimum of their energy, by L-BFGS with a backtracking line search."""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.engines.blocks.kernels.arrays import BlockArrays
from solvers.engines.blocks.kernels.energy import HUGE, SoftBlocks, evaluate
from solvers.problem import Floats

MEMORY = 4
"""The number of steps that L-BFGS remembers. More take longer than they save."""
_MAX_EVALUATIONS = 400
"""The most evaluations of the energy in one relaxation. Only a jammed layout needs so many."""
_ARMIJO = 1e-4
"""The share of the descent that the gradient promises which a step must deliver."""
_BACKTRACK = 0.3
"""The factor by which a step that fails that test shrinks."""
_MIN_STEP = 1e-4
"""A smaller share of the full step is not worth taking, and the relaxation ends."""
_MAX_STEP_LENGTH = 1.0
"""The longest step, in typical sides, so that blocks do not jump over each other."""
_MIN_CURVATURE = 1e-18
"""A step along which the energy curves less is ignored, which keeps the inverse Hessian positive definite."""


class Lbfgs(NamedTuple):
    """The working space of L-BFGS, which sees the variables as one vector of this size. Letters are the textbook's."""

    gradient: Floats
    """(size,) The gradient at the present variables."""
    previous_variables: Floats
    """(size,) The variables before the present step."""
    previous_gradient: Floats
    """(size,) The gradient there."""
    direction: Floats
    """(size,) The present search direction."""
    steps: Floats
    """(MEMORY, size) s: the last steps, in a ring buffer."""
    gradient_changes: Floats
    """(MEMORY, size) y: the change of the gradient over each of them."""
    inverse_curvatures: Floats
    """(MEMORY,) rho: 1 ÷ (s · y), or 0 for a step that is ignored."""
    alphas: Floats
    """(MEMORY,) The coefficients that the first loop of the two-loop recursion leaves for the second."""


@inner_kernel
def relax(
    arrays: BlockArrays, soft: SoftBlocks, lbfgs: Lbfgs, variables: Floats, softness: float, tolerance: float
) -> float:
    """Descend in place until the last few steps together gain less than the tolerance. The energy never ends higher.

    Returns the estimate of the links' cost that `evaluate` gives for the result.
    """
    vector = variables.reshape(variables.size)
    gradient_rows = lbfgs.gradient.reshape(variables.shape)
    direction = lbfgs.direction
    energy = HUGE
    estimate = 0.0
    slope = 0.0  # of the energy along the direction
    step = 0.0
    steps_taken = 0
    hessian_scale = softness / 4  # a first guess at the inverse Hessian, from the stiffness of the springs
    recent_gain = 0.0
    for evaluation in range(_MAX_EVALUATIONS):
        is_last = evaluation == _MAX_EVALUATIONS - 1
        trial_energy, trial_estimate = evaluate(arrays, soft, variables, softness, gradient_rows)
        if trial_energy > energy + _ARMIJO * step * slope:
            if is_last or step * _BACKTRACK < _MIN_STEP:
                _add_multiple(vector, -step, direction)
                break
            _add_multiple(vector, step * (_BACKTRACK - 1), direction)
            step *= _BACKTRACK
            continue

        if evaluation == 0:
            recent_gain = MEMORY * MEMORY * tolerance  # which takes about ten steps to fade
        else:
            recent_gain = recent_gain * (1 - 1 / MEMORY) + energy - trial_energy
        energy = trial_energy
        estimate = trial_estimate
        if is_last or recent_gain < tolerance:
            break

        if evaluation > 0:
            hessian_scale = _remember_step(lbfgs, vector, steps_taken % MEMORY, hessian_scale)
            steps_taken += 1
        _begin_step(lbfgs, vector, steps_taken, hessian_scale)
        slope = _dot(lbfgs.gradient, direction)
        step = min(1.0, _MAX_STEP_LENGTH / math.sqrt(_dot(direction, direction) + 1 / HUGE))
        _add_multiple(vector, step, direction)
    return estimate


@inner_kernel
def _remember_step(lbfgs: Lbfgs, vector: Floats, slot: int, hessian_scale: float) -> float:
    """Store the step that led to this vector. Return the new scale of the initial inverse Hessian."""
    step = lbfgs.steps[slot]
    gradient_change = lbfgs.gradient_changes[slot]
    for index in range(len(vector)):
        step[index] = vector[index] - lbfgs.previous_variables[index]
        gradient_change[index] = lbfgs.gradient[index] - lbfgs.previous_gradient[index]
    curvature = _dot(step, gradient_change)
    if curvature <= _MIN_CURVATURE:
        lbfgs.inverse_curvatures[slot] = 0.0
        return hessian_scale
    lbfgs.inverse_curvatures[slot] = 1 / curvature
    return curvature / _dot(gradient_change, gradient_change)


@inner_kernel
def _begin_step(lbfgs: Lbfgs, vector: Floats, steps_taken: int, hessian_scale: float) -> None:
    """Note where the next step begins, and find its direction by the two-loop recursion."""
    direction = lbfgs.direction
    for index in range(len(vector)):
        lbfgs.previous_variables[index] = vector[index]
        lbfgs.previous_gradient[index] = lbfgs.gradient[index]
        direction[index] = -lbfgs.gradient[index]
    oldest = max(0, steps_taken - MEMORY)
    for number in range(steps_taken - 1, oldest - 1, -1):
        slot = number % MEMORY
        lbfgs.alphas[slot] = lbfgs.inverse_curvatures[slot] * _dot(lbfgs.steps[slot], direction)
        _add_multiple(direction, -lbfgs.alphas[slot], lbfgs.gradient_changes[slot])
    for index in range(len(vector)):
        direction[index] *= hessian_scale
    for number in range(oldest, steps_taken):
        slot = number % MEMORY
        beta = lbfgs.inverse_curvatures[slot] * _dot(lbfgs.gradient_changes[slot], direction)
        _add_multiple(direction, lbfgs.alphas[slot] - beta, lbfgs.steps[slot])


@inner_kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


@inner_kernel
def _add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]
