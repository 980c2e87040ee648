"""Why no valid layout was found, from the one that came nearest."""

import numpy as np

from solvers.errors import NotFound
from solvers.figures import figure
from solvers.problem import FLOOR
from solvers.search import Search
from solvers.start.confines import joined
from solvers.workable.verdict import Verdict


def not_found(search: Search, nearest: Verdict) -> NotFound:
    if search.control.stopped:
        return NotFound("Stopped before a valid layout was found.")
    problem, faults, cures = search.problem, [], []
    if rules := list(dict.fromkeys(name for name, *_ in nearest.breaches)):
        _, item, _, missing = max(nearest.breaches, key=lambda breach: breach[3])
        measured = item < len(problem.names) and missing < np.inf
        by = f" ({problem.names[item]} by {figure(missing)} {problem.unit})" if measured else ""
        faults.append(f"breaks the {'rule' if len(rules) == 1 else 'rules'} {joined(rules)}{by}")
        cures.append("ease that rule" if len(rules) == 1 else "ease one of those rules")
    passage = nearest.works.needs.passage
    cart = f"a cart of {figure(passage)} {problem.unit}" if passage else ""
    if len(cut_off := np.flatnonzero(nearest.cut_off & ~nearest.clashing)):
        faults.append(f"has no way for {cart} to {joined([problem.names[item] for item in cut_off])}")
    if len(clashing := np.flatnonzero(nearest.clashing)):
        beside = f" beside the ways for {cart}" if cart and not len(cut_off) else ""
        faults.append(f"has no room for {joined([problem.names[item] for item in clashing])}{beside}")
    if cart and (len(cut_off) or len(clashing)):
        cures.append("use a narrower cart")
    if len(cramped := np.unique(problem.parent[nearest.cut_off | nearest.clashing])):
        rooms = np.unique(np.where(nearest.works.resizable[cramped], FLOOR, cramped))
        cures.append(f"enlarge {joined([problem.room_name(room) for room in rooms])}")
    if np.any(nearest.faults & ~problem.rotatable & ~problem.is_cell & ~problem.locked):
        cures.append("let the machines turn")
    cure = ", ".join([*cures, "or allow more time"] if cures else ["allow more time"])
    return NotFound(
        f"Found no valid layout in {search.clock.seconds:.1f} s, though one may exist. "
        f"The nearest {', and '.join(faults)}. {cure[0].upper()}{cure[1:]}.",
        cells=[int(room) for room in cramped if room != FLOOR and not nearest.works.resizable[room]],
    )
