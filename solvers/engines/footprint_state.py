"""The state of a layout that has neither a cart nor rules. The rectangles engine and the blocks engine share it."""

from functools import cached_property

import numpy as np

from solvers.geometry import rectangles
from solvers.geometry.footprints import find_misshapen, find_overlapping
from solvers.problem import FLOOR, SAFE_TOLERANCE, Bools, Floats, Layout, Problem
from solvers.search.state import Rank


class FootprintState:
    """A layout that is valid if its footprints fit, and whose cost is measured from centre to centre."""

    def __init__(self, problem: Problem, layout: Layout, known_valid: bool = False) -> None:
        """`known_valid` spares the check, for a layout that comes from a step which only gives valid ones."""
        self.problem = problem
        self.layout = layout
        self._known_valid = known_valid

    @cached_property
    def cost(self) -> float:
        return self.problem.cost(self.layout)

    @cached_property
    def link_costs(self) -> Floats:
        return self.problem.link_costs(self.layout)

    @cached_property
    def overlapping(self) -> Bools:
        if self._known_valid:
            return np.zeros_like(self.problem.locked)
        return find_overlapping(self.problem, self.layout)

    @cached_property
    def violating(self) -> Bools:
        if self._known_valid:
            return self.overlapping
        return self.overlapping | find_misshapen(self.problem, self.layout)

    @property
    def valid(self) -> bool:
        return not self.violating.any()

    @cached_property
    def rank(self) -> Rank:
        """Where the problem's links are only a sample, their sum stands in for the exact cost, which is slow."""
        return int(self.violating.sum()), float(self.link_costs.sum())


def send_home(state: FootprintState, machines: Bools, charges: Floats) -> Layout:
    """Put back each of these machines whose home is vacant, if that adds no more to the cost than its charge."""
    problem = state.problem
    layout = state.layout
    away = np.flatnonzero(machines & ~np.isnan(problem.start[:, 0])).tolist()
    cost = state.rank[-1]
    # A machine that goes home may vacate the home of another, so this goes on until nothing changes.
    changed = True
    while changed:
        changed = False
        for machine in list(away):
            if not _is_home_vacant(problem, layout, machine):
                continue
            trial = problem.with_items_at_home(layout, [machine])
            trial_cost = float(problem.link_costs(trial).sum())
            if trial_cost <= cost * (1 + 1e-12) + charges[machine] and not find_misshapen(problem, trial)[machine]:
                layout = trial
                cost = trial_cost
                away.remove(machine)
                changed = True
    return layout


def _is_home_vacant(problem: Problem, layout: Layout, machine: int) -> bool:
    """Say whether the machine's home is within its room, and clear of zones and of the room's other items."""
    parent = problem.parent[machine]
    home = problem.rectangles[machine]
    footprints = rectangles.from_centres(layout.xy, problem.halves(layout))
    room = rectangles.from_size(problem.floor) if parent == FLOOR else footprints[parent]
    if rectangles.overhang(home, room).max() > SAFE_TOLERANCE:
        return False
    neighbours = problem.parent == parent
    neighbours[machine] = False
    others = np.vstack([footprints[neighbours], problem.zones])
    return not rectangles.overlapping(home, others, SAFE_TOLERANCE).any()
