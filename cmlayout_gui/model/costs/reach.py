"""The shapes of the floor that the cart can and cannot get to. They explain access, and do not decide it."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import POINTS, Item, Machine, PointName
from solvers.problem import FLOOR, TOLERANCE, Floats
from solvers.routing.hall import Hall

_SHRINK = np.array([1, 1, -1, -1]) * TOLERANCE  # so that a gap which the cart just fits has an area


class Obstruction(NamedTuple):
    """Why a machine has no access."""

    machine: Machine
    point: PointName
    cart: Rect  # at its stand for that point
    covered: bool  # the stand itself is not free; or else no way leads there
    items: tuple[Item, ...]  # in the way, the nearest first
    wall: bool  # the floor's edge is in the way too


class Reach:
    """Pieces are where the cart's centre can be: those of the open floor, and those within each cell."""

    def __init__(self, hall: Hall, network: Floats, blocks: Sequence[Item], cells: Sequence[Item]) -> None:
        self._hall = hall
        self._network = network
        self._items = [*blocks, *cells]
        self._rects = np.vstack([hall.barred, hall.cells])
        self._solids = shapely.STRtree(_boxes(self._rects + _SHRINK))
        self._first_cell = len(blocks)
        self._walls: dict[tuple[int, tuple[int, ...]], tuple[list[int], bool]] = {}

    def region(self) -> BaseGeometry:
        """What the cart covers on the network, in the cells that it can enter from there, and just beyond those."""
        pieces, homes = self._pieces
        if len(self._network):
            reached = self._at(self._network[0], FLOOR)
        else:
            # Without a machine that has access, the largest piece that could be the network stands in for it.
            aisles = _boxes(self._hall.aisles)
            open_floor = np.flatnonzero(homes == FLOOR)
            able = np.intersect1d(open_floor, pieces.query(aisles, "intersects")[1]) if len(aisles) else open_floor
            reached = able[np.argsort(shapely.area(pieces.geometries[able]))[-1:]].tolist()
        if not reached:
            return shapely.Polygon()
        for _ in range(2):
            reached = np.unique(pieces.query(pieces.geometries[reached], "intersects")[1]).tolist()
        centres = shapely.union_all(pieces.geometries[reached])
        return centres.buffer(self._hall.passage / 2, cap_style="square", join_style="mitre")

    def obstruction(self, machine: Machine, row: int, stand: int, covered: bool) -> Obstruction:
        """For a row of the hall's stands."""
        at = self._hall.stands[row, stand]
        cell = int(self._hall.cell_of[row])
        bounds = self._hall.bounds
        if covered:
            solids = self._solids.query(shapely.Point(at)).tolist()
            wall = bool((at < bounds[:2] - TOLERANCE).any() or (at > bounds[2:] + TOLERANCE).any())
        else:
            key = cell, tuple(self._at(at, cell))
            if key not in self._walls:
                self._walls[key] = self._around(*key)
            solids, wall = self._walls[key]
        away = np.maximum(self._rects[solids, :2] - at, at - self._rects[solids, 2:]).clip(min=0).sum(axis=1)
        nearest = (solids[k] for k in np.argsort(away, kind="stable"))
        own_cell = self._first_cell + cell if cell != FLOOR else None
        items = tuple(self._items[k] for k in nearest if k != own_cell and self._items[k] is not machine)
        cart = Rect(*at.tolist(), *at.tolist()).grown(self._hall.passage / 2)
        return Obstruction(machine, POINTS[stand], cart, covered, items, wall)

    def _at(self, point: Floats, cell: int) -> list[int]:
        pieces, homes = self._pieces
        found = pieces.query(shapely.Point(point), "dwithin", TOLERANCE / 2)
        return sorted(found[np.isin(homes[found], (FLOOR, cell))].tolist())

    def _around(self, cell: int, start: Iterable[int]) -> tuple[list[int], bool]:
        """The solids at the rim of the pocket that these pieces and this cell make, and whether the wall is there."""
        pieces, homes = self._pieces
        pocket = set(start)
        new = set(start)
        while new:
            met = pieces.query(pieces.geometries[list(new)], "intersects")[1]
            new = set(met[np.isin(homes[met], (FLOOR, cell))].tolist()) - pocket
            pocket |= new
        # What stands within the pocket as an island walls nothing in.
        rims = shapely.get_exterior_ring(shapely.get_parts(shapely.union_all(pieces.geometries[list(pocket)])))
        solids = np.unique(self._solids.query(rims, "intersects")[1]).tolist()
        return solids, bool(shapely.intersects(rims, self._floor.boundary).any())

    @cached_property
    def _floor(self) -> BaseGeometry:
        bounds = self._hall.bounds - _SHRINK
        return shapely.box(*bounds) if (bounds[:2] < bounds[2:]).all() else shapely.Polygon()

    @cached_property
    def _pieces(self) -> tuple[shapely.STRtree, np.ndarray]:
        """And the cell of each, or FLOOR."""
        solids = self._solids.geometries
        first_cell = self._first_cell
        rects = self._rects + _SHRINK
        cell, block = self._solids.query(solids[first_cell:])
        cell = cell[block < first_cell]
        block = block[block < first_cell]
        hidden = ((rects[block] - rects[first_cell + cell]) * _SHRINK >= 0).all(axis=1)  # wholly within a cell
        rooms = {FLOOR: self._floor.difference(shapely.union_all(np.delete(solids, block[hidden])))}
        for row, body in enumerate(solids[first_cell:]):
            rooms[row] = _room(body, self._floor, rects[np.sort(block[cell == row])].tobytes())
        pieces, room = shapely.get_parts(list(rooms.values()), return_index=True)
        real = shapely.area(pieces) > 0
        return shapely.STRtree(pieces[real]), np.array(list(rooms))[room[real]]


@lru_cache(maxsize=512)
def _room(cell: BaseGeometry, floor: BaseGeometry, blocks: bytes) -> BaseGeometry:
    """Kept, as a step of a drag leaves most cells as they were."""
    return cell.intersection(floor).difference(shapely.union_all(_boxes(np.frombuffer(blocks).reshape(-1, 4))))


def _boxes(rects: Floats) -> Any:
    return shapely.box(*rects.T)
