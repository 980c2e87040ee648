"""The saving that can be had for each number of machines moved."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cmlayout_gui.analysis.comparison import cost_of_moving, relocations
from cmlayout_gui.model.costs.cost import total_of, why_unknown
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.text.wording import count
from solvers import NoLayout, NotFound, Settings
from solvers.settings import default_seconds

_POINTS = 10
_SHARE_A_POINT, _MOST_SECONDS_A_POINT = 0.2, 4.0  # the whole curve takes two default runs, and under a minute


class Option(NamedTuple):
    plant: Plant
    moved: int
    saving: float
    outlay: float


def move_curve(plant: Plant, settings: Settings, progress: Progress) -> list[Option]:
    """Valid layouts, each with more moves and a greater saving than the one before. Raises NoLayout."""
    whole = Optimisation(plant, settings)
    if whole.start_cost is None:
        raise NotFound("There is no saving to chart until everything is placed. F5 does that.")
    if (start := whole.start_cost.total(plant.objective)) is None:
        raise NotFound(f"There is no saving to chart {why_unknown(whole.start_cost)}. Mend the layout first.")
    movable = sum(not machine.locked for machine in plant.machines.values())
    limits = sorted({round(limit) for limit in np.geomspace(1, max(1, movable), _POINTS).tolist()})
    seconds = min(_MOST_SECONDS_A_POINT, _SHARE_A_POINT * default_seconds(whole.problem, settings))
    found, refusal = [], NotFound()
    with ThreadPoolExecutor(1, "cmlayout-curve") as pool:
        for number, limit in enumerate(limits):
            chosen = replace(settings, method="anneal", from_layout=True, freedom=1.0, max_moves=limit, seconds=seconds)
            optimisation = Optimisation(plant, chosen)
            future = pool.submit(optimisation.run)
            try:
                while wait([future], 0.05).not_done:
                    share = (number + optimisation.control.progress.fraction) / len(limits)
                    progress(f"Moving at most {count(limit, 'machine')}", share)
                result = future.result()
            except NoLayout as failure:
                refusal = NotFound(str(failure))
                continue
            finally:
                optimisation.control.stop()
            total = total_of(result.report.cost, plant.objective)
            assert total is not None
            moves = relocations(plant, result.plant)
            saving = start - total
            outlay = sum(cost_of_moving(plant, move.new) for move in moves)
            found.append(Option(result.plant, len(moves), saving, outlay))
    if not found:
        raise refusal
    options: list[Option] = []
    for option in sorted(found, key=lambda option: (option.moved, -option.saving)):
        if not options or option.saving > options[-1].saving:
            options.append(option)
    return options
