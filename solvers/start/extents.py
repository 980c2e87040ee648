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
        leeway, needs = problem.leeway, problem.needs
        if leeway is None or needs is None:
            return cls.given(problem)
        margin = needs.clearance[:, :2] + needs.clearance[:, 2:]
        margin = np.where(needs.facing[:, None] % 2 == 1, margin[:, ::-1], margin)
        side = np.maximum(leeway.min_side, np.sqrt(leeway.area / leeway.max_aspect))
        body = np.maximum(leeway.area, side**2)
        rim = np.maximum(side * margin.sum(axis=1), 2 * np.sqrt(body * margin.prod(axis=1))) + margin.prod(axis=1)
        size = np.where(leeway.resizable[:, None], side[:, None] + margin, problem.size)
        area = np.where(leeway.resizable, body + rim, problem.size.prod(axis=1))

        held = np.flatnonzero((problem.parent != FLOOR) & leeway.resizable[problem.parent])
        turns = (problem.rotatable & ~problem.locked)[held, None]
        np.maximum.at(size, problem.parent[held], np.where(turns, size[held].min(axis=1, keepdims=True), size[held]))
        contents = np.bincount(problem.parent[held], area[held], len(area))
        return cls(size, np.maximum(np.maximum(area, contents), size.prod(axis=1)), leeway.resizable)
