"""`anneal` for a plant of departments."""

import numpy as np

from solvers.annealing.alternatives import differing
from solvers.annealing.team import Team
from solvers.blocks.estate import Estate
from solvers.blocks.race import Contest
from solvers.blocks.sizing import sized
from solvers.errors import NotFound
from solvers.search import Search

_FINISH, _FINISH_SECONDS, _FINISH_A_LINK = 0.15, 0.05, 0.0002  # the most kept back for the last sizing, and its time


def blocks(search: Search) -> None:
    problem, settings = search.problem, search.settings
    estate = Estate(problem)
    finish = _FINISH_SECONDS + _FINISH_A_LINK * len(estate.site.weight)
    race = Contest(Team(search, min(_FINISH * search.seconds, finish)), estate)
    start = problem.rectangles[estate.items] / estate.unit
    if settings.from_layout and not np.isnan(start).any():
        race.enter(estate.plan(start))
        race.enter(sized(estate, start, search.over))
    if not race.lines or settings.freedom == 1:
        race.run()
    elif settings.freedom > 0:
        race.refine(settings.freedom)
    if not race.lines:
        raise _not_found(search, estate)
    best, *others = race.plans
    chosen = differing(problem, best, others, settings.alternatives, lambda plan: problem.link_costs(plan.layout))
    search.keep(best.layout, alternatives=tuple(plan.layout for plan in chosen))


def _not_found(search: Search, estate: Estate) -> NotFound:
    if search.control.stopped:
        return NotFound("Stopped before a valid layout was found.")
    return NotFound(
        f"Found no valid layout of the departments, with {max(0.0, estate.spare):.1%} of the floor to spare. "
        "Allow them longer or narrower shapes, make the floor larger, or search for longer."
    )
