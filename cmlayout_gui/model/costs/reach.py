"""The areas of the floor that the cart can and cannot get to. They explain access, while the router decides it."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import POINTS, Item, Machine, PointName
from solvers.problem import FLOOR, TOLERANCE, Floats, Ints
from solvers.routing.hall import Hall

_SHRINK = np.array([1, 1, -1, -1]) * TOLERANCE
"""Adding this to a rectangle shrinks it a little, so that a gap which the cart just fits has an area."""
_LOW = slice(0, 2)
"""The left and the bottom of a rectangle."""
_HIGH = slice(2, 4)
"""Its right and its top."""


class Obstruction(NamedTuple):
    """Why a machine has no access."""

    machine: Machine
    point: PointName
    cart: Rect
    """The cart, at its stand for that point."""
    covered: bool
    """Whether something covers the stand itself. If not, the stand is free but no way leads to it."""
    items: tuple[Item, ...]
    """The items that are in the way, the nearest first."""
    wall: bool
    """Whether the floor's edge is in the way too."""


class _FreeSpace(NamedTuple):
    """The connected polygons, or pieces, in which the cart's centre can be. Each lies within one room."""

    tree: shapely.STRtree
    room: Ints
    """(pieces,): the row of the piece's cell, or FLOOR."""


class Reach:
    """The cart's free space as polygons, for drawing where it gets to and for naming what walls a machine in.

    The solids are the blocks (machines and obstacles), grown so that the cart is a point, and then the cells.
    `network` has the points of the cart's network, which is the part of the floor that it comes from.
    """

    def __init__(self, hall: Hall, network: Floats, blocks: Sequence[Item], cells: Sequence[Item]) -> None:
        self._hall = hall
        self._network = network
        self._items = [*blocks, *cells]
        self._rects = np.vstack([hall.barred, hall.cells])
        self._solids = shapely.STRtree(_boxes(self._rects + _SHRINK))
        self._first_cell = len(blocks)
        self._known_enclosures: dict[tuple[int, tuple[int, ...]], tuple[list[int], bool]] = {}

    def region(self) -> BaseGeometry:
        """Return what the cart covers on the network, in the cells that it can enter from there, and just beyond."""
        pieces = self._free_space.tree
        reached = self._network_pieces()
        if not reached:
            return shapely.Polygon()
        for _ in range(2):  # The first step enters the cells, and the second leaves them.
            reached = np.unique(_meeting(pieces, pieces.geometries[reached])).tolist()
        centres = shapely.union_all(pieces.geometries[reached])
        return centres.buffer(self._hall.passage / 2, cap_style="square", join_style="mitre")

    def obstruction(self, machine: Machine, row: int, stand: int, covered: bool) -> Obstruction:
        """Find what keeps the cart from one stand of a machine. `row` is the machine's row in the hall's stands."""
        point = self._hall.stands[row, stand]
        cell = int(self._hall.cell_of[row])
        if covered:
            solids = self._solids.query(shapely.Point(point)).tolist()
            bounds = self._hall.bounds
            wall = bool((point < bounds[_LOW] - TOLERANCE).any() or (point > bounds[_HIGH] + TOLERANCE).any())
        else:
            key = cell, tuple(self._pieces_at(point, cell))
            if key not in self._known_enclosures:
                self._known_enclosures[key] = self._find_enclosure(*key)
            solids, wall = self._known_enclosures[key]
        rects = self._rects[solids]
        gaps = np.maximum(rects[:, _LOW] - point, point - rects[:, _HIGH]).clip(min=0)
        nearest_first = [solids[position] for position in np.argsort(gaps.sum(axis=1), kind="stable")]
        own_cell = self._first_cell + cell if cell != FLOOR else None
        in_the_way = [self._items[solid] for solid in nearest_first if solid != own_cell]
        others = tuple(item for item in in_the_way if item is not machine)
        x, y = point.tolist()
        cart = Rect(x, y, x, y).grown(self._hall.passage / 2)
        return Obstruction(machine, POINTS[stand], cart, covered, others, wall)

    def _network_pieces(self) -> list[int]:
        if len(self._network):
            return self._pieces_at(self._network[0], FLOOR)
        # Without a machine that has access, the largest piece that could be the network stands in for it.
        pieces, room = self._free_space
        candidates = np.flatnonzero(room == FLOOR)
        if len(self._hall.aisles):
            candidates = np.intersect1d(candidates, _meeting(pieces, _boxes(self._hall.aisles)))
        by_area = candidates[np.argsort(shapely.area(pieces.geometries[candidates]))]
        return [int(by_area[-1])] if len(by_area) else []

    def _pieces_at(self, point: Floats, cell: int) -> list[int]:
        """Return the pieces of the open floor or of this cell that hold the point."""
        pieces, room = self._free_space
        found = pieces.query(shapely.Point(point), "dwithin", TOLERANCE / 2)
        return sorted(found[np.isin(room[found], (FLOOR, cell))].tolist())

    def _find_enclosure(self, cell: int, start: Iterable[int]) -> tuple[list[int], bool]:
        """Return the solids that enclose the `start` pieces, and whether the wall does too.

        A flood fill over the open floor and this cell finds the pocket that the cart could move in from there.
        """
        pieces, room = self._free_space
        pocket = set(start)
        frontier = set(start)
        while frontier:
            met = _meeting(pieces, pieces.geometries[list(frontier)])
            frontier = set(met[np.isin(room[met], (FLOOR, cell))].tolist()) - pocket
            pocket |= frontier
        # Only the outer rims count, since an island within the pocket walls nothing in.
        polygons = shapely.get_parts(shapely.union_all(pieces.geometries[list(pocket)]))
        rims = shapely.get_exterior_ring(polygons)
        solids = np.unique(_meeting(self._solids, rims)).tolist()
        return solids, bool(shapely.intersects(rims, self._floor.boundary).any())

    @cached_property
    def _floor(self) -> BaseGeometry:
        """Where the cart's centre could be on an empty floor."""
        bounds = self._hall.bounds - _SHRINK
        return shapely.box(*bounds) if (bounds[_LOW] < bounds[_HIGH]).all() else shapely.Polygon()

    @cached_property
    def _free_space(self) -> _FreeSpace:
        solids = self._solids.geometries
        first_cell = self._first_cell
        rects = self._rects + _SHRINK
        # These two list each pair of a cell and a block that meet.
        cell, solid = self._solids.query(solids[first_cell:])
        cell = cell[solid < first_cell]
        block = solid[solid < first_cell]
        # A block that lies wholly within a cell takes nothing more from the open floor.
        is_within_cell = ((rects[block] - rects[first_cell + cell]) * _SHRINK >= 0).all(axis=1)
        taken = shapely.union_all(np.delete(solids, block[is_within_cell]))
        free_by_room = {FLOOR: self._floor.difference(taken)}
        for row, body in enumerate(solids[first_cell:]):
            blocks = rects[np.sort(block[cell == row])]
            free_by_room[row] = _free_space_in(body, self._floor, blocks.tobytes())
        pieces, origin = shapely.get_parts(list(free_by_room.values()), return_index=True)
        has_area = shapely.area(pieces) > 0
        rooms = np.array(list(free_by_room))
        return _FreeSpace(shapely.STRtree(pieces[has_area]), rooms[origin[has_area]])


@lru_cache(maxsize=512)
def _free_space_in(cell: BaseGeometry, floor: BaseGeometry, blocks: bytes) -> BaseGeometry:
    """The result is cached, since a step of a drag leaves most cells as they were. Bytes make `blocks` hashable."""
    rects = np.frombuffer(blocks).reshape(-1, 4)
    return cell.intersection(floor).difference(shapely.union_all(_boxes(rects)))


def _meeting(tree: shapely.STRtree, shapes: Any) -> Ints:
    """Return the tree's geometries that meet any of the shapes. One that meets several is repeated."""
    _, found = tree.query(shapes, "intersects")
    return np.asarray(found)


def _boxes(rects: Floats) -> Any:
    return shapely.box(*rects.T)
