"""The bridge between a plant and the solvers, which the window and the command line both use."""

import math
import time
from collections.abc import Collection
from functools import cached_property

import numpy as np

import solvers
from cmlayout_gui.model.checks.assessment import Assessment, Report
from cmlayout_gui.model.costs.cost import Cost, CostModel, cost_of, distance_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.geometry import tidy
from cmlayout_gui.model.plant import Cell, Machine, Plant, Ref, Zone
from cmlayout_gui.model.solving.result import LevelBound, Result
from solvers import Bound, Control, Layout, NoLayout, Problem, Settings, Solution
from solvers.problem import FLOOR


class Optimisation:
    """One search on a frozen plant. While `run` works on one thread, another may use everything else.

    With `only`, just those items, the machines of those cells, and what is unplaced may move.
    """

    def __init__(
        self, plant: Plant, settings: Settings, control: Control | None = None, only: Collection[Ref] | None = None
    ) -> None:
        self.plant, self.settings, self.control = plant, settings, control or Control()
        self._items: list[Cell | Machine] = [*plant.cells.values(), *plant.machines.values()]
        self._held = set() if only is None else _left_out(plant, set(only))
        self._sideways = np.array([item.turns % 2 for item in self._items], np.bool_)
        self._traffic = Traffic.of(plant)
        self.problem = self._problem()
        self.start_cost = self._cost(plant)
        self._shown = (plant, Layout(self.problem.start, np.zeros(len(self._items), np.bool_)))
        self._began = time.monotonic()
        self.searching = True

    def run(self) -> Result:
        """Raises NoLayout, or Unsuitable."""
        for violation in self._seed_report.violations if self._held else ():
            if all(ref in self._held or isinstance(self.plant.item(ref), Zone) for ref in violation.refs):
                raise solvers.NotFound(f"{violation.describe(self.plant)}. Select it too, or mend that first.")
        try:
            solutions = solvers.solve(self.problem, self.settings, self.control)
        except NoLayout:
            if not self._seed_is_valid:
                raise
            solutions = []
        self.searching = False
        return self.result(solutions)

    def result(self, solutions: list[Solution]) -> Result:
        """The best of these and a valid seed. Raises NoLayout if there is none."""
        plants = [self.laid_out(solution.layout) for solution in solutions]
        costs = tuple(cost for plant in plants if (cost := self._cost(plant)))
        totals = [cost.total(self.plant.objective) for cost in costs]
        best = min(range(len(totals)), key=totals.__getitem__, default=None)
        seed = self.start_cost.total(self.plant.objective) if self.start_cost else math.inf
        if seed * (1 - 1e-12) <= min(totals, default=math.inf) and self._seed_is_valid:
            plant, total, notes = self.plant, seed, tuple[str, ...]()
        elif best is not None:
            plant, total, notes = plants[best], totals[best], solutions[best].notes
        else:
            raise solvers.NotFound("Stopped before a valid layout was found.")
        report = self._check(plant)
        if not report.valid:
            raise solvers.NotFound(f"The solver's layout failed its check: {report.violations[0].describe(plant)}.")
        others = map(self.laid_out, () if best is None else solutions[best].alternatives)
        alternatives = tuple(other for other in others if self._check(other).valid)
        bounds = dict({} if best is None else solutions[best].bounds)
        if proof := bounds.pop(None, None):
            proof = Bound(total, total if proof.proven else min(total, proof.bound), proof.proven)
            if self._held:
                notes += ("That holds with all that was not selected left in place.",)
        levels = tuple(LevelBound(None if r == FLOOR else self._items[r or 0].id, b) for r, b in bounds.items())
        return Result(plant, report, time.monotonic() - self._began, notes, costs, alternatives, proof, levels)

    def plant_with(self, layout: Layout) -> Plant:
        """A layout in progress as a plant. Items that have not moved since the last call stay the same objects."""
        (plant, last), layout = self._shown, self._upright(layout)
        same = (layout.xy == last.xy).all(axis=1) | ~(layout.placed | last.placed)
        self._shown = self._placed(plant, layout, np.flatnonzero(~same | (layout.turns != last.turns))), layout
        return self._shown[0]

    @cached_property
    def _seed_report(self) -> Report:
        return self._check(self.plant)

    @property
    def _seed_is_valid(self) -> bool:
        return self.settings.from_layout and self._seed_report.valid

    def laid_out(self, layout: Layout) -> Plant:
        return self._placed(self.plant, self._upright(layout), np.arange(len(self._items)))

    def _upright(self, layout: Layout) -> Layout:
        """Methods that see only footprints leave open which way a quarter turn goes. From 90 or 270 it goes back."""
        return Layout(layout.xy, layout.turned, layout.reversed ^ (layout.turned & self._sideways))

    def _cost(self, plant: Plant) -> Cost | None:
        return cost_of(plant, self._traffic)

    def _check(self, plant: Plant) -> Report:
        return Assessment(plant, self._traffic).report

    def _placed(self, plant: Plant, layout: Layout, rows: np.ndarray) -> Plant:
        moved = []
        places = zip(rows.tolist(), layout.xy[rows].tolist(), layout.turns[rows].tolist(), strict=True)
        for row, (x, y), turns in places:
            item = self._items[row]
            if math.isnan(x):
                item = item.but(x=None, y=None)
            elif turns or (x, y) != (item.x, item.y):
                item = item.but(x=tidy(x), y=tidy(y), rotation=(item.rotation + 90 * turns) % 360)
            moved.append(item)
        return plant.with_items(*moved)

    def _problem(self) -> Problem:
        plant, items = self.plant, self._items
        model = CostModel(plant, self._traffic)
        ends, weight = model.links(plant.objective)
        zones: list[Zone] = [*plant.aisles.values(), *plant.obstacles.values()]
        return Problem(
            floor=(plant.floor.length, plant.floor.width),
            size=np.array([item.span for item in items], float).reshape(-1, 2),
            start=model.xy,
            parent=model.parent,
            is_cell=np.arange(len(items)) < len(plant.cells),
            # A lock keeps the rotation of an item that has no position to keep.
            rotatable=np.array([item.rotatable and not item.locked for item in items], np.bool_),
            locked=np.array([(item.locked or item.ref in self._held) and item.placed for item in items], np.bool_),
            zones=np.array([zone.footprint for zone in zones], float).reshape(-1, 4),
            is_column=np.array([zone.is_column for zone in zones], np.bool_),
            ends=ends,
            weight=weight,
            distance=distance_of(plant),
            names=tuple(item.id for item in items),
            has_clearance=np.array([item.margin > 0 for item in items], np.bool_),
            zone_names=tuple(zone.id for zone in zones),
            unit=plant.units,
        )


def _left_out(plant: Plant, chosen: set[Ref]) -> set[Ref]:
    machines = (machine for machine in plant.machines.values() if Ref("cells", machine.cell) not in chosen)
    return {item.ref for item in (*plant.cells.values(), *machines) if item.placed} - chosen
