"""Propose sizes for cells, such that their machines fit in them and they fit the floor together.

Each size is tested by a trial packing with the maximal-rectangles heuristic. If that fails, a layout may still exist.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cmlayout_gui.model.geometry import Rect, round_step, tidy
from cmlayout_gui.model.plant import Cell, Floor, Item, Machine, Plant
from solvers import pose

Size = tuple[float, float]
_Space = tuple[float, float, float, float]  # as a Rect, but quicker to make
_SLACK = 1e-7
"""Lengths that differ by less than this count as equal in a packing."""
_ROOMINESS = (1.2, 1.1, 1.0)
"""Each side of a cell exceeds its tightest packing by the first of these factors that fits, to give the solver play."""
_FLOOR_ASPECT = 1.5
"""A proposed floor aims at this ratio of length to width, since halls are oblong."""
_CELL_ASPECT = 1.2
"""A cell aims at this ratio of length to width, since a squarish cell keeps the trips inside it short."""
_ASPECT_PENALTY = 0.25
"""This weighs a packing's departure from that ratio against its area, so a sliver wins only if it is much smaller."""
_AISLE_ROOM = 1.25
"""Each side of a proposed floor exceeds its packed cells by this factor, to leave room for aisles."""
_FLOOR_STEPS = 30
"""The sides of a proposed floor are rounded up to a round step, of at least its packed length divided by this."""
_CELL_STEPS = 12
"""The sides of cells are rounded up to a round step, of at least the shortest packed side divided by this."""
_STRIPS = (0.8, 1.0, 1.15, 1.3, 1.5, 1.8, 2.4)
"""Boxes are packed into strips of these lengths, as multiples of the side of a square of the boxes' total area."""
_MOST_FREE_SPACES = 150
"""A packing remembers this many free spaces. It forgets the lowest, which are slivers."""


class _Box(NamedTuple):
    length: float
    width: float
    turns: bool

    @classmethod
    def of(cls, item: Item) -> "_Box":
        return cls(*item.span, isinstance(item, Cell | Machine) and item.rotatable and not item.locked)


def _on_floor(plant: Plant) -> list[_Box]:
    """Return the boxes that may move on the floor. A cell may turn only if all its machines may turn with it."""
    rigid = {machine.cell for machine in plant.machines.values() if not _Box.of(machine).turns}
    cells = (cell.but(rotatable=False) if cell.id in rigid else cell for cell in plant.cells.values())
    return [_Box.of(item) for item in (*cells, *plant.machines_in("")) if not (item.locked and item.placed)]


def size_cells(plant: Plant, names: Sequence[str]) -> tuple[Plant, bool]:
    """Return the plant with the named cells sized, and whether a trial packing of the whole floor fits.

    If one does, the sizes are the roomiest that fit.
    """
    for widened in _with_lanes(plant):
        sized, fits = _sized(widened, names)
        if fits:
            break
    return plant.but(cells=sized.cells), fits


def cramped_cells(plant: Plant) -> list[str]:
    """The unlocked cells whose machines were not seen to fit in them, with a lane at each side that the cart serves."""
    members = defaultdict(list)
    for machine in list(_with_lanes(plant))[-1].machines.values():
        members[machine.cell].append(_Box.of(machine))
    rooms = {key: Rect(0, 0, *cell.extent) for key, cell in plant.cells.items() if members[key] and not cell.locked}
    return [key for key, room in rooms.items() if not any(_packed(members[key], room, [], up) for up in (False, True))]


def _with_lanes(plant: Plant) -> Iterator[Plant]:
    """Yield versions of the plant with clearances that leave room for its cart, the roomier first.

    With half a passage all round, the cart gets between any two machines. Failing that, they stand in rows, and
    only the sides that it serves have a lane.
    """
    passage = plant.passage
    if passage is None:
        yield plant
        return
    free = [machine for machine in plant.machines.values() if not (machine.locked and machine.placed)]
    yield plant.with_items(*(_widened(machine, passage / 2, passage) for machine in free))
    yield plant.with_items(*(_widened(machine, 0.0, passage) for machine in free))


def _widened(machine: Machine, all_round: float, passage: float) -> Machine:
    """Give a machine a passage of clearance on each side where the cart stands, and `all_round` on the others."""
    stands = [pose.stand(machine.length, machine.width, point, passage) for point in (machine.pickup, machine.dropoff)]
    left, front = np.min(stands, axis=0)
    right, back = np.max(stands, axis=0)
    half_length = machine.length / 2
    half_width = machine.width / 2
    beyond = (-left - half_length, -front - half_width, right - half_length, back - half_width)
    sides = zip(("left", "front", "right", "back"), machine.clearances, beyond, strict=True)
    return machine.but(
        **{f"clearance_{side}": max(own, passage if out > passage / 4 else all_round) for side, own, out in sides}
    )


def _sized(plant: Plant, names: Sequence[str]) -> tuple[Plant, bool]:
    if not names and all(item.placed for item in plant.items()):
        return plant, True
    floor = plant.floor
    first = None
    fixed = [item for item in (*plant.cells.values(), *plant.machines_in("")) if item.locked and item.placed]
    barred = [item.footprint for item in (*plant.aisles.values(), *fixed)]
    barred += [obstacle.footprint for obstacle in plant.obstacles.values() if obstacle.bars("cells")]
    for cells in _candidates(plant, names, _free_spaces(floor.rect, barred)):
        sized = plant.with_items(*cells)
        first = first or sized
        boxes = _on_floor(sized)
        if any(_packed(boxes, floor.rect, barred, upright) for upright in (False, True)):
            return sized, True
    assert first is not None
    return first, False


def with_floor(plant: Plant, names: Sequence[str]) -> Plant:
    """Size the cells freely, and propose a floor of about 3 by 2 that has room for aisles too."""
    return _with_floor(next(_with_lanes(plant)), names).but(machines=plant.machines)


def _with_floor(plant: Plant, names: Sequence[str]) -> Plant:
    plant = plant.with_items(*next(_candidates(plant, names, [(0, 0, math.inf, math.inf)])))
    boxes = _on_floor(plant) or [_Box(1, 1, False)]
    length, width = _tightest(boxes, _lengths(boxes, math.inf), (math.inf, math.inf), _FLOOR_ASPECT)
    step = round_step(length / _FLOOR_STEPS)
    placed = Rect.around([Rect(0, 0, 0, 0), *(item.footprint for item in plant.items() if item.placed)])
    length = max(_AISLE_ROOM * length, placed.right)
    width = max(_AISLE_ROOM * width, placed.top)
    return plant.but(floor=Floor(length=_up(length, step), width=_up(width, step)))


def _candidates(plant: Plant, names: Sequence[str], spaces: list[_Space]) -> Iterator[list[Cell]]:
    """Yield sizes to try for the named cells: squarish ones, ever tighter, and then ones that fill whole rows."""
    members = defaultdict(list)
    for machine in plant.machines.values():
        members[machine.cell].append(_Box.of(machine))
    extents = [(right - left, top - bottom) for left, bottom, right, top in spaces]
    length, width = max(extents, key=math.prod, default=(math.inf, math.inf))

    def cells(sizes: list[Size], roominess: float) -> list[Cell]:
        step = round_step(min((min(size) for size in sizes), default=1) / _CELL_STEPS)
        grown = [
            [
                max(side, min(_up(roominess * side, step), most)) if roominess > 1 else tidy(side)
                for side, most in zip(size, (length, width), strict=True)
            ]
            for size in sizes
        ]
        return [plant.cells[n].but(length=a, width=b, rotation=0) for n, (a, b) in zip(names, grown, strict=True)]

    squarish = [_tightest(members[name], _lengths(members[name], length), (length, width)) for name in names]
    for roominess in _ROOMINESS:
        yield cells(squarish, roominess)
    for rows in range(1, 2 + math.isqrt(2 * len(names)) if names else 0):
        yield cells([_tightest(members[name], [length / rows], (length, width)) for name in names], 1.0)
        flipped = ([_Box(box.width, box.length, box.turns) for box in members[name]] for name in names)
        yield cells([_tightest(boxes, [width / rows], (width, length))[::-1] for boxes in flipped], 1.0)


def _up(length: float, step: float) -> float:
    return tidy(math.ceil(length / step - 1e-9) * step)


def _lengths(boxes: list[_Box], most: float) -> list[float]:
    side = math.sqrt(sum(box.length * box.width for box in boxes))
    return [min(most, factor * side) for factor in _STRIPS]


def _tightest(boxes: list[_Box], lengths: list[float], most: Size, aspect: float = _CELL_ASPECT) -> Size:
    """Pack the boxes into strips of these lengths. Return the best size: within `most`, small, and near `aspect`."""
    least = max(min(box[:2]) if box.turns else box.length for box in boxes)
    depth = sum(max(box[:2]) for box in boxes)
    strips = (Rect(0, 0, length, depth) for length in {max(least, length) for length in lengths})
    packings = (_packed(boxes, strip, [], upright) for strip in strips for upright in (False, True))
    sizes = [size for size in packings if size]

    def badness(size: Size) -> tuple[float, float]:
        excess = max(0.0, size[0] - most[0] - _SLACK) + max(0.0, size[1] - most[1] - _SLACK)
        return excess, size[0] * size[1] * (1 + _ASPECT_PENALTY * math.log(size[0] / size[1] / aspect) ** 2)

    return min(sizes, key=badness)


def _packed(boxes: list[_Box], room: Rect, barred: list[Rect], upright: bool) -> Size | None:
    """Pack the boxes, the largest first, each into the lowest free corner.

    Return how far they reach along x and y, or None if one does not fit.
    The solvers pack too, but an import must not wait for their kernels to compile.
    """
    spaces = _free_spaces(room, barred)
    reach = (0.0, 0.0)
    for box in sorted(
        boxes, key=lambda box: -(box.length * box.width if box.turns else box.width * room.length + box.length)
    ):
        shapes = sorted({box[:2], box[1::-1]}, reverse=not upright) if box.turns else [box[:2]]
        spots = [
            (bottom if upright else bottom + width, left, bottom, length, width)
            for length, width in shapes
            for left, bottom, right, top in spaces
            if right - left + _SLACK >= length and top - bottom + _SLACK >= width
        ]
        if not spots:
            return None
        _, left, bottom, length, width = min(spots, key=lambda spot: spot[:2])
        spaces = _without(spaces, (left, bottom, left + length, bottom + width))
        if len(spaces) > _MOST_FREE_SPACES:
            spaces = [spaces[n] for n in np.argsort([-space[1] for space in spaces])[:_MOST_FREE_SPACES]]
        reach = max(reach[0], left + length), max(reach[1], bottom + width)
    return reach


def _free_spaces(room: Rect, barred: list[Rect]) -> list[_Space]:
    spaces = [(float(room.left), float(room.bottom), float(room.right), float(room.top))]
    for rect in barred:
        spaces = _without(spaces, rect)
    return spaces


def _without(spaces: list[_Space], rect: _Space) -> list[_Space]:
    """Return the maximal free rectangles that remain once `rect` is taken. They are too few for numpy to pay."""
    left, bottom, right, top = rect
    hit: list[_Space] = []
    kept: list[_Space] = []
    for space in spaces:
        x0, y0, x1, y1 = space
        cut = x0 < right - _SLACK and y0 < top - _SLACK and x1 > left + _SLACK and y1 > bottom + _SLACK
        (hit if cut else kept).append(space)
    pieces = [(right, y0, x1, y1) for _, y0, x1, y1 in hit] + [(x0, top, x1, y1) for x0, _, x1, y1 in hit]
    pieces += [(x0, y0, left, y1) for x0, y0, _, y1 in hit] + [(x0, y0, x1, bottom) for x0, y0, x1, _ in hit]
    pieces = [each for each in dict.fromkeys(pieces) if each[2] - each[0] > _SLACK and each[3] - each[1] > _SLACK]
    every = pieces + kept
    return [piece for piece in pieces if not _lies_in_another(piece, every)] + kept


def _lies_in_another(space: _Space, spaces: list[_Space]) -> bool:
    left, bottom, right, top = space
    return any(a[0] <= left and a[1] <= bottom and a[2] >= right and a[3] >= top and a != space for a in spaces)
