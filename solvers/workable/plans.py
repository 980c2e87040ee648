"""Which passes make a layout anew, and which improve one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.annealing.choosing import around, between
from solvers.annealing.hand import Allowance, Hand
from solvers.problem import FLOOR, Bools, Floats
from solvers.workable.runs.cast import WHOLE, Sight
from solvers.workable.runs.melt import HOT, Cycle
from solvers.workable.runs.passes import Pass, in_turn, side_by_side
from solvers.workable.verdict import Verdict
from solvers.workable.works import Works

AT_ONCE = 40
"""The most items for one run with ways. Beyond it, runs on parts of them gain more in the same time."""
_WARM, _MILD = 0.3, 0.1  # for ways after distances, which keeps the outline; and the least that changes anything
_HOTTER = 3 * HOT  # on a large floor whole clusters must melt, and not just the machines in them
_SPOT, _SPOT_HEAT = (5, 12), 0.15  # few enough items to be solved well in one short run, held by what surrounds them
_REHEAT = 0.5  # the effort; less than full, as each is tried many times and only the best counts
_FLOOR = 3  # times the effort for a floor of cells, whose moves are quick and decide the most
_GROUP, _GROUP_EFFORT, _GROUP_WARM = 3, 4, 0.2  # so many cells with their machines, whose count divides the effort
_WHOLE_CHANCE, _GROUP_CHANCE, _FAULT_CHANCE, _FLOOR_SPOT_CHANCE = 0.3, 0.25, 0.8, 0.7
_WHOLE_PLAIN = 300  # the most items and zones for one run without ways, which would be too short on more
_ITEMS_A_PASS, _TRIES = 150, 4  # a verdict on so many items takes a small share of a pass; spots drawn for each


class Planner:
    def __init__(self, works: Works, rng: np.random.Generator) -> None:
        self.works, self.problem, self.rng = works, works.problem, rng
        self.free, parent = ~works.problem.locked, works.problem.parent
        self.on_floor, self._in_cells = self.free & (parent == FLOOR), self.free & (parent != FLOOR)
        self._loose = self.on_floor & ~works.problem.is_cell
        self.cells = np.unique(parent[self._in_cells])
        """Those with machines that may move."""
        self.small = bool(self.free.sum() <= AT_ONCE)

    def anew(self, effort: float, routed: bool) -> list[Pass]:
        """Everything together: by rectilinear distances first, which are several times quicker, and then by ways."""
        if routed and not self.small and self.works.can_space:
            return [Pass(self.free, Sight.SPACED, False, Cycle(_HOTTER), effort)]
        plain = Pass(self.free, Sight.ALL, False, Cycle(HOT), effort)
        ways = routed and self.works.solid <= WHOLE
        return [plain, plain._replace(routed=True, cycle=Cycle(_WARM))] if ways else [plain]

    def floor(self, effort: float) -> list[Pass]:
        return [Pass(self.on_floor, Sight.FLOOR, False, Cycle(HOT), _FLOOR * effort)] if self.on_floor.any() else []

    def furnishing(self, effort: float) -> list[Pass]:
        """Each cell's machines anew, and then the loose ones, which the floor's run saw without ways."""
        rooms = [Pass(self._machines_of(cell), Sight.ROOM, True, Cycle(HOT), effort) for cell in self.cells]
        rooms = [room._replace(effort=effort * min(1.0, _SPOT[1] / room.free.sum())) for room in rooms]
        loose = [Pass(self._loose, Sight.ALL, True, Cycle(_WARM), effort)]
        passes = rooms + loose if 0 < self._loose.sum() <= AT_ONCE else rooms
        if self.works.wrapping.any() and not self.works.needs.passage and self.works.solid <= _WHOLE_PLAIN:
            passes.append(Pass(self.free, Sight.ALL, False, Cycle(_SPOT_HEAT), effort))
        return passes

    def floor_reheat(self, base: Verdict) -> list[Pass]:
        rng, free, heat = self.rng, self.on_floor, between(self.rng, _MILD, _WARM)
        if free.sum() > _SPOT[1] and rng.random() < _FLOOR_SPOT_CHANCE:
            free, heat = around(rng, base.layout.xy, free, self._spot_size()), between(rng, _SPOT_HEAT, HOT)
        return [Pass(free, Sight.FLOOR, False, Cycle(heat), _REHEAT)]

    def reheat(self, base: Verdict, effort: float, routed: bool) -> Callable[[Allowance, Hand], Verdict | None]:
        """Everything at once, a few cells with their machines, or some spots. Faults draw it to them."""
        rng, xy, faulty = self.rng, base.layout.xy, np.flatnonzero(base.faults)
        if (self.small or (not routed and self.works.solid <= _WHOLE_PLAIN)) and rng.random() < _WHOLE_CHANCE:
            cycle = Cycle(between(rng, _MILD, _WARM if base.valid else HOT))
            return partial(side_by_side, base, [Pass(self.free, Sight.ALL, routed, cycle, _REHEAT * effort)])
        centres = rng.permutation(faulty if len(faulty) and rng.random() < _FAULT_CHANCE else np.flatnonzero(self.free))
        if (self.problem.is_cell & self.free).any() and rng.random() < _GROUP_CHANCE:
            size, top = int(rng.integers(1, _GROUP + 1)), self.problem.top
            free = around(rng, xy, self.on_floor, size, top[centres[0]])[top] & self.free
            heat, effort = between(rng, _MILD, HOT), effort * _GROUP_EFFORT / free.sum()
            passes = [Pass(free, Sight.ALL, False, Cycle(heat), effort)]
            ways = [Pass(free, Sight.ALL, True, Cycle(min(heat, _GROUP_WARM)), effort)] if routed else []
            return partial(in_turn, base, passes + ways)
        wanted, taken, passes = -(-self.works.items // _ITEMS_A_PASS), np.zeros_like(self.free), []
        for centre in centres[: _TRIES * wanted].tolist():
            free = self._spot(xy, centre)
            if len(passes) < wanted and not (taken & free).any():
                passes.append(Pass(free, Sight.ALL, routed, Cycle(between(rng, _SPOT_HEAT, HOT)), _REHEAT * effort))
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
    low, high = xy[spot].min(axis=0), xy[spot].max(axis=0)
    return np.asarray(np.all(np.abs(xy - (low + high) / 2) <= 1.5 * (high - low), axis=1))
