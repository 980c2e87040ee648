"""Propose cells and part families from the routes."""

import math
import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import networkx as nx
import numpy as np

from cmlayout_gui.analysis.flow_graph import FlowGraph
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.edits import scenarios, sizing
from cmlayout_gui.model.edits.following import without_lost_rules
from cmlayout_gui.model.markup.ties import with_last_places
from cmlayout_gui.model.plant import Cell, Plant
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.wording import count, listing
from solvers import Unsuitable
from solvers.compiling import compiler
from solvers.problem import Ints

Goal = Literal["efficacy", "trips"]
_BEFORE = "Before cells"
_LINKS_A_COPY = 8  # in the search, where the pairs of copies are too many to list
_UNEVENNESS = 1.3  # of the largest cell over the mean, where trips are minimised without a limit


class Bottleneck(NamedTuple):
    """A machine that works for the family of another cell, where a second copy would save those journeys."""

    machine: str
    cell: int
    parts: int
    trips: float


@dataclass(frozen=True, eq=False)
class Formation:
    """Locked machines, such as docks, stay where they are, and so are in no cell and not in the matrix."""

    plant: Plant
    machines: list[str]
    parts: list[str]
    operations: Ints  # rows of a machine's and a part's number; each copy of a type has the type's operations
    machine_cell: Ints
    part_cell: Ints
    traffic: Traffic

    @property
    def cells(self) -> int:
        return int(self.machine_cell.max()) + 1

    @cached_property
    def exceptional(self) -> np.ndarray:
        """For each operation, whether its machine is outside its part's cell."""
        outside: np.ndarray = self.machine_cell[self.operations[:, 0]] != self.part_cell[self.operations[:, 1]]
        return outside

    @property
    def efficacy(self) -> float:
        inside = int((~self.exceptional).sum())
        places = int(np.bincount(self.machine_cell)[self.part_cell].sum())
        return inside / (len(self.operations) + places - inside) if inside else 0.0

    @property
    def trips_between(self) -> float:
        cells = dict(zip(self.machines, self.machine_cell.tolist(), strict=True))
        of = np.array([cells.get(name, -1) for name in self.plant.machines])
        source = of[self.traffic.source]
        target = of[self.traffic.target]
        listed = self.traffic.trips[(source != target) & (source >= 0) & (target >= 0)].sum()
        return float(listed + sum(trips[a[:, None] != b].sum() for a, b, trips in self.traffic.among_copies(of, of)))

    def bottlenecks(self) -> list[Bottleneck]:
        """The busiest first. Copies go by their type, and a cell that has one of them needs no other."""
        machines = self.plant.machines
        stations = self.plant.stations()
        kinds = [kind if len(stations.get(kind := machines[name].type, ())) > 1 else name for name in self.machines]
        present = set(zip(kinds, self.machine_cell.tolist(), strict=True))
        served: dict[tuple[str, int], set[int]] = {}
        for machine, part in self.operations[self.exceptional].tolist():
            if (key := (kinds[machine], int(self.part_cell[part]))) not in present:
                served.setdefault(key, set()).add(part)
        trips = [self.plant.parts[part].trips for part in self.parts]
        found = [Bottleneck(*key, len(parts), sum(trips[part] for part in parts)) for key, parts in served.items()]
        return sorted(found, key=lambda each: (-each.parts, -each.trips))

    def reassigned(self, side: Literal["machine", "part"], number: int, cell: int) -> "Formation":
        """A cell that loses its last machine is gone, and its parts go where most of their operations are."""
        machine_cell = self.machine_cell.copy()
        part_cell = self.part_cell.copy()
        (machine_cell if side == "machine" else part_cell)[number] = cell
        kept, machine_cell = np.unique(machine_cell, return_inverse=True)
        families = _families(self.operations, machine_cell, len(self.parts))
        part_cell = np.where(np.isin(part_cell, kept), np.searchsorted(kept, part_cell), families)
        return replace(self, machine_cell=machine_cell, part_cell=part_cell)

    def members(self) -> list[dict[str, Any]]:
        return [
            {
                "id": cell_name(cell),
                "machines": [self.machines[n] for n in np.flatnonzero(self.machine_cell == cell)],
                "parts": [self.parts[n] for n in np.flatnonzero(self.part_cell == cell)],
            }
            for cell in range(self.cells)
        ]

    def summary(self) -> str:
        exceptional = count(int(self.exceptional.sum()), "exceptional operation")
        efficacy = f"grouping efficacy {self.efficacy:.1%}, {exceptional}, " if self.parts else ""
        return f"{count(self.cells, 'cell')}: {efficacy}{self.trips_between:,.0f} trips between cells."

    def applied(self, resizable: bool = False) -> tuple[Plant, bool]:
        """The plant with these cells, sized and not yet placed, and whether they were seen to fit the floor.

        With a passage they are resizable in any case.
        """
        names = list(map(cell_name, range(self.cells)))
        homes = dict(zip(self.machines, (names[cell] for cell in self.machine_cell), strict=True))
        machines = {
            key: machine.but(cell=homes[key], x=None, y=None) if key in homes else machine.but(cell="")
            for key, machine in self.plant.machines.items()
        }
        resizable |= self.plant.passage is not None
        cells = {name: Cell(id=name, length=1, width=1, rotatable=True, resizable=resizable) for name in names}
        name = scenarios.free_name(_BEFORE, self.plant.scenarios)
        plant = scenarios.keep(self.plant, name) if scenarios.is_whole(self.plant) else self.plant
        # A new cell is not the old one, even under the same name.
        plant = with_last_places(plant, without_lost_rules(plant, plant.but(machines=machines, cells={})))
        return sizing.size_cells(plant.but(cells=cells), names)

    def remarks(self, formed: Plant, fits: bool) -> list[str]:
        """What else `applied` did."""
        old = self.plant
        lists = {
            "The old layout is kept as the scenario {}.": [key for key in formed.scenarios if key not in old.scenarios],
            "Locked, and so in no cell: {}.": [machine.id for machine in formed.machines_in("")],
            "Replaced, though they were locked: {}.": [cell.id for cell in old.cells.values() if cell.locked],
            "Removed, as their cells are gone: the rules {}.": [key for key in old.rules if key not in formed.rules],
        }
        found = [text.format(listing(names)) for text, names in lists.items() if names]
        return found if fits else [*found, "No way was found to fit these cells on the floor together."]


def cell_name(cell: int) -> str:
    return f"Cell {cell + 1}"


def form_cells(
    plant: Plant,
    goal: Goal = "efficacy",
    cells: int | None = None,
    max_size: int | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    progress: Progress = unwatched,
) -> Formation:
    """A plant without routes can only have its trips minimised. Raises Unsuitable."""
    rows = {m.id: row for row, m in enumerate(m for m in plant.machines.values() if not (m.locked and m.placed))}
    stations = plant.stations()
    traffic = Traffic.of(plant)
    used = {
        key: {rows[m] for step in set(part.route) for m in stations[step] if m in rows}
        for key, part in plant.parts.items()
    }
    parts = [key for key, machines in used.items() if machines]
    operations = np.array([(m, n) for n, key in enumerate(parts) for m in sorted(used[key])], np.int64).reshape(-1, 2)
    graph = FlowGraph(plant, traffic.stand_in(_LINKS_A_COPY)).undirected(rows)
    by_trips = goal == "trips" or not parts
    if not (graph.number_of_edges() if by_trips else parts):
        basis = "routes or flows between machines that are not locked"
        raise Unsuitable(f"Cells are formed from {basis}, and there are none.")
    rng = np.random.default_rng(seed)
    progress("Finding communities in the flows", 0.0)
    communities = nx.community.louvain_communities(graph, "trips", seed=int(rng.integers(2**31)))
    start = np.zeros(len(rows), np.int64)
    for number, community in enumerate(communities):
        start[list(community)] = number
    if by_trips and max_size is None:
        max_size = math.ceil(_UNEVENNESS * len(rows) / (cells or max(2, sum(len(each) > 1 for each in communities))))
    largest = max_size or len(rows)
    most = len(rows) if by_trips else min(len(rows), len(parts))
    fewest = math.ceil(len(rows) / largest)
    if not fewest <= (cells or fewest) <= most:
        sizes = f" of at most {largest:,}" if max_size else ""
        need = "a machine" if by_trips else "a machine and a part"
        have = count(len(rows), "machine") + ("" if by_trips else f" and {count(len(parts), 'part')}")
        raise Unsuitable(f"{have} cannot make {count(cells or fewest, 'cell')}{sizes}. Each cell needs {need}.")

    def stopped(stage: str, share: float) -> bool:
        progress(stage, share)
        return share >= 1

    compiler.load(["cells"], lambda: False, lambda share: progress("Compiling the search, on first use only", share))
    from solvers.cells.formation import find_partition  # it loads numba

    if by_trips:
        ends = np.array(graph.edges, np.int64)
        weight = np.array([graph.edges[edge]["trips"] for edge in graph.edges])
    else:
        ends = operations + np.array([0, len(rows)])
        weight = np.ones(len(operations))
        start = np.append(start, _families(operations, start, len(parts)))
    budget = seconds or min(20.0, max(1.0, (len(start) / 4) ** 0.5))
    began = time.monotonic()
    counts = range(cells, cells + 1) if cells else range(fewest, most + 1)

    def out_of_time() -> bool:
        return stopped("Improving the cells", (time.monotonic() - began) / budget)

    found = find_partition(ends, weight, len(rows), start, counts, largest, rng, out_of_time)
    # Cells are numbered in the order of their first machines, so that equal results look equal.
    found = np.argsort(np.argsort(np.unique(found[: len(rows)], return_index=True)[1]))[found]
    machine_cell = found[: len(rows)]
    part_cell = _families(operations, machine_cell, len(parts)) if by_trips else found[len(rows) :]
    return Formation(plant, list(rows), parts, operations, machine_cell, part_cell, traffic)


def _families(operations: Ints, machine_cell: Ints, parts: int) -> Ints:
    """Each part's cell: the one with most of its operations."""
    visits = np.column_stack([operations[:, 1], machine_cell[operations[:, 0]]])
    pairs, counts = np.unique(visits, axis=0, return_counts=True)
    families = np.zeros(parts, np.int64)
    for part, cell in pairs[np.argsort(counts, kind="stable")].tolist():
        families[part] = cell
    return families
