"""Tight plants that are valid by construction: rooms are cut into pieces, and each piece holds one item."""

from itertools import pairwise

import numpy as np

from cmlayout_gui import check
from cmlayout_gui.storage.project.project_file import plant_from
from tests.plants import box, flow, project

KINDS = {
    "anchored": {"locks": 0.25, "floor_fill": 0.6},
    "anchored and full": {"locks": 0.2, "floor_fill": 0.93},
    "columns": {"pitch": 3, "floor_fill": 0.97, "cell_fill": 0.8},
    "anchored among columns": {"locks": 0.15, "pitch": 4, "floor_fill": 0.8, "cell_fill": 0.85},
    "tight cells": {"cell_fill": 0.97, "machines": 7, "floor_fill": 0.85},
}


def snug(seed, floor_fill, cell_fill=0.92, locks=0.0, pitch=None, machines=4):
    """Two rows of cells along an aisle. The fills are the shares of each side of its piece that an item takes."""
    rng = np.random.default_rng(seed)
    length, depth = int(rng.integers(22, 40)), int(rng.integers(8, 13))
    cells, held = [], []
    for bottom in (0, depth + 3):
        edges = np.linspace(0, length, rng.integers(3, 5))
        edges[1:-1] += rng.uniform(-2, 2, len(edges) - 2)
        for left, right in pairwise(edges):
            room = _within(rng, np.array([left, bottom, right, bottom + depth]), floor_fill)
            cells.append(_item(rng, f"C{len(cells)}", room, turning=0.4))
            for piece in _pieces(rng, room, int(rng.integers(3, machines + 2))):
                machine = _item(rng, f"M{len(held)}", _within(rng, piece, cell_fill), turning=0.8)
                held.append(machine | {"cell": cells[-1]["id"], "locked": bool(rng.random() < locks)})
    spots = [(x, y) for x in range(pitch, length, pitch) for y in range(2, 2 * depth + 3, pitch)] if pitch else []
    aisle = box("Main", length, 3, length / 2, depth + 1.5)
    columns = [
        box(f"Column {x}-{y}", 0.4, 0.4, x, y, kind="column")
        for x, y in spots
        if all(
            2 * abs(x - m["x"]) > m["length"] + 0.4 or 2 * abs(y - m["y"]) > m["width"] + 0.4 for m in [*held, aisle]
        )
    ]
    flows = [flow(f"M{a}", f"M{b}", 1 + a) for a, b in rng.integers(len(held), size=(len(held), 2)).tolist() if a != b]
    document = project((length, 2 * depth + 3), held, cells=cells, aisles=[aisle], obstacles=columns, flows=flows)
    built = plant_from(document).plant
    assert check(built).valid
    return built


def _pieces(rng, room, count):
    pieces = [room]
    while len(pieces) < count:
        pieces.sort(key=lambda piece: np.prod(piece[2:] - piece[:2]))
        first, second = pieces[-1], pieces[-1].copy()
        first, axis = first.copy(), int(np.argmax(first[2:] - first[:2]))
        first[axis + 2] = second[axis] = first[axis] + rng.uniform(0.35, 0.65) * (first[axis + 2] - first[axis])
        pieces[-1:] = [first, second]
    return pieces


def _within(rng, piece, fill):
    span = piece[2:] - piece[:2]
    size = np.floor(span * rng.uniform(fill - (1 - fill) / 2, fill + (1 - fill) / 2, 2) * 10) / 10
    low = piece[:2] + (span - size) * rng.random(2)
    return np.append(low, low + size)


def _item(rng, name, body, turning):
    size, centre = (body[2:] - body[:2]).round(1).tolist(), ((body[:2] + body[2:]) / 2).tolist()
    return box(name, *size, *centre, rotatable=bool(rng.random() < turning))
