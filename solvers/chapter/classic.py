"""The methods `radial` and `classic`.

`radial` is the chapter's construction heuristic. `classic` starts from that, or from the user's layout, and runs the
chapter's simulated annealing on the floor and then on each cell, while everything else stands still.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.chapter.kernels.metropolis import State, run_trials
from solvers.geometry.rectangles import HIGH, LOW, OUTWARDS, sizes_of
from solvers.problem import FLOOR, Layout
from solvers.search.search import Search
from solvers.start.first_layout import first_layout
from solvers.start.kernels.links import total_cost
from solvers.start.kernels.room import Room
from solvers.start.level import Arrangement, Level
from solvers.start.radial import find_radial_seed, place_radially
from solvers.start.repair import repair

_FIRST_ACCEPTANCE = 0.95
"""The share of trials that the first temperature should accept, in E22."""


@dataclass(frozen=True)
class Tuning:
    """The limits that the chapter leaves open. Its own numbers are in `Settings.schedule`."""

    doubled_share: float = 0.7
    """The share of a cell's time for the doubled room. The rest is kept for the real cell, in case no layout fits."""
    repair_nodes: int = 30
    """The branch-and-bound nodes for repairing a cell. They are few, as each better floor has its cells repaired."""
    work_per_call: int = 200_000
    """The most trials × items in one call of the kernel. It cannot be interrupted, so this bounds a stop's delay."""


@dataclass(frozen=True)
class Animation:
    """How a run is shown. Most of the gain comes early in the first temperature, so that part is in slow motion."""

    construction_share: float = 0.2
    """The share of the progress bar for building the start."""
    progress_exponent: float = 0.35
    """A run's progress is shown to this power, which stretches its early part."""
    first_frame_divisor: int = 300
    """The first frame comes after the first temperature's trials divided by this."""
    frame_growth: float = 1.4
    """Each further frame has this many times the trials of the one before."""


_TUNING = Tuning()
_ANIMATION = Animation()


class _Budget(NamedTuple):
    """What one annealing run may use: its trials, and a stretch of the time in which all the rooms are annealed."""

    trials: int
    begin: float
    """Where the stretch begins, as a share of that time."""
    end: float
    """Where it ends."""

    def at(self, share: float) -> float:
        """Convert a share of this run into a share of the time of all the rooms."""
        return self.begin + share * (self.end - self.begin)


def radial(search: Search) -> None:
    """Build a layout with the radial heuristic. From the user's layout, only repair and complete that."""
    first_layout(search, share=1.0)


def classic(search: Search) -> None:
    """Anneal one room after another. They share the trials and the time in proportion to their free items."""
    problem = search.problem
    settings = search.settings
    builds_start = not settings.from_layout or bool(np.isnan(problem.start).any())
    construction_share = _ANIMATION.construction_share if builds_start else 0.0
    first_layout(search, construction_share)
    annealer = _Annealer(search, construction_share)

    all_free = int((~problem.locked).sum())
    done = 0
    for parent in (FLOOR, *problem.cells):
        free = int((~problem.locked[problem.members(parent)]).sum())
        if free == 0 or search.over():
            continue
        if settings.iterations is None:
            trials = settings.schedule.steps * settings.schedule.trials_per_item * free
        else:
            trials = math.ceil(settings.iterations * free / all_free)
        annealer.improve(parent, _Budget(trials, begin=done / all_free, end=(done + free) / all_free))
        done += free


def doubled(room: Room) -> Room:
    """Return a room of twice the length and width, around the same centre."""
    bounds = room.bounds + OUTWARDS * np.tile(sizes_of(room.bounds) / 2, 2)
    return room._replace(bounds=bounds, walls=np.tile(bounds, (len(room.walls), 1)))


def derived_temperature(first_cost: float, second_cost: float) -> float:
    """Return the temperature that accepts the step between the costs of two random layouts 95 times in 100 (E22)."""
    return -abs(first_cost - second_cost) / math.log(_FIRST_ACCEPTANCE)


class _Annealer:
    """Anneals the rooms of the search's best layout, and offers each improvement to the search."""

    def __init__(self, search: Search, progress_used: float) -> None:
        self._search = search
        self._progress_used = progress_used  # the share of the progress bar that the start has filled
        self._seconds_used = search.clock.seconds  # and the time that it took

    def improve(self, parent: int, budget: _Budget) -> None:
        """Anneal one room.

        The chapter starts a cell in a room of twice the size, where the machines can pass each other, and lets the
        moves draw them together. That often never fits the real cell. Then the real cell is annealed as well.
        """
        search = self._search
        level = Level(search.problem, search.layout, parent)
        if len(level.items) < 2 or not len(level.links.weight):
            return
        if self._may_double(level):
            room = doubled(level.room)
            seed = find_radial_seed(room, level.start, search.rng, search.over)
            if seed is not None:
                *_, start = place_radially(room, level.start, seed)
                middle = budget.at(_TUNING.doubled_share)
                stage = f"Annealing {level.name} in a doubled room"
                if self._anneal(level, room, start, stage, budget._replace(end=middle)):
                    return
                budget = budget._replace(begin=middle)
        self._anneal(level, level.room, level.start, f"Annealing {level.name}", budget)

    def _may_double(self, level: Level) -> bool:
        """Doubling discards the present layout and ends with a shift, so the cell must hold nothing that is to stay."""
        search = self._search
        is_users_layout = search.settings.from_layout and not np.isnan(search.problem.start[level.items]).all()
        holds_fixed_things = level.room.fixed.any() or len(level.room.zones) > 0
        return level.parent != FLOOR and not is_users_layout and not holds_fixed_things

    def _anneal(self, level: Level, room: Room, start: Arrangement, stage: str, budget: _Budget) -> bool:
        """Go through the cooling schedule once in `room`. Return whether any layout fitted the level's real room."""
        search = self._search
        schedule = search.settings.schedule
        state = State.starting(room, start.xy, start.half, level.room.bounds)
        first_temperature = float(schedule.temperature or self._derive_temperature(level, room))
        offered_cost = math.inf
        for step in range(schedule.steps):
            temperature = first_temperature * schedule.cooling**step
            # Under a time limit every temperature gets its part of the time, so that the run still ends cold.
            deadline = self._seconds_at(budget.at((step + 1) / schedule.steps))
            trials = budget.trials * (step + 1) // schedule.steps - budget.trials * step // schedule.steps
            done = 0
            for batch in _batches(trials, len(level.items), slow_motion=step == 0):
                if search.over(deadline):
                    break
                run_trials(room, level.links, state, temperature, batch, search.rng)
                done += batch
                if state.best_cost[0] < offered_cost:
                    offered_cost = state.best_cost[0]
                    self._offer(level, Arrangement(state.best_xy, state.half))
                share = ((step + done / trials) / schedule.steps) ** _ANIMATION.progress_exponent
                layout = level.layout_with(Arrangement(state.xy, state.half))
                search.show(stage, self._progress_at(budget.at(share)), layout, temperature)
        return offered_cost < math.inf

    def _seconds_at(self, share: float) -> float:
        """Return the search's time when this share of the annealing of all the rooms is done."""
        return self._seconds_used + share * (self._search.seconds - self._seconds_used)

    def _progress_at(self, share: float) -> float:
        """Return the progress bar's value when this share of the annealing of all the rooms is done."""
        return self._progress_used + share * (1 - self._progress_used)

    def _derive_temperature(self, level: Level, room: Room) -> float:
        """Apply E22 to two layouts whose free items are scattered evenly over the room, overlaps and all."""
        costs = []
        for _ in range(2):
            scattered = self._search.rng.uniform(room.bounds[LOW], room.bounds[HIGH], level.start.xy.shape)
            xy = np.where(room.fixed[:, None], level.start.xy, scattered)
            costs.append(total_cost(level.links, xy))
        return derived_temperature(*costs)

    def _offer(self, level: Level, arrangement: Arrangement) -> None:
        layout = level.layout_with(arrangement)
        valid = self._repair_cells(layout) if level.parent == FLOOR else layout
        if valid is not None:
            self._search.offer(valid)

    def _repair_cells(self, layout: Layout) -> Layout | None:
        """Make the inside of each cell valid after the cells have moved, or return None.

        A cell may have carried its machines onto a column, or onto a locked machine that stayed behind.
        """
        search = self._search
        problem = search.problem
        for cell in problem.cells:
            if problem.holds_locked[cell] or problem.is_column.any():
                level = Level(problem, layout, cell)
                repaired = repair(level, lambda: search.control.stopped, search.over, nodes=_TUNING.repair_nodes)
                if repaired is None:
                    return None
                layout = level.layout_with(repaired)
        return layout


def _batches(trials: int, items: int, slow_motion: bool) -> Iterator[int]:
    """Divide a temperature's trials among calls of the kernel. A frame is shown after each."""
    largest = max(1, _TUNING.work_per_call // items)
    size = largest
    if slow_motion:
        size = max(1, min(largest, trials // _ANIMATION.first_frame_divisor))
    while trials > 0:
        yield min(size, trials)
        trials -= size
        size = min(largest, math.ceil(_ANIMATION.frame_growth * size))
