"""The message for rules that cannot be kept: which rules and locks are to blame, the fact, and what to change."""

from collections.abc import Iterable

from solvers.constraints import Rule
from solvers.errors import Contradiction
from solvers.figures import joined
from solvers.start.presolve.bounds import Bounds


def contradiction(
    bounds: Bounds,
    rule: Rule,
    fact: str,
    change: str,
    *,
    rests_on: Iterable[int] = (),
    other_rules: Iterable[str] = (),
    other_advice: str | None = None,
    small_cells: Iterable[int] = (),
) -> Contradiction:
    """The refusal for a rule that cannot be kept.

    `fact` is the proof, as a clause. `change` is what to do to the rule, as in "lower the distance of". `rests_on` are
    the rows whose boxes the proof uses, which brings in the rules and locks behind those boxes. `other_rules` are the
    names of those that it uses directly. `small_cells` are those whose growth would help.
    """
    rule_names = dict.fromkeys([rule.name, *other_rules])
    lock_names: dict[str, None] = {}
    for row in rests_on:
        rule_names |= bounds.rules_used[row]
        lock_names |= bounds.locks_used[row]
    first, *others = (f'"{name}"' for name in rule_names)
    locks = list(lock_names)

    subject = f"The rule {first} cannot be kept"
    options = [f"{change} {first}"]
    if other_advice:
        options.append(other_advice)
    if others:
        subject = f"The rules {joined([first, *others])} contradict each other"
        options.append(f"ease {joined(others, 'or')}")
    if locks:
        verb = "is" if len(locks) == 1 else "are"
        subject += f" while {joined(locks)} {verb} locked"
        options.append(f"unlock {joined(locks, 'or')}")
    advice = ", or ".join(options)
    return Contradiction(f"{subject}: {fact}. {advice[0].upper()}{advice[1:]}.", cells=small_cells)


def any_of(bounds: Bounds, rows: Iterable[int]) -> str:
    """The names of these rows, as in "A, B or C"."""
    return joined([bounds.names[row] for row in rows], "or")
