"""Layouts that cost the same by symmetry. A proof need look at only one of each kind."""

import numpy as np

from solvers.milp.sides import off_centre
from solvers.problem import Bools, Floats, Layout, Problem


class Symmetry:
    """The chosen layout has equal items in order of x and, on each axis that can be mirrored, the first of the two
    `leaders` no further along than the second. A leader is a group of equal items, and stands for their mean."""

    def __init__(self, problem: Problem, allowed: Bools) -> None:
        self._floor = problem.floor
        count = len(problem.size)
        weights = np.zeros((count, count))
        np.add.at(weights, tuple(problem.ends.T), problem.weight)
        weights += weights.T
        # Where each body stands in its footprint, now and after a half turn if it may make one.
        offsets = off_centre(problem)[np.arange(count)[:, None], np.outer(problem.rotatable, [0, 2])]
        self.groups: list[list[int]] = []
        for item in range(count):
            alike = (g for g in self.groups if np.array_equal(offsets[g[0]], offsets[item]))
            group = next((g for g in alike if _equal(problem, allowed, weights, g[0], item)), None)
            if group is None:
                self.groups.append([item])
            else:
                group.append(item)

        # The pair of single items with the most traffic decides the most.
        pairs = [(a, b) for n, a in enumerate(self.groups) for b in self.groups[n + 1 :]]
        self.leaders = max(pairs, key=lambda p: (-len(p[0]) - len(p[1]), weights[p[0][0], p[1][0]]), default=None)
        # The mirror image of a lopsided machine may be none of its turns.
        free = self.leaders is not None and not problem.locked.any() and not offsets.any()
        self.axes = [axis for axis in (0, 1) if free and _zones_are_mirrored(problem, axis)]

    def chosen(self, layout: Layout) -> Layout:
        layout = layout.copy()
        for axis in self.axes:
            assert self.leaders is not None
            if layout.xy[self.leaders[0], axis].mean() > layout.xy[self.leaders[1], axis].mean():
                layout.xy[:, axis] = self._floor[axis] - layout.xy[:, axis]
        for group in self.groups:
            order = np.array(group)[np.argsort(layout.xy[group, 0], kind="stable")]
            layout.put(np.array(group), Layout(layout.xy[order], layout.turns[order]))
        return layout


def _equal(problem: Problem, allowed: Bools, weights: Floats, a: int, b: int) -> bool:
    traits = (problem.size, problem.parent, problem.is_cell, allowed)
    if not all(np.array_equal(trait[a], trait[b]) for trait in traits):
        return False
    if problem.locked[[a, b]].any() or np.isin(problem.parent, [a, b]).any():
        return False
    others = np.delete(weights[[a, b]], [a, b], axis=1)
    return bool(np.allclose(others[0], others[1], rtol=1e-12, atol=0))


def _zones_are_mirrored(problem: Problem, axis: int) -> bool:
    zones = np.column_stack([problem.zones, problem.is_column])
    mirrored = zones.copy()
    mirrored[:, [axis, axis + 2]] = problem.floor[axis] - zones[:, [axis + 2, axis]]
    return set(map(tuple, zones.round(9).tolist())) == set(map(tuple, mirrored.round(9).tolist()))
