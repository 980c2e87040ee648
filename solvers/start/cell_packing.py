"""Find one cell a place together with its machines. This is the move of the local search in `cell_placement`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.geometry import rectangles
from solvers.geometry.rectangles import HIGH, LEFT, LOW, RIGHT
from solvers.problem import FLOOR, Bools, Floats, Layout, Problem
from solvers.start.kernels.room import EPSILON, NONE, Room
from solvers.start.kernels.spots import insert
from solvers.start.level import Arrangement, Level


@dataclass(frozen=True)
class CellPackingTuning:
    """How a move varies its tries. No one way suits all plants, so each is drawn by chance."""

    places: int = 6
    """The places that one move tries for the cell."""
    packings: int = 8
    """The packings of the machines that it tries in each place."""
    displacing_chance: float = 0.6
    """The chance that the cell may take the place of free items, which must then make room."""
    floating_chance: float = 0.75
    """The chance that the cell's outline follows its machines, which may then use the free floor round the place."""
    compact_chance: float = 0.75
    """The chance that a machine of a floating cell aims at those that are packed, which leaves the outline play."""
    turn_chances: tuple[float, ...] = (0.0, 0.3)
    """Each packing draws one of these as the chance that a machine starts turned."""
    area_noises: tuple[float, ...] = (0.3, 3.0)
    """Machines are packed by falling area. Each packing draws one of these as the share that chance may add to that."""
    y_weights: tuple[float, ...] = (1e-3, 1.0, 1e3)
    """The weight of a step along y against one along x. These fill columns, a corner and rows."""


TUNING = CellPackingTuning()


def place_with_machines(
    problem: Problem, layout: Layout, cell: int, turnable: Bools, rng: np.random.Generator, late: Callable[[], bool]
) -> Layout | None:
    """The layout with the cell at a random place where its machines fit, or None. It may overlap free items there."""
    layout = layout.copy()
    if turnable[cell] and rng.random() < 0.5:
        layout.turned[cell] ^= True
    inside = Level(problem, layout, cell, turnable)
    half = problem.halves(layout)[cell]
    walls = problem.walls(layout)[cell]
    obstacles = _obstacles(problem, layout, cell, displacing=rng.random() < TUNING.displacing_chance)
    locked = problem.locked[cell]

    for _ in range(TUNING.places):
        centre = layout.xy[cell] if locked else _random_free_centre(half, walls, obstacles, rng)
        if centre is None:
            return None
        place = rectangles.from_centres(centre, half)
        floating = not locked and rng.random() < TUNING.floating_chance
        region = place
        if floating:
            region = _free_region(place, walls, obstacles, first_axis=int(rng.integers(2)))
        room = _room_in(region, inside)
        for _ in range(TUNING.packings):
            if late():
                return None
            packed = _pack_machines(room, inside.start, place, rng)
            if packed is None:
                continue
            if floating:
                reach = _reach(region, packed, 2 * half)
                centre = np.clip(centre, reach[LOW] + half, reach[HIGH] - half)
            layout = inside.layout_with(packed)
            layout.xy[cell] = centre
            return layout
    return None


def _obstacles(problem: Problem, layout: Layout, cell: int, displacing: bool) -> Floats:
    """What the cell must keep clear of: all else on the floor or, if it is displacing, only what cannot move."""
    solid = problem.locked if displacing else problem.parent == FLOOR
    footprints = rectangles.from_centres(layout.xy, problem.halves(layout))
    return np.vstack([problem.zones[~problem.is_column], footprints[solid & (problem.top != cell)]])


def _random_free_centre(half: Floats, walls: Floats, obstacles: Floats, rng: np.random.Generator) -> Floats | None:
    """The centre of the free spot for the cell that is nearest to a random point, or None if there is no spot."""
    room = Room(
        bounds=walls,
        walls=walls[None],
        fixed=np.array([False]),
        turnable=np.array([False]),
        spans_columns=np.array([True]),
        zones=obstacles,
        is_column=np.zeros(len(obstacles), np.bool_),
    )
    target = walls[LOW] + rng.random((1, 2)) * rectangles.sizes_of(walls)
    xy = np.full((1, 2), np.nan)
    left_out = insert(room, xy, half[None].copy(), np.zeros(1, np.int64), target, 1.0)
    return xy[0] if left_out == NONE else None


def _free_region(place: Floats, walls: Floats, obstacles: Floats, first_axis: int) -> Floats:
    """A free rectangle, grown along one axis and then along the other until it meets a wall or an obstacle."""
    region = place.copy()
    for axis in (first_axis, 1 - first_axis):
        low_edge = LEFT + axis
        high_edge = RIGHT + axis
        shared = rectangles.sizes_of(rectangles.intersection(region, obstacles))
        in_line = obstacles[shared[:, 1 - axis] > EPSILON]
        before = in_line[:, low_edge] < region[low_edge]
        region[low_edge] = in_line[before, high_edge].max(initial=walls[low_edge])
        region[high_edge] = in_line[~before, low_edge].min(initial=walls[high_edge])
    return region


def _room_in(region: Floats, inside: Level) -> Room:
    """The cell's room, with this region for its bounds."""
    problem = inside.problem
    if problem.locked[inside.parent]:
        zones = inside.room.zones
    else:
        columns = problem.zones[problem.is_column]
        zones = columns[rectangles.overlapping(region, columns)]
    return inside.room._replace(bounds=region, zones=zones, is_column=np.ones(len(zones), np.bool_))


def _pack_machines(room: Room, start: Arrangement, place: Floats, rng: np.random.Generator) -> Arrangement | None:
    """Pack the machines within the room's bounds and round the locked ones, starting from a corner of `place`.

    At every step, one rectangle of the size of `place` can hold all the machines that are placed.
    """
    count = len(room.fixed)
    cell_size = rectangles.sizes_of(place)
    floating = bool(np.any(room.bounds != place))
    room = room._replace(walls=room.walls.copy())

    packed = start.without(~room.fixed)
    turn_draws = rng.random(count)
    packed.turn(room.turnable & (turn_draws < rng.choice(TUNING.turn_chances)))
    noise = rng.choice(TUNING.area_noises) * rng.random(count)
    order = np.argsort(-start.areas * (1 + noise), kind="stable")
    direction = rng.choice([-1.0, 1.0], 2)
    y_weight = rng.choice(TUNING.y_weights)

    targets = np.zeros_like(start.xy)
    for machine in order[~room.fixed[order]]:
        room.walls[machine] = _reach(room.bounds, packed, cell_size)
        if packed.absent.all():
            aim = place
        elif floating and rng.random() < TUNING.compact_chance:
            aim = rectangles.bounding_box(packed.footprints)
            direction = rng.choice([-1.0, 1.0], 2)
            y_weight = rng.choice(TUNING.y_weights)
        else:
            aim = room.walls[machine]
        corner = np.where(direction < 0, aim[LOW], aim[HIGH])
        targets[machine] = corner - direction * packed.half[machine]
        if insert(room, packed.xy, packed.half, np.array([machine]), targets, float(y_weight)) != NONE:
            return None
    # Nothing tied the first machine to the cell's size, so it may be too large by itself.
    return packed if np.all(2 * packed.half <= cell_size + EPSILON) else None


def _reach(region: Floats, placed: Arrangement, cell_size: Floats) -> Floats:
    """The part of the region that a cell of this size can cover while it holds the machines that are placed."""
    held = rectangles.bounding_box(placed.footprints)
    low = np.fmax(region[LOW], held[HIGH] - cell_size)
    high = np.fmin(region[HIGH], held[LOW] + cell_size)
    return np.append(low, high)
