"""The cart in one plant: where it gets to, the ways that it takes, and what those cost."""

from collections.abc import Iterable
from contextlib import nullcontext
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.costs.reach import Obstruction, Reach
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.limits import MOST_PAIRS, too_much_for_a_cart
from cmlayout_gui.model.plant import METRES, POINTS, Item, Machine, Plant
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.wording import measure
from solvers import Unsuitable, pose
from solvers.compiling import compiler
from solvers.problem import FLOOR, Bools, Floats, Ints
from solvers.routing.bands import bands
from solvers.routing.hall import Hall
from solvers.routing.paths import Paths

if TYPE_CHECKING:
    from solvers.routing.router import Router

NOMINAL_METRES = 0.8
"""The width of the cart that flows are drawn for, in a plant that has no passage."""

_NONE = -1
"""The row of a machine that is not placed."""
T = TypeVar("T")


class _CachedWithoutLock(cached_property[T]):
    """A cached property as Python has it from 3.12 on.

    In 3.11, all instances share one lock. While one thread waited for the compiler, the others would wait for that
    lock, where they cannot be cancelled, and the window could not close.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        super().__set_name__(owner, name)
        self.lock = nullcontext()


class Travel:
    """The one source of the cart's access and ways, for the checks, the cost and the drawings.

    Each result is computed when it is first asked for. Machines are numbered in the plant's order, as in `Traffic`.
    An unplaced item is in nobody's way, and has no ways.

    A plant without a passage gets a nominal cart, which serves a machine without points from any side that it can
    reach. If such a plant is too large for a cart, the constructor raises Unsuitable.
    """

    def __init__(self, plant: Plant, traffic: Traffic | None = None, progress: Progress = unwatched) -> None:
        self.plant = plant
        self.traffic = traffic or Traffic.of(plant)
        self._progress = progress
        self.nominal = plant.passage is None
        self.passage = plant.passage or NOMINAL_METRES / METRES[plant.units]
        if self.nominal:
            exceeded = too_much_for_a_cart(plant, self.traffic.pairs)
            if exceeded:
                raise Unsuitable(f"The cart's ways cannot be shown: {exceeded[0]}.")
        if self.traffic.unlisted.legs:
            self.traffic = Traffic.of(plant, most_pairs=MOST_PAIRS)
        self._machines = list(plant.machines.values())
        self._placed = [machine for machine in self._machines if machine.placed]
        self._cells = [cell for cell in plant.cells.values() if cell.placed]
        self._blocks: list[Item] = [*self._placed, *plant.obstacles.values()]
        self._sides = 4 if self.nominal else 1

    def settled(self) -> Self:
        """Compute now, on a worker thread, all that an assessment will ask. Later questions report no progress."""
        _ = self.obstructions, self.total
        self._progress = unwatched
        return self

    @property
    def cart(self) -> str:
        """The words for the cart within a sentence. A figure that rests on the nominal cart must say so."""
        return f"a {'nominal ' if self.nominal else ''}cart {measure(self.passage, self.plant.units)} wide"

    @_CachedWithoutLock
    def access(self) -> Bools:
        """(machines,): whether the cart can serve the machine."""
        by_row = np.append(self._router.access, False)  # The row _NONE reads this last entry.
        return by_row[self._rows]

    @_CachedWithoutLock
    def obstructions(self) -> dict[str, Obstruction]:
        """What keeps the cart from each placed machine that has no access."""
        found = {}
        for number in np.flatnonzero(~self.access & (self._rows != _NONE)).tolist():
            self._progress("Finding what is in the cart's way", number / len(self._machines))
            machine = self._machines[number]
            row = int(self._rows[number])
            can_stand = self._router.can_stand[row]
            covered = not can_stand.all()
            is_usable = can_stand if covered else self._router.reaches[row]
            first_unusable = int(np.argmin(is_usable))
            found[machine.id] = self._reach.obstruction(machine, row, first_unusable, covered)
        return found

    @_CachedWithoutLock
    def region(self) -> BaseGeometry:
        """The floor that the cart can still cover, coming from the network."""
        return self._reach.region()

    @_CachedWithoutLock
    def lengths(self) -> Floats:
        """(traffic rows,): the length of the row's way, or infinity if it has none."""
        return self._find_lengths(self._legs)

    def lengths_of(self, legs: Ints) -> Floats:
        """Return the length of the way for each row of a source and a target. From a machine to itself it is 0."""
        # A pair is looked up as one number. The traffic's rows are sorted by that number.
        base = len(self._machines)
        sources, targets = legs.T
        known_keys = self.traffic.source * base + self.traffic.target
        keys = sources * base + targets
        rows = np.searchsorted(known_keys, keys)
        is_known = np.append(known_keys, _NONE)[rows] == keys
        is_new = ~is_known & (sources != targets)
        lengths = np.zeros(len(legs))
        lengths[is_known] = self.lengths[rows[is_known]]
        lengths[is_new] = self._find_lengths(legs[is_new])
        return lengths

    @_CachedWithoutLock
    def by_home(self) -> dict[str, float] | None:
        """The cost within each cell, and under "" that of all other moves. None while a machine has no access."""
        if not self.access.all():
            return None
        floor = 0
        rooms = {cell: number for number, cell in enumerate(["", *self.plant.cells])}
        room_of = np.array([rooms[machine.cell] for machine in self._machines], np.int64)
        source_room, target_room = room_of[self._legs].T
        charged_to = np.where(source_room == target_room, source_room, floor)
        costs = np.where(charged_to == floor, self.traffic.inter, self.traffic.intra) * self.lengths
        totals = np.bincount(charged_to, costs, len(rooms)).astype(float)
        return dict(zip(rooms, totals.tolist(), strict=True))

    @property
    def total(self) -> float | None:
        return None if self.by_home is None else sum(self.by_home.values())

    def paths(self, legs: Ints | None = None, loads: Floats | None = None) -> Paths:
        """The ways of rows of a source and a target, by default those of the traffic. Some may have no points.

        Where ways are equally short, those with the lighter loads follow those with the heavier.
        """
        if legs is None:
            return self._all_paths
        rows = self._rows[legs]
        placed = (rows != _NONE).all(axis=1)
        if loads is None:
            loads = np.ones(len(legs))
        return self._router.bundled_paths(rows[placed], loads[placed]).scatter(placed)

    def bands(self, loads: Floats | None = None, legs: Ints | None = None) -> tuple[Floats, Floats]:
        """Stretches that do not overlap, as left, bottom, right and top, and the load on each.

        `loads` has one for each of the legs, by default the traffic's with their trips. A load of 0 is left out.
        """
        paths = self.paths(legs, loads)
        stretches, totals = bands(paths, self.traffic.trips if loads is None else loads)
        loaded = totals > 1e-9 * totals.max(initial=0)
        return stretches[loaded], totals[loaded]

    @_CachedWithoutLock
    def _legs(self) -> Ints:
        return self.traffic.ends

    @_CachedWithoutLock
    def _all_paths(self) -> Paths:
        return self.paths(self._legs, self.traffic.trips)

    def _find_lengths(self, legs: Ints) -> Floats:
        rows = self._rows[legs]
        lengths = np.full(len(legs), np.inf)
        placed = (rows != _NONE).all(axis=1)
        lengths[placed] = self._router.lengths(rows[placed], partial(self._progress, "Finding the cart's ways"))
        return lengths

    @_CachedWithoutLock
    def _rows(self) -> Ints:
        """(machines,): the machine's row in the hall's stands, which is that of its first side with access."""
        rows = np.full(len(self._machines), _NONE)
        placed = [m.placed for m in self._machines]
        side = self._router.access.reshape(-1, self._sides).argmax(axis=1)
        rows[placed] = self._sides * np.arange(len(self._placed)) + side
        return rows

    @_CachedWithoutLock
    def _router(self) -> "Router":
        # To cancel, the progress function raises.
        compiler.load(["routing"], lambda: False, partial(self._progress, "Compiling the router, on first use only"))
        from solvers.routing.router import Router  # it loads numba

        cells = {cell.id: row for row, cell in enumerate(self._cells)}
        cell_of = np.array([cells.get(machine.cell, FLOOR) for machine in self._placed], np.int64)
        stands = [stand for machine in self._placed for stand in self._stands(machine)]
        hall = Hall(
            floor=(self.plant.floor.length, self.plant.floor.width),
            passage=self.passage,
            blocks=_bodies(self._blocks),
            cells=_bodies(self._cells),
            aisles=_bodies(self.plant.aisles.values()),
            stands=np.fromiter(chain.from_iterable(stands), float).reshape(-1, 2, 2),
            cell_of=cell_of.repeat(self._sides),
        )
        return Router(hall)

    def _stands(self, machine: Machine) -> list[Point]:
        """Return where the cart stands to pick up and to drop off, for each side that it may try."""
        if not self.nominal or machine.pickup or machine.dropoff:
            return [machine.stand(key, self.passage) for key in POINTS] * self._sides
        dx = machine.length / 2
        dy = machine.width / 2
        middles = (0.0, -dy), (0.0, dy), (-dx, 0.0), (dx, 0.0)
        return [
            machine.on_floor(pose.stand(machine.length, machine.width, at, self.passage))
            for at in middles
            for _ in POINTS
        ]

    @_CachedWithoutLock
    def _reach(self) -> Reach:
        return Reach(self._router.hall, self._router.network_points, self._blocks, self._cells)


def _bodies(items: Iterable[Item]) -> Floats:
    return np.fromiter(chain.from_iterable(item.body for item in items), float).reshape(-1, 4)
