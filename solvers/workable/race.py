"""A race between layouts: first the cells alone, then their machines, and then better and better parts of the best."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from solvers.annealing.choosing import contender
from solvers.annealing.team import Job, Team
from solvers.workable.plans import AT_ONCE, Planner
from solvers.workable.runs.cast import WHOLE, Sight
from solvers.workable.runs.melt import Cycle
from solvers.workable.runs.passes import Pass, in_turn
from solvers.workable.sizing import half_sides
from solvers.workable.standings import Line, Standings
from solvers.workable.verdict import Verdict

# Shares of the budget.
_GLANCE = 0.3  # the most for a first valid layout, whose efforts are small enough to need far less
_FLOOR, _FLOOR_MORE, _CROWDED = 0.1, 0.3, 30  # for the floor, and up to so much more as it comes to so many items
_FURNISHING = 0.15  # enough to rank the best floors, as refining does each cell again
_FRESH_JOB, _REHEAT_JOB = 0.25, 0.05  # the most for one job, so that there is always a choice
_ONLY_FRESH_JOB = 0.6  # on a large floor, where one slow cooling gains more than several quick ones
_FRESH_UNTIL, _FRESH_CHANCE = 0.5, 0.2  # fresh starts thin out up to this share; their chance while none is valid

# Efforts, where 1 is a full run.
_GLANCE_EFFORT, _RESCUE, _FURNISH, _FRESH = 0.06, 0.2, 0.25, 1.0
_SLIDING = 0.1, 0.02  # an effort, and a temperature that is too low for anything to pass its neighbour
_LINES = 12  # that compete at first, in a plant that is small enough to be annealed at once


class Race:
    def __init__(self, team: Team, standings: Standings) -> None:
        self.team, self.standings, self.rng = team, standings, team.search.rng
        self.works = standings.best.works
        self.planner = Planner(self.works, self.rng)

    def run(self) -> None:
        team, planner = self.team, self.planner
        team.stage = "A first pass"
        if len(planner.cells):
            self._alone(self._rounded(), planner.floor(_GLANCE_EFFORT) + planner.furnishing(_GLANCE_EFFORT), _GLANCE)
        else:
            self._alone(self._rounded(), planner.anew(_GLANCE_EFFORT, self._routed), _GLANCE)
        team.run(self._rescuing_jobs(), _GLANCE)
        if len(planner.cells) and planner.on_floor.any():
            team.stage = "Arranging the cells"
            floors = Standings(None, self._rounded(), lambda verdict: verdict.floor_rank)
            share = _FLOOR + _FLOOR_MORE * min(1.0, planner.on_floor.sum() / _CROWDED)
            until = team.used + (1 - team.used) * share
            team.run(self._floor_jobs(floors, until), until)
            team.stage = "Arranging the machines"
            team.run(self._furnishing_jobs(floors), until + _FURNISHING)
        self.refine(anew=planner.small or not len(planner.cells))

    def refine(self, anew: bool = False) -> None:
        self.team.stage = "Refining" if len(self.planner.cells) else "Annealing"
        self.team.run(self._refining_jobs(anew), 1.0)

    def close_gaps(self) -> None:
        self.team.stage, (effort, heat) = "Closing the gaps", _SLIDING
        self._alone(self.standings.best, [Pass(self.planner.free, Sight.ALL, True, Cycle(heat, True), effort)], 1.0)

    @property
    def _routed(self) -> bool:
        """Where the best layout has no detour, as in rows along one aisle, ways would take longer to say the same."""
        best, needs = self.standings.best, self.works.needs
        return needs.passage > 0 and not (needs.travels and best.valid and best.cost <= best.least_cost * (1 + 1e-9))

    def _alone(self, base: Verdict, passes: list[Pass], share: float) -> None:
        found = self.team.alone(partial(in_turn, base, passes, self.team.allowance(share)))
        self.standings.add(self.standings.line(found))

    def _rounded(self) -> Verdict:
        """The best layout with its free items on the grain, so that steps end on round figures, and sized anew."""
        poses, grain, items = self.standings.best.poses.copy(), self.works.grain, np.flatnonzero(self.planner.free)
        poses[items, :2] = np.round(poses[items, :2] / grain) * grain
        poses[: self.works.items, 3:] = half_sides(self.works, keep=False)
        return Verdict(self.works, poses)

    def _rescuing_jobs(self) -> Iterator[Job[Line]]:
        while not self.standings.settled:
            yield self._reheating(self.standings.lines[0], _RESCUE)

    def _floor_jobs(self, floors: Standings, until: float) -> Iterator[Job[Line]]:
        """Fresh starts, then more and more reheats of fewer and fewer floors."""
        team, begin, start = self.team, self.team.used, floors.best
        for number in count():
            done, left = (team.used - begin) / (until - begin), until - team.used
            if number < team.width or done < _FRESH_UNTIL * self.rng.random():
                allowance = team.allowance(min(left, _FRESH_UNTIL * (until - begin)))
                yield floors.adding(partial(in_turn, start, self.planner.floor(_FRESH), allowance))
            else:
                line, allowance = (
                    contender(self.rng, floors.lines, _LINES, done),
                    team.allowance(min(left, _REHEAT_JOB)),
                )
                yield floors.improving(
                    line, partial(in_turn, line.verdict, self.planner.floor_reheat(line.verdict), allowance)
                )

    def _furnishing_jobs(self, floors: Standings) -> Iterator[Job[Line]]:
        passes, allowance = self.planner.furnishing(_FURNISH), self.team.allowance(_FURNISHING)
        return (
            self.standings.adding(partial(in_turn, line.verdict, passes, allowance)) for line in floors.lines[:_LINES]
        )

    def _refining_jobs(self, anew: bool) -> Iterator[Job[Line]]:
        team, standings, planner, begin = self.team, self.standings, self.planner, self.team.used
        lines = max(1.0, _LINES * min(1.0, AT_ONCE / planner.free.sum()))
        for number in count():
            done, draw = (team.used - begin) / max(1e-9, 1 - begin), self.rng.random()
            # A fresh start on a large floor needs many reheats before its ways let it compete.
            often = planner.small or (not self._routed and self.works.solid <= WHOLE)
            again = often and (done < _FRESH_UNTIL * draw or (draw < _FRESH_CHANCE and not standings.settled))
            if anew and (number < team.width or again):
                share = min(1 - team.used, _FRESH_JOB if often else _ONLY_FRESH_JOB)
                passes, allowance = planner.anew(_FRESH, self._routed), team.allowance(share)
                yield standings.adding(partial(in_turn, self._rounded(), passes, allowance))
            else:
                yield self._reheating(contender(self.rng, standings.lines, lines, done), _FRESH)

    def _reheating(self, line: Line, effort: float) -> Job[Line]:
        allowance = self.team.allowance(min(1 - self.team.used, _REHEAT_JOB))
        return self.standings.improving(
            line, partial(self.planner.reheat(line.verdict, effort, self._routed), allowance)
        )
