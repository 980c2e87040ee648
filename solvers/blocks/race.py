"""A race between block layouts: fresh slicing trees at first, and then more and more reheats of fewer and fewer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count

from solvers.annealing.choosing import between, contender
from solvers.annealing.hand import Allowance, Hand
from solvers.annealing.team import Job, Team
from solvers.blocks import slicing
from solvers.blocks.estate import Estate, Plan
from solvers.blocks.hopping import HOP, Hop
from solvers.blocks.sizing import sized
from solvers.blocks.slicing import Slice, random_tree
from solvers.kernels.blocks.trees import Tree
from solvers.problem import Floats

_LINES, _MOST = 12, 32  # that compete at first, and that are kept
_SAME = 1e-6  # of the cost: lines this close are one layout, or its mirror image
_GLANCE, _FRESH_JOB, _REHEAT_JOB = 0.05, 0.2, 0.05  # the most of the budget for one job, so that there is a choice
_FRESH_UNTIL = 0.8  # fresh starts thin out up to this share of the budget
_TREE_MOVES, _HOPS = 3000, 6  # in a full run, for each pair of blocks
_QUICK = 0.03  # of a full run, for a first layout to show
_TREE_HEAT, _HOP_HEAT = (0.2, 0.6), (0.1, 0.5)  # of reheats: from what changes a corner to what keeps only the outline
_TIGHT, _TIGHT_HOPS = 0.02, 0.2  # with less of the floor to spare, soft blocks jam, and get only this share of the jobs
# Where there is room a tree is only a start for soft blocks, and gets the least of these shares of a run. A hop settles
# all blocks and a tree's move only a few, so that share rises with their number, to the greatest at so many.
_TREE_SHARES, _MANY = (0.15, 0.8), 150
_RECORDS = 4  # of a run's best states are sized, as the very best may only fit while it is soft
_PROMISING = 1.02  # times the best cost, beyond which sizing a tiling will not make up the difference


@dataclass(eq=False)
class Candidate:
    """A layout and, in turn, each better one that was made from it."""

    plan: Plan
    tree: Tree | None = None  # from which it came


class Contest:
    def __init__(self, team: Team, estate: Estate) -> None:
        self.team, self.estate, self.rng = team, estate, team.search.rng
        self.lines: list[Candidate] = []
        self._former: list[Plan] = []
        self._pairs = math.comb(len(estate.items) + 1, 2)
        self._roomy = estate.spare > _TIGHT
        self._tree_share = max(_TREE_SHARES[0], _TREE_SHARES[1] * min(1.0, len(estate.items) / _MANY))

    @property
    def plans(self) -> list[Plan]:
        """The best first. Lines tend to end as one layout, so this has what they once were too."""
        return [line.plan for line in self.lines] + self._former

    def run(self) -> None:
        team = self.team
        team.stage = "A first pass"
        if not self.lines:
            self.enter(self.estate.plan(Slice(self.estate, random_tree(self.estate, self.rng), 1.0, self.rng).boxes))
        if found := team.alone(partial(self._sliced, None, _QUICK, team.allowance(_GLANCE), math.inf)):
            self._take(None, found)
        team.stage = "Arranging the departments"
        team.run(self._jobs(), 1.0)

    def refine(self, freedom: float) -> None:
        """Only small steps from the layouts that were entered."""
        self.team.stage = "Refining"
        self.team.run((self._hopping(self.lines[0], freedom) for _ in count()), 1.0)

    def fresh(self, effort: float, allowance: Allowance, hand: Hand) -> Plan | None:
        """One layout from a random tree, which does not enter the race."""
        found = self._sliced(None, effort, allowance, math.inf, hand)
        return found.plan if found else None

    def enter(self, plan: Plan | None) -> None:
        if plan:
            self._take(None, Candidate(plan))

    def _jobs(self) -> Iterator[Job[Candidate]]:
        team, rng = self.team, self.rng
        while not (self.lines and self.lines[0].plan.cost == 0):
            left, bar = 1 - team.used, _PROMISING * self.lines[0].plan.cost if self.lines else math.inf
            if not self.lines or team.used < _FRESH_UNTIL * rng.random():
                work = partial(self._sliced, None, 1.0, team.allowance(min(left, _FRESH_JOB)), bar)
                yield Job(work, partial(self._take, None))
                continue
            line = contender(rng, self.lines, _LINES, team.used)
            if self._roomy or line.tree is None or rng.random() < _TIGHT_HOPS:
                yield self._hopping(line, 1.0)
            else:
                work = partial(self._sliced, line.tree, 1.0, team.allowance(min(left, _REHEAT_JOB)), bar)
                yield Job(work, partial(self._take, line))

    def _hopping(self, line: Candidate, freedom: float) -> Job[Candidate]:
        allowance = self.team.allowance(min(1 - self.team.used, _REHEAT_JOB))
        work = partial(self._hopped, line.plan.boxes, line.tree, freedom * between(self.rng, *_HOP_HEAT), allowance)
        return Job(work, partial(self._take, line))

    def _sliced(
        self, tree: Tree | None, effort: float, allowance: Allowance, bar: float, hand: Hand
    ) -> Candidate | None:
        """From this tree, or from a random one. Only a tiling that costs less than the bar is sized."""
        estate, rng = self.estate, hand.rng
        hot = slicing.HOT if tree is None else between(rng, *_TREE_HEAT)
        run = Slice(estate, tree or random_tree(estate, rng), hot, rng)
        share = self._tree_share if self._roomy else 1.0
        hand.cool(run, _within(allowance.times(share), share * effort * _TREE_MOVES * self._pairs))
        run.return_to_best()
        plans = [estate.plan(run.boxes)]
        if self._roomy or (plans[0] is None and (bar == math.inf or estate.spare > slicing.ROOMY)):
            rest = _within(allowance.times(1 - self._tree_share), effort * _HOPS * HOP * self._pairs)
            found = self._hopped(run.boxes, None, _HOP_HEAT[1], rest, hand)
            plans.append(found.plan if found else None)
        elif plans[0] is None or plans[0].cost < bar < math.inf:
            plans.append(sized(estate, run.boxes, hand.search.over))
        best = min(filter(None, plans), key=lambda plan: plan.cost, default=None)
        return best and Candidate(best, run.tree)

    def _hopped(
        self, boxes: Floats, tree: Tree | None, hot: float, allowance: Allowance, hand: Hand
    ) -> Candidate | None:
        run = Hop(self.estate, boxes, hot, hand.rng)
        hand.cool(run, _within(allowance, _HOPS * HOP * self._pairs))
        plans = (sized(self.estate, record, hand.search.over) for record in run.records[::-1][:_RECORDS])
        return next((Candidate(plan, tree) for plan in plans if plan), None)

    def _take(self, line: Candidate | None, found: Candidate) -> float:
        """As a new line, or as the successor of one if it is better."""
        if line is None or (line not in self.lines and found.plan.cost < line.plan.cost):
            self.lines.append(found)
        elif found.plan.cost < line.plan.cost * (1 - _SAME):
            self._former = [*self._former[-_MOST:], line.plan]
            line.plan, line.tree = found.plan, found.tree
        ranked, self.lines = sorted(self.lines, key=lambda each: each.plan.cost), []
        for each in ranked[:_MOST]:
            if not self.lines or each.plan.cost > self.lines[-1].plan.cost * (1 + _SAME):
                self.lines.append(each)
        self.team.search.offer(self.lines[0].plan.layout)
        return found.plan.cost


def _within(allowance: Allowance, moves: float) -> Allowance:
    return Allowance(min(allowance.moves, moves), allowance.seconds)
