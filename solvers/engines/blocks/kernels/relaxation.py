"""Blocks as soft bodies. Their links pull them together, overlaps push them apart, and each takes the shape that suits.

A state holds all x, then all y, then all stretches. A stretch is half of a body's length less its width, so every
state keeps every area.
"""

import math
from typing import NamedTuple

from solvers.compiling.jit import inner_kernel
from solvers.engines.blocks.kernels.arrays import AREA, LEAST_X, LEAST_Y, PAD_X, PAD_Y, TURNS, Plot
from solvers.problem import EUCLIDEAN, RECTILINEAR, Floats

MEMORY = 4  # steps that L-BFGS remembers; more take longer than they save
_SUFFICIENT = 1e-4  # Armijo's share of the promised descent
# a step that was too long shrinks by the first, until it is not worth taking
_BACK = 0.3
_LEAST_STEP = 1e-4
_LONGEST = 1.0  # of a step, in typical sides, so that blocks do not jump over each other


class Press(NamedTuple):
    """Scratch, but for `give`."""

    give: Floats  # of each block: its overlap under a unit of force, at a softness of 1
    body: Floats  # (6, blocks and anchors): x, y, half the footprint each way, and the slopes by those halves
    depth: Floats
    vectors: Floats  # (4, state): the slope, the state and the slope before the step, and the direction
    steps: Floats  # (MEMORY, state)
    bends: Floats  # the change of slope over each step
    factors: Floats  # (2, MEMORY)


@inner_kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


@inner_kernel
def _add(to: Floats, factor: float, what: Floats) -> None:
    for index in range(len(to)):
        to[index] += factor * what[index]


@inner_kernel
def _links(site: Plot, body: Floats, slope: Floats, rounding: float) -> tuple[float, float]:
    """Their cost with the distance's kinks rounded off, and their true cost."""
    blocks = len(site.shape)
    smooth = 0.0
    cost = 0.0
    sharp = 1 / rounding
    for link in range(len(site.weight)):
        a = site.ends[link, 0] & 0xFFFFFFFF
        b = site.ends[link, 1] & 0xFFFFFFFF
        weight = site.weight[link]
        dx = body[0, a] - body[0, b]
        dy = body[1, a] - body[1, b]
        if site.distance == RECTILINEAR:
            gx = min(1.0, max(-1.0, dx * sharp))
            gy = min(1.0, max(-1.0, dy * sharp))
            true = abs(dx) + abs(dy)
            near = gx * dx + gy * dy - (gx * gx + gy * gy) * rounding / 2
        elif site.distance == EUCLIDEAN:
            true = near = math.sqrt(dx * dx + dy * dy + 1e-12)
            gx = dx / near
            gy = dy / near
        else:
            true = near = dx * dx + dy * dy
            gx = 2 * dx
            gy = 2 * dy
        smooth += weight * near
        cost += weight * true
        if a < blocks:
            slope[a] += weight * gx
            slope[blocks + a] += weight * gy
        if b < blocks:
            slope[b] -= weight * gx
            slope[blocks + b] -= weight * gy
    return smooth, cost


@inner_kernel
def _overlaps(site: Plot, press: Press, slope: Floats, softness: float) -> float:
    """The energy of all overlaps, each as a spring along the axis on which it is shallower."""
    body = press.body
    give = press.give
    taken = site.taken
    blocks = len(site.shape)
    energy = 0.0
    xs = body[0]
    ys = body[1]
    half_x = body[2]
    half_y = body[3]
    depths = press.depth
    for a in range(blocks):
        x = xs[a]
        y = ys[a]
        hx = half_x[a]
        hy = half_y[a]
        stiff = 1 / (softness * give[a])
        for b in range(a):
            depths[b] = min(hx + half_x[b] - abs(x - xs[b]), hy + half_y[b] - abs(y - ys[b]))
        for b in range(a):
            if depths[b] > 0:
                axis = int(hx + half_x[b] - abs(x - xs[b]) > hy + half_y[b] - abs(y - ys[b]))
                force = 2 * depths[b] / (softness * (give[a] + give[b]))
                energy += force * depths[b] / 2
                push = force if body[axis, a] > body[axis, b] else -force
                slope[axis * blocks + a] -= push
                slope[axis * blocks + b] += push
                body[4 + axis, a] += force
                body[4 + axis, b] += force
        for axis in range(2):
            low = max(0.0, body[2 + axis, a] - body[axis, a])
            high = max(0.0, body[2 + axis, a] + body[axis, a] - site.floor[axis])
            energy += stiff * (low * low + high * high)
            slope[axis * blocks + a] += 2 * stiff * (high - low)
            body[4 + axis, a] += 2 * stiff * (high + low)
        for piece in range(len(taken)):
            depth = 1e30
            way = 0
            for edge in range(4):
                axis = edge & 1
                sign = 1 - (edge & 2)
                into = sign * (body[axis, a] - taken[piece, edge]) + body[2 + axis, a]
                # There is no way out through an edge that lies along the floor's.
                if into < depth and (into <= 0 or 1e-9 < taken[piece, edge] < site.floor[axis] - 1e-9):
                    depth = into
                    way = edge
            if 0 < depth < 1e30:
                energy += stiff * depth * depth
                slope[(way & 1) * blocks + a] += 2 * stiff * depth * (1 - (way & 2))
                body[4 + (way & 1), a] += 2 * stiff * depth
    return energy


@inner_kernel
def strain(site: Plot, press: Press, state: Floats, softness: float) -> tuple[float, float]:
    """The energy, whose slope it leaves in the first vector, and an estimate of the cost once nothing overlaps.

    Undoing an overlap against a steady force costs twice the energy of its spring.
    """
    shape = site.shape
    body = press.body
    slope = press.vectors[0]
    blocks = len(site.shape)
    for a in range(blocks):
        stretch = state[2 * blocks + a]
        mean = math.sqrt(stretch * stretch + shape[a, AREA])
        body[0, a] = state[a]
        body[1, a] = state[blocks + a]
        body[4, a] = 0.0
        body[5, a] = 0.0
        body[2, a] = (mean + stretch + shape[a, PAD_X]) / 2
        body[3, a] = (mean - stretch + shape[a, PAD_Y]) / 2
        slope[a] = slope[blocks + a] = 0.0
    smooth, cost = _links(site, body, slope, softness)
    springs = _overlaps(site, press, slope, softness)
    for a in range(blocks):
        stretch = state[2 * blocks + a]
        area = shape[a, AREA]
        least_x = shape[a, LEAST_X]
        least_y = shape[a, LEAST_Y]
        allowed = min((area / least_y - least_y) / 2, max((least_x - area / least_x) / 2, stretch))
        excess = stretch + allowed if shape[a, TURNS] and stretch * allowed < 0 else stretch - allowed
        stiff = 1 / (softness * press.give[a])
        springs += stiff * excess * excess
        lean = stretch / (body[2, a] + body[3, a] - (shape[a, PAD_X] + shape[a, PAD_Y]) / 2)
        slope[2 * blocks + a] = (body[4, a] * (lean + 1) + body[5, a] * (lean - 1)) / 2 + 2 * stiff * excess
    return smooth + springs, cost + 2 * springs


@inner_kernel
def relax(site: Plot, press: Press, state: Floats, softness: float, enough: float, rounds: int) -> float:
    """Descend by L-BFGS until a few steps gain less than `enough`. Returns the estimate of `strain`."""
    slope = press.vectors[0]
    before = press.vectors[1]
    slope_before = press.vectors[2]
    direction = press.vectors[3]
    steps = press.steps
    bends = press.bends
    factors = press.factors
    size = len(state)
    energy = 1e30
    estimate = 0.0
    promise = 0.0
    step = 0.0
    known = 0
    scale = softness / 4
    gain = 0.0
    for done in range(rounds):
        trial, guess = strain(site, press, state, softness)
        if trial > energy + _SUFFICIENT * step * promise:
            last = step * _BACK < _LEAST_STEP or done == rounds - 1
            _add(state, -step if last else step * (_BACK - 1), direction)
            if last:
                break
            step *= _BACK
            continue
        gain = MEMORY * MEMORY * enough if done == 0 else gain * (1 - 1 / MEMORY) + energy - trial
        energy = trial
        estimate = guess
        if gain < enough or done == rounds - 1:
            break
        if done:
            slot = known % MEMORY
            for index in range(size):
                steps[slot, index] = state[index] - before[index]
                bends[slot, index] = slope[index] - slope_before[index]
            curve = _dot(steps[slot], bends[slot])
            factors[0, slot] = 1 / curve if curve > 1e-18 else 0.0
            if curve > 1e-18:
                scale = curve / _dot(bends[slot], bends[slot])
            known += 1
        for index in range(size):
            before[index] = state[index]
            slope_before[index] = slope[index]
            direction[index] = -slope[index]
        for age in range(known - 1, max(0, known - MEMORY) - 1, -1):
            slot = age % MEMORY
            factors[1, slot] = factors[0, slot] * _dot(steps[slot], direction)
            _add(direction, -factors[1, slot], bends[slot])
        for index in range(size):
            direction[index] *= scale
        for age in range(max(0, known - MEMORY), known):
            slot = age % MEMORY
            _add(direction, factors[1, slot] - factors[0, slot] * _dot(bends[slot], direction), steps[slot])
        promise = _dot(slope, direction)
        step = min(1.0, _LONGEST / math.sqrt(_dot(direction, direction) + 1e-30))
        _add(state, step, direction)
    return estimate
