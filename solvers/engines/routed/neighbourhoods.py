"""Which passes make a layout anew, and which improve one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.engines.routed.annealing.passes import Pass, in_turn, side_by_side
from solvers.engines.routed.annealing.run import HOT, Schedule
from solvers.engines.routed.annealing.selection import WHOLE, Scope
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.state import State
from solvers.problem import FLOOR, Bools, Floats
from solvers.search.sampling import around, between
from solvers.search.worker import Budget, Worker

AT_ONCE = 40
"""The most items for one run with ways. Beyond it, runs on parts of them gain more in the same time."""
# for ways after distances, which keeps the outline; and the least that changes anything
_WARM = 0.3
_MILD = 0.1
_HOTTER = 3 * HOT  # on a large floor whole clusters must melt, and not just the machines in them
# few enough items to be solved well in one short run, held by what surrounds them
_SPOT = (5, 12)
_SPOT_HEAT = 0.15
_REHEAT = 0.5  # the effort; less than full, as each is tried many times and only the best counts
_FLOOR = 3  # times the effort for a floor of cells, whose moves are quick and decide the most
# so many cells with their machines, whose count divides the effort
_GROUP = 3
_GROUP_EFFORT = 4
_GROUP_WARM = 0.2
_WHOLE_CHANCE = 0.3
_GROUP_CHANCE = 0.25
_FAULT_CHANCE = 0.8
_FLOOR_SPOT_CHANCE = 0.7
_WHOLE_PLAIN = 300  # the most items and zones for one run without ways, which would be too short on more
# a verdict on so many items takes a small share of a pass; spots drawn for each
_ITEMS_A_PASS = 150
_TRIES = 4


class Planner:
    def __init__(self, data: ProblemData, rng: np.random.Generator) -> None:
        self.data = data
        self.problem = data.problem
        self.rng = rng
        self.free = ~data.problem.locked
        parent = data.problem.parent
        self.on_floor = self.free & (parent == FLOOR)
        self._in_cells = self.free & (parent != FLOOR)
        self._loose = self.on_floor & ~data.problem.is_cell
        self.cells = np.unique(parent[self._in_cells])
        """Those with machines that may move."""
        self.small = bool(self.free.sum() <= AT_ONCE)

    def anew(self, effort: float, routed: bool) -> list[Pass]:
        """Everything together: by rectilinear distances first, which are several times quicker, and then by ways."""
        if routed and not self.small and self.data.can_space_machines:
            return [Pass(self.free, Scope.SPACED, False, Schedule(_HOTTER), effort)]
        plain = Pass(self.free, Scope.ALL, False, Schedule(HOT), effort)
        ways = routed and self.data.solid_count <= WHOLE
        return [plain, plain._replace(routed=True, cycle=Schedule(_WARM))] if ways else [plain]

    def floor(self, effort: float) -> list[Pass]:
        return [Pass(self.on_floor, Scope.FLOOR, False, Schedule(HOT), _FLOOR * effort)] if self.on_floor.any() else []

    def furnishing(self, effort: float) -> list[Pass]:
        """Each cell's machines anew, and then the loose ones, which the floor's run saw without ways."""
        rooms = [Pass(self._machines_of(cell), Scope.ROOM, True, Schedule(HOT), effort) for cell in self.cells]
        rooms = [room._replace(effort=effort * min(1.0, _SPOT[1] / room.free.sum())) for room in rooms]
        loose = [Pass(self._loose, Scope.ALL, True, Schedule(_WARM), effort)]
        passes = rooms + loose if 0 < self._loose.sum() <= AT_ONCE else rooms
        if (
            self.data.wraps_machines.any()
            and not self.data.constraints.passage
            and self.data.solid_count <= _WHOLE_PLAIN
        ):
            passes.append(Pass(self.free, Scope.ALL, False, Schedule(_SPOT_HEAT), effort))
        return passes

    def floor_reheat(self, base: State) -> list[Pass]:
        rng = self.rng
        free = self.on_floor
        heat = between(self.rng, _MILD, _WARM)
        if free.sum() > _SPOT[1] and rng.random() < _FLOOR_SPOT_CHANCE:
            free = around(rng, base.layout.xy, free, self._spot_size())
            heat = between(rng, _SPOT_HEAT, HOT)
        return [Pass(free, Scope.FLOOR, False, Schedule(heat), _REHEAT)]

    def reheat(self, base: State, effort: float, routed: bool) -> Callable[[Budget, Worker], State | None]:
        """Everything at once, a few cells with their machines, or some spots. Faults draw it to them."""
        rng = self.rng
        xy = base.layout.xy
        faulty = np.flatnonzero(base.violating)
        if (self.small or (not routed and self.data.solid_count <= _WHOLE_PLAIN)) and rng.random() < _WHOLE_CHANCE:
            cycle = Schedule(between(rng, _MILD, _WARM if base.valid else HOT))
            return partial(side_by_side, base, [Pass(self.free, Scope.ALL, routed, cycle, _REHEAT * effort)])
        centres = rng.permutation(faulty if len(faulty) and rng.random() < _FAULT_CHANCE else np.flatnonzero(self.free))
        if (self.problem.is_cell & self.free).any() and rng.random() < _GROUP_CHANCE:
            size = int(rng.integers(1, _GROUP + 1))
            top = self.problem.top
            free = around(rng, xy, self.on_floor, size, top[centres[0]])[top] & self.free
            heat = between(rng, _MILD, HOT)
            effort = effort * _GROUP_EFFORT / free.sum()
            passes = [Pass(free, Scope.ALL, False, Schedule(heat), effort)]
            ways = [Pass(free, Scope.ALL, True, Schedule(min(heat, _GROUP_WARM)), effort)] if routed else []
            return partial(in_turn, base, passes + ways)
        wanted = -(-self.data.item_count // _ITEMS_A_PASS)
        taken = np.zeros_like(self.free)
        passes = []
        for centre in centres[: _TRIES * wanted].tolist():
            free = self._spot(xy, centre)
            if len(passes) < wanted and not (taken & free).any():
                passes.append(Pass(free, Scope.ALL, routed, Schedule(between(rng, _SPOT_HEAT, HOT)), _REHEAT * effort))
                taken |= _near(xy, free)
        return partial(side_by_side, base, passes)

    def _machines_of(self, cell: int) -> Bools:
        return np.asarray(self._in_cells & (self.problem.parent == cell))

    def _spot_size(self) -> int:
        return int(self.rng.integers(_SPOT[0], _SPOT[1] + 1))

    def _spot(self, xy: Floats, centre: int) -> Bools:
        """The free machines around an item: those of its cell, or else the loose ones, or else any free items."""
        cell = centre if self.problem.is_cell[centre] else self.problem.parent[centre]
        if cell != FLOOR and (machines := self._machines_of(cell)).any():
            return around(self.rng, xy, machines, 2 * _SPOT[1], centre)
        among = next(each for each in (self._loose, self._in_cells, self.free) if each.any())
        return around(self.rng, xy, among, self._spot_size(), centre)


def _near(xy: Floats, spot: Bools) -> Bools:
    """The items that a spot's run may see, which another run at the same time must leave alone."""
    low = xy[spot].min(axis=0)
    high = xy[spot].max(axis=0)
    return np.asarray(np.all(np.abs(xy - (low + high) / 2) <= 1.5 * (high - low), axis=1))
