"""The routed engine places machines that have fronts, so that a cart reaches each one and the plant's rules hold.

It serves every plant with a cart, rules, uneven clearances or resizable cells, and minimises any objective, including
the cart's travel along its shortest paths.

A task is made of passes (`annealing/passes.py`). A pass is an annealing run on some items, while all others stand
still. During a run, overlaps, blocked stands and broken rules are allowed at a penalty, which rises until they are
gone. A run sees only a part of a large plant, so each result is then evaluated exactly, as a `State`. A state may be
invalid, and the elite pool ranks states by their violations first.

A search starts from `first_state`, goes through `stages`, and ends with `polish`.

To add a move, see `kernels/moves.py`. To change which items are annealed together, see `neighbourhoods.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from operator import attrgetter

from solvers.engines.choice import wants_block_starts
from solvers.engines.movable import Movable
from solvers.engines.routed import finishing, relocating
from solvers.engines.routed.annealing.passes import apply_changes, run_in_sequence
from solvers.engines.routed.annealing.selection import MOST_SEEN_WHOLE
from solvers.engines.routed.block_starts import block_stage
from solvers.engines.routed.data import ProblemData
from solvers.engines.routed.diagnostics import not_found
from solvers.engines.routed.neighbourhoods import SIZES, Neighbourhoods
from solvers.engines.routed.repair import repair
from solvers.engines.routed.start import first_poses, prepare_for_restart
from solvers.engines.routed.state import State
from solvers.errors import NotFound
from solvers.problem import Bools, Floats, Layout, Problem
from solvers.search.elite_pool import ElitePool
from solvers.search.multi_start import Policy, Stage, Task, first_pass, in_order
from solvers.search.relocation_costs import RelocationCosts
from solvers.search.scheduler import Scheduler
from solvers.search.search import Search
from solvers.search.worker import Budget, Worker


@dataclass(frozen=True)
class Shares:
    """How the budget of a free search is divided among its stages. Refining gets what the others leave."""

    first_valid: float = 0.3
    """The first pass and its repairs end by this share. Their efforts are so small that they usually take far less."""
    floor_stage: float = 0.1
    """The stage that arranges the floor gets at least this share of what is then left of the budget."""
    crowded_floor: float = 0.3
    """The floor gets up to this much more, in proportion to its items."""
    crowded_items: int = 30
    """With this many items, the floor gets all of that."""
    floor_restart: float = 0.5
    """The most of the floor's stage for one restart, so that there are always several floors to choose from."""
    furnishing: float = 0.15
    """It need only be enough to rank the best floors, because refining anneals each cell again."""
    restart: float = 0.25
    """The most for one restart of the whole plant."""
    single_restart: float = 0.6
    """The same on a large floor, where one slow cooling gains more than several quick ones."""
    reheat: float = 0.05
    """The most for one reheat."""


@dataclass(frozen=True)
class Efforts:
    """The length of each kind of run, as a share of a full run's moves."""

    first_pass: float = 0.06
    """It is small, because this pass only has to place everything roughly, and soon."""
    first_repairs: float = 0.2
    """For the reheats that remove the violations which the first pass has left."""
    furnishing: float = 0.25
    """It is less than full, because refining anneals each cell again."""


_SHARES = Shares()
_EFFORTS = Efforts()

_CONTENDERS = 12
"""How many members of the elite pool compete in a small plant. A larger one has time for fewer."""

_INFEASIBLE_RESTART_CHANCE = 0.2
"""While no layout is valid, cheap restarts go on at this rate, because reheats alone may never get there."""


class Engine:
    """Implements `solvers.search.engine.Engine`, which documents each method."""

    proposal_share = 0.15

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._movable = Movable.of(problem)
        self._data = ProblemData(problem)

    def evaluate(self, layout: Layout) -> State:
        return State(self._data, self._data.poses(layout))

    def first_state(self, search: Search) -> State:
        return State(self._data, first_poses(search, self._data))

    def stages(self, scheduler: Scheduler, pool: ElitePool[State]) -> Iterator[Stage[State]]:
        """The stages are these. A plant without cells skips 3 and 4.

        1. Where departments take most of the floor, block layouts give the first starts.
        2. A quick first pass places everything, and reheats remove its violations.
        3. The floor is arranged, with each cell as a plain rectangle. These floors have an elite pool of their own.
        4. The best floors are furnished: the machines of each cell are arranged in it.
        5. The layouts are refined by reheating parts of them.
        """
        neighbourhoods = Neighbourhoods(self._data, scheduler.search.rng)
        has_cells = len(self._movable.cells) > 0

        if wants_block_starts(self._problem):
            yield block_stage(self._data, pool, scheduler.search.rng)

        if has_cells:
            passes = neighbourhoods.new_floor(_EFFORTS.first_pass) + neighbourhoods.furnishing(_EFFORTS.first_pass)
        else:
            passes = neighbourhoods.new_layout(_EFFORTS.first_pass, self._paths_matter(pool.best))
        yield first_pass(pool, partial(run_in_sequence, prepare_for_restart(pool.best), passes), _SHARES.first_valid)
        yield self._first_repairs_stage(pool, neighbourhoods)

        if has_cells and self._movable.on_floor.any():
            floors = ElitePool(prepare_for_restart(pool.best), attrgetter("floor_rank"), self.merge)
            floor_stage = self._floor_stage(floors, neighbourhoods, begin=scheduler.used)
            yield floor_stage
            yield self._furnishing_stage(floors, pool, neighbourhoods, floor_stage.until + _SHARES.furnishing)

        yield self._refining_stage(scheduler, pool, neighbourhoods)

    def merge(self, origin: State, first: State, second: State) -> State | None:
        merged = State(self._data, apply_changes(origin.poses, second.poses, onto=first.poses))
        return None if merged.overlapping.any() else merged

    def polish(self, search: Search, state: State, free: Bools) -> State:
        """Straightening may cost a little here, so a machine that still stands at home is left alone."""
        relocated = free & self._problem.moved(state.layout)
        return finishing.straighten(state, relocated, finishing.after_grace(search.over))

    def polishing_seconds(self) -> float:
        return 0.03 + 0.002 * len(self._problem.size)

    def diagnose(self, search: Search, nearest: State) -> NotFound:
        return not_found(search, nearest)

    def repair(self, scheduler: Scheduler, reluctance: Floats | None) -> State:
        return repair(scheduler, self._data, reluctance)

    def rearrange(self, state: State, free: Bools, worker: Worker, budget: Budget) -> State | None:
        return relocating.rearrange(state, free, worker, budget)

    def propose_relocations(
        self, state: State, costs: RelocationCosts, temperature_factor: float
    ) -> Task[State] | None:
        if not relocating.can_propose(state):
            return None
        return partial(relocating.propose_by_footprints, state, costs, temperature_factor)

    def send_home(self, search: Search, state: State, machines: Bools, charges: Floats) -> State:
        return finishing.send_home(state, machines, charges, finishing.after_grace(search.over))

    def _first_repairs_stage(self, pool: ElitePool[State], neighbourhoods: Neighbourhoods) -> Stage[State]:
        return Stage(
            "Removing violations",
            pool,
            _SHARES.first_valid,
            Policy(improvement_share=_SHARES.reheat),
            improve=lambda state: neighbourhoods.reheat(state, _EFFORTS.first_repairs, self._paths_matter(pool.best)),
            finished=lambda: pool.feasible,
        )

    def _floor_stage(self, floors: ElitePool[State], neighbourhoods: Neighbourhoods, begin: float) -> Stage[State]:
        crowding = min(1.0, self._movable.on_floor.sum() / _SHARES.crowded_items)
        share = (1 - begin) * (_SHARES.floor_stage + _SHARES.crowded_floor * crowding)
        policy = Policy(
            restart_share=_SHARES.floor_restart * share,
            improvement_share=_SHARES.reheat,
            contenders=_CONTENDERS,
        )
        new_floor = partial(run_in_sequence, floors.best, neighbourhoods.new_floor(effort=1.0))
        return Stage(
            "Arranging the cells", floors, begin + share, policy, lambda: new_floor, neighbourhoods.reheat_floor
        )

    def _furnishing_stage(
        self, floors: ElitePool[State], pool: ElitePool[State], neighbourhoods: Neighbourhoods, until: float
    ) -> Stage[State]:
        passes = neighbourhoods.furnishing(_EFFORTS.furnishing)
        restart = in_order(partial(run_in_sequence, floor.state, passes) for floor in floors.members[:_CONTENDERS])
        return Stage("Arranging the machines", pool, until, Policy(restart_share=_SHARES.furnishing), restart)

    def _refining_stage(
        self, scheduler: Scheduler, pool: ElitePool[State], neighbourhoods: Neighbourhoods
    ) -> Stage[State]:
        has_cells = len(self._movable.cells) > 0
        restarts = count()

        def restarts_are_cheap() -> bool:
            """On a large floor, a restart needs many reheats before its paths are short enough for it to compete."""
            by_distance = not self._paths_matter(pool.best) and self._data.solid_count <= MOST_SEEN_WHOLE
            return neighbourhoods.is_small or by_distance

        def restart() -> Task[State] | None:
            if has_cells and not neighbourhoods.is_small:
                return None  # the floor's stage has made the restarts
            if next(restarts) >= scheduler.width and not restarts_are_cheap():
                return None
            passes = neighbourhoods.new_layout(effort=1.0, routed=self._paths_matter(pool.best))
            return partial(run_in_sequence, prepare_for_restart(pool.best), passes)

        def improve(state: State) -> Task[State]:
            return neighbourhoods.reheat(state, effort=1.0, routed=self._paths_matter(pool.best))

        policy = Policy(
            restart_share=_SHARES.restart if restarts_are_cheap() else _SHARES.single_restart,
            improvement_share=_SHARES.reheat,
            infeasible_restart_chance=_INFEASIBLE_RESTART_CHANCE,
            contenders=_CONTENDERS * min(1.0, SIZES.small_plant / self._movable.everything.sum()),
        )
        return Stage("Refining" if has_cells else "Annealing", pool, 1.0, policy, restart, improve)

    def _paths_matter(self, best: State) -> bool:
        """Say whether passes should follow the cart's paths.

        Where the best layout has no detour, as in two rows along one aisle, rectilinear distances say the same sooner.
        """
        constraints = self._data.constraints
        if not constraints.passage:
            return False
        has_no_detour = constraints.travels and best.valid and best.cost <= best.unobstructed_cost * (1 + 1e-9)
        return not has_no_detour
