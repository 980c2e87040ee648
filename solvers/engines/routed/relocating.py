"""What the routed engine does for the relocation strategy: it finds places for a few machines while the rest stay."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.engines.rectangles.ruin_recreate.run import RuinRecreateRun
from solvers.engines.routed.annealing.passes import Pass, run_in_sequence
from solvers.engines.routed.state import State
from solvers.problem import STILL, Bools, Layout
from solvers.search.relocation_costs import RelocationCosts
from solvers.search.sampling import log_uniform
from solvers.search.worker import Budget, Worker


@dataclass(frozen=True)
class Relocating:
    temperatures: tuple[float, float] = (0.3, 2.0)
    """These are hot, because the few free machines must find gaps all over a floor that stands still."""
    proposal_temperatures: tuple[float, float] = (0.1, 0.6)
    """These are mild, because ruin and recreate has already found good places."""
    effort: float = 0.15
    """The share of a full run's moves. Trying many choices of machines gains more than placing one choice perfectly."""


_RELOCATING = Relocating()


def rearrange(state: State, free: Bools, worker: Worker, budget: Budget) -> State:
    return _anneal(state, free, _RELOCATING.temperatures, worker, budget)


def can_propose(state: State) -> bool:
    """Say whether ruin and recreate can start from a state: its footprints must fit, and have the problem's sizes."""
    problem = state.data.problem
    resized = np.abs(problem.sizes(state.layout) - problem.size) > STILL
    return not (resized.any() or state.overlapping.any())


def propose_by_footprints(
    state: State, costs: RelocationCosts, temperature_factor: float, worker: Worker, budget: Budget
) -> State | None:
    """Let ruin and recreate choose relocations as if there were no cart and no rule, and then anneal what it moved.

    Plain footprints are far quicker to weigh than paths, and ruin and recreate can move a whole cell in one step.
    """
    data = state.data
    problem = data.problem
    before = state.layout
    footprints = replace(problem, constraints=None, shape_bounds=None)
    start = Layout(before.xy, before.turned)
    run = RuinRecreateRun(replace(costs, problem=footprints), start, temperature_factor, worker.rng)
    if not run.full_moves:
        return None
    half = budget.times(0.5)
    with worker.unseen():
        worker.anneal(run, half.at_most(run.full_moves))

    chosen = run.best
    changed = np.any(np.abs(chosen.xy - before.xy) > STILL, axis=1) | (chosen.turned != before.turned)
    if not changed.any():
        return None
    layout = Layout(np.where(changed[:, None], chosen.xy, before.xy), np.where(changed, chosen.turns, before.turns))
    proposal = State(data, data.poses(layout))
    free = problem.with_their_cells(changed & problem.moved(layout))
    return _anneal(proposal, free, _RELOCATING.proposal_temperatures, worker, half) if free.any() else proposal


def _anneal(state: State, free: Bools, temperatures: tuple[float, float], worker: Worker, budget: Budget) -> State:
    temperature = log_uniform(worker.rng, *temperatures)
    return run_in_sequence(state, [Pass(free, temperature, _RELOCATING.effort, routed=True)], worker, budget)
