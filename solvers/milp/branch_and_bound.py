"""Solve one component with HiGHS, and make its incumbents and its lower bound known while it works."""

import math
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from solvers.control import Bound
from solvers.engines.rectangles.compaction import polish
from solvers.engines.rectangles.objective import Objective
from solvers.engines.rectangles.subproblem import Subproblem
from solvers.linear.highs import new_program
from solvers.milp.components import Component
from solvers.milp.model import Model, Units
from solvers.problem import Floats, Layout, Problem

_OPTIMALITY_GAP = 1e-6
"""A layout counts as optimal once the bound is within this share of its cost."""
_HIGHS_GAP = _OPTIMALITY_GAP / 4
"""HiGHS is asked for a smaller gap, since making its incumbent exactly valid can raise the cost a little."""
_LEAST_IMPROVEMENT = 1e-9
"""An incumbent replaces the best layout only if it saves this share of the cost, which is more than rounding."""
_MOST_NODES = 2**30
"""HiGHS counts its nodes in 32 bits."""
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
"""The heuristics of HiGHS that have a switch of their own."""


class BranchAndBound:
    """The search for one component's optimum.

    `run` works on one thread. Another may read `bound`, and call `collect_incumbents` to bring `layout` up to date.
    """

    component: Component
    layout: Layout | None
    """The best valid layout of the component so far."""
    infeasible: bool
    """Whether it is proven that the component has no valid layout."""

    def __init__(self, component: Component, start: Layout | None) -> None:
        self.component = component
        self.layout = start
        self.infeasible = False
        self._cost = math.inf if start is None else component.problem.cost(start)
        self._lower_bound = 0.0
        self._finished = False
        self._incumbents: list[Layout] = []  # those that `collect_incumbents` has yet to look at
        # The warm start and the compaction both take a body to be in the middle of its footprint.
        self._bodies_are_centred = component.problem.constraints is None

    @property
    def bound(self) -> Bound:
        gap_is_closed = self._finished and self._lower_bound >= self._cost * (1 - _OPTIMALITY_GAP)
        if gap_is_closed or self._cost == 0:
            return Bound(self._cost, self._cost, proven=True)
        return Bound(self._cost, min(self._lower_bound, self._cost), proven=False)

    def run(self, nodes: int | None, seconds: float, should_stop: Callable[[], bool]) -> None:
        """Search until the optimum is proven, the nodes or the seconds are used up, or `should_stop` says so."""
        start = self.layout
        if self._cost == 0 or should_stop():
            return
        began = time.monotonic()
        units = _typical_units(self.component.problem)
        program = _new_program(nodes, has_good_start=start is not None and self._bodies_are_centred)
        model = Model(program, self.component, units)
        if start is not None:
            model.start_from(start)

        def on_progress(event: Any) -> None:
            self._raise_bound(units.cost * event.data_out.mip_dual_bound)
            event.interrupt(should_stop())

        def on_incumbent(event: Any) -> None:
            self._queue_incumbent(model, units, np.array(event.data_out.mip_solution))

        program.cbMipInterrupt.subscribe(on_progress)
        program.cbMipImprovingSolution.subscribe(on_incumbent)
        # HiGHS does not call back during a round of cuts at the root, but it does heed a time limit there.
        program.setOptionValue("time_limit", max(0.0, seconds - (time.monotonic() - began)))
        program.run()

        status = program.getModelStatus()
        info = program.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            # With a valid start, this can only be a numerical failure. It proves nothing, and nor does the bound.
            self._lower_bound = 0.0
            self.infeasible = start is None
            return
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            self._queue_incumbent(model, units, np.array(program.getSolution().col_value))
        self._finished = status == highspy.HighsModelStatus.kOptimal
        # A model without binaries is solved as a linear program, which has no nodes and reports no dual bound.
        solved_as_linear = self._finished and info.mip_node_count < 0
        self._raise_bound(units.cost * (info.objective_function_value if solved_as_linear else info.mip_dual_bound))

    def collect_incumbents(self) -> bool:
        """Take the best of the incumbents that HiGHS has found since the last call. Return whether `layout` changed."""
        improved = False
        while self._incumbents:
            layout = self._compacted(self._incumbents.pop(0))
            if layout is None:
                continue
            cost = self.component.problem.cost(layout)
            if cost < self._cost * (1 - _LEAST_IMPROVEMENT):
                self.layout = layout
                self._cost = cost
                improved = True
        return improved

    def _raise_bound(self, bound: float) -> None:
        self._lower_bound = max(self._lower_bound, bound)

    def _queue_incumbent(self, model: Model, units: Units, values: Floats) -> None:
        """Keep a solution for `collect_incumbents`.

        A solution is valid only to HiGHS's tolerance. Compaction repairs that later. Where compaction does not apply,
        a second copy of the model repairs it here.
        """
        layout: Layout | None
        if self._bodies_are_centred:
            layout = model.variables.to_layout(values)
        else:
            layout = Model(new_program(), self.component, units).solve_with_binaries_of(values)
        if layout is not None:
            self._incumbents.append(layout)

    def _compacted(self, layout: Layout) -> Layout | None:
        """Return the best exactly valid layout with the same relative positions, or None if there is none."""
        problem = self.component.problem
        if not self._bodies_are_centred or problem.locked.all():
            return layout
        subproblem = Subproblem(Objective.of(problem), layout, ~problem.locked, np.zeros_like(problem.locked))
        state = polish(subproblem, subproblem.state, lambda: False)
        return None if state is None else subproblem.layout_with(state)


def _typical_units(problem: Problem) -> Units:
    """Return units that bring lengths and costs near 1, because HiGHS's tolerances are absolute."""
    length = float(np.median(problem.size))
    if not len(problem.weight):
        return Units(length, cost=1.0)
    return Units(length, cost=length * float(problem.weight.mean()))


def _new_program(nodes: int | None, has_good_start: bool) -> highspy.Highs:
    program = new_program(
        mip_rel_gap=_HIGHS_GAP,
        mip_abs_gap=0.0,
        mip_max_nodes=min(nodes or _MOST_NODES, _MOST_NODES),
        # Cuts do next to nothing for a choice of sides, and take most of a node's time.
        mip_allow_cut_separation_at_nodes=False,
    )
    if has_good_start:
        # The start is nearly always the optimum already, so looking for better ones would only delay the proof.
        program.setOptionValue("mip_heuristic_effort", 0.0)
        for heuristic in _HEURISTICS:
            program.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
    return program
