"""What can be saved against the baseline for each sum of money, or for each number of machines relocated."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cmlayout_gui.analysis.baseline import Baseline
from cmlayout_gui.analysis.saving import Saving
from cmlayout_gui.analysis.spending import bill
from cmlayout_gui.model.costs.cost import cost_of, total_of, why_unknown
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.relocation import cost_of_moving, is_priced, relocatable
from cmlayout_gui.model.text.wording import count, money
from solvers import NoLayout, NotFound, Settings
from solvers.settings import default_seconds

_POINTS = 10
"""The curve has at most this many points, each from a search of its own."""
_TIME_SHARE_PER_POINT = 0.2
"""Each search gets this share of the default time, so the whole curve takes as long as two default runs."""
_MOST_SECONDS_PER_POINT = 4.0
"""No search takes longer than this, which keeps the whole curve under a minute."""


class Option(NamedTuple):
    """One point of the curve: a layout, what it takes to get there, and what it saves."""

    plant: Plant
    relocated: int
    saving: Saving
    outlay: float
    priced: bool
    """Whether the curve measures effort in money, rather than in machines relocated."""

    @property
    def effort(self) -> float:
        return self.outlay if self.priced else self.relocated


def move_curve(plant: Plant, settings: Settings, progress: Progress) -> list[Option]:
    """Valid layouts, each with more effort and a greater saving than the one before. Raises NoBaseline or NoLayout."""
    baseline = Baseline.of(plant)
    start = scenarios.as_today(plant)
    before = cost_of(baseline.plant)
    if total_of(before, plant.objective) is None:
        raise NotFound(f"There is no saving to chart {why_unknown(before)} in {baseline.title}.")
    settings = replace(settings.unrestrained, method="anneal")
    seconds = _MOST_SECONDS_PER_POINT
    if not settings.iterations:
        seconds = min(seconds, _TIME_SHARE_PER_POINT * default_seconds(Optimisation(start, settings).problem, settings))
    found = []
    refusal = NotFound()
    searches = _plan_searches(start, replace(settings, seconds=seconds))
    with ThreadPoolExecutor(1, "cmlayout-curve") as pool:
        for number, (stage, chosen) in enumerate(searches):
            optimisation = Optimisation(start, chosen)
            future = pool.submit(optimisation.run)
            try:
                while wait([future], 0.05).not_done:
                    progress(stage, (number + optimisation.control.progress.fraction) / len(searches))
                result = future.result()
            except NoLayout as failure:
                refusal = NotFound(str(failure))
                continue
            finally:
                optimisation.control.stop()
            saving = Saving.of(baseline.plant, before, plant, result.total)
            machines, outlay = bill(start, result.plant)
            assert saving is not None
            found.append(Option(result.plant, machines, saving, outlay, chosen.budget is not None))
    if not found:
        raise refusal
    options: list[Option] = []
    for option in sorted(found, key=lambda option: (option.effort, -option.saving.amount)):
        if option.relocated and (not options or option.saving.amount > options[-1].saving.amount):
            options.append(option)
    if not options:
        raise NotFound(f"No relocation was found that saves anything against {baseline.title}.")
    return options


def _plan_searches(plant: Plant, settings: Settings) -> list[tuple[str, Settings]]:
    """Return the progress text and the settings of each search.

    The limits grow geometrically, from one machine (or its median cost) to all of them.
    """
    prices = np.array([cost_of_moving(plant, m) for m in relocatable(plant)])
    if not is_priced(plant):
        limits = sorted({round(limit) for limit in np.geomspace(1, max(1, len(prices)), _POINTS).tolist()})
        return [(f"Relocating at most {count(n, 'machine')}", replace(settings, max_moves=n)) for n in limits]
    budgets = {0.0} if 0 in prices else set()
    budgets.update(np.geomspace(np.median(prices[prices > 0]), prices.sum(), _POINTS - len(budgets)).tolist())
    if len(set(prices)) == 1:
        # With one price for all, a fraction of that price would buy nothing.
        budgets = {round(budget / prices[0]) * float(prices[0]) for budget in budgets}
    return [(f"Spending at most {money(b, plant.currency)}", replace(settings, budget=b)) for b in sorted(budgets)]
