"""Why no valid layout was found, from the one that came nearest."""

import numpy as np

from solvers.engines.routed.state import State
from solvers.errors import NotFound
from solvers.figures import figure, joined
from solvers.problem import FLOOR
from solvers.search.search import Search


def not_found(search: Search, nearest: State) -> NotFound:
    if search.control.stopped:
        return NotFound("Stopped before a valid layout was found.")
    problem = search.problem
    faults = []
    cures = []
    if rules := list(dict.fromkeys(name for name, *_ in nearest.broken_rules)):
        _, item, _, missing = max(nearest.broken_rules, key=lambda breach: breach[3])
        measured = item < len(problem.names) and missing < np.inf
        by = f" ({problem.names[item]} by {figure(missing)} {problem.unit})" if measured else ""
        faults.append(f"breaks the {'rule' if len(rules) == 1 else 'rules'} {joined(rules)}{by}")
        cures.append("ease that rule" if len(rules) == 1 else "ease one of those rules")
    passage = nearest.data.constraints.passage
    cart = f"a cart of {figure(passage)} {problem.unit}" if passage else ""
    if len(unreachable := np.flatnonzero(nearest.unreachable & ~nearest.overlapping)):
        faults.append(f"has no way for {cart} to {joined([problem.names[item] for item in unreachable])}")
    if len(overlapping := np.flatnonzero(nearest.overlapping)):
        beside = f" beside the ways for {cart}" if cart and not len(unreachable) else ""
        faults.append(f"has no room for {joined([problem.names[item] for item in overlapping])}{beside}")
    if cart and (len(unreachable) or len(overlapping)):
        cures.append("use a narrower cart")
    if len(cramped := np.unique(problem.parent[nearest.unreachable | nearest.overlapping])):
        rooms = np.unique(np.where(nearest.data.resizable[cramped], FLOOR, cramped))
        cures.append(f"enlarge {joined([problem.room_name(room) for room in rooms])}")
    if np.any(nearest.violating & ~problem.rotatable & ~problem.is_cell & ~problem.locked):
        cures.append("let the machines turn")
    cure = ", ".join([*cures, "or allow more time"] if cures else ["allow more time"])
    return NotFound(
        f"Found no valid layout in {search.clock.seconds:.1f} s, though one may exist. "
        f"The nearest {', and '.join(faults)}. {cure[0].upper()}{cure[1:]}.",
        cells=[int(room) for room in cramped if room != FLOOR and not nearest.data.resizable[room]],
    )
