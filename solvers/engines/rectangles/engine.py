"""The rectangles engine places rectangles of given sizes, for the least cost from centre to centre.

It serves plants with no cart, no rule, nothing to resize, and the same clearance on opposite sides of each machine.

A task anneals a few items while all others stand still (`annealer.py`). During the annealing, items may overlap at a
penalty. A linear program then slides them apart and closes the gaps, so that a task ends in a valid layout, or fails.

A search starts from `first_state`, goes through `stages`, and ends with `polish`.

To add a move, see `kernels/moves.py`. To change which items are annealed together, see `neighbourhoods.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.engines.footprint_state import FootprintState, send_home
from solvers.engines.movable import Movable
from solvers.engines.rectangles.finishing import close_gaps, straighten
from solvers.engines.rectangles.neighbourhoods import Neighbourhoods, anneal_among_locked
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.repair import repair_sparingly
from solvers.engines.rectangles.ruin_recreate.run import RuinRecreateRun
from solvers.engines.restriction import Restriction
from solvers.errors import NotFound
from solvers.problem import FLOOR, Bools, Floats, Layout, Problem
from solvers.search.elite_pool import ElitePool
from solvers.search.multi_start import Policy, Stage, Task, first_pass, in_order
from solvers.search.relocation_costs import RelocationCosts
from solvers.search.scheduler import Scheduler
from solvers.search.search import Search
from solvers.search.worker import Budget, Worker
from solvers.start.first_layout import first_layout
from solvers.start.level import Level

State = FootprintState


@dataclass(frozen=True)
class Shares:
    """How the budget of a free search is divided among its stages. Refining gets what the others leave."""

    first_pass: float = 0.03
    """It is small, because this pass only gives the user something to look at until the later stages do better."""
    floor_until: float = 0.15
    """The stage that arranges the floor ends at this share of the budget, at the earliest."""
    crowded_floor: float = 0.35
    """That stage lasts up to this much longer, in proportion to the floor's items."""
    crowded_items: int = 40
    """With this many items, the floor gets all of that."""
    furnishing: float = 0.06
    """It need only be enough to rank the floors, because refining anneals each cell again."""
    floor_restart: float = 0.5
    """The most of the floor's stage for one restart, so that there are always several floors to choose from."""
    floor_reheat: float = 0.1
    """The same for one reheat."""
    tasks_per_cell: int = 3
    """Refining limits its tasks so that there is time for this many on each cell."""
    spare_tasks: int = 10
    """It leaves time for this many tasks more."""


@dataclass(frozen=True)
class Contenders:
    """How many members of the elite pool compete."""

    usual: int = 16
    """With more, each would get too few reheats to show what it can reach."""
    independent_cells: int = 4
    """Only this many floors are furnished where a floor's cost already foretells that of the whole plant."""
    broad_items: int = 80
    """A plant with more items than this has time for fewer contenders, in proportion."""


_SHARES = Shares()
_CONTENDERS = Contenders()


class Engine:
    """Implements `solvers.search.engine.Engine`, which documents each method."""

    proposal_share = 0.6

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._movable = Movable.of(problem)
        self._objective = Objective.of(problem)

    def evaluate(self, layout: Layout) -> State:
        return State(self._problem, layout)

    def first_state(self, search: Search) -> State:
        # The layout is packed at once, without the chapter's radial heuristic, and takes no share of the progress bar.
        return State(self._problem, first_layout(search, share=0.0, radial=False), known_valid=True)

    def stages(self, scheduler: Scheduler, pool: ElitePool[State]) -> Iterator[Stage[State]]:
        """A plant without cells has one stage after the first pass. One with cells has three.

        1. The floor is arranged, with each cell as a plain rectangle. These floors have an elite pool of their own.
        2. The best floors are furnished: the machines of each cell are arranged in it.
        3. The furnished layouts are refined, a cell or a few neighbouring cells at a time.
        """
        neighbourhoods = Neighbourhoods(self._objective, scheduler.search.rng)
        yield first_pass(pool, neighbourhoods.quick_layout(pool.best), _SHARES.first_pass)

        if not self._movable.in_cells.any():
            yield self._floor_stage("Annealing", pool, neighbourhoods, scheduler.used, until=1.0)
            return

        if self._movable.on_floor.any():
            floor_objective = self._objective.on_floor()
            floors = ElitePool(pool.best, lambda state: (floor_objective.value(state.layout),), self._merge_floors)
            crowding = min(1.0, self._movable.on_floor.sum() / _SHARES.crowded_items)
            until = _SHARES.floor_until + _SHARES.crowded_floor * crowding
            yield self._floor_stage("Arranging the cells", floors, neighbourhoods, scheduler.used, until)
            yield self._furnishing_stage(floors, pool, neighbourhoods, until + _SHARES.furnishing)

        yield self._refining_stage(scheduler, pool, neighbourhoods)

    def merge(self, origin: State, first: State, second: State) -> State | None:
        if not (first.valid and second.valid):
            return None
        return self._merge_floors(origin, first, second)

    def polish(self, search: Search, state: State, free: Bools) -> State:
        if not free.any() or not len(self._problem.weight):
            return state
        restriction = Restriction(self._problem, state.layout, free)
        objective = Objective.of(restriction.problem)
        layout = close_gaps(search, objective, restriction.problem.start_layout)
        layout = straighten(search, objective, layout)
        return State(self._problem, restriction.expand(layout), known_valid=True)

    def polishing_seconds(self) -> float:
        return 0.02 + 0.0006 * len(self._problem.size)

    def diagnose(self, search: Search, nearest: State) -> NotFound:
        """This engine starts from a valid layout, and `first_layout` gives its own reasons where it finds none."""
        return NotFound("Stopped before a valid layout was found.")

    def repair(self, scheduler: Scheduler, reluctance: Floats | None) -> State:
        if reluctance is None:
            return self.first_state(scheduler.search)
        return State(self._problem, repair_sparingly(scheduler.search, reluctance), known_valid=True)

    def rearrange(self, state: State, free: Bools, worker: Worker, budget: Budget) -> State | None:
        layout = anneal_among_locked(self._problem, state.layout, free, worker, budget)
        return None if layout is None else self.evaluate(layout)

    def propose_relocations(
        self, state: State, costs: RelocationCosts, temperature_factor: float
    ) -> Task[State] | None:
        """The task is a run of ruin and recreate, which weighs each relocation exactly in this engine's terms."""

        def task(worker: Worker, budget: Budget) -> State:
            run = RuinRecreateRun(costs, state.layout, temperature_factor, worker.rng)
            if run.full_moves:
                # A run can last for seconds, so its gains are offered as they come, in case the user stops it.
                worker.anneal(run, budget.at_most(run.full_moves), after_batch=lambda: worker.search.offer(run.best))
            return State(self._problem, run.best, known_valid=True)

        return task if state.valid else None

    def send_home(self, search: Search, state: State, machines: Bools, charges: Floats) -> State:
        return State(self._problem, send_home(state, machines, charges), known_valid=state.valid)

    def _floor_stage(
        self, name: str, floors: ElitePool[State], neighbourhoods: Neighbourhoods, begin: float, until: float
    ) -> Stage[State]:
        policy = Policy(
            restart_share=_SHARES.floor_restart * (until - begin),
            improvement_share=_SHARES.floor_reheat * (until - begin),
            contenders=_CONTENDERS.usual,
        )
        restart = partial(neighbourhoods.new_floor, floors.best)
        return Stage(name, floors, until, policy, restart, improve=neighbourhoods.reheat_floor)

    def _furnishing_stage(
        self, floors: ElitePool[State], pool: ElitePool[State], neighbourhoods: Neighbourhoods, until: float
    ) -> Stage[State]:
        # Where links leave cells, or cells hold columns, a floor's rank can change once its machines are arranged.
        insides_matter = neighbourhoods.cells_are_coupled or self._problem.is_column.any()
        best_floors = floors.members[: _CONTENDERS.usual if insides_matter else _CONTENDERS.independent_cells]
        restart = in_order(neighbourhoods.furnish(member.state) for member in best_floors)
        return Stage("Arranging the machines", pool, until, Policy(restart_share=_SHARES.furnishing), restart)

    def _refining_stage(
        self, scheduler: Scheduler, pool: ElitePool[State], neighbourhoods: Neighbourhoods
    ) -> Stage[State]:
        fewest_tasks = _SHARES.tasks_per_cell * len(self._movable.cells) + _SHARES.spare_tasks
        share = (1 - scheduler.used) * scheduler.width / fewest_tasks
        contenders = 1.0
        if neighbourhoods.cells_are_coupled:
            contenders = _CONTENDERS.usual * min(1.0, _CONTENDERS.broad_items / len(self._problem.size))
        policy = Policy(improvement_share=share, contenders=contenders)
        return Stage("Refining", pool, 1.0, policy, improve=neighbourhoods.reheat_cells)

    def _merge_floors(self, origin: State, first: State, second: State) -> State | None:
        """Take from `second` each cell or loose machine in which it changed anything, and the rest from `first`.

        A cell is taken whole, so only the floor needs to be checked.
        """
        problem = self._problem
        changed = np.any(second.layout.xy != origin.layout.xy, axis=1) | (second.layout.turns != origin.layout.turns)
        taken = np.isin(problem.top, problem.top[changed])
        xy = np.where(taken[:, None], second.layout.xy, first.layout.xy)
        layout = Layout(xy, np.where(taken, second.layout.turns, first.layout.turns))
        floor = Level(problem, layout, FLOOR)
        if floor.start.misplaced(floor.room).any():
            return None
        return State(problem, layout, known_valid=True)
