"""What one thread does with a layout: anneal a part of it within an allowance, and make the result valid."""

import numpy as np

from solvers.annealing.chain import HARDENING, HOT, Chain, Recipe
from solvers.annealing.hand import Allowance, Hand
from solvers.annealing.objective import Objective
from solvers.annealing.patch import Patch
from solvers.annealing.polish import polish
from solvers.problem import FLOOR, Bools, Floats, Layout
from solvers.start.level import Level
from solvers.start.packing import pack
from solvers.start.repair import repair

_MOVES_A_PAIR, _NEAR = 1000, 60  # at full effort; beyond so many items, only a third of the others matter to one
_ROOMY, _FILLING = 0.7, 0.28  # over this range of fill, it gets ever likelier that a soft run cannot be made valid
_HARDENING_SHARE = 0.125  # of the run, which has settled the arrangement already
_MANY_CELLS = 40  # to look through more after a stop would keep whoever stopped waiting
_SETTLING_NODES = 10  # few, as packing will do: the cell is annealed again later


class Worker:
    def __init__(self, hand: Hand, objective: Objective, turnable: Bools) -> None:
        self.hand, self.search, self.rng = hand, hand.search, hand.rng
        self.objective, self.turnable = objective, turnable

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
            if self.search.control.stopped and len(problem.cells) > _MANY_CELLS:
                return None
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
        chain = Chain(patch, state, recipe, max(1, int(allowance.moves)), self.rng)
        self.hand.cool(chain, allowance)
        return chain.state
