"""`exact`: the chapter's model on HiGHS, started from the layout that `anneal` finds."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from solvers.control import Bound
from solvers.engines.rectangles.engine import anneal
from solvers.engines.rectangles.finishing import straighten
from solvers.engines.rectangles.objective import Objective
from solvers.errors import CannotFit, NotFound
from solvers.milp.model import suitable_blocks
from solvers.milp.prover import Prover
from solvers.milp.sides import lopsided
from solvers.problem import Layout
from solvers.search.search import Search
from solvers.settings import Settings, default_seconds

MOST_PAIRS = 1000
"""Pairs that could overlap, in one model. That is 45 items in one room, which is far more than can be proven."""

_WARM_SHARE = 0.1  # of the time, for `anneal`: finding the optimum is far quicker than proving it
_MOVES_A_NODE = 1000  # about what a node takes in time, so that `iterations` limits both alike
_TURN_SECONDS = 0.5  # that a block keeps a core, so that every bound is seen to rise
_FRAME_SECONDS = 0.1


def exact(search: Search) -> None:
    problem = search.problem
    blocks = suitable_blocks(problem, MOST_PAIRS)
    _warm_start(search)
    start = search.best.layout if search.best else None
    provers = [Prover(block, start and block.cut(start)) for block in blocks]
    cores = threading.Semaphore(search.threads)
    given_up = threading.Event()
    with ThreadPoolExecutor(len(provers), "cmlayout-exact") as threads:
        futures = [threads.submit(_take_turns, search, prover, cores, given_up) for prover in provers]
        try:
            while wait(futures, _FRAME_SECONDS).not_done:
                search.clock.wait_while_paused()
                _publish(search, provers)
        finally:
            given_up.set()
    for future in futures:
        future.result()
    _publish(search, provers)
    if search.best is None:
        raise NotFound(f"Found no valid layout in {search.clock.seconds:.1f} s, though one may exist. Allow more time.")
    if search.layout is not start and not lopsided(problem).any():
        search.keep(straighten(search, Objective.of(problem), search.layout), bounds=search.best.bounds)


def _warm_start(search: Search) -> None:
    enough = default_seconds(search.problem, Settings())
    seconds = min(_WARM_SHARE * search.seconds, math.inf if search.settings.iterations else enough)
    child = search.part(replace(search.problem, constraints=None), seconds, method="anneal")
    # Between the centres of footprints, the costs of a plant with lopsided machines would mislead a watcher.
    child.watched = not lopsided(search.problem).any()
    child.overall = lambda fraction: search.overall(fraction * seconds / search.seconds)
    try:
        anneal(child)
    except NotFound:
        return  # the model may yet find a layout, or prove that there is none
    if child.watched:
        search.best = child.best
    else:
        search.offer(child.layout)


def _take_turns(search: Search, prover: Prover, cores: threading.Semaphore, given_up: threading.Event) -> None:
    """HiGHS cannot resume a search, so every block has a thread, and they hand the cores on from time to time."""
    iterations = search.settings.iterations
    since = math.inf

    def over() -> bool:
        nonlocal since
        if time.monotonic() - since > _TURN_SECONDS:
            cores.release()
            time.sleep(0.001)  # lets a waiting thread go first
            cores.acquire()
            since = time.monotonic()
        return given_up.is_set() or search.over()

    with cores:
        since = time.monotonic()
        left = search.seconds - search.clock.seconds if search.settings.seconds else math.inf
        prover.run(iterations and iterations // _MOVES_A_NODE + 1, left, over)


def _publish(search: Search, provers: list[Prover]) -> None:
    problem = search.problem
    for prover in provers:
        if prover.impossible:
            room = prover.block.room
            reason = f"The exact model proves that {problem.room_name(room)} has no valid layout."
            raise CannotFit(reason, cells=[room] if room in problem.cells else [])
    improved = [prover.collect() for prover in provers]
    layout = Layout(problem.start.copy(), np.zeros_like(problem.locked))
    for prover in provers:
        if prover.layout is None:
            return
        prover.block.paste(prover.layout, layout)
    if search.best is not None and not any(improved):
        layout = search.layout
    levels = [prover.bound for prover in provers]
    proven = sum(level.proven for level in levels)
    total = Bound(sum(level.cost for level in levels), sum(level.bound for level in levels), proven == len(levels))
    search.keep(layout, bounds={None: total, **{p.block.room: b for p, b in zip(provers, levels, strict=True)}})
    stage = f"Proving: gap {total.gap:.1%}" + (f", {proven} of {len(levels)} levels optimal" if len(levels) > 1 else "")
    search.show(stage, min(1.0, search.clock.seconds / search.seconds), layout, 0.0, paced=0.0, bound=total.bound)
