"""A race between layouts: first the cells alone, then their machines, and then better and better parts of the best."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from solvers.engines.routed.annealing.passes import Pass, in_turn
from solvers.engines.routed.annealing.run import Schedule
from solvers.engines.routed.annealing.selection import WHOLE, Scope
from solvers.engines.routed.neighbourhoods import AT_ONCE, Planner
from solvers.engines.routed.sizing import initial_half_sides
from solvers.engines.routed.standings import Line, Standings
from solvers.engines.routed.state import State
from solvers.search.sampling import contender
from solvers.search.scheduler import Job, Scheduler

# Shares of the budget.
_GLANCE = 0.3  # the most for a first valid layout, whose efforts are small enough to need far less
# for the floor, and up to so much more as it comes to so many items
_FLOOR = 0.1
_FLOOR_MORE = 0.3
_CROWDED = 30
_FURNISHING = 0.15  # enough to rank the best floors, as refining does each cell again
# the most for one job, so that there is always a choice
_FRESH_JOB = 0.25
_REHEAT_JOB = 0.05
_ONLY_FRESH_JOB = 0.6  # on a large floor, where one slow cooling gains more than several quick ones
# fresh starts thin out up to this share; their chance while none is valid
_FRESH_UNTIL = 0.5
_FRESH_CHANCE = 0.2

# Efforts, where 1 is a full run.
_GLANCE_EFFORT = 0.06
_RESCUE = 0.2
_FURNISH = 0.25
_FRESH = 1.0
_SLIDING = 0.1, 0.02  # an effort, and a temperature that is too low for anything to pass its neighbour
_LINES = 12  # that compete at first, in a plant that is small enough to be annealed at once


class Race:
    def __init__(self, scheduler: Scheduler, standings: Standings) -> None:
        self.scheduler = scheduler
        self.standings = standings
        self.rng = scheduler.search.rng
        self.data = standings.best.data
        self.planner = Planner(self.data, self.rng)

    def run(self) -> None:
        scheduler = self.scheduler
        planner = self.planner
        scheduler.stage = "A first pass"
        if len(planner.cells):
            self._alone(self._rounded(), planner.floor(_GLANCE_EFFORT) + planner.furnishing(_GLANCE_EFFORT), _GLANCE)
        else:
            self._alone(self._rounded(), planner.anew(_GLANCE_EFFORT, self._routed), _GLANCE)
        scheduler.run(self._rescuing_jobs(), _GLANCE)
        if len(planner.cells) and planner.on_floor.any():
            scheduler.stage = "Arranging the cells"
            floors = Standings(None, self._rounded(), lambda state: state.floor_rank)
            share = _FLOOR + _FLOOR_MORE * min(1.0, planner.on_floor.sum() / _CROWDED)
            until = scheduler.used + (1 - scheduler.used) * share
            scheduler.run(self._floor_jobs(floors, until), until)
            scheduler.stage = "Arranging the machines"
            scheduler.run(self._furnishing_jobs(floors), until + _FURNISHING)
        self.refine(anew=planner.small or not len(planner.cells))

    def refine(self, anew: bool = False) -> None:
        self.scheduler.stage = "Refining" if len(self.planner.cells) else "Annealing"
        self.scheduler.run(self._refining_jobs(anew), 1.0)

    def close_gaps(self) -> None:
        self.scheduler.stage = "Closing the gaps"
        effort, heat = _SLIDING
        self._alone(self.standings.best, [Pass(self.planner.free, Scope.ALL, True, Schedule(heat, True), effort)], 1.0)

    @property
    def _routed(self) -> bool:
        """Where the best layout has no detour, as in rows along one aisle, ways would take longer to say the same."""
        best = self.standings.best
        constraints = self.data.constraints
        return constraints.passage > 0 and not (
            constraints.travels and best.valid and best.cost <= best.unobstructed_cost * (1 + 1e-9)
        )

    def _alone(self, base: State, passes: list[Pass], share: float) -> None:
        found = self.scheduler.alone(partial(in_turn, base, passes, self.scheduler.budget(share)))
        self.standings.add(self.standings.line(found))

    def _rounded(self) -> State:
        """The best layout with its free items on the grain, so that steps end on round figures, and sized anew."""
        poses = self.standings.best.poses.copy()
        grain = self.data.grid_step
        items = np.flatnonzero(self.planner.free)
        poses[items, :2] = np.round(poses[items, :2] / grain) * grain
        poses[: self.data.item_count, 3:] = initial_half_sides(self.data, keep=False)
        return State(self.data, poses)

    def _rescuing_jobs(self) -> Iterator[Job[Line]]:
        while not self.standings.settled:
            yield self._reheating(self.standings.lines[0], _RESCUE)

    def _floor_jobs(self, floors: Standings, until: float) -> Iterator[Job[Line]]:
        """Fresh starts, then more and more reheats of fewer and fewer floors."""
        scheduler = self.scheduler
        begin = self.scheduler.used
        start = floors.best
        for number in count():
            done = (scheduler.used - begin) / (until - begin)
            left = until - scheduler.used
            if number < scheduler.width or done < _FRESH_UNTIL * self.rng.random():
                budget = scheduler.budget(min(left, _FRESH_UNTIL * (until - begin)))
                yield floors.adding(partial(in_turn, start, self.planner.floor(_FRESH), budget))
            else:
                line = contender(self.rng, floors.lines, _LINES, done)
                budget = scheduler.budget(min(left, _REHEAT_JOB))
                yield floors.improving(
                    line, partial(in_turn, line.state, self.planner.floor_reheat(line.state), budget)
                )

    def _furnishing_jobs(self, floors: Standings) -> Iterator[Job[Line]]:
        passes = self.planner.furnishing(_FURNISH)
        budget = self.scheduler.budget(_FURNISHING)
        return (self.standings.adding(partial(in_turn, line.state, passes, budget)) for line in floors.lines[:_LINES])

    def _refining_jobs(self, anew: bool) -> Iterator[Job[Line]]:
        scheduler = self.scheduler
        standings = self.standings
        planner = self.planner
        begin = self.scheduler.used
        lines = max(1.0, _LINES * min(1.0, AT_ONCE / planner.free.sum()))
        for number in count():
            done = (scheduler.used - begin) / max(1e-9, 1 - begin)
            draw = self.rng.random()
            # A fresh start on a large floor needs many reheats before its ways let it compete.
            often = planner.small or (not self._routed and self.data.solid_count <= WHOLE)
            again = often and (done < _FRESH_UNTIL * draw or (draw < _FRESH_CHANCE and not standings.settled))
            if anew and (number < scheduler.width or again):
                share = min(1 - scheduler.used, _FRESH_JOB if often else _ONLY_FRESH_JOB)
                passes = planner.anew(_FRESH, self._routed)
                budget = scheduler.budget(share)
                yield standings.adding(partial(in_turn, self._rounded(), passes, budget))
            else:
                yield self._reheating(contender(self.rng, standings.lines, lines, done), _FRESH)

    def _reheating(self, line: Line, effort: float) -> Job[Line]:
        budget = self.scheduler.budget(min(1 - self.scheduler.used, _REHEAT_JOB))
        return self.standings.improving(line, partial(self.planner.reheat(line.state, effort, self._routed), budget))
