"""`radial` and `classic`: the chapter's construction, and its annealing of the floor and then of each cell."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.chapter.kernels.metropolis import Metropolis, run_trials
from solvers.problem import FLOOR, Layout
from solvers.search.search import Search
from solvers.start.first_layout import first_layout
from solvers.start.kernels.links import total_cost
from solvers.start.kernels.room import Room
from solvers.start.level import Arrangement, Level
from solvers.start.radial import find_radial_seed, place_radially
from solvers.start.repair import repair

_CONSTRUCTION_SHARE = 0.2  # of the progress bar
_DOUBLED_SHARE = 0.7  # of a cell's time; the rest is kept for the real cell, in case no doubled layout fits it
_SLOW_MOTION = 0.35  # the power that stretches the progress bar's early part, where most is gained
# the first frame is one in so many of a temperature, and each next is longer
_FIRST_FRAMES = 300
_SPEEDING_UP = 1.4
_MENDING_NODES = 30  # few, as each better floor has all its cells mended
_WORK_A_CALL = 200_000  # trials × items, so that a stop is heard in time


@dataclass(frozen=True)
class _Plan:
    """One pass through the schedule: its trials, and its part of the run as fractions."""

    trials: int
    begin: float
    end: float

    def at(self, share: float) -> float:
        return self.begin + share * (self.end - self.begin)


def radial(search: Search) -> None:
    """From a hand-made layout it only repairs and completes."""
    first_layout(search, share=1.0)


def classic(search: Search) -> None:
    problem = search.problem
    settings = search.settings
    builds = not settings.from_layout or bool(np.isnan(problem.start).any())
    share = _CONSTRUCTION_SHARE if builds else 0.0
    first_layout(search, share)
    annealer = _Annealer(search, share)

    movable = {parent: int((~problem.locked[problem.members(parent)]).sum()) for parent in (FLOOR, *problem.cells)}
    total = sum(movable.values())
    done = 0
    for parent, count in movable.items():
        if count == 0 or search.over():
            continue
        if settings.iterations is None:
            trials = settings.schedule.steps * settings.schedule.trials_per_item * count
        else:
            trials = math.ceil(settings.iterations * count / total)
        annealer.improve(parent, _Plan(trials, done / total, (done + count) / total))
        done += count


def doubled(room: Room) -> Room:
    """A room of twice the length and width, around the same centre."""
    half = (room.bounds[2:] - room.bounds[:2]) / 2
    bounds = room.bounds + np.concatenate([-half, half])
    return room._replace(bounds=bounds, walls=np.tile(bounds, (len(room.walls), 1)))


def derived_temperature(first_cost: float, second_cost: float) -> float:
    """E22: the temperature at which the difference between two random layouts is accepted 95 times in 100."""
    return -abs(first_cost - second_cost) / math.log(0.95)


class _Annealer:
    def __init__(self, search: Search, progress_used: float) -> None:
        self.search = search
        self.progress_used = progress_used
        self.seconds_used = search.clock.seconds

    def improve(self, parent: int, plan: _Plan) -> None:
        search = self.search
        level = Level(search.problem, search.layout, parent)
        if len(level.items) < 2 or not len(level.links.weight):
            return
        if self._may_double(level):
            room = doubled(level.room)
            if (seed := find_radial_seed(room, level.start, search.rng, search.over)) is not None:
                *_, start = place_radially(room, level.start, seed)
                middle = plan.at(_DOUBLED_SHARE)
                stage = f"Annealing {level.name} in a doubled room"
                if self._anneal(level, room, start, stage, _Plan(plan.trials, plan.begin, middle)):
                    return
                plan = _Plan(plan.trials, middle, plan.end)
        self._anneal(level, level.room, level.start, f"Annealing {level.name}", plan)

    def _may_double(self, level: Level) -> bool:
        search = self.search
        seeded = search.settings.from_layout and not np.isnan(search.problem.start[level.items]).all()
        return level.parent != FLOOR and not (seeded or level.room.fixed.any() or len(level.room.zones))

    def _anneal(self, level: Level, room: Room, start: Arrangement, stage: str, plan: _Plan) -> bool:
        """Run the schedule once. Returns whether any of its layouts fitted the real room."""
        search = self.search
        schedule = self.search.settings.schedule
        chain = Metropolis.starting(room, start.xy, start.half, level.room.bounds)
        first_temperature = float(schedule.temperature or self._derived_temperature(level, room))
        offered = math.inf
        batch = max(1, _WORK_A_CALL // len(start.xy))
        for step in range(schedule.steps):
            temperature = first_temperature * schedule.cooling**step
            # Under a time limit every temperature gets its part of the time, so the schedule still ends cold.
            deadline = self.seconds_used + plan.at((step + 1) / schedule.steps) * (search.seconds - self.seconds_used)
            trials = plan.trials * (step + 1) // schedule.steps - plan.trials * step // schedule.steps
            # Most of the gain comes early in the first temperature, so that is shown in slow motion.
            done = 0
            stride = batch if step else max(1, min(batch, trials // _FIRST_FRAMES))
            while done < trials and not search.over(deadline):
                run_trials(room, level.links, chain, temperature, min(stride, trials - done), search.rng)
                done = min(trials, done + stride)
                stride = min(batch, math.ceil(_SPEEDING_UP * stride))
                if chain.best_cost[0] < offered:
                    offered = chain.best_cost[0]
                    self._offer(level, Arrangement(chain.best, chain.half))
                share = ((step + done / trials) / schedule.steps) ** _SLOW_MOTION
                fraction = self.progress_used + (1 - self.progress_used) * plan.at(share)
                search.show(stage, fraction, level.layout_with(Arrangement(chain.xy, chain.half)), temperature)
        return offered < math.inf

    def _derived_temperature(self, level: Level, room: Room) -> float:
        scattered = self.search.rng.uniform(room.bounds[:2], room.bounds[2:], (2, len(level.items), 2))
        first, second = (total_cost(level.links, np.where(room.fixed[:, None], level.start.xy, xy)) for xy in scattered)
        return derived_temperature(first, second)

    def _offer(self, level: Level, arrangement: Arrangement) -> None:
        layout = level.layout_with(arrangement)
        if valid := self._settled(layout) if level.parent == FLOOR else layout:
            self.search.offer(valid)

    def _settled(self, layout: Layout) -> Layout | None:
        """A moved cell may have carried its machines onto a column, or onto a locked one that stayed behind."""
        search = self.search
        problem = self.search.problem
        for cell in problem.cells:
            if problem.holds_locked[cell] or problem.is_column.any():
                level = Level(problem, layout, cell)
                mended = repair(level, lambda: search.control.stopped, search.over, nodes=_MENDING_NODES)
                if mended is None:
                    return None
                layout = level.layout_with(mended)
        return layout
