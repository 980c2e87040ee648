"""Check a solver's layouts with the model's own checks, which share no code with its search."""

import math
from functools import cached_property
from typing import NamedTuple

from cmlayout_gui.model.checks.assessment import Assessment, Report
from cmlayout_gui.model.costs.cost import total_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.solving.relocation import cost_of_moving, relocations
from cmlayout_gui.model.text.wording import count
from solvers import Settings

_BUDGET_TOLERANCE = 1e-10
"""The share by which a sum of relocation costs may exceed the budget, since adding up loses digits."""


class Evaluation(NamedTuple):
    """A laid-out plant, and what its check found."""

    plant: Plant
    report: Report
    total: float
    """Its cost by the plant's objective, or infinity if that is unknown."""
    score: float
    """What the search minimises. It is infinite for a layout that is invalid, or beyond a limit on relocations."""

    @property
    def is_usable(self) -> bool:
        return not math.isinf(self.score)


class Evaluator:
    """Evaluates layouts of one plant under one search's settings.

    With a cart, one check of a large plant takes seconds. It then calls `progress`, which may raise Cancelled.
    """

    def __init__(self, plant: Plant, settings: Settings, traffic: Traffic, progress: Progress) -> None:
        self._plant = plant
        self._settings = settings
        self._traffic = traffic
        self._progress = progress

    @cached_property
    def start(self) -> Evaluation:
        """The evaluation of the layout that the search starts from."""
        return self.evaluate(self._plant)

    def evaluate(self, plant: Plant) -> Evaluation:
        report = self.check(plant)
        total = total_of(report.cost, plant.objective)
        if total is None:
            total = math.inf
        score = self._score(plant, total) if report.valid else math.inf
        return Evaluation(plant, report, total, score)

    def check(self, plant: Plant) -> Report:
        # Left to itself, an assessment would find the cart's paths with no chance to cancel.
        assessment = Assessment(plant, self._traffic, deferred=True)
        if assessment.pending:
            assessment.accept_travel(Travel(plant, self._traffic, self._progress))
        return assessment.report

    def why_unusable(self, evaluation: Evaluation) -> str:
        """Tell the user why a solver's layout cannot be used."""
        violations = evaluation.report.violations
        if not violations:
            return "The solver's layout failed its check: it goes beyond the limit on relocations."
        first = violations[0].describe(evaluation.plant)
        only_cart_and_rules = all(violation.kind in ("access", "rule") for violation in violations)
        if self._settings.handles_constraints or not only_cart_and_rules:
            return f"The solver's layout failed its check: {first}."
        in_all = f" ({count(len(violations), 'problem')} in all)" if len(violations) > 1 else ""
        return (
            f"The method {self._settings.method} considers neither the cart nor the rules, "
            f"and its layout is not valid. {first}{in_all}. Use anneal, which considers both."
        )

    def _score(self, plant: Plant, total: float) -> float:
        """The score of a valid layout. With a horizon, it adds the relocations to the handling over that time."""
        settings = self._settings
        if not settings.relocating:
            return total
        costs = [cost_of_moving(plant, relocation.new) for relocation in relocations(self._plant, plant)]
        if settings.max_moves is not None and len(costs) > settings.max_moves:
            return math.inf
        if settings.budget is not None and sum(costs) > settings.budget * (1 + _BUDGET_TOLERANCE):
            return math.inf
        if settings.horizon is None:
            return total
        scale = max(1.0, settings.horizon)  # Dividing by this keeps a long horizon from overflowing.
        return settings.horizon / scale * total + sum(costs) / scale
