"""Layouts that cost the same by symmetry. A proof needs to look at only one of each such set, the canonical one."""

from itertools import combinations

import numpy as np

from solvers.milp.clearance import body_offsets
from solvers.milp.components import Component
from solvers.problem import Floats, Layout, Problem

_SAME_WEIGHT = 1e-12
"""Weights that differ by this share are equal but for the rounding of their sums."""
_SAME_EDGE_DIGITS = 9
"""A zone is the mirror image of another if their edges agree to this many decimals."""

Group = list[int]


class Symmetry:
    """The symmetries of a component: exchanging identical items, and mirroring the whole layout.

    In the canonical layout, the items of each group are in order of x. Along each axis that can be mirrored, the mean
    position of the first reference group is at most that of the second. Exchanging identical items leaves those means
    unchanged, so both conditions can always be met at once.
    """

    groups: list[Group]
    """The sets of interchangeable items. An item that is like no other is a group of one."""
    reference_groups: tuple[Group, Group] | None
    """The two groups whose order tells a layout from its mirror image, or None if there is only one group."""
    mirror_axes: list[int]
    """The axes along which the mirror image of a valid layout is valid, and costs the same."""

    def __init__(self, component: Component) -> None:
        problem = component.problem
        self._floor = problem.floor
        weights = _weight_matrix(problem)
        offsets = body_offsets(problem)
        self.groups = _interchangeable_groups(component, weights, offsets)

        def preference(pair: tuple[Group, Group]) -> tuple[int, float]:
            """Single items with a heavy link come first, since fixing their order raises the bound most."""
            first, second = pair
            return -(len(first) + len(second)), weights[first[0], second[0]]

        self.reference_groups = max(combinations(self.groups, 2), key=preference, default=None)
        self.mirror_axes = []
        # The mirror image of a machine with uneven clearance may be none of its rotations.
        if self.reference_groups and not problem.locked.any() and not offsets.any():
            self.mirror_axes = [axis for axis in range(2) if _zones_are_symmetric(problem, axis)]

    def canonical(self, layout: Layout) -> Layout:
        """Return the canonical layout that is symmetric to this one."""
        layout = layout.copy()
        for axis in self.mirror_axes:
            assert self.reference_groups is not None
            first, second = self.reference_groups
            if layout.xy[first, axis].mean() > layout.xy[second, axis].mean():
                layout.xy[:, axis] = self._floor[axis] - layout.xy[:, axis]
        for group in self.groups:
            items = np.array(group)
            by_x = items[np.argsort(layout.xy[items, 0], kind="stable")]
            layout.put(items, Layout(layout.xy[by_x], layout.turns[by_x]))
        return layout


def _weight_matrix(problem: Problem) -> Floats:
    """Return (items, items): the total weight of the links between two items, in either direction."""
    count = len(problem.size)
    weights = np.zeros((count, count))
    np.add.at(weights, tuple(problem.ends.T), problem.weight)
    return weights + weights.T


def _interchangeable_groups(component: Component, weights: Floats, offsets: Floats) -> list[Group]:
    """Group the items that can exchange places in any layout, with no change to its cost or its validity."""
    problem = component.problem
    offset_at_start = offsets[:, 0]
    offset_if_reversed = np.where(problem.rotatable[:, None], offsets[:, 2], offset_at_start)
    traits = (
        problem.size,
        problem.parent,
        problem.is_cell,
        component.may_be_unturned,
        component.may_be_turned,
        offset_at_start,
        offset_if_reversed,
    )
    has_machines = np.isin(np.arange(len(problem.size)), problem.parent)
    unique = problem.locked | has_machines

    def interchangeable(a: int, b: int) -> bool:
        if unique[a] or unique[b] or not all(np.array_equal(trait[a], trait[b]) for trait in traits):
            return False
        from_a, from_b = np.delete(weights[[a, b]], [a, b], axis=1)  # their links to all the other items
        return bool(np.allclose(from_a, from_b, rtol=_SAME_WEIGHT, atol=0))

    groups: list[Group] = []
    for item in range(len(problem.size)):
        for group in groups:
            if interchangeable(group[0], item):
                group.append(item)
                break
        else:
            groups.append([item])
    return groups


def _zones_are_symmetric(problem: Problem, axis: int) -> bool:
    """Return whether mirroring the floor along this axis puts each zone on a zone of the same kind."""
    low, high = np.hsplit(problem.zones, 2)
    mirrored_low = low.copy()
    mirrored_high = high.copy()
    mirrored_low[:, axis] = problem.floor[axis] - high[:, axis]
    mirrored_high[:, axis] = problem.floor[axis] - low[:, axis]

    def as_set(low: Floats, high: Floats) -> set[tuple[float, ...]]:
        rows = np.column_stack([low, high, problem.is_column]).round(_SAME_EDGE_DIGITS)
        return set(map(tuple, rows.tolist()))

    return as_set(low, high) == as_set(mirrored_low, mirrored_high)
