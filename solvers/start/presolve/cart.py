"""Proofs that the cart cannot reach every machine. They look only at sizes, and at what no solver may move."""

from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solvers.compiling import compiler
from solvers.errors import Contradiction
from solvers.figures import joined
from solvers.geometry import rectangles
from solvers.geometry.rectangles import HIGH, LOW
from solvers.problem import FLOOR, Floats, Ints
from solvers.routing.hall import DROPOFF, PICKUP, Hall
from solvers.start.presolve.bounds import SLACK, Bounds
from solvers.start.presolve.sizes import UNTURNED


def check_cart(bounds: Bounds) -> None:
    """Raise Contradiction if it is proven that the cart cannot reach some machine in any layout."""
    if not bounds.is_machine.any():
        return
    _check_passage(bounds)
    _check_machine_sizes(bounds)
    _check_cell_sizes(bounds)
    hall = _FixedHall(bounds)
    hall.check_open_floor()
    hall.check_locked_machines()


def _check_passage(bounds: Bounds) -> None:
    """The cart must fit on the floor."""
    passage = bounds.constraints.passage
    floor = bounds.problem.floor
    if passage > min(floor) + SLACK:
        raise Contradiction(
            f"The passage is {bounds.length_text(passage)} and the floor is {bounds.size_text(floor)}. "
            "Lower the passage, or check its unit."
        )


def _check_machine_sizes(bounds: Bounds) -> None:
    """Each free machine must fit on the floor together with the cart at its stands."""
    problem = bounds.problem
    floor = np.array(problem.floor)
    needed = bounds.least_sizes[:, UNTURNED] + bounds.surround[:, LOW] + bounds.surround[:, HIGH]
    fits_unturned = (needed <= floor + SLACK).all(axis=1)
    fits_turned = bounds.turnable & (needed[:, ::-1] <= floor + SLACK).all(axis=1)
    too_large = np.flatnonzero(bounds.is_machine & ~bounds.fixed & ~fits_unturned & ~fits_turned)
    if not len(too_large):
        return
    machine = too_large[0]
    turning = "" if bounds.turnable[machine] else "let it turn, "
    raise Contradiction(
        f"{problem.footprint_name(machine)} and the cart at its points need {bounds.size_text(needed[machine])}, and "
        f"the floor is {bounds.size_text(floor)}. Lower the passage from "
        f"{bounds.length_text(bounds.constraints.passage)}, {turning}or move its pick-up and drop-off points."
    )


def _check_cell_sizes(bounds: Bounds) -> None:
    """The cart comes from outside the cells, so each cell must leave some floor for the cart's centre."""
    problem = bounds.problem
    floor = np.array(problem.floor)
    needed = bounds.constraints.passage / 2
    for cell in problem.cells:
        spare = [floor - size for size in bounds.least_sizes[cell] if (size <= floor + SLACK).all()]
        if spare and np.max(spare) < needed - SLACK:
            raise Contradiction(
                f"{problem.names[cell]} covers all of the floor that the cart can use, so the cart has nowhere to come "
                f"from. Make it at least {bounds.length_text(needed)} shorter or narrower than the floor, or remove it."
            )


class _FixedHall:
    """The hall with only its obstacles and locked items. It is a relaxation, as another item never opens a path.

    Its *solids* are the locked machines, then the obstacles, then the locked cells. So a machine has the same number
    among the solids as among the hall's machines.
    """

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.problem = bounds.problem
        self.machines = np.flatnonzero(self.problem.locked & ~self.problem.is_cell)
        self.obstacles = np.flatnonzero(~bounds.constraints.is_aisle)
        self.cells = np.flatnonzero(self.problem.locked & self.problem.is_cell)
        self.hall = self._hall()
        self.solids = rectangles.grown(np.vstack([self.hall.barred, self.hall.cells]), -SLACK)
        """(solids, 4): where the cart's centre is surely not on the open floor."""
        self.cart = f"a cart {bounds.length_text(bounds.constraints.passage)} wide"

    @cached_property
    def names(self) -> list[str]:
        """The names of the solids."""
        machines = [self.problem.names[machine] for machine in self.machines]
        obstacles = [self.problem.zone_names[zone] for zone in self.obstacles]
        cells = [self.problem.names[cell] for cell in self.cells]
        return machines + obstacles + cells

    def check_open_floor(self) -> None:
        """The cart needs somewhere to come from: a point on an aisle or, if there is no aisle, any open floor."""
        open_floor = self._open_floor(self.solids)
        if len(self.hall.aisles):
            aisles = _polygons(rectangles.grown(self.hall.aisles, SLACK))
            has_room = bool(shapely.intersects(open_floor, aisles).any())
            place = "on any aisle"
            advice = "widen an aisle"
        else:
            has_room = not open_floor.is_empty
            place = "on the open floor"
            advice = "make room"
        if not has_room:
            raise Contradiction(
                f"The walls, obstacles and locked items leave no room {place} for {self.cart}. "
                f"Lower the passage, or {advice}."
            )

    def check_locked_machines(self) -> None:
        """The cart must fit on each stand of a locked machine, and have a path from there."""
        if not len(self.machines):
            return
        # The check itself uses the router, and a proof must agree with it. Only such a plant waits for its kernels.
        compiler.load(["routing"], lambda: False)
        from solvers.routing.router import Router

        router = Router(self.hall)
        if not router.can_stand.all():
            machine, stand = np.argwhere(~router.can_stand)[0]
            raise self._blocked_stand(machine, stand)
        if not router.reaches.all():
            machine, stand = np.argwhere(~router.reaches)[0]
            raise self._enclosed_stand(machine, stand)

    def _hall(self) -> Hall:
        problem = self.problem
        constraints = self.bounds.constraints
        bodies = self.bounds.box[self.machines]
        blocks = np.vstack([bodies, problem.zones[self.obstacles]])
        stands = rectangles.centres_of(bodies)[:, None] + self.bounds.stands[self.machines]
        # The last entry serves the parent FLOOR. A machine whose cell is not locked counts as standing on the floor.
        number_of_cell = np.full(len(problem.size) + 1, FLOOR)
        number_of_cell[self.cells] = np.arange(len(self.cells))
        cell_of = number_of_cell[problem.parent[self.machines]]
        aisles = problem.zones[constraints.is_aisle]
        return Hall(problem.floor, constraints.passage, blocks, self.bounds.box[self.cells], aisles, stands, cell_of)

    def _blocked_stand(self, machine: int, stand: int) -> Contradiction:
        point = self.hall.stands[machine, stand]
        covers_point = ((self.solids[:, LOW] < point) & (point < self.solids[:, HIGH])).all(axis=1)
        names = self._names_of_others(np.flatnonzero(covers_point), machine)
        if rectangles.overhang(np.tile(point, 2), self.hall.bounds).max() > 0:
            names.append("the wall")
        verb = "is" if len(names) == 1 else "are"
        cause = f": {joined(names)} {verb} in the way" if names else ""
        return Contradiction(
            f"{self.names[machine]} is locked where {self.cart} has no room at its {self._stand_name(machine, stand)}"
            f"{cause}. Unlock it, turn or move it, or lower the passage."
        )

    def _enclosed_stand(self, machine: int, stand: int) -> Contradiction:
        goal = "an aisle" if len(self.hall.aisles) else "the rest of the floor"
        names = self._names_of_others(self._enclosing_solids(machine, stand), machine)
        past = f", past {joined(names)}" if names else ""
        return Contradiction(
            f"{self.names[machine]} is locked where {self.cart} cannot get from its {self._stand_name(machine, stand)} "
            f"to {goal}{past}. Unlock it, open a way, or lower the passage."
        )

    def _enclosing_solids(self, machine: int, stand: int) -> Ints:
        """The solids that border the piece of open floor in which a stand lies, the nearest first."""
        point = shapely.Point(self.hall.stands[machine, stand])
        not_own_cell = np.arange(len(self.solids)) != self._own_cell(machine)
        pieces = shapely.get_parts(self._open_floor(self.solids[not_own_cell]))
        borders = shapely.get_exterior_ring(pieces[shapely.intersects(pieces, point)])
        solids = _polygons(self.solids)
        _, touching = shapely.STRtree(solids).query(borders, "intersects")
        touching = np.unique(touching)
        return np.asarray(touching[np.argsort(shapely.distance(solids[touching], point), kind="stable")])

    def _open_floor(self, solids: Floats) -> BaseGeometry:
        """Where the cart's centre may be among these solids."""
        floor: BaseGeometry = shapely.box(*rectangles.grown(self.hall.bounds, SLACK))
        return floor.difference(shapely.union_all(_polygons(solids)))

    def _own_cell(self, machine: int) -> int:
        """The number among the solids of the machine's cell, or FLOOR if that is not one of them."""
        cell = int(self.hall.cell_of[machine])
        return FLOOR if cell == FLOOR else len(self.machines) + len(self.obstacles) + cell

    def _names_of_others(self, solids: Ints, machine: int) -> list[str]:
        return [self.names[solid] for solid in solids if solid not in (machine, self._own_cell(machine))]

    def _stand_name(self, machine: int, stand: int) -> str:
        stands = self.hall.stands[machine]
        if (stands[PICKUP] == stands[DROPOFF]).all():
            return "pick-up and drop-off point"
        return "pick-up point" if stand == PICKUP else "drop-off point"


def _polygons(edges: Floats) -> np.ndarray:
    return np.asarray(shapely.box(*edges.T))
