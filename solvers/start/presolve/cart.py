"""Proofs that the cart cannot reach every machine. They look only at what no solver may move."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solvers.compiling import compiler
from solvers.errors import Contradiction
from solvers.figures import joined
from solvers.problem import FLOOR, Floats, Ints
from solvers.routing.hall import Hall
from solvers.start.presolve.bounds import GROW, SLACK, Confines


def check_cart(confines: Confines) -> None:
    """Raises CannotFit."""
    if confines.is_machine.any():
        _check_sizes(confines)
        building = _Building(confines)
        building.check_open_floor()
        building.check_locked_machines()


def _check_sizes(confines: Confines) -> None:
    problem = confines.problem
    passage = confines.constraints.passage
    floor = np.array(confines.problem.floor)
    cart = confines.length(passage)
    hall = confines.size(floor)
    if passage > floor.min() + SLACK:
        raise Contradiction(f"The passage is {cart} and the floor is {hall}. Lower the passage, or check its unit.")
    needed = confines.sizes[:, 0] + confines.surround[:, :2] + confines.surround[:, 2:]
    turnable = confines.turnable
    fits = (needed <= floor + SLACK).all(axis=1) | (turnable & (needed[:, ::-1] <= floor + SLACK).all(axis=1))
    for row in np.flatnonzero(confines.is_machine & ~confines.fixed & ~fits).tolist():
        turning = "" if turnable[row] else "let it turn, "
        raise Contradiction(
            f"{problem.footprint_name(row)} and the cart at its points need {confines.size(needed[row])}, and the "
            f"floor is {hall}. Lower the passage from {cart}, {turning}or move its pick-up and drop-off points."
        )
    for cell in problem.cells:
        spare = [floor - size for size in confines.sizes[cell] if (size <= floor + SLACK).all()]
        if spare and np.max(spare) < passage / 2 - SLACK:
            least = confines.length(passage / 2)
            raise Contradiction(
                f"{problem.names[cell]} covers all of the floor that the cart can use, so the cart has nowhere to come "
                f"from. Make it at least {least} shorter or narrower than the floor, or remove it."
            )


class _Building:
    """The hall with only its obstacles and locked items. To add anything else never opens a way."""

    def __init__(self, confines: Confines) -> None:
        self.confines = confines
        problem = confines.problem
        constraints = confines.constraints
        box = confines.box
        self.machines = np.flatnonzero(problem.locked & ~problem.is_cell)
        cells = np.flatnonzero(problem.locked & problem.is_cell)
        obstacles = np.flatnonzero(~constraints.is_aisle)
        stands = (box[self.machines, None, :2] + box[self.machines, None, 2:]) / 2 + confines.stands[self.machines]
        row_of = np.full(len(problem.size) + 1, FLOOR)
        row_of[cells] = np.arange(len(cells))
        blocks = np.vstack([box[self.machines], problem.zones[obstacles]])
        aisles = problem.zones[constraints.is_aisle]
        homes = row_of[problem.parent[self.machines]]
        self.hall = Hall(problem.floor, constraints.passage, blocks, box[cells], aisles, stands, homes)
        self.solids = np.vstack([self.hall.barred, self.hall.cells]) - GROW * SLACK
        """Where the cart's centre is surely not on the open floor."""
        self.names = [
            *(problem.names[row] for row in self.machines),
            *(problem.zone_names[row] for row in obstacles),
            *(problem.names[row] for row in cells),
        ]
        self.cart = f"a cart {confines.length(constraints.passage)} wide"

    def check_open_floor(self) -> None:
        free = self._free(self.solids)
        aisles = self.hall.aisles
        if free.is_empty or (len(aisles) and not shapely.intersects(free, _boxes(aisles + GROW * SLACK)).any()):
            place = "on any aisle" if len(aisles) else "on the open floor"
            raise Contradiction(
                f"The walls, obstacles and locked items leave no room {place} for {self.cart}. "
                f"Lower the passage, or {'widen an aisle' if len(aisles) else 'make room'}."
            )

    def check_locked_machines(self) -> None:
        if not len(self.machines):
            return
        compiler.load(["routing"], lambda: False)
        from solvers.routing.router import Router  # it loads numba

        ways = Router(self.hall)
        for row, stand in np.argwhere(~ways.can_stand).tolist():
            at = self.hall.stands[row, stand]
            covering = np.flatnonzero(((self.solids[:, :2] < at) & (at < self.solids[:, 2:])).all(axis=1))
            names = self._named(covering, row)
            if (GROW * (np.tile(at, 2) - self.hall.bounds) > 0).any():
                names.append("the wall")
            cause = f": {joined(names)} {'is' if len(names) == 1 else 'are'} in the way" if names else ""
            raise Contradiction(
                f"{self.names[row]} is locked where {self.cart} has no room at its {self._point(row, stand)}{cause}. "
                "Unlock it, turn or move it, or lower the passage."
            )
        for row, stand in np.argwhere(~ways.reaches).tolist():
            goal = "an aisle" if len(self.hall.aisles) else "the rest of the floor"
            names = self._named(self._walls(row, stand), row)
            raise Contradiction(
                f"{self.names[row]} is locked where {self.cart} cannot get from its {self._point(row, stand)} to {goal}"
                f"{f', past {joined(names)}' if names else ''}. Unlock it, open a way, or lower the passage."
            )

    def _walls(self, row: int, stand: int) -> Ints:
        """The solids round the pocket that a stand is in, the nearest first."""
        at = shapely.Point(self.hall.stands[row, stand])
        own_cell = self._own_cell(row)
        pieces = shapely.get_parts(self._free(self.solids[np.arange(len(self.solids)) != own_cell]))
        rims = shapely.get_exterior_ring(pieces[shapely.intersects(pieces, at)])
        boxes = _boxes(self.solids)
        found = np.unique(shapely.STRtree(boxes).query(rims, "intersects")[1])
        return found[np.argsort(shapely.distance(boxes[found], at), kind="stable")]

    def _free(self, solids: Floats) -> BaseGeometry:
        floor: BaseGeometry = shapely.box(*(self.hall.bounds + GROW * SLACK))
        return floor.difference(shapely.union_all(_boxes(solids)))

    def _own_cell(self, row: int) -> int:
        """Its row among the solids, or FLOOR."""
        cell = int(self.hall.cell_of[row])
        return FLOOR if cell == FLOOR else len(self.hall.blocks) + cell

    def _named(self, solids: Ints, row: int) -> list[str]:
        return [self.names[solid] for solid in solids if solid not in (row, self._own_cell(row))]

    def _point(self, row: int, stand: int) -> str:
        both = (self.hall.stands[row, 0] == self.hall.stands[row, 1]).all()
        return "pick-up and drop-off point" if both else ("pick-up point", "drop-off point")[stand]


def _boxes(rectangles: Floats) -> np.ndarray:
    return np.asarray(shapely.box(*rectangles.T))
