"""A race between block layouts: fresh slicing trees at first, and then more and more reheats of fewer and fewer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count

from solvers.engines.blocks import slicing
from solvers.engines.blocks.data import ProblemData, State
from solvers.engines.blocks.hopping import MOVES_A_HOP, HoppingRun
from solvers.engines.blocks.kernels.trees import Tree
from solvers.engines.blocks.sizing import optimise_sizes
from solvers.engines.blocks.slicing import SlicingRun, random_tree
from solvers.problem import Floats
from solvers.search.sampling import between, contender
from solvers.search.scheduler import Job, Scheduler
from solvers.search.worker import Budget, Worker

# that compete at first, and that are kept
_LINES = 12
_MOST = 32
_SAME = 1e-6  # of the cost: lines this close are one layout, or its mirror image
# the most of the budget for one job, so that there is a choice
_GLANCE = 0.05
_FRESH_JOB = 0.2
_REHEAT_JOB = 0.05
_FRESH_UNTIL = 0.8  # fresh starts thin out up to this share of the budget
# in a full run, for each pair of blocks
_TREE_MOVES = 3000
_HOPS = 6
_QUICK = 0.03  # of a full run, for a first layout to show
# of reheats: from what changes a corner to what keeps only the outline
_TREE_HEAT = (0.2, 0.6)
_HOP_HEAT = (0.1, 0.5)
# with less of the floor to spare, soft blocks jam, and get only this share of the jobs
_TIGHT = 0.02
_TIGHT_HOPS = 0.2
# Where there is room a tree is only a start for soft blocks, and gets the least of these shares of a run. A hop settles
# all blocks and a tree's move only a few, so that share rises with their number, to the greatest at so many.
_TREE_SHARES = (0.15, 0.8)
_MANY = 150
_RECORDS = 4  # of a run's best states are sized, as the very best may only fit while it is soft
_PROMISING = 1.02  # times the best cost, beyond which sizing a tiling will not make up the difference


@dataclass(eq=False)
class Candidate:
    """A layout and, in turn, each better one that was made from it."""

    state: State
    tree: Tree | None = None  # from which it came


class Contest:
    def __init__(self, scheduler: Scheduler, data: ProblemData) -> None:
        self.scheduler = scheduler
        self.data = data
        self.rng = scheduler.search.rng
        self.lines: list[Candidate] = []
        self._former: list[State] = []
        self._pairs = math.comb(len(data.items) + 1, 2)
        self._roomy = data.spare > _TIGHT
        self._tree_share = max(_TREE_SHARES[0], _TREE_SHARES[1] * min(1.0, len(data.items) / _MANY))

    @property
    def plans(self) -> list[State]:
        """The best first. Lines tend to end as one layout, so this has what they once were too."""
        return [line.state for line in self.lines] + self._former

    def run(self) -> None:
        scheduler = self.scheduler
        scheduler.stage = "A first pass"
        if not self.lines:
            self.enter(self.data.state(SlicingRun(self.data, random_tree(self.data, self.rng), 1.0, self.rng).boxes))
        if found := scheduler.alone(partial(self._sliced, None, _QUICK, scheduler.budget(_GLANCE), math.inf)):
            self._take(None, found)
        scheduler.stage = "Arranging the departments"
        scheduler.run(self._jobs(), 1.0)

    def refine(self, freedom: float) -> None:
        """Only small steps from the layouts that were entered."""
        self.scheduler.stage = "Refining"
        self.scheduler.run((self._hopping(self.lines[0], freedom) for _ in count()), 1.0)

    def fresh(self, effort: float, budget: Budget, worker: Worker) -> State | None:
        """One layout from a random tree, which does not enter the race."""
        found = self._sliced(None, effort, budget, math.inf, worker)
        return found.state if found else None

    def enter(self, state: State | None) -> None:
        if state:
            self._take(None, Candidate(state))

    def _jobs(self) -> Iterator[Job[Candidate]]:
        scheduler = self.scheduler
        rng = self.rng
        while not (self.lines and self.lines[0].state.cost == 0):
            left = 1 - scheduler.used
            bar = _PROMISING * self.lines[0].state.cost if self.lines else math.inf
            if not self.lines or scheduler.used < _FRESH_UNTIL * rng.random():
                work = partial(self._sliced, None, 1.0, scheduler.budget(min(left, _FRESH_JOB)), bar)
                yield Job(work, partial(self._take, None))
                continue
            line = contender(rng, self.lines, _LINES, scheduler.used)
            if self._roomy or line.tree is None or rng.random() < _TIGHT_HOPS:
                yield self._hopping(line, 1.0)
            else:
                work = partial(self._sliced, line.tree, 1.0, scheduler.budget(min(left, _REHEAT_JOB)), bar)
                yield Job(work, partial(self._take, line))

    def _hopping(self, line: Candidate, freedom: float) -> Job[Candidate]:
        budget = self.scheduler.budget(min(1 - self.scheduler.used, _REHEAT_JOB))
        work = partial(self._hopped, line.state.boxes, line.tree, freedom * between(self.rng, *_HOP_HEAT), budget)
        return Job(work, partial(self._take, line))

    def _sliced(self, tree: Tree | None, effort: float, budget: Budget, bar: float, worker: Worker) -> Candidate | None:
        """From this tree, or from a random one. Only a tiling that costs less than the bar is sized."""
        data = self.data
        rng = worker.rng
        hot = slicing.FRESH_TEMPERATURE if tree is None else between(rng, *_TREE_HEAT)
        run = SlicingRun(data, tree or random_tree(data, rng), hot, rng)
        share = self._tree_share if self._roomy else 1.0
        worker.anneal(run, _within(budget.times(share), share * effort * _TREE_MOVES * self._pairs))
        run.return_to_best()
        plans = [data.state(run.boxes)]
        if self._roomy or (plans[0] is None and (bar == math.inf or data.spare > slicing.LEAST_SPARE_FOR_VOIDS)):
            rest = _within(budget.times(1 - self._tree_share), effort * _HOPS * MOVES_A_HOP * self._pairs)
            found = self._hopped(run.boxes, None, _HOP_HEAT[1], rest, worker)
            plans.append(found.state if found else None)
        elif plans[0] is None or plans[0].cost < bar < math.inf:
            plans.append(optimise_sizes(data, run.boxes, worker.search.over))
        best = min(filter(None, plans), key=lambda state: state.cost, default=None)
        return best and Candidate(best, run.tree)

    def _hopped(self, boxes: Floats, tree: Tree | None, hot: float, budget: Budget, worker: Worker) -> Candidate | None:
        run = HoppingRun(self.data, boxes, hot, worker.rng)
        worker.anneal(run, _within(budget, _HOPS * MOVES_A_HOP * self._pairs))
        plans = (optimise_sizes(self.data, record, worker.search.over) for record in run.records[::-1][:_RECORDS])
        return next((Candidate(state, tree) for state in plans if state), None)

    def _take(self, line: Candidate | None, found: Candidate) -> float:
        """As a new line, or as the successor of one if it is better."""
        if line is None or (line not in self.lines and found.state.cost < line.state.cost):
            self.lines.append(found)
        elif found.state.cost < line.state.cost * (1 - _SAME):
            self._former = [*self._former[-_MOST:], line.state]
            line.state = found.state
            line.tree = found.tree
        ranked = sorted(self.lines, key=lambda each: each.state.cost)
        self.lines = []
        for each in ranked[:_MOST]:
            if not self.lines or each.state.cost > self.lines[-1].state.cost * (1 + _SAME):
                self.lines.append(each)
        self.scheduler.search.offer(self.lines[0].state.layout)
        return found.state.cost


def _within(budget: Budget, moves: float) -> Budget:
    return Budget(min(budget.moves, moves), budget.seconds)
