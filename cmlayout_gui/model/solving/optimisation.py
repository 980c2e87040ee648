"""The bridge between a plant and the solvers, which the window and the command line both use."""

import math
import time
from collections.abc import Collection
from functools import cached_property
from itertools import compress

import numpy as np

import solvers
from cmlayout_gui.model.checks.assessment import Assessment, Report
from cmlayout_gui.model.checks.shape import Shape
from cmlayout_gui.model.costs.cost import Cost, cost_of, total_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.edits import shapes
from cmlayout_gui.model.geometry import tidy
from cmlayout_gui.model.limits import MOST_PAIRS
from cmlayout_gui.model.plant import Cell, Machine, Plant, Ref
from cmlayout_gui.model.solving.problems import problem_of
from cmlayout_gui.model.solving.relocation import assumed, cost_of_moving, relocations
from cmlayout_gui.model.solving.remedies import Remedy, for_cells, for_floor
from cmlayout_gui.model.solving.result import LevelBound, Result
from cmlayout_gui.model.text.wording import count
from solvers import Bound, CannotFit, Control, Layout, NoLayout, NotFound, Settings, Solution
from solvers.errors import Contradiction
from solvers.problem import FLOOR, STILL

_SAME_COST = 1e-6  # relative: rounding the positions changes a cost by less
_SAME_OUTLAY = 1e-10  # relative: what adding up may lose
_ROWS_AT_ONCE = 300  # of a frame, so that one that is no longer wanted does not hold up Stop
_LISTED_PAIRS = 40_000  # past this, a search works on a sample of the pairs among copies


class Optimisation:
    """One search on a frozen plant. While `run` works on one thread, another may use everything else.

    With `only`, just those items, the machines of those cells, and what is unplaced may move.
    """

    def __init__(
        self, plant: Plant, settings: Settings, control: Control | None = None, only: Collection[Ref] | None = None
    ) -> None:
        self.plant = plant
        self.settings = settings
        self.control = control or Control()
        self._items: list[Cell | Machine] = [*plant.cells.values(), *plant.machines.values()]
        self._held = set() if only is None else _left_out(plant, set(only))
        self._sideways = np.array([item.turns % 2 for item in self._items], np.bool_)
        listed = MOST_PAIRS if settings.method == "exact" or plant.passage else _LISTED_PAIRS
        self._traffic = Traffic.of(plant, most_pairs=listed)
        self.problem = problem_of(plant, self._traffic, self._held, resizing=settings.handles_constraints)
        self._shown = (plant, Layout(self.problem.start, np.zeros(len(self._items), np.bool_)))
        self._began = time.monotonic()
        self.remedies: list[Remedy] = []  # once `run` has failed for lack of room
        self.abandoned = False  # nobody waits for `run` any more, so it need not check what it has found
        self.searching = False  # meanwhile, `result` has nothing to wait for

    @cached_property
    def start_cost(self) -> Cost | None:
        """With a passage this is slow the first time, so `run` asks for it on its own thread."""
        if np.isnan(self.problem.start).any():
            return None
        return self._seed_report.cost if self.plant.passage else cost_of(self.plant, self._traffic)

    def run(self) -> Result:
        """Raises NoLayout, or Unsuitable."""
        try:
            return self._run()
        except NoLayout as failure:
            if isinstance(failure, CannotFit) or not self.control.stopped:  # a proof stops the search too
                self.remedies = self._remedies(failure)
            raise

    def _remedies(self, failure: NoLayout) -> list[Remedy]:
        if failure.cells:
            faulty = (self.plant.item(ref) for each in self._seed_report.violations for ref in each.refs)
            homes = {item.cell for item in faulty if isinstance(item, Machine)}
            return [for_cells(self.plant, {self._items[row].id for row in failure.cells}, homes)]
        if self._held or isinstance(failure, Contradiction) or failure.enough or self._seed_report.valid:
            return []
        return for_floor(self.plant, self._traffic)

    def _run(self) -> Result:
        _ = self.start_cost
        self._refuse_what_no_move_mends()
        self.searching = True
        try:
            solutions = solvers.solve(self.problem, self.settings, self.control)
        except NoLayout as failure:
            if self._seed_is_valid or (isinstance(failure, NotFound) and self._seed_report.valid):
                solutions = []
            elif self._held and isinstance(failure, CannotFit):
                reason = f"{failure.args[0]} All that is not selected counts as locked."
                raise type(failure)(reason, cells=failure.cells) from None
            else:
                raise
        self.searching = False
        if self.abandoned:
            raise NotFound("Stopped.")
        return self.result(solutions)

    def result(self, solutions: list[Solution]) -> Result:
        """The best of these that passes the check, and a valid seed. Raises NoLayout if there is none."""
        plants = [self.laid_out(solution.layout) for solution in solutions]
        if self.abandoned:
            raise NotFound("Stopped.")
        reports = [self._check(plant) for plant in plants]
        scores = [self._score(plant, report) for plant, report in zip(plants, reports, strict=True)]
        best = min(range(len(scores)), key=scores.__getitem__, default=None)
        found = min(scores, default=math.inf)
        seed = self._total(self.start_cost)
        flaw = self._flaw(plants[0], reports[0]) if plants and math.isinf(found) else None
        if self._seed_is_valid and self._score(self.plant, self._seed_report) * (1 - 1e-12) <= found:
            plant = self.plant
            report = self._seed_report
            total = seed
            notes: tuple[str, ...] = (f"The layout is unchanged. {flaw}",) if flaw else ()
        elif (best is None or (flaw and self.settings.handles_constraints)) and self._seed_report.valid:
            plant = self.plant
            report = self._seed_report
            total = seed
            notes = (f"The layout is unchanged, as it is valid. {flaw or 'The search found no other that is.'}",)
        elif best is None or flaw:
            raise NotFound(flaw or "Stopped before a valid layout was found.")
        else:
            plant = plants[best]
            report = reports[best]
            notes = solutions[best].notes
            total = self._total(report.cost)
        costs = tuple(each.cost for each in reports if each.valid and each.cost)
        others = map(self.laid_out, () if best is None else solutions[best].alternatives)
        valid = [(other, self._total(each.cost)) for other in others if (each := self._check(other)).valid]
        alternatives = tuple(other for other, _ in valid)
        other_totals = tuple(each for _, each in valid)
        bounds = dict({} if best is None else solutions[best].bounds)
        if proof := bounds.pop(None, None):
            # A model without the cart and the rules bounds the cost, but its own optimum may break them.
            proven = proof.proven and total <= proof.cost * (1 + _SAME_COST) + STILL
            proof = Bound(total, total if proven else min(total, proof.bound), proven)
            if self._held:
                notes += ("That holds with all that was not selected left in place.",)
        notes += assumed(self.plant, self.settings)
        levels = tuple(LevelBound(None if r == FLOOR else self._items[r or 0].id, b) for r, b in bounds.items())
        seconds = time.monotonic() - self._began
        levels = () if flaw else levels
        resized = tuple(item.id for item in self._items if shapes.resized(item, plant.item(item.ref)))
        return Result(plant, report, seconds, notes, costs, alternatives, proof, levels, other_totals, resized)

    def plant_with(self, layout: Layout) -> Plant:
        """A layout in progress as a plant. Items that have not moved since the last call stay the same objects."""
        plant, last = self._shown
        same = (layout.xy == last.xy).all(axis=1) | ~(layout.placed | last.placed)
        same &= (self.problem.sizes(layout) == self.problem.sizes(last)).all(axis=1)
        rows = np.flatnonzero(~same | (layout.turns != last.turns))
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            if self.abandoned:
                return plant
            plant = self._placed(plant, layout, rows[first : first + _ROWS_AT_ONCE])
        self._shown = plant, layout
        return plant

    def laid_out(self, layout: Layout) -> Plant:
        return self._placed(self.plant, layout, np.arange(len(self._items)))

    def _refuse_what_no_move_mends(self) -> None:
        for each in self._items:
            if cause := shapes.impossible_limit(each, self.plant):
                raise CannotFit(f"{each.id}: {cause}.")
        plant = self.plant
        shape_bounds = self.problem.shape_bounds
        resizable = {item.ref for item in compress(self._items, shape_bounds.resizable)} if shape_bounds else set()
        for violation in Assessment(plant, self._traffic, (Shape(),), deferred=True).violations:
            if violation.refs[0] not in resizable:
                text = f"{violation.describe(plant)}. Relocating it cannot mend that, so change its size first."
                cells = (row for row, key in enumerate(plant.cells) if Ref("cells", key) == violation.refs[0])
                raise NotFound(text, cells=cells)
        if not self._held or self._seed_report.valid:
            return
        # What is still wrong once all that may move is off the floor stays wrong wherever that is put.
        free = (item for item, locked in zip(self._items, self.problem.locked, strict=True) if not locked)
        rest = plant.with_items(*(item.but(x=None, y=None) for item in free))
        for violation in Assessment(rest, self._traffic).violations:
            if violation.kind != "unplaced" and not self._held.isdisjoint(violation.parties):
                raise NotFound(f"{violation.describe(rest)}. Select it too, or mend that first.")

    def _flaw(self, plant: Plant, report: Report) -> str:
        """Why a method's layout cannot be used."""
        if report.valid:
            return "The solver's layout failed its check: it goes beyond the limit on relocations."
        first = report.violations[0].describe(plant)
        method = self.settings.method
        if self.settings.handles_constraints or any(each.kind not in ("access", "rule") for each in report.violations):
            return f"The solver's layout failed its check: {first}."
        more = f" ({count(len(report.violations), 'problem')} in all)" if len(report.violations) > 1 else ""
        return (
            f"The method {method} considers neither the cart nor the rules, and its layout is not valid. "
            f"{first}{more}. Use anneal, which considers both."
        )

    @cached_property
    def _seed_report(self) -> Report:
        return self._check(self.plant)

    @property
    def _seed_is_valid(self) -> bool:
        return self.settings.from_layout and self._seed_report.valid

    def _total(self, cost: Cost | None) -> float:
        total = total_of(cost, self.plant.objective)
        return math.inf if total is None else total

    def _score(self, plant: Plant, report: Report) -> float:
        """What is minimised. It is infinite for a layout that is invalid, or beyond the limits on relocations."""
        settings = self.settings
        if not report.valid:
            return math.inf
        prices = [cost_of_moving(plant, each.new) for each in relocations(self.plant, plant) if settings.relocating]
        if settings.max_moves is not None and len(prices) > settings.max_moves:
            return math.inf
        if settings.budget is not None and sum(prices) > settings.budget * (1 + _SAME_OUTLAY):
            return math.inf
        total = self._total(report.cost)
        if settings.horizon is None:
            return total
        scale = max(1.0, settings.horizon)  # so that no horizon is long enough to overflow
        return settings.horizon / scale * total + sum(prices) / scale

    def _check(self, plant: Plant) -> Report:
        return Assessment(plant, self._traffic).report

    def _placed(self, plant: Plant, layout: Layout, rows: np.ndarray) -> Plant:
        problem = self.problem
        turns = layout.turns
        moved = []
        if problem.constraints is None:
            # Methods that see only footprints leave open which way a quarter turn goes. From 90 or 270 it goes back.
            turns = turns ^ np.where(layout.turned & self._sideways, 2, 0)
        # The way from a body's centre to its footprint's and back may lose a digit.
        still = np.abs(layout.xy - problem.start).max(axis=1) <= (0.0 if problem.constraints is None else STILL)
        growth = problem.sizes(layout) - problem.size
        resized = np.abs(growth).max(axis=1) > STILL
        centres = problem.centres(layout)[rows].tolist()
        for row, (x, y), quarters in zip(rows.tolist(), centres, turns[rows].tolist(), strict=True):
            item = self._items[row]
            if math.isnan(x):
                item = item.but(x=None, y=None)
            elif quarters or resized[row] or not still[row]:
                if resized[row]:
                    longer, wider = growth[row, ::-1] if item.turns % 2 else growth[row]
                    item = item.but(length=tidy(item.length + float(longer)), width=tidy(item.width + float(wider)))
                item = item.but(x=tidy(x), y=tidy(y), rotation=(item.rotation + 90 * quarters) % 360)
            moved.append(item)
        return plant.with_items(*moved)


def _left_out(plant: Plant, chosen: set[Ref]) -> set[Ref]:
    machines = (machine for machine in plant.machines.values() if Ref("cells", machine.cell) not in chosen)
    return {item.ref for item in (*plant.cells.values(), *machines) if item.placed} - chosen
