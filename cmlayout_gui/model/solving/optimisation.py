"""The bridge between a plant and the solvers, which the window and the command line both use.

It states the plant as a problem, solves that, checks the layouts that come back, and chooses the one to keep.
"""

import time
from collections.abc import Collection
from functools import cached_property, partial
from itertools import compress
from threading import Event
from typing import NamedTuple

import numpy as np

import solvers
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.checks.shape import Shape
from cmlayout_gui.model.costs.cost import Cost, cost_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.edits import shapes
from cmlayout_gui.model.limits import MOST_PAIRS
from cmlayout_gui.model.plant import Machine, Plant, Ref
from cmlayout_gui.model.progress import Cancelled
from cmlayout_gui.model.solving.evaluation import Evaluation, Evaluator
from cmlayout_gui.model.solving.layouts import PlantBuilder
from cmlayout_gui.model.solving.problems import problem_of
from cmlayout_gui.model.solving.relocation import assumed
from cmlayout_gui.model.solving.remedies import Remedy, for_cells, for_floor
from cmlayout_gui.model.solving.result import LevelBound, Result
from solvers import Bound, CannotFit, Control, Layout, NoLayout, NotFound, Settings, Solution
from solvers.compiling import compiler
from solvers.errors import Contradiction
from solvers.problem import FLOOR, STILL
from solvers.solve import kernel_families

_ROUNDING_TOLERANCE = 1e-6
"""Rounding the positions of a layout changes its cost by less than this share."""
_TIE_TOLERANCE = 1e-12
"""Scores that differ by no more than this share are a tie."""
_MOST_LISTED_PAIRS = 40_000
"""Beyond this many pairs of machines, a search works on a sample of the pairs among copies of a type."""


class _Choice(NamedTuple):
    """The layout to keep, and what to tell the user about it."""

    evaluation: Evaluation
    notes: tuple[str, ...]


class Optimisation:
    """One search on a plant that does not change meanwhile.

    While `run` works on one thread, another may call `plant_with`, `laid_out` and `abandon`. Whatever returns a
    Result checks layouts, which can take seconds, so a window must call it on a worker.

    With `only`, just those items, the machines of those cells, and what is unplaced may move.
    """

    def __init__(
        self, plant: Plant, settings: Settings, control: Control | None = None, only: Collection[Ref] | None = None
    ) -> None:
        self.plant = plant
        self.settings = settings
        self.control = control or Control()
        self.remedies: list[Remedy] = []
        """The edits that would make room, once `run` has failed for lack of it."""
        self.searching = False
        """Whether `run` has got as far as the solver, and has no answer from it yet."""

        self._unselected = set() if only is None else _unselected_items(plant, set(only))
        needs_every_pair = settings.method == "exact" or plant.passage
        self._traffic = Traffic.of(plant, most_pairs=MOST_PAIRS if needs_every_pair else _MOST_LISTED_PAIRS)
        self.problem = problem_of(plant, self._traffic, self._unselected, resizing=settings.handles_constraints)

        self._abandoned = Event()
        self._solver_is_awaited = True
        self._builder = PlantBuilder(plant, self.problem)
        self._evaluator = Evaluator(plant, settings, self._traffic, partial(_cancel_once_set, self._abandoned))
        self._began = time.monotonic()

    @cached_property
    def start_cost(self) -> Cost | None:
        """None while something is unplaced. It is slow the first time, so `run` begins by asking for it."""
        if np.isnan(self.problem.start).any():
            return None
        if self.plant.passage:
            return self._evaluator.start.report.cost
        return cost_of(self.plant, self._traffic)

    @property
    def abandoned(self) -> bool:
        return self._abandoned.is_set()

    def abandon(self) -> None:
        """Say that nobody wants a result any more. The search stops, and a check under way raises Cancelled."""
        self._abandoned.set()
        self.control.stop()

    def run(self) -> Result:
        """Search, and return the best layout that passes its check. Raises NoLayout, Unsuitable or CompileError."""
        try:
            began = time.monotonic()
            self._wait_for_compiler()
            if self.control.progress.compiled is not None:
                began = time.monotonic()  # Compiling happens once, and does not count against the time limit.
            checks_began = time.monotonic()
            _ = self.start_cost
            self._refuse_impossible_shapes()
            self._refuse_violations_outside_selection()
            # Checking the result will take about as long as checking the start has.
            now = time.monotonic()
            solutions = self._search(reserved_seconds=(now - began) + (now - checks_began))
            if not self._solver_is_awaited:
                raise Cancelled
            return self.result(solutions)
        except NoLayout as failure:
            # A proof that nothing fits stops the search too, so `stopped` alone does not mean that the user did.
            if isinstance(failure, CannotFit) or not self.control.stopped:
                self.remedies = self._find_remedies(failure)
            raise

    def result_so_far(self) -> Result:
        """Check the best layout that the solver has reported, for when it is slow to stop, or has crashed.

        This takes the place of the result of `run`, which raises Cancelled rather than check that layout again.
        """
        self._solver_is_awaited = False
        best = self.control.best
        return self.result([best] if best else [])

    def result(self, solutions: list[Solution]) -> Result:
        """Choose among these solutions and the start. Raises NoLayout if none passes its check."""
        evaluated = [(solution, self._evaluate(solution.layout)) for solution in solutions]
        best = min(evaluated, key=lambda pair: pair[1].score, default=None)
        choice = self._choose(best)

        alternatives: list[Evaluation] = []
        proof = None
        levels: tuple[LevelBound, ...] = ()
        if best:
            solution, evaluation = best
            alternatives = [each for each in map(self._evaluate, solution.alternatives) if each.report.valid]
            proof = _proof_for(choice.evaluation.total, solution)
            if evaluation.is_usable:
                levels = self._level_bounds(solution)

        notes = choice.notes
        if proof and self._unselected:
            notes += ("That holds with all that was not selected left in place.",)
        notes += assumed(self.plant, self.settings)

        plant = choice.evaluation.plant
        reports = [each.report for _, each in evaluated]
        return Result(
            plant=plant,
            report=choice.evaluation.report,
            seconds=time.monotonic() - self._began,
            notes=notes,
            run_costs=tuple(report.cost for report in reports if report.valid and report.cost),
            alternatives=tuple(each.plant for each in alternatives),
            proof=proof,
            levels=levels,
            alternative_totals=tuple(each.total for each in alternatives),
            resized=tuple(item.id for item in self._builder.items if shapes.resized(item, plant.item(item.ref))),
        )

    def laid_out(self, layout: Layout) -> Plant:
        """The plant with its items placed as in this layout."""
        return self._builder.build(layout)

    def plant_with(self, layout: Layout) -> Plant:
        """A layout in progress, to preview. Items that have not moved since the last call stay the same objects."""
        return self._builder.preview(layout, self._abandoned.is_set)

    def _wait_for_compiler(self) -> None:
        """With a cart even the checks before the search call kernels, and there the wait could not be stopped."""
        if self.plant.passage is None:
            return
        control = self.control
        needed = ("routing", *kernel_families(self.problem, self.settings))
        if not compiler.fill_cache(needed, lambda: control.stopped, control.show_compiling):
            raise NotFound("Stopped while the solver was compiling. The layout is unchanged.")

    def _search(self, reserved_seconds: float) -> list[Solution]:
        """The solver's layouts. There are none if it fails but the start will do."""
        self.searching = True
        try:
            return solvers.solve(self.problem, self.settings, self.control, reserved_seconds)
        except NoLayout as failure:
            may_keep_start = self.settings.from_layout or isinstance(failure, NotFound)
            if may_keep_start and self._evaluator.start.report.valid:
                return []
            if self._unselected and isinstance(failure, CannotFit):
                reason = f"{failure.args[0]} All that is not selected counts as locked."
                raise type(failure)(reason, cells=failure.cells) from None
            raise
        finally:
            self.searching = False

    def _evaluate(self, layout: Layout) -> Evaluation:
        plant = self.laid_out(layout)
        if self.abandoned:
            raise Cancelled
        return self._evaluator.evaluate(plant)

    def _choose(self, best: tuple[Solution, Evaluation] | None) -> _Choice:
        """Choose between the solver's best layout and the start. Raises NotFound if neither will do."""
        if best and best[1].is_usable:
            solution, found = best
            if self._start_competes() and self._start_beats(found):
                return _Choice(self._evaluator.start, ())
            return _Choice(found, solution.notes)

        reason = self._evaluator.why_unusable(best[1]) if best else ""
        if self._start_competes():
            notes = (f"The layout is unchanged. {reason}",) if reason else ()
            return _Choice(self._evaluator.start, notes)
        # A method that ignores the cart and the rules fails instead, so that the user is told to choose another.
        may_keep_start = best is None or self.settings.handles_constraints
        if may_keep_start and self._evaluator.start.report.valid:
            reason = reason or "The search found no other that is."
            return _Choice(self._evaluator.start, (f"The layout is unchanged, as it is valid. {reason}",))
        raise NotFound(reason or "Stopped before a valid layout was found.")

    def _start_competes(self) -> bool:
        """Whether the user asked to improve a valid layout, which a worse one must then not replace."""
        return self.settings.from_layout and self._evaluator.start.report.valid

    def _start_beats(self, found: Evaluation) -> bool:
        """The start wins a tie, except against Tidy Up, whose layout is straighter even where it is no cheaper."""
        start_score = self._evaluator.start.score
        if self.settings.freedom == 0:
            return start_score * (1 + _TIE_TOLERANCE) < found.score
        return start_score * (1 - _TIE_TOLERANCE) <= found.score

    def _level_bounds(self, solution: Solution) -> tuple[LevelBound, ...]:
        """What the exact method has proven about each room."""
        levels = []
        for room, bound in solution.bounds.items():
            if room == FLOOR:
                levels.append(LevelBound(None, bound))
            elif room is not None:
                levels.append(LevelBound(self._builder.items[room].id, bound))
        return tuple(levels)

    def _refuse_impossible_shapes(self) -> None:
        """Raise NoLayout for an item that breaks a limit on its shape wherever it is put."""
        plant = self.plant
        items = self._builder.items
        for item in items:
            if cause := shapes.impossible_limit(item, plant):
                raise CannotFit(f"{item.id}: {cause}.")
        shape_bounds = self.problem.shape_bounds
        resizable = {item.ref for item in compress(items, shape_bounds.resizable)} if shape_bounds else set()
        for violation in Assessment(plant, self._traffic, (Shape(),), deferred=True).violations:
            offender = violation.refs[0]
            if offender not in resizable:
                text = f"{violation.describe(plant)}. Relocating it cannot mend that, so change its size first."
                cells = [row for row, cell in enumerate(plant.cells.values()) if cell.ref == offender]
                raise NotFound(text, cells=cells)

    def _refuse_violations_outside_selection(self) -> None:
        """Raise NotFound for a violation that remains when every free item is taken off the floor."""
        if not self._unselected or self._evaluator.start.report.valid:
            return
        free_items = compress(self._builder.items, ~self.problem.locked)
        rest = self.plant.with_items(*(item.but(x=None, y=None) for item in free_items))
        for violation in self._evaluator.check(rest).violations:
            if violation.kind != "unplaced" and not self._unselected.isdisjoint(violation.parties):
                raise NotFound(f"{violation.describe(rest)}. Select it too, or mend that first.")

    def _find_remedies(self, failure: NoLayout) -> list[Remedy]:
        """Offer to enlarge the cells that the solver blames, or else the floor, if room is what it lacked."""
        if failure.cells:
            blamed_cells = {self._builder.items[row].id for row in failure.cells}
            violations = self._evaluator.start.report.violations
            offenders = (self.plant.item(ref) for violation in violations for ref in violation.refs)
            cells_with_violations = {item.cell for item in offenders if isinstance(item, Machine)}
            return [for_cells(self.plant, blamed_cells, cells_with_violations)]
        has_other_cause = self._unselected or isinstance(failure, Contradiction) or failure.enough
        if has_other_cause or self._evaluator.start.report.valid:
            return []
        return for_floor(self.plant, self._traffic)


def _unselected_items(plant: Plant, selection: set[Ref]) -> set[Ref]:
    """The placed cells and machines that are neither selected nor in a selected cell."""
    machines = (machine for machine in plant.machines.values() if Ref("cells", machine.cell) not in selection)
    placed = {item.ref for item in (*plant.cells.values(), *machines) if item.placed}
    return placed - selection


def _proof_for(total: float, solution: Solution) -> Bound | None:
    """Restate the exact method's bound on the whole plant for the layout that is kept, which costs `total`.

    The exact model has neither the cart nor the rules. Its bound holds, but its optimum may be invalid, and then
    the layout that is kept is dearer, and not proven optimal.
    """
    bound = solution.bounds.get(None)
    if bound is None:
        return None
    if bound.proven and total <= bound.cost * (1 + _ROUNDING_TOLERANCE) + STILL:
        return Bound(total, total, True)
    return Bound(total, min(total, bound.bound), False)


def _cancel_once_set(abandoned: Event, stage: str, share: float) -> None:
    """The Progress of a check."""
    if abandoned.is_set():
        raise Cancelled
