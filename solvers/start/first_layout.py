"""The first valid layout of a whole plant: the floor, then each cell where it stands."""

import numpy as np

from solvers.errors import NotFound
from solvers.figures import joined
from solvers.problem import FLOOR, Layout
from solvers.search.search import Search
from solvers.start.cell_placement import Seating
from solvers.start.columns import between_columns
from solvers.start.level import Arrangement, Level
from solvers.start.packing import pack
from solvers.start.presolve.orientations import orientations
from solvers.start.radial import find_radial_seed, place_radially
from solvers.start.repair import repair

PATIENCE = 10.0
"""Seconds of retrying after a room has failed, where the user set no time limit."""
_NUDGES = 4  # retries that keep what they can of the floor, before cells are seated anew
_NAMED = 4  # rooms in a note
# places among columns in one retry; retries until a cell is shaken by its own size
_COLUMN_TRIES = 10
_WIDENING = 10


def first_layout(search: Search, share: float, radial: bool = True) -> Layout:
    """Offer a valid layout in this share of the progress bar, or raise NoLayout. Without `radial`, it packs."""
    layout = _Builder(search, share, radial).build()
    search.offer(layout)
    return layout


class _Builder:
    """A room with nothing placed is drawn by the radial heuristic. Any other is repaired. Packing backs both up."""

    def __init__(self, search: Search, share: float, radial: bool) -> None:
        self.search = search
        self.problem = search.problem
        self.share = share
        self.radial = radial
        self.allowed = orientations(self.problem)
        self.shuns_columns = np.zeros(len(self.allowed), np.bool_)
        self.layout = self._seed()
        self.limit = search.seconds
        self.drawn_out: set[int] = set()
        self.rearranged: set[int] = set()

    def build(self) -> Layout:
        search = self.search
        retries = 0
        while failed := self._failed_rooms():
            if retries == 0 and search.settings.seconds is None:
                self.limit = search.clock.seconds + PATIENCE
            if retries >= _NUDGES or search.over(self.limit / 4):
                failed = self._reseat()
                if not failed:
                    break
            if search.control.stopped:
                raise NotFound("Stopped before a valid layout was found.")
            if search.over(self.limit):
                raise NotFound(self._excuse(failed), cells=[cell for cell in failed if cell != FLOOR])
            retries += 1
            for parent in failed:
                self._give_another_chance(parent, retries)
        for rooms, text in (
            (self.drawn_out, "The radial heuristic ran out of draws in {}, so a corner packing took its place."),
            (self.rearranged, "No small repair was found in {}, so it was packed afresh."),
        ):
            if names := [self.problem.room_name(parent) for parent in sorted(rooms)]:
                more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
                search.notes.append(text.format(", ".join(names[:_NAMED]) + more))
        return self.layout

    def _seed(self) -> Layout:
        problem = self.problem
        kept = problem.locked | self.search.settings.from_layout
        layout = Layout(np.where(kept[:, None], problem.start, np.nan), ~self.allowed[:, 0])
        halves = problem.halves(layout)
        placed = layout.placed
        for cell in problem.cells:
            machines = placed & (problem.parent == cell)
            if not placed[cell] and (machines & ~problem.locked).any():
                low = (layout.xy - halves)[machines].min(axis=0)
                high = (layout.xy + halves)[machines].max(axis=0)
                layout.xy[cell] = (low + high) / 2
        return layout

    def _failed_rooms(self) -> list[int]:
        if not self._arrange(FLOOR):
            return [FLOOR]
        return [cell for cell in self.problem.cells if not self._arrange(cell)]

    def _arrange(self, parent: int) -> bool:
        search = self.search
        level = Level(self.problem, self.layout, parent, self.allowed[:, 0] & self.allowed[:, 1], self.shuns_columns)
        room = level.room
        start = level.start
        if not (start.absent.any() or start.misplaced(room).any()):
            return True

        def stopped() -> bool:
            return search.over(np.inf)

        def late() -> bool:
            # The other half is for packing, which is likelier to succeed.
            return search.over(self.limit / 2)

        fresh = bool((start.absent | room.fixed).all())
        drawing = self.radial and parent not in self.drawn_out
        if not fresh:
            found = repair(level, stopped, late)
        elif drawing and (seed := find_radial_seed(room, start, search.rng, late)) is not None:
            found = self._replay(level, seed)
        else:
            found = None
        if found is None:
            if self.radial or not fresh:
                (self.drawn_out if fresh else self.rearranged).add(parent)
            found = pack(room, start, search.rng, stopped, self._out_of_time)
        if found is not None:
            self.layout = self._show(level, found, "Placing" if fresh else "Repairing")
        return found is not None

    def _reseat(self) -> list[int]:
        """Returns the rooms that still fail when the time is up."""
        seating = Seating(self.problem, self.allowed, self.search.rng, self._out_of_time)
        self.layout, failed = seating.settle(self.layout)
        self.search.show("Placing the cells", self.share * float(self.layout.placed.mean()), self.layout)
        return failed

    def _out_of_time(self) -> bool:
        return self.search.over(self.limit)

    def _replay(self, level: Level, seed: int) -> Arrangement:
        """Repeat the draw that worked item by item, so that a watcher is spared those that did not."""
        step = level.start
        for step in place_radially(level.room, level.start, seed, stride=1):
            self._show(level, step, "Placing")
        return step

    def _show(self, level: Level, arrangement: Arrangement, verb: str) -> Layout:
        layout = level.layout_with(arrangement)
        self.search.show(f"{verb} {level.name}", self.share * float(layout.placed.mean()), layout)
        return layout

    def _give_another_chance(self, parent: int, retries: int) -> None:
        """A cell that its machines do not fit may do better clear of columns, elsewhere among them, or turned."""
        problem = self.problem
        rng = self.search.rng
        if parent == FLOOR:
            self.shuns_columns[:] = False
            # Packing does not turn a cell that holds a locked machine.
            self.layout = self.layout.copy()
            for cell in np.unique(problem.parent[problem.locked & (problem.parent != FLOOR)]):
                self.layout.turned[cell] ^= self.allowed[cell].all() and rng.random() < 0.5
            return
        if problem.locked[parent]:
            return
        among_columns = len(Level(problem, self.layout, parent).room.zones) > 0
        for _ in range(_COLUMN_TRIES if among_columns and retries % 4 and not problem.holds_locked[parent] else 0):
            turnable = self.allowed.all(axis=1) & ~problem.holds_locked
            if found := between_columns(problem, self.layout, parent, turnable, rng, self._out_of_time):
                self.layout = found
                return
        floor = Level(problem, self.layout, FLOOR)
        moved = floor.start.copy()
        cell = floor.items == parent
        if among_columns:
            self.shuns_columns[parent] = retries % 3 == 1
            if not self.shuns_columns[parent]:
                moved.xy[cell] += rng.normal(size=2) * moved.half[cell] * min(1.0, retries / _WIDENING)
        if self.allowed[parent].all() and retries % 2 == 0:
            moved.half[cell] = moved.half[cell, ::-1]
        self.layout = floor.layout_with(moved)

    def _excuse(self, failed: list[int]) -> str:
        problem = self.problem
        areas = np.append(problem.size.prod(axis=1), np.prod(problem.floor))  # the floor's comes last, as FLOOR is −1
        fills = [f"{areas[problem.members(parent)].sum() / areas[parent]:.0%}" for parent in failed]
        names = problem.room_name(failed[0])
        whose = "Its"
        them = "it"
        if len(failed) > 1:
            names = joined([problem.names[cell] for cell in failed], most=len(failed))
            whose = "Their"
            them = "them"
        columns = f" {whose} machines must also fit between the columns." if problem.is_column.any() else ""
        return (
            f"Found no valid layout of {names} in {self.search.clock.seconds:.1f} s, though one may exist. "
            f"{whose} footprints fill {joined(fills, most=len(failed))} of {them}.{columns} "
            f"Give {them} more room, let items turn, or allow more time."
        )
