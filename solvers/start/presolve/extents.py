"""The least room that each item takes in any valid layout, whatever size a method gives it."""

from typing import NamedTuple

import numpy as np

from solvers.problem import FLOOR, Bools, Floats, Problem


class Extents(NamedTuple):
    """Of the footprints, as they stand at the start. A resizable item's area may exceed the product of its sides."""

    size: Floats
    area: Floats
    resizable: Bools

    @classmethod
    def given(cls, problem: Problem) -> "Extents":
        return cls(problem.size, problem.size.prod(axis=1), np.zeros(len(problem.size), np.bool_))

    @classmethod
    def least(cls, problem: Problem) -> "Extents":
        shape_bounds = problem.shape_bounds
        constraints = problem.constraints
        if shape_bounds is None or constraints is None:
            return cls.given(problem)
        margin = constraints.clearance[:, :2] + constraints.clearance[:, 2:]
        margin = np.where(constraints.facing[:, None] % 2 == 1, margin[:, ::-1], margin)
        side = np.maximum(shape_bounds.min_side, np.sqrt(shape_bounds.area / shape_bounds.max_aspect))
        body = np.maximum(shape_bounds.area, side**2)
        rim = np.maximum(side * margin.sum(axis=1), 2 * np.sqrt(body * margin.prod(axis=1))) + margin.prod(axis=1)
        size = np.where(shape_bounds.resizable[:, None], side[:, None] + margin, problem.size)
        area = np.where(shape_bounds.resizable, body + rim, problem.size.prod(axis=1))

        held = np.flatnonzero((problem.parent != FLOOR) & shape_bounds.resizable[problem.parent])
        turns = (problem.rotatable & ~problem.locked)[held, None]
        np.maximum.at(size, problem.parent[held], np.where(turns, size[held].min(axis=1, keepdims=True), size[held]))
        contents = np.bincount(problem.parent[held], area[held], len(area))
        return cls(size, np.maximum(np.maximum(area, contents), size.prod(axis=1)), shape_bounds.resizable)
