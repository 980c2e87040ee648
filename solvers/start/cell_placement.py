"""Find cells their places together with their machines, where locked machines or columns make the two depend."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from solvers.problem import FLOOR, Bools, Floats, Layout, Problem
from solvers.start.kernels.room import EPSILON, Room
from solvers.start.kernels.spots import insert
from solvers.start.least_movement import least_movement
from solvers.start.level import Arrangement, Level
from solvers.start.packing import fill, pack

# for a cell in one turn, and in each of those places
_PLACES = 6
_PACKINGS = 8
# chances: to ignore neighbours; to let the walls follow; to stay compact
_BOLD = 0.6
_FLOATING = 0.75
_HUGGING = 0.75
_SETBACK = 0.25  # the chance of taking a step for each further cell that it spoils
# linear programs for sliding the floor's items apart
_NODES = 20
_NODES_AN_ITEM = 4
_Y_PRICES = (1e-3, 1.0, 1e3)
_FIRST = np.zeros(1, np.int64)


class Seating:
    """A cell whose machines do not fit gets a place where they do, and the floor makes way, until none is left."""

    def __init__(self, problem: Problem, allowed: Bools, rng: np.random.Generator, late: Callable[[], bool]) -> None:
        self.problem = problem
        self.allowed = allowed
        self.rng = rng
        self.late = late
        self.turnable = allowed[:, 0] & allowed[:, 1]
        self.rooted = problem.is_cell & (problem.holds_locked | problem.is_column.any())
        """The cells whose machines may not fit once they have moved."""

    def settle(self, layout: Layout) -> tuple[Layout, list[int]]:
        """A valid layout and no rooms or, when it is late, the nearest to one and the rooms that fail in it."""
        while self._failing(layout, [FLOOR]):
            if self.late():
                return layout, [FLOOR]
            layout = self._shuffled(layout) or layout
        failing = self._failing(layout, self.problem.cells)
        best = layout, failing
        while failing and not self.late():
            cell = failing[self.rng.integers(len(failing))]
            seated = self._seated(layout, cell)
            found = seated and self._making_way(seated, cell, failing)
            if found is None:
                continue
            moved = (found.xy != layout.xy).any(axis=1) | (found.turned != layout.turned)
            left = self._failing(found, [each for each in self.problem.cells if moved[each] or each in failing])
            if self.rng.random() < _SETBACK ** (len(left) - len(failing)):
                layout = found
                failing = left
                best = min(best, (layout, failing), key=lambda state: len(state[1]))
        return best

    def _failing(self, layout: Layout, rooms: Iterable[int]) -> list[int]:
        levels = (Level(self.problem, layout, room) for room in rooms)
        return [each.parent for each in levels if each.start.absent.any() or each.start.misplaced(each.room).any()]

    def _shuffled(self, layout: Layout) -> Layout | None:
        """Throw the floor's items down anywhere and any way round, and slide them apart."""
        layout = layout.copy()
        layout.turned[:] ^= self.turnable & (self.problem.parent == FLOOR) & (self.rng.random(len(layout.xy)) < 0.5)
        floor = Level(self.problem, layout, FLOOR, self.turnable)
        walls = floor.room.walls
        xy, half = floor.start
        thrown = walls[:, :2] + half + self.rng.random(xy.shape) * (walls[:, 2:] - walls[:, :2] - 2 * half)
        found = self._untangled(floor.room, Arrangement(np.where(floor.room.fixed[:, None], xy, thrown), half))
        found = found or self._packed(floor)
        return found and floor.layout_with(found)

    def _making_way(self, layout: Layout, cell: int, failing: list[int]) -> Layout | None:
        """Make the floor valid while this cell's machines stay. If it can be, so do those of all that are in order."""
        problem = self.problem
        own = np.arange(len(layout.xy)) == cell
        settled = self.rooted.copy()
        settled[failing] = False
        for kept in (settled | own, own) if settled.any() else (own,):
            held = (problem.parent != FLOOR) & (kept & self.rooted)[problem.parent]
            floor = Level(replace(problem, locked=problem.locked | held), layout, FLOOR, self.turnable & ~own)
            if found := self._untangled(floor.room, floor.start) or self._packed(floor):
                return floor.layout_with(found)
        return None

    def _untangled(self, room: Room, start: Arrangement) -> Arrangement | None:
        if not (clashing := start.misplaced(room)).any():
            return start
        # Those with the least play choose first.
        play = (room.walls[:, 2:] - room.walls[:, :2] - 2 * start.half).sum(axis=1)
        order = np.flatnonzero(clashing)[np.argsort(play[clashing], kind="stable")]
        found = start.without(clashing)
        if fill(room, found, order, start.xy, self.late) is None:
            return found
        nodes = _NODES + _NODES_AN_ITEM * len(play)
        return least_movement(room, start, np.ones(len(play)), np.inf, nodes, self.late)

    def _packed(self, floor: Level) -> Arrangement | None:
        return pack(floor.room, floor.start, self.rng, self.late, lambda: True)

    def _seated(self, layout: Layout, cell: int) -> Layout | None:
        """The cell somewhere that its machines fit. It may overlap what can make way."""
        problem = self.problem
        rng = self.rng
        layout = layout.copy()
        layout.turned[cell] ^= self.turnable[cell] and rng.random() < 0.5
        inside = Level(problem, layout, cell, self.turnable)
        half = problem.halves(layout)[cell]
        bold = rng.random() < _BOLD
        walls = problem.walls(layout)[cell]
        blocks = self._blocks(layout, cell, bold)
        yes = np.ones(1, np.bool_)
        no = np.zeros(1, np.bool_)
        columns = problem.zones[problem.is_column]
        floor = Room(walls, walls[None], no, no, yes, blocks, np.zeros(len(blocks), np.bool_))
        for _ in range(_PLACES):
            spot = layout.xy[[cell]]
            if not problem.locked[cell]:
                target = walls[:2] + rng.random((1, 2)) * (walls[2:] - walls[:2])
                if insert(floor, spot, half[None].copy(), _FIRST, target, 1.0) >= 0:
                    return None
            place = np.append(spot - half, spot + half)
            floats = not problem.locked[cell] and rng.random() < _FLOATING
            region = _widened(place, walls, blocks, int(rng.integers(2))) if floats else place
            near = columns[np.all((columns[:, :2] < region[2:]) & (columns[:, 2:] > region[:2]), axis=1)]
            near = inside.room.zones if problem.locked[cell] else near
            room = inside.room._replace(bounds=region, zones=near, is_column=np.ones(len(near), np.bool_))
            for _ in range(_PACKINGS):
                if self.late():
                    return None
                if packed := _gathered(room, inside.start, place, rng):
                    layout = inside.layout_with(packed)
                    reach = _reach(region, packed, 2 * half)
                    layout.xy[cell] = spot if not floats else np.clip(spot, reach[:2] + half, reach[2:] - half)
                    return layout
        return None

    def _blocks(self, layout: Layout, cell: int, bold: bool) -> Floats:
        """What the cell must keep clear of: all else on the floor or, if it is bold, only what cannot make way."""
        problem = self.problem
        halves = self.problem.halves(layout)
        solid = (problem.locked if bold else problem.parent == FLOOR) & (problem.top != cell)
        footprints = np.hstack([layout.xy - halves, layout.xy + halves])
        return np.vstack([problem.zones[~problem.is_column], footprints[solid]])


def _gathered(room: Room, start: Arrangement, place: Floats, rng: np.random.Generator) -> Arrangement | None:
    """Pack machines within the room's bounds and round the locked ones, so that a cell like `place` can hold them."""
    packed = start.without(~room.fixed)
    size = place[2:] - place[:2]
    turn = room.turnable & (rng.random(len(room.fixed)) < rng.choice([0.0, 0.3]))
    packed.half[turn] = packed.half[turn, ::-1]
    order = np.argsort(-start.areas * (1 + rng.choice([0.3, 3.0]) * rng.random(len(turn))), kind="stable")
    floats = bool(np.any(room.bounds != place))
    way = rng.choice([-1.0, 1.0], 2)
    room = room._replace(walls=room.walls.copy())
    y_price = rng.choice(_Y_PRICES)
    targets = np.zeros_like(start.xy)
    for item in order[~room.fixed[order]]:
        room.walls[item] = goal = _reach(room.bounds, packed, size)
        if packed.absent.all():
            goal = place
        elif floats and rng.random() < _HUGGING:
            goal = _outline(packed)
            way = rng.choice([-1.0, 1.0], 2)
            y_price = rng.choice(_Y_PRICES)
        targets[item] = np.where(way < 0, goal[:2], goal[2:]) - way * packed.half[item]
        if insert(room, packed.xy, packed.half, np.array([item]), targets, float(y_price)) >= 0:
            return None
    return packed if np.all(2 * packed.half <= size + EPSILON) else None


def _outline(placed: Arrangement) -> Floats:
    return np.append(np.fmin.reduce(placed.xy - placed.half), np.fmax.reduce(placed.xy + placed.half))


def _reach(region: Floats, placed: Arrangement, size: Floats) -> Floats:
    """The part of the region that a cell of this size can cover while it holds what is placed."""
    outline = _outline(placed)
    return np.append(np.fmax(region[:2], outline[2:] - size), np.fmin(region[2:], outline[:2] + size))


def _widened(place: Floats, walls: Floats, blocks: Floats, first: int) -> Floats:
    """A free rectangle, grown along one axis and then along the other until it meets something."""
    region = place.copy()
    for axis, other in ((first, 1 - first), (1 - first, first)):
        shared = np.minimum(blocks[:, other + 2], region[other + 2]) - np.maximum(blocks[:, other], region[other])
        beside = blocks[shared > EPSILON]
        before = beside[:, axis] < region[axis]
        region[axis] = beside[before, axis + 2].max(initial=walls[axis])
        region[axis + 2] = beside[~before, axis].min(initial=walls[axis + 2])
    return region
