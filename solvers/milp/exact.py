"""The method `exact`: anneal for a good layout, then improve it or prove it optimal by branch and bound."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

from solvers.anneal import anneal
from solvers.control import Bound
from solvers.engines.rectangles.finishing import straighten
from solvers.engines.rectangles.objective import Objective
from solvers.errors import CannotFit, NotFound
from solvers.milp.branch_and_bound import BranchAndBound
from solvers.milp.clearance import has_uneven_clearance
from solvers.milp.pairs import suitable_components
from solvers.problem import Layout, Problem
from solvers.search.search import Search
from solvers.settings import Settings, default_seconds

MOST_PAIRS = 1000
"""The most pairs that could overlap in one component. That is 45 items in a room, far more than can be proven."""


@dataclass(frozen=True)
class Timing:
    """How `exact` spends its time."""

    warm_start_share: float = 0.1
    """The share of the time that annealing gets. Finding the optimum is far quicker than proving it."""
    trials_per_node: int = 1000
    """A node takes about as long as this many annealing trials, so `iterations` limits both phases alike."""
    time_slice: float = 0.5
    """The seconds for which a component keeps a core while others wait, so that every bound is seen to rise."""
    handover: float = 0.001
    """The seconds for which a thread sleeps after it has released a core, so that a waiting thread gets it."""
    report_interval: float = 0.1
    """The seconds between two reports of the layout and the bounds."""


_TIMING = Timing()


def exact(search: Search) -> None:
    """Leave the best layout in the search, with a lower bound for each component and for their sum."""
    problem = search.problem
    components = suitable_components(problem, MOST_PAIRS)
    _warm_start(search)
    start = search.best.layout if search.best else None
    trees = [BranchAndBound(component, component.extract(start) if start else None) for component in components]
    _run_together(search, trees)
    if search.best is None:
        raise NotFound(f"Found no valid layout in {search.clock.seconds:.1f} s, though one may exist. Allow more time.")
    # Annealing has straightened its own layout. Straightening takes each body to be in the middle of its footprint.
    if search.layout is not start and not has_uneven_clearance(problem).any():
        search.keep(straighten(search, Objective.of(problem), search.layout), bounds=search.best.bounds)


def _warm_start(search: Search) -> None:
    """Anneal the bare footprints, without the cart and the rules, which the model ignores too."""
    seconds = _TIMING.warm_start_share * search.seconds
    if not search.settings.iterations:
        seconds = min(seconds, default_seconds(search.problem, Settings()))
    annealing = search.part(replace(search.problem, constraints=None), seconds, method="anneal")
    # With uneven clearances, the cost between the centres of footprints is not the plant's, so it is not shown.
    costs_agree = not has_uneven_clearance(search.problem).any()
    annealing.watched = costs_agree
    annealing.overall = lambda fraction: search.overall(fraction * seconds / search.seconds)
    try:
        anneal(annealing)
    except NotFound:
        return  # the model may yet find a layout, or prove that there is none
    if costs_agree:
        search.best = annealing.best
    else:
        search.offer(annealing.layout)


def _run_together(search: Search, trees: list[BranchAndBound]) -> None:
    """Run all the components' searches, and report on them from this thread.

    HiGHS cannot resume a search that it has left. So each component has a thread, and the threads share the cores.
    """
    cores = threading.Semaphore(search.threads)
    abandoned = threading.Event()
    with ThreadPoolExecutor(len(trees), "cmlayout-exact") as threads:
        futures = [threads.submit(_run_in_time_slices, search, tree, cores, abandoned) for tree in trees]
        try:
            while wait(futures, _TIMING.report_interval).not_done:
                search.clock.wait_while_paused()
                _report(search, trees)
        finally:
            abandoned.set()  # once one component is infeasible, the others need not go on
    for future in futures:
        future.result()  # raises what the thread raised
    _report(search, trees)


def _run_in_time_slices(
    search: Search, tree: BranchAndBound, cores: threading.Semaphore, abandoned: threading.Event
) -> None:
    """Run one component's search. It gives up its core from within HiGHS's callback, after each time slice."""
    nodes = None
    if search.settings.iterations:
        nodes = search.settings.iterations // _TIMING.trials_per_node + 1

    with cores:
        slice_began = time.monotonic()

        def should_stop() -> bool:
            nonlocal slice_began
            if time.monotonic() - slice_began > _TIMING.time_slice:
                cores.release()
                time.sleep(_TIMING.handover)
                cores.acquire()
                slice_began = time.monotonic()
            return abandoned.is_set() or search.over()

        seconds_left = search.seconds - search.clock.seconds if search.settings.seconds else math.inf
        tree.run(nodes, seconds_left, should_stop)


def _report(search: Search, trees: list[BranchAndBound]) -> None:
    """Give the search the components' best layouts and their bounds. Raise CannotFit if one is infeasible."""
    problem = search.problem
    for tree in trees:
        if tree.infeasible:
            room = tree.component.room
            reason = f"The exact model proves that {problem.room_name(room)} has no valid layout."
            raise CannotFit(reason, cells=[room] if room in problem.cells else [])

    improved = [tree.collect_incumbents() for tree in trees]
    layout = search.layout if search.best and not any(improved) else _combined_layout(problem, trees)
    if layout is None:
        return

    by_room: dict[int | None, Bound] = {tree.component.room: tree.bound for tree in trees}
    bounds = by_room.values()
    proven = sum(bound.proven for bound in bounds)
    total = Bound(
        cost=sum(bound.cost for bound in bounds),
        bound=sum(bound.bound for bound in bounds),
        proven=proven == len(bounds),
    )
    search.keep(layout, bounds={None: total, **by_room})

    stage = f"Proving: gap {total.gap:.1%}"
    if len(bounds) > 1:
        stage += f", {proven} of {len(bounds)} levels optimal"
    fraction = min(1.0, search.clock.seconds / search.seconds)
    search.show(stage, fraction, layout, temperature=0.0, paced=0.0, bound=total.bound)


def _combined_layout(problem: Problem, trees: list[BranchAndBound]) -> Layout | None:
    """Put the components' layouts together, or return None while one of them has none."""
    layout = problem.start_layout
    for tree in trees:
        if tree.layout is None:
            return None
        tree.component.insert(tree.layout, layout)
    return layout
