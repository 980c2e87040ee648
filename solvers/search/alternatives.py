"""Pick good layouts that really differ: not by a shift, a mirror image or an exchange of equal machines."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from solvers.problem import Floats, Problem

_DEARER = 1.2  # than the best, beyond which nobody would choose it
_DIFFERENT = 0.15  # the share of the cost that must lie on other links

Found = TypeVar("Found")


def differing(
    problem: Problem, best: Found, others: list[Found], count: int, link_costs: Callable[[Found], Floats]
) -> list[Found]:
    """Up to `count` of the others, the cheapest first, that differ from the best and from each other."""
    pull = np.bincount(problem.ends.ravel(), np.repeat(problem.weight, 2), len(problem.size))
    traits = np.column_stack([problem.parent, (pull / (pull.max() or 1)).round(9)])
    _, kind = np.unique(traits, axis=0, return_inverse=True)
    kinds = np.sort(kind.ravel()[problem.ends], axis=1)

    def profile(layout: Found) -> Floats:
        """Each link's cost. Among copies, which cannot be told apart, by size."""
        costs = link_costs(layout)
        return costs[np.lexsort((costs, kinds[:, 0], kinds[:, 1]))]

    profiles = [profile(best)]
    chosen = list[Found]()
    total = profiles[0].sum()
    for layout in sorted(others if count else [], key=lambda other: link_costs(other).sum()):
        own = profile(layout)
        different = all(np.abs(own - other).sum() > _DIFFERENT * total for other in profiles)
        if different and len(chosen) < count and own.sum() <= _DEARER * total:
            profiles.append(own)
            chosen.append(layout)
    return chosen
