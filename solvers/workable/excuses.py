"""Why no valid layout was found, from the one that came nearest."""

import numpy as np

from solvers.errors import NotFound
from solvers.search import Search
from solvers.workable.verdict import Verdict

_MOST_NAMED = 3


def not_found(search: Search, nearest: Verdict) -> NotFound:
    if search.control.stopped:
        return NotFound("Stopped before a valid layout was found.")
    problem, faults, cures = search.problem, [], []
    if rules := list(dict.fromkeys(name for name, *_ in nearest.breaches)):
        _, item, _, missing = max(nearest.breaches, key=lambda breach: breach[3])
        by = (
            f" ({problem.names[item]} by {missing:.3g} {problem.unit})"
            if item < len(problem.names) and missing < np.inf
            else ""
        )
        faults.append(f"breaks the {'rule' if len(rules) == 1 else 'rules'} {_listed(rules)}{by}")
        cures.append("ease that rule" if len(rules) == 1 else "ease one of those rules")
    if len(cut_off := np.flatnonzero(nearest.cut_off & ~nearest.clashing)):
        passage = f"{nearest.works.needs.passage:g} {problem.unit}"
        faults.append(f"has no way for a cart of {passage} to {_listed([problem.names[item] for item in cut_off])}")
        cures.append("use a narrower cart")
    if len(clashing := np.flatnonzero(nearest.clashing)):
        faults.append(f"has no room for {_listed([problem.names[item] for item in clashing])}")
    if len(cramped := np.unique(problem.parent[nearest.cut_off | nearest.clashing])):
        cures.append(f"enlarge {_listed([problem.room_name(room) for room in cramped])}")
    if np.any(nearest.faults & ~problem.rotatable & ~problem.is_cell & ~problem.locked):
        cures.append("let the machines turn")
    cure = ", ".join([*cures, "or allow more time"] if cures else ["allow more time"])
    return NotFound(
        f"Found no valid layout in {search.clock.seconds:.1f} s, though one may exist. "
        f"The nearest {', and '.join(faults)}. {cure[0].upper()}{cure[1:]}."
    )


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMED + 1:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
