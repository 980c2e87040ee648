"""The protocol between the search and its engines.

An engine knows one kind of layout: how to evaluate it, and how to change it by annealing. A strategy decides what to
ask of it. The engine answers with tasks and with the share of the budget that each deserves, and the scheduler runs
them.
"""

from collections.abc import Iterator
from typing import Protocol, TypeVar

from solvers.errors import NotFound
from solvers.problem import Bools, Floats, Layout
from solvers.search.elite_pool import ElitePool
from solvers.search.multi_start import Stage, Task
from solvers.search.relocation_costs import RelocationCosts
from solvers.search.scheduler import Scheduler
from solvers.search.search import Search
from solvers.search.state import State
from solvers.search.worker import Budget, Worker

EngineState = TypeVar("EngineState", bound=State)


class Engine(Protocol[EngineState]):
    """An engine for one problem. The methods that take a `Worker` run on several threads at once."""

    def evaluate(self, layout: Layout) -> EngineState:
        """Return the state of any layout in which all items are placed, whether it is valid or not."""

    def first_state(self, search: Search) -> EngineState:
        """Return a state to start from: the user's layout if the settings ask for that, or else a quick packing.

        It need not be valid. Raises NoLayout if the engine cannot go on.
        """

    def stages(self, scheduler: Scheduler, pool: ElitePool[EngineState]) -> Iterator[Stage[EngineState]]:
        """Yield the stages of a free search, which leave their best states in the pool.

        Each stage has ended when the next is asked for, so a stage can build on the results of those before it.
        """

    def merge(self, origin: EngineState, first: EngineState, second: EngineState) -> EngineState | None:
        """Combine two changes that were made to `origin`. Return None if they get in each other's way."""

    def polish(self, search: Search, state: EngineState, free: Bools) -> EngineState:
        """Close gaps, line edges up and round positions, at next to no cost. Only the free items move."""

    def polishing_seconds(self) -> float:
        """Estimate how long it takes to polish and check one layout, so that the search can end in time."""

    def diagnose(self, search: Search, nearest: EngineState) -> NotFound:
        """Explain to the user why no valid layout was found, from the state that came nearest to one."""

    # The strategies that keep most of the user's layout also need the following.

    def repair(self, scheduler: Scheduler, reluctance: Floats | None) -> EngineState:
        """Return the user's layout with everything placed and its violations removed.

        Without `reluctance`, the aim is the least total movement. With it, the aim is to relocate few machines, and of
        two machines the less reluctant gives way. The result is invalid if the budget was too small.
        """

    def rearrange(self, state: EngineState, free: Bools, worker: Worker, budget: Budget) -> EngineState | None:
        """Anneal the free items while all others stand still. The result may be worse than the state, or invalid."""

    @property
    def proposal_share(self) -> float:
        """The share of a search for relocations that is best spent in `propose_relocations`."""

    def propose_relocations(
        self, state: EngineState, costs: RelocationCosts, temperature_factor: float
    ) -> Task[EngineState] | None:
        """Return a task that chooses machines to relocate, and their places, by a heuristic of the engine's own.

        It is None if the heuristic does not suit this state.
        A `temperature_factor` of 1 explores widely, and one near 0 stays close to the state.
        """

    def send_home(self, search: Search, state: EngineState, machines: Bools, charges: Floats) -> EngineState:
        """Put back each of these machines whose home is vacant, if that adds no more to the cost than its charge."""
