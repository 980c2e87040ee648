"""`anneal` for a plant of departments."""

import numpy as np

from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.race import Contest
from solvers.engines.blocks.sizing import optimise_sizes
from solvers.errors import NotFound
from solvers.search.alternatives import differing
from solvers.search.scheduler import Scheduler
from solvers.search.search import Search

# the most kept back for the last sizing, and its time
_FINISH = 0.15
_FINISH_SECONDS = 0.05
_FINISH_A_LINK = 0.0002


def blocks(search: Search) -> None:
    problem = search.problem
    settings = search.settings
    data = ProblemData(problem)
    finish = _FINISH_SECONDS + _FINISH_A_LINK * len(data.arrays.weight)
    race = Contest(Scheduler(search, min(_FINISH * search.seconds, finish)), data)
    start = problem.rectangles[data.items] / data.unit
    if settings.from_layout and not np.isnan(start).any():
        race.enter(data.state(start))
        race.enter(optimise_sizes(data, start, search.over))
    if not race.lines or settings.freedom == 1:
        race.run()
    elif settings.freedom > 0:
        race.refine(settings.freedom)
    if not race.lines:
        raise _not_found(search, data)
    best, *others = race.plans
    chosen = differing(problem, best, others, settings.alternatives, lambda state: problem.link_costs(state.layout))
    search.keep(best.layout, alternatives=tuple(state.layout for state in chosen))


def _not_found(search: Search, data: ProblemData) -> NotFound:
    if search.control.stopped:
        return NotFound("Stopped before a valid layout was found.")
    return NotFound(
        f"Found no valid layout of the departments, with {max(0.0, data.spare):.1%} of the floor to spare. "
        "Allow them longer or narrower shapes, make the floor larger, or search for longer."
    )
