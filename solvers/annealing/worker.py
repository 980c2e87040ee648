"""What one thread does with a layout: anneal a part of it within an allowance, and make the result valid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.annealing.chain import HOT, Chain, Recipe
from solvers.annealing.objective import Objective
from solvers.annealing.patch import Patch
from solvers.annealing.polish import polish
from solvers.problem import FLOOR, Bools, Floats, Layout
from solvers.search import Search
from solvers.start.level import Level
from solvers.start.packing import pack
from solvers.start.repair import repair

_WORK_A_CALL = 6_000_000  # moves × (100 + items), which is some tens of milliseconds
_SLOW_MOTION_CALLS = 40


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

    def anneal(
        self, layout: Layout, free: Bools, temperature: float, effort: float, allowance: Allowance
    ) -> Layout | None:
        """Rearrange the free items validly, or fail. More effort than 1 seldom gains anything."""
        if self.search.over():
            return None
        patch = Patch(self.objective, layout, free, self.turnable)
        count = int(free.sum())
        moves = min(effort * 1000 * count * min(count, 60 + count / 3), allowance.moves)
        # The fuller the room, the likelier that a soft run cannot be made valid.
        hard = self.rng.random() < (patch.fill - 0.7) / 0.28
        sizes = self.search.problem.size[free]
        alike = np.mean(np.all(sizes == np.median(sizes, axis=0), axis=1)) > 0.5
        recipe = Recipe.hard(temperature, bool(alike)) if hard else Recipe.soft(temperature)
        state = self._run(patch, patch.state, recipe, moves, allowance.seconds)
        found = self._polished(patch, state)
        if found is None and not self.search.over():
            found = self._polished(patch, self._run(patch, state, Recipe.hardening(), moves / 8, allowance.seconds / 8))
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
        found = repair(level, over, over, nodes=10) or pack(level.room, level.start, self.rng, over, over)
        return level.layout_with(found) if found else None

    def _polished(self, patch: Patch, state: Floats) -> Floats | None:
        return None if self.search.control.stopped else polish(patch, state, self.search.over)

    def _run(self, patch: Patch, state: Floats, recipe: Recipe, moves: float, seconds: float) -> Floats:
        """A run that is short of time skips ahead in its schedule, and so still ends cold."""
        search, moves = self.search, max(1, int(moves))
        chain, began = Chain(patch, state, recipe, moves, self.rng), search.clock.seconds
        calls = _SLOW_MOTION_CALLS if self.slow_motion and patch.has_floor else 4
        batch = max(1, min(math.ceil(moves / calls), _WORK_A_CALL // (100 + len(patch.items))))
        now, pace = began, 0.0  # seconds a move
        while chain.share < 1 and not search.over():
            left = began + seconds - now
            count = min(batch, 2000) if pace == 0 and seconds < math.inf else batch
            if pace:
                count = max(min(batch, 200), int(min(batch, left / pace, seconds / pace / 20)))
            by_time = (1 - chain.share) * count * pace / left if left > 0 else 1.0
            chain.advance(min(1.0, chain.share + max(count / moves + 1e-12, by_time)), count)
            self.moves += count
            search.control.count(count)
            pace = max(1e-9, (search.clock.seconds - now) / count) if seconds < math.inf else 0.0
            self.watch(self, patch, chain)
            now = search.clock.seconds
        return chain.state
