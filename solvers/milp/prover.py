"""Branch and bound on one block."""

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
from solvers.highs import new_program
from solvers.milp.blocks import Block
from solvers.milp.model import Model
from solvers.problem import Floats, Layout

_CLOSED = 1e-6  # the relative gap that counts as a proof
_MOST_NODES = 2**30  # HiGHS counts them in 32 bits
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


class Prover:
    """`run` works on one thread. Another reads `bound`, and calls `collect` to bring `layout` up to date."""

    def __init__(self, block: Block, start: Layout | None) -> None:
        self.block = block
        self.layout = start
        self.impossible = False
        self._cost = math.inf if start is None else block.problem.cost(start)
        self._bound = 0.0
        self._finished = False
        self._incumbents: list[Layout] = []
        # The warm start and the polish both take a body to be in the middle of its footprint.
        self._centred = block.problem.constraints is None

    @property
    def bound(self) -> Bound:
        proven = self._cost == 0 or (self._finished and self._bound >= self._cost * (1 - _CLOSED))
        return Bound(self._cost, self._cost if proven else min(self._bound, self._cost), proven)

    def run(self, nodes: int | None, seconds: float, over: Callable[[], bool]) -> None:
        problem = self.block.problem
        start = self.layout
        if self._cost == 0 or over():
            return
        # HiGHS's tolerances are absolute, so lengths and costs are brought near 1.
        length = float(np.median(problem.size))
        unit = length * float(problem.weight.mean()) if len(problem.weight) else 1.0
        nodes = min(nodes or _MOST_NODES, _MOST_NODES)
        program = new_program(mip_rel_gap=_CLOSED / 4, mip_abs_gap=0.0, mip_max_nodes=nodes)
        began = time.monotonic()
        model = Model(program, self.block, length, unit)
        # Cuts do next to nothing for a choice of sides, and take most of a node's time.
        program.setOptionValue("mip_allow_cut_separation_at_nodes", False)
        if start is not None and self._centred:
            # The start is nearly always the optimum already, so looking for better ones would only delay the proof.
            program.setOptionValue("mip_heuristic_effort", 0.0)
            for heuristic in _HEURISTICS:
                program.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        if start is not None:
            values = model.values(start)
            program.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)

        def report(event: Any) -> None:
            self._bound = max(self._bound, unit * event.data_out.mip_dual_bound)
            event.interrupt(over())

        def found(values: Floats) -> None:
            if self._centred:
                self._incumbents.append(model.layout(np.array(values)))
            elif layout := Model(new_program(), self.block, length, unit).settled(np.array(values)):
                self._incumbents.append(layout)

        program.cbMipInterrupt.subscribe(report)
        program.cbMipImprovingSolution.subscribe(lambda event: found(event.data_out.mip_solution))
        # Its first rounds of cuts heed the time limit, but ask `over` only between them.
        program.setOptionValue("time_limit", max(0.0, seconds - (time.monotonic() - began)))
        program.run()
        status = program.getModelStatus()
        info = program.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            self._bound = 0.0
            self.impossible = start is None
            return
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            found(np.array(program.getSolution().col_value))
        self._finished = status == highspy.HighsModelStatus.kOptimal
        linear = self._finished and info.mip_node_count < 0
        self._bound = max(self._bound, unit * (info.objective_function_value if linear else info.mip_dual_bound))

    def collect(self) -> bool:
        """Whether `layout` has improved. An incumbent is valid only to HiGHS's tolerance, so it is polished first."""
        problem = self.block.problem
        before = self.layout
        while self._incumbents:
            layout = self._incumbents.pop(0)
            if self._centred and not problem.locked.all():
                patch = Subproblem(Objective.of(problem), layout, ~problem.locked, np.zeros_like(problem.locked))
                if (state := polish(patch, patch.state, lambda: False)) is None:
                    continue
                layout = patch.layout_with(state)
            if (cost := problem.cost(layout)) < self._cost * (1 - 1e-9):
                self.layout = layout
                self._cost = cost
        return self.layout is not before
