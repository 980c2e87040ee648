"""The problem of rearranging some items of a layout while all others are locked where they stand."""

from dataclasses import replace

import numpy as np

from solvers.problem import Bools, Layout, Problem


class Restriction:
    """A problem that starts from a given layout. It has the same rows as the original problem."""

    def __init__(self, problem: Problem, layout: Layout, free: Bools) -> None:
        constraints = problem.constraints
        if constraints is not None:
            constraints = replace(constraints, facing=(constraints.facing + layout.turns) % 4)
        shape_bounds = problem.shape_bounds
        if shape_bounds is not None:
            shape_bounds = replace(shape_bounds, resizable=shape_bounds.resizable & free)
        self._layout = layout
        self.problem = replace(
            problem,
            start=layout.xy,
            size=2 * problem.halves(layout),
            locked=~free,
            constraints=constraints,
            shape_bounds=shape_bounds,
        )

    def expand(self, restricted: Layout) -> Layout:
        """Turn a layout of the restricted problem into one of the original problem."""
        before = self._layout
        turns = (before.turns + restricted.turns) % 4
        if self.problem.constraints is None:
            turns %= 2  # a plain rectangle has no front, so two quarter turns leave it as it was
        size = before.size
        if restricted.size is not None:
            size = np.where(before.turned[:, None], restricted.size[:, ::-1], restricted.size)
        return Layout(restricted.xy, turns, size=size)
