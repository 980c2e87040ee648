"""What one thread does with a layout: anneal a part of it within an allowance, and make the result valid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.annealing.chain import HARDENING, HOT, Chain, Recipe
from solvers.annealing.objective import Objective
from solvers.annealing.patch import Patch
from solvers.annealing.polish import polish
from solvers.problem import FLOOR, Bools, Floats, Layout
from solvers.search import Search
from solvers.start.level import Level
from solvers.start.packing import pack
from solvers.start.repair import repair

_WORK_A_CALL = 6_000_000  # moves × (100 + items), which is some tens of milliseconds
_CALLS, _SLOW_MOTION_CALLS, _TIMED_CALLS = 4, 40, 20  # the fewest in a run: for a stop, for a watcher, for a deadline
_PROBE, _LEAST_BATCH = 2000, 200  # moves: enough to learn the pace, and to outweigh the call itself
_MOVES_A_PAIR, _NEAR = 1000, 60  # at full effort; beyond so many items, only a third of the others matter to one
_ROOMY, _FILLING = 0.7, 0.28  # over this range of fill, it gets ever likelier that a soft run cannot be made valid
_HARDENING_SHARE = 0.125  # of the run, which has settled the arrangement already
_SETTLING_NODES = 10  # few, as packing will do: the cell is annealed again later


class Allowance(NamedTuple):
    """Whichever runs out first ends the work. Either may be infinite."""

    moves: float
    seconds: float

    def times(self, share: float) -> "Allowance":
        return Allowance(self.moves * share, self.seconds * share)


@dataclass
class Worker:
    search: Search
    objective: Objective
    turnable: Bools
    rng: np.random.Generator
    watch: Callable[["Worker", Patch, Chain], None]
    slow_motion: bool = False
    moves: int = 0

    def anneal(self, layout: Layout, free: Bools, heat: float, effort: float, allowance: Allowance) -> Layout | None:
        """Rearrange the free items validly, or fail. More effort than 1 seldom gains anything."""
        if self.search.over():
            return None
        patch = Patch(self.objective, layout, free, self.turnable)
        count = int(free.sum())
        moves = min(effort * _MOVES_A_PAIR * count * min(count, _NEAR + count / 3), allowance.moves)
        hard = self.rng.random() < (patch.fill - _ROOMY) / _FILLING
        sizes = self.search.problem.size[free]
        alike = np.mean(np.all(sizes == np.median(sizes, axis=0), axis=1)) > 0.5
        recipe = Recipe.hard(heat, bool(alike)) if hard else Recipe.soft(heat)
        state = self._run(patch, patch.state, recipe, share := Allowance(moves, allowance.seconds))
        found = self._polished(patch, state)
        if found is None and not self.search.over():
            found = self._polished(patch, self._run(patch, state, HARDENING, share.times(_HARDENING_SHARE)))
        return None if found is None else patch.layout_with(found)

    def furnish(self, layout: Layout, effort: float, allowance: Allowance) -> Layout | None:
        """Arrange the machines anew in cells that have moved or turned, or fail if one of them no longer can."""
        problem, clock = self.search.problem, self.search.clock
        deadline = clock.seconds + allowance.seconds
        movable = ~problem.locked & (problem.parent != FLOOR)
        left = total = int(movable.sum())
        for cell in problem.cells:
            free = movable & (problem.parent == cell)
            count, seconds = int(free.sum()), deadline - clock.seconds
            if count == 0:
                continue
            share = Allowance(allowance.moves * count / total, seconds * count / left)
            left -= count
            found = self.anneal(layout, free, HOT, effort, share) if seconds > 0 else None
            level = Level(problem, layout, cell)
            if not level.start.misplaced(level.room).any():
                layout = found if found and self.objective.value(found) < self.objective.value(layout) else layout
            elif found := found or self._settled(level):
                layout = found
            else:
                return None
        return layout

    def _settled(self, level: Level) -> Layout | None:
        over = self.search.over
        found = repair(level, over, over, _SETTLING_NODES) or pack(level.room, level.start, self.rng, over, over)
        return level.layout_with(found) if found else None

    def _polished(self, patch: Patch, state: Floats) -> Floats | None:
        return None if self.search.control.stopped else polish(patch, state, self.search.over)

    def _run(self, patch: Patch, state: Floats, recipe: Recipe, allowance: Allowance) -> Floats:
        """A run that is short of time skips ahead in its schedule, and so still ends cold."""
        search, moves, seconds = self.search, max(1, int(allowance.moves)), allowance.seconds
        chain, began = Chain(patch, state, recipe, moves, self.rng), search.clock.seconds
        calls = _SLOW_MOTION_CALLS if self.slow_motion and patch.has_floor else _CALLS
        batch = max(1, min(math.ceil(moves / calls), _WORK_A_CALL // (100 + len(patch.items))))
        now, pace = began, 0.0  # seconds a move
        while chain.share < 1 and not search.over():
            left = began + seconds - now
            count = min(batch, _PROBE) if pace == 0 and seconds < math.inf else batch
            if pace:
                count = max(min(batch, _LEAST_BATCH), int(min(batch, left / pace, seconds / pace / _TIMED_CALLS)))
            by_time = (1 - chain.share) * count * pace / left if left > 0 else 1.0
            chain.advance(min(1.0, chain.share + max(count / moves + 1e-12, by_time)), count)
            self.moves += count
            search.control.count(count)
            pace = max(1e-9, (search.clock.seconds - now) / count) if seconds < math.inf else 0.0
            self.watch(self, patch, chain)
            now = search.clock.seconds
        return chain.state
