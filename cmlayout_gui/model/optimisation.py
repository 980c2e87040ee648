"""The bridge between a plant and the solvers, which the window and the command line both use."""

import math
import statistics
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

import solvers
from cmlayout_gui.model.assessment import Assessment, Report
from cmlayout_gui.model.cost import Cost, CostModel, distance_of
from cmlayout_gui.model.geometry import tidy
from cmlayout_gui.model.plant import Cell, Machine, Obstacle, Plant, Zone
from cmlayout_gui.model.traffic import Traffic
from cmlayout_gui.model.wording import money, percent_change
from solvers import Control, Layout, NoLayout, Problem, Settings, Solution


@dataclass(frozen=True)
class Result:
    plant: Plant  # with a valid layout
    report: Report
    status: Literal["optimal", "feasible"]
    bound: float | None
    seconds: float
    notes: tuple[str, ...]
    run_costs: tuple[Cost, ...]  # of each run that found a layout

    def summary(self, before: Cost | None) -> str:
        """How the cost compares with an earlier one, in a sentence."""
        assert self.report.cost is not None
        objective, currency = self.plant.objective, self.plant.currency
        new = self.report.cost.total(objective)
        if before is None:
            return f"The layout is valid and costs {money(new, currency)}."
        old = before.total(objective)
        if math.isclose(new, old):
            return f"The layout is valid, and its cost stays at {money(new, currency)}."
        change = f"{'fell' if new < old else 'rose'} from {money(old, currency)} to {money(new, currency)}"
        return f"The layout is valid, and its cost {change}{f' ({percent_change(old, new)})' * bool(old)}."


@dataclass(frozen=True)
class Spread:
    """One level's cost over several runs."""

    best: float
    mean: float
    std: float  # of the sample

    @classmethod
    def of(cls, values: list[float]) -> "Spread":
        return cls(min(values), statistics.fmean(values), statistics.stdev(values) if len(values) > 1 else 0.0)


class Optimisation:
    """One search on a frozen plant. While `run` works on one thread, another may use everything else."""

    def __init__(self, plant: Plant, settings: Settings, control: Control | None = None) -> None:
        self.plant, self.settings, self.control = plant, settings, control or Control()
        self._items: list[Cell | Machine] = [*plant.cells.values(), *plant.machines.values()]
        self._traffic = Traffic.of(plant)
        self.problem = self._problem()
        self.start_cost = self._cost(plant)
        self._shown = (plant, Layout(self.problem.start, np.zeros(len(self._items), np.bool_)))
        self._began = time.monotonic()

    def run(self) -> Result:
        """Raises NoLayout."""
        try:
            solutions = solvers.solve(self.problem, self.settings, self.control)
        except NoLayout:
            if not self._seed_is_valid:
                raise
            solutions = []
        return self.result(solutions)

    def result(self, solutions: list[Solution]) -> Result:
        """The best of these and a valid seed. Raises NoLayout if there is none."""
        candidates = [(self._placed(self.plant, s.layout, np.arange(len(self._items))), s.notes) for s in solutions]
        costs = tuple(cost for plant, _ in candidates if (cost := self._cost(plant)))
        totals = [cost.total(self.plant.objective) for cost in costs]
        seed = self.start_cost.total(self.plant.objective) if self.start_cost else math.inf
        if seed * (1 - 1e-12) <= min(totals, default=math.inf) and self._seed_is_valid:
            plant, notes = self.plant, tuple[str, ...]()
        elif candidates:
            plant, notes = candidates[int(np.argmin(totals))]
        else:
            raise solvers.NotFound("Stopped before a valid layout was found.")
        report = self._check(plant)
        if not report.valid:
            raise solvers.NotFound(f"The solver's layout failed its check: {report.violations[0].describe(plant)}.")
        return Result(plant, report, "feasible", None, time.monotonic() - self._began, notes, costs)

    def plant_with(self, layout: Layout) -> Plant:
        """A layout in progress as a plant. Items that have not moved since the last call stay the same objects."""
        plant, last = self._shown
        same = (layout.xy == last.xy).all(axis=1) | ~(layout.placed | last.placed)
        self._shown = self._placed(plant, layout, np.flatnonzero(~same | (layout.turned != last.turned))), layout
        return self._shown[0]

    @cached_property
    def _seed_is_valid(self) -> bool:
        return self.settings.from_layout and self._check(self.plant).valid

    def _cost(self, plant: Plant) -> Cost | None:
        return CostModel(plant, self._traffic).cost(distance_of(plant))

    def _check(self, plant: Plant) -> Report:
        return Assessment(plant, self._traffic).report

    def _placed(self, plant: Plant, layout: Layout, rows: np.ndarray) -> Plant:
        moved = []
        for row, (x, y), turned in zip(rows.tolist(), layout.xy[rows].tolist(), layout.turned[rows], strict=True):
            item = self._items[row]
            if math.isnan(x):
                item = item.but(x=None, y=None)
            elif turned or (x, y) != (item.x, item.y):
                quarter = -90 if item.rotation % 180 else 90
                item = item.but(x=tidy(x), y=tidy(y), rotation=item.rotation + quarter * bool(turned))
            moved.append(item)
        return plant.with_items(*moved)

    def _problem(self) -> Problem:
        plant, items = self.plant, self._items
        model = CostModel(plant, self._traffic)
        ends, weight = model.links(plant.objective)
        zones: list[Zone] = [*plant.aisles.values(), *plant.obstacles.values()]
        return Problem(
            floor=(plant.floor.length, plant.floor.width),
            size=np.array([[side + 2 * i.margin for side in i.extent] for i in items], float).reshape(-1, 2),
            start=model.xy,
            parent=model.parent,
            is_cell=np.arange(len(items)) < len(plant.cells),
            # A lock keeps the rotation of an item that has no position to keep.
            rotatable=np.array([item.rotatable and not item.locked for item in items], np.bool_),
            locked=np.array([item.locked and item.placed for item in items], np.bool_),
            zones=np.array([zone.footprint for zone in zones], float).reshape(-1, 4),
            is_column=np.array([isinstance(zone, Obstacle) and zone.kind == "column" for zone in zones], np.bool_),
            ends=ends,
            weight=weight,
            distance=distance_of(plant),
            names=tuple(item.id for item in items),
            has_clearance=np.array([item.margin > 0 for item in items], np.bool_),
            zone_names=tuple(zone.id for zone in zones),
            unit=plant.units,
        )
