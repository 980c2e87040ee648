"""Explain why no valid layout was found, from the state that came nearest to one."""

import numpy as np

from solvers.engines.routed.state import State
from solvers.errors import NotFound
from solvers.figures import figure, joined
from solvers.problem import FLOOR, Bools, Ints
from solvers.search.search import Search


def not_found(search: Search, nearest: State) -> NotFound:
    """Return the error to raise. It names the violations that are left, and what the planner can do about them."""
    if search.control.stopped:
        return NotFound("Stopped before a valid layout was found.")
    violations = ", and ".join(_describe_violations(nearest))
    remedies = _suggest_remedies(nearest)
    remedies.append("or allow more time" if remedies else "allow more time")
    advice = ", ".join(remedies)
    return NotFound(
        f"Found no valid layout in {search.clock.seconds:.1f} s, though one may exist. "
        f"The nearest {violations}. {advice[0].upper()}{advice[1:]}.",
        cells=[int(room) for room in _rooms_to_enlarge(nearest) if room != FLOOR],
    )


def _describe_violations(state: State) -> list[str]:
    """Return a phrase for each kind of violation. Each continues a sentence whose subject is the layout."""
    problem = state.data.problem
    passage = state.data.constraints.passage
    cart = f"a cart of {figure(passage)} {problem.unit}"
    phrases = []
    if state.broken_rules:
        phrases.append(_describe_broken_rules(state))
    # A machine that overlaps something often has no access for that reason alone, so it is named only once.
    walled_in = state.unreachable & ~state.overlapping
    if walled_in.any():
        phrases.append(f"has no way for {cart} to {_names(state, walled_in)}")
    if state.overlapping.any():
        beside_paths = f" beside the ways for {cart}" if passage and not walled_in.any() else ""
        phrases.append(f"has no room for {_names(state, state.overlapping)}{beside_paths}")
    return phrases


def _describe_broken_rules(state: State) -> str:
    problem = state.data.problem
    rules = _broken_rule_names(state)
    phrase = f"breaks the {'rule' if len(rules) == 1 else 'rules'} {joined(rules)}"
    worst = max(state.broken_rules, key=lambda broken: broken.shortfall)
    if worst.node < state.data.item_count and worst.shortfall < np.inf:
        phrase += f" ({problem.names[worst.node]} by {figure(worst.shortfall)} {problem.unit})"
    return phrase


def _suggest_remedies(state: State) -> list[str]:
    problem = state.data.problem
    remedies = []
    rules = _broken_rule_names(state)
    if rules:
        remedies.append("ease that rule" if len(rules) == 1 else "ease one of those rules")
    rooms = _rooms_to_enlarge(state)
    if len(rooms):
        if state.data.constraints.passage:
            remedies.append("use a narrower cart")
        remedies.append(f"enlarge {joined([problem.room_name(room) for room in rooms])}")
    cannot_turn = ~problem.rotatable & ~problem.is_cell & ~problem.locked
    if np.any(state.violating & cannot_turn):
        remedies.append("let the machines turn")
    return remedies


def _rooms_to_enlarge(state: State) -> Ints:
    """Return the rooms with an overlap or a machine without access. A resizable cell lacks room only on the floor."""
    rooms = state.data.problem.parent[state.unreachable | state.overlapping]
    return np.unique(np.where(state.data.resizable[rooms], FLOOR, rooms))


def _broken_rule_names(state: State) -> list[str]:
    return list(dict.fromkeys(broken.name for broken in state.broken_rules))


def _names(state: State, items: Bools) -> str:
    return joined([state.data.problem.names[item] for item in np.flatnonzero(items)])
