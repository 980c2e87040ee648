"""The first valid layout of a whole plant: the floor, and then each cell where it stands."""

from dataclasses import dataclass

import numpy as np

from solvers.errors import NotFound
from solvers.figures import joined
from solvers.geometry import rectangles
from solvers.problem import FLOOR, Layout, Problem
from solvers.search.search import Search
from solvers.start.budget import Budget
from solvers.start.cell_placement import CellPlacement
from solvers.start.columns import move_between_columns
from solvers.start.level import Arrangement, Level
from solvers.start.packing import pack
from solvers.start.presolve.orientations import orientations
from solvers.start.presolve.sizes import UNTURNED
from solvers.start.radial import find_radial_seed, place_radially
from solvers.start.repair import repair


@dataclass(frozen=True)
class RetryTuning:
    """What happens after a room has failed. Retries are numbered from 1."""

    local_retries: int = 4
    """The retries that change only the rooms that failed. Then `CellPlacement` may rearrange the whole floor."""
    local_share: float = 0.25
    """The share of the budget after which `CellPlacement` takes over, even if there were fewer retries."""
    before_packing_share: float = 0.5
    """The share of the budget for repair and the radial heuristic. Packing is likelier to succeed, and has the rest."""
    column_tries: int = 10
    """How often one retry looks for a place between the columns for a cell."""
    shift_per_retry: float = 0.1
    """The standard deviation of a cell's random shift, in its half extents. It grows by this much with each retry."""


TUNING = RetryTuning()

_MOST_ROOMS_IN_NOTE = 4


def first_layout(search: Search, share: float, radial: bool = True, short: bool = False) -> Layout:
    """Find a layout whose footprints are valid, offer it to the search and return it. Otherwise raise NoLayout.

    `share` is how much of the progress bar this fills. Without `radial`, a room with nothing placed is packed at once.
    A `short` attempt gives up soon, for a caller that has another way.
    """
    layout = _Builder(search, share, radial, Budget(search, short)).build()
    search.offer(layout)
    return layout


class _Builder:
    """Arranges the rooms one by one, and retries those that fail."""

    def __init__(self, search: Search, share: float, radial: bool, budget: Budget) -> None:
        self.search = search
        self.problem = search.problem
        self.share = share
        self.radial = radial
        self.budget = budget
        allowed = orientations(self.problem)
        self.turnable = np.asarray(allowed.all(axis=1))
        self.layout = _given_layout(self.problem, search.settings.from_layout, turned=~allowed[:, UNTURNED])
        self.avoids_columns = np.zeros(len(allowed), np.bool_)
        """The cells that are to stand clear of all columns, because their machines did not fit between them."""
        self.radial_failed: set[int] = set()
        self.repair_failed: set[int] = set()

    def build(self) -> Layout:
        retries = 0
        failed = self._arrange_rooms()
        while failed:
            self.budget.begin_retries()
            if retries >= TUNING.local_retries or self.budget.spent(TUNING.local_share):
                failed = self._place_cells_with_machines()
                if not failed:
                    break
            if self.search.control.stopped:
                raise NotFound("Stopped before a valid layout was found.")
            if self.budget.spent():
                raise _not_found(self.problem, failed, self.search.clock.seconds)
            retries += 1
            for room in failed:
                if room == FLOOR:
                    self._perturb_floor()
                else:
                    self._perturb_cell(room, retries)
            failed = self._arrange_rooms()
        self._note(
            "The radial heuristic ran out of draws in {}, so a corner packing took its place.", self.radial_failed
        )
        self._note("No small repair was found in {}, so it was packed afresh.", self.repair_failed)
        return self.layout

    def _arrange_rooms(self) -> list[int]:
        """Try to make every room valid, and return those that failed. The cells need a valid floor first."""
        if not self._arrange(FLOOR):
            return [FLOOR]
        return [cell for cell in self.problem.cells if not self._arrange(cell)]

    def _arrange(self, room: int) -> bool:
        """Try to make one room valid, and return whether it is. A room that is valid already is left as it is."""
        level = Level(self.problem, self.layout, room, self.turnable, self.avoids_columns)
        if level.is_valid:
            return True
        nothing_placed = bool((level.start.absent | level.room.fixed).all())
        found = self._place_radially(level) if nothing_placed else self._repair(level)
        if found is None:
            found = pack(level.room, level.start, self.search.rng, self.budget.stopped, self.budget.spent)
        if found is None:
            return False
        self.layout = level.layout_with(found)
        verb = "Placing" if nothing_placed else "Repairing"
        self._show(f"{verb} {level.name}", self.layout)
        return True

    def _place_radially(self, level: Level) -> Arrangement | None:
        if not self.radial or level.parent in self.radial_failed:
            return None
        seed = find_radial_seed(level.room, level.start, self.search.rng, self._time_for_packing)
        if seed is None:
            self.radial_failed.add(level.parent)
            return None
        # A watcher sees only the attempt that succeeded, which is replayed item by item.
        step = level.start
        for step in place_radially(level.room, level.start, seed, stride=1):
            self._show(f"Placing {level.name}", level.layout_with(step))
        return step

    def _repair(self, level: Level) -> Arrangement | None:
        found = repair(level, self.budget.stopped, self._time_for_packing)
        if found is None:
            self.repair_failed.add(level.parent)
        return found

    def _time_for_packing(self) -> bool:
        return self.budget.spent(TUNING.before_packing_share)

    def _place_cells_with_machines(self) -> list[int]:
        """Run the last resort until all rooms are valid or the budget is spent. Returns the rooms that still fail."""
        placement = CellPlacement(self.problem, self.turnable, self.search.rng, self.budget.spent)
        self.layout, failed = placement.run(self.layout)
        self._show("Placing the cells", self.layout)
        return failed

    def _perturb_floor(self) -> None:
        """Let all cells span columns again, and turn at random those that packing cannot turn."""
        self.avoids_columns[:] = False
        self.layout = self.layout.copy()
        for cell in np.flatnonzero(self.problem.holds_locked & self.turnable):
            if self.search.rng.random() < 0.5:
                self.layout.turned[cell] ^= True

    def _perturb_cell(self, cell: int, retry: int) -> None:
        """Change a cell whose machines did not fit. It may do better between the columns, clear of them, or turned.

        Each change recurs with its own period, so that the retries try them in different combinations.
        """
        if self.problem.locked[cell]:
            return
        among_columns = len(Level(self.problem, self.layout, cell).room.zones) > 0
        if among_columns and retry % 4 != 0 and self._move_between_columns(cell):
            return
        floor = Level(self.problem, self.layout, FLOOR)
        changed = floor.start.copy()
        is_this_cell = floor.items == cell
        if among_columns:
            self.avoids_columns[cell] = retry % 3 == 1
            if not self.avoids_columns[cell]:
                shift = self.search.rng.normal(size=2) * changed.half[is_this_cell]
                changed.xy[is_this_cell] += shift * min(1.0, retry * TUNING.shift_per_retry)
        if self.turnable[cell] and retry % 2 == 0:
            changed.turn(is_this_cell)
        self.layout = floor.layout_with(changed)

    def _move_between_columns(self, cell: int) -> bool:
        """Returns whether a place was found. A cell that holds a locked machine cannot go looking for one."""
        problem = self.problem
        if problem.holds_locked[cell]:
            return False
        turnable = self.turnable & ~problem.holds_locked
        for _ in range(TUNING.column_tries):
            found = move_between_columns(problem, self.layout, cell, turnable, self.search.rng, self.budget.spent)
            if found is not None:
                self.layout = found
                return True
        return False

    def _show(self, stage: str, layout: Layout) -> None:
        self.search.show(stage, self.share * float(layout.placed.mean()), layout)

    def _note(self, template: str, rooms: set[int]) -> None:
        """Tell the user of a fallback, if any room needed it."""
        if not rooms:
            return
        names = [self.problem.room_name(room) for room in sorted(rooms)]
        listed = ", ".join(names[:_MOST_ROOMS_IN_NOTE])
        if len(names) > _MOST_ROOMS_IN_NOTE:
            listed += f" and {len(names) - _MOST_ROOMS_IN_NOTE} more"
        self.search.notes.append(template.format(listed))


def _given_layout(problem: Problem, from_layout: bool, turned: np.ndarray) -> Layout:
    """The places that the run keeps at first. An unplaced cell is put round those of its machines that are placed."""
    kept = problem.locked | from_layout
    layout = Layout(np.where(kept[:, None], problem.start, np.nan), turned)
    footprints = rectangles.from_centres(layout.xy, problem.halves(layout))
    placed = layout.placed
    for cell in problem.cells:
        machines = placed & (problem.parent == cell)
        if not placed[cell] and (machines & ~problem.locked).any():
            layout.xy[cell] = rectangles.centres_of(rectangles.bounding_box(footprints[machines]))
    return layout


def _not_found(problem: Problem, rooms: list[int], seconds: float) -> NotFound:
    """The diagnostics for rooms that failed: how full they are, and what might help."""
    areas = problem.size.prod(axis=1)
    fills = []
    for room in rooms:
        room_area = np.prod(problem.floor) if room == FLOOR else areas[room]
        fills.append(f"{areas[problem.members(room)].sum() / room_area:.0%}")
    names = joined([problem.room_name(room) for room in rooms], most=len(rooms))
    their = "Their" if len(rooms) > 1 else "Its"
    them = "them" if len(rooms) > 1 else "it"
    columns = f" {their} machines must also fit between the columns." if problem.is_column.any() else ""
    return NotFound(
        f"Found no valid layout of {names} in {seconds:.1f} s, though one may exist. "
        f"{their} footprints fill {joined(fills, most=len(rooms))} of {them}.{columns} "
        f"Give {them} more room, let items turn, or allow more time.",
        cells=[room for room in rooms if room != FLOOR],
    )
