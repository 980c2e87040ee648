"""Plants of departments, most of them valid by construction."""

import math

import numpy as np

from tests.plants import box, flow, plant


def department(name, area, /, *place, **more):
    return box(name, math.sqrt(area), math.sqrt(area), *place, resizable=True, area=area, **more)


def departments(floor, machines, flows=(), **more):
    return plant(floor, machines, flows=list(flows), version=2, **more)


def cut_up(rng, floor, count):
    """Rectangles that tile the floor, as (x, y, length, width) from their corners."""
    parts = [(0.0, 0.0, *floor)]
    while len(parts) < count:
        parts.sort(key=lambda part: part[2] * part[3] * rng.uniform(1, 2))
        (x, y, length, width), share = parts.pop(), rng.uniform(0.3, 0.7)
        if length > width:
            parts += [(x, y, length * share, width), (x + length * share, y, length * (1 - share), width)]
        else:
            parts += [(x, y, length, width * share), (x, y + width * share, length, width * (1 - share))]
    return [parts[index] for index in rng.permutation(count)]


def hall(seed, count, fill=1.0, awkward=False, scale=1.0, **more):
    """Its departments take this share of their tiles. If it is awkward, it has a keep-out area, a locked dock, two
    departments of a given size, and others with clearances that are turned."""
    rng, floor = np.random.default_rng(seed), (30 * scale, 20 * scale)
    machines, obstacles = [], []
    for number, (x, y, length, width) in enumerate(cut_up(rng, floor, count)):
        name, x, y, role = f"D{number}", x + length / 2, y + width / 2, number if awkward else -1
        gap = 0.1 * min(length, width)
        if role == 0:
            obstacles.append(box("Pit", length, width, x, y))
        elif role == 1:
            machines.append(box(name, length, width, x, y, locked=True))
        elif role == 2:
            machines.append(box(name, length * fill, width, x, y))
        elif role == 3:
            machines.append(box(name, width, length * fill, x, y, rotation=90, rotatable=True))
        else:
            turned = {"rotation": 90, "clearance_left": gap} if role > 0 and role % 3 == 1 else {}
            size = (width - gap, length) if turned else (length, width)
            limit = {"max_aspect": max(3, max(size) / min(size))} if number % 2 else {"min_side": 0.6 * min(size)}
            limits = {"resizable": True, "area": size[0] * size[1] * fill, **limit}
            machines.append(box(name, *size, x, y + (gap / 2 if turned else 0), **limits, **turned))
    names = [machine["id"] for machine in machines]
    flows = [flow(*map(str, rng.choice(names, 2, replace=False)), int(rng.integers(1, 20))) for _ in range(2 * count)]
    return departments(floor, machines, flows, obstacles=obstacles, **more)
