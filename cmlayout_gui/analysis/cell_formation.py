"""Propose cells and part families from the routes.

Louvain communities in the flow graph give a first partition, which `solvers.cells.formation` then improves.
The goal is either the greatest grouping efficacy of the machine-part matrix, or the fewest trips between cells.
"""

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
from solvers.problem import Bools, Ints

Goal = Literal["efficacy", "trips"]
_OLD_LAYOUT_NAME = "Before cells"
"""The name of the scenario that keeps the layout which the new cells replace."""
_LINKS_PER_COPY = 8
"""Where the pairs of copies are too many to list, the search gets a sample of this many for each copy."""
_LARGEST_OVER_MEAN = 1.3
"""If trips are minimised and the user set no limit, a cell may be this many times the mean size.

Without any limit, one cell of all machines would be best.
"""
_NO_CELL = -1


class Bottleneck(NamedTuple):
    """A machine that works for the family of another cell, where a second copy would save those journeys."""

    machine: str
    cell: int
    parts: int
    trips: float


@dataclass(frozen=True, eq=False)
class Formation:
    """A proposal of cells and their part families. Machines, parts and cells are numbered from 0.

    Locked machines, such as docks, stay where they are. They are in no cell, and not in `machines`.
    """

    plant: Plant
    machines: list[str]
    parts: list[str]
    operations: Ints
    """(operations, 2): a machine and a part that visits it. Each copy of a type has all the type's operations."""
    machine_cell: Ints
    """(machines,): the machine's cell."""
    part_cell: Ints
    """(parts,): the cell to whose family the part belongs."""
    traffic: Traffic

    @property
    def cells(self) -> int:
        return int(self.machine_cell.max()) + 1

    @cached_property
    def exceptional(self) -> Bools:
        """(operations,): whether the operation's machine is outside its part's cell."""
        machine, part = self.operations.T
        outside: Bools = self.machine_cell[machine] != self.part_cell[part]
        return outside

    @property
    def efficacy(self) -> float:
        """The grouping efficacy: the operations inside cells, over all operations plus the voids.

        A void is a machine and a part of one cell that have no operation together.
        """
        inside = int((~self.exceptional).sum())
        if not inside:
            return 0.0
        machines_by_cell = np.bincount(self.machine_cell)
        voids = int(machines_by_cell[self.part_cell].sum()) - inside
        return inside / (len(self.operations) + voids)

    @property
    def trips_between(self) -> float:
        """The trips from one cell to another. Those to and from locked machines do not count."""
        cell_by_id = dict(zip(self.machines, self.machine_cell.tolist(), strict=True))
        cell_of = np.array([cell_by_id.get(name, _NO_CELL) for name in self.plant.machines])
        source = cell_of[self.traffic.source]
        target = cell_of[self.traffic.target]
        crosses = (source != target) & (source != _NO_CELL) & (target != _NO_CELL)
        unlisted = 0.0
        for source_cells, target_cells, trips in self.traffic.among_copies(cell_of, cell_of):
            unlisted += trips[source_cells[:, None] != target_cells].sum()
        return float(self.traffic.trips[crosses].sum() + unlisted)

    def bottlenecks(self) -> list[Bottleneck]:
        """Return the bottlenecks, busiest first. Copies are named by their type, and a cell needs only one of them."""
        stations = self.plant.stations()
        names = []
        for name in self.machines:
            machine_type = self.plant.machines[name].type
            has_copies = len(stations.get(machine_type, ())) > 1
            names.append(machine_type if has_copies else name)
        present = set(zip(names, self.machine_cell.tolist(), strict=True))
        parts_served: dict[tuple[str, int], set[int]] = {}
        for machine, part in self.operations[self.exceptional].tolist():
            name_and_cell = (names[machine], int(self.part_cell[part]))
            if name_and_cell not in present:
                parts_served.setdefault(name_and_cell, set()).add(part)
        trips = [self.plant.parts[part].trips for part in self.parts]
        found = [
            Bottleneck(name, cell, len(parts), sum(trips[part] for part in parts))
            for (name, cell), parts in parts_served.items()
        ]
        return sorted(found, key=lambda bottleneck: (-bottleneck.parts, -bottleneck.trips))

    def reassigned(self, side: Literal["machine", "part"], number: int, cell: int) -> "Formation":
        """Return the formation with one machine or part put in another cell.

        A cell that loses its last machine is removed, and each of its parts goes where most of its operations are.
        """
        machine_cell = self.machine_cell.copy()
        part_cell = self.part_cell.copy()
        if side == "machine":
            machine_cell[number] = cell
        else:
            part_cell[number] = cell
        kept_cells, machine_cell = np.unique(machine_cell, return_inverse=True)
        renumbered = np.searchsorted(kept_cells, part_cell)
        best_cells = _assign_parts(self.operations, machine_cell, len(self.parts))
        part_cell = np.where(np.isin(part_cell, kept_cells), renumbered, best_cells)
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
        """Return the plant with these cells, sized but unplaced, and whether a trial packing fits the floor.

        In a plant with a passage, the cells are always resizable.
        """
        names = list(map(cell_name, range(self.cells)))
        homes = dict(zip(self.machines, (names[cell] for cell in self.machine_cell), strict=True))
        machines = {
            key: machine.but(cell=homes[key], x=None, y=None) if key in homes else machine.but(cell="")
            for key, machine in self.plant.machines.items()
        }
        resizable |= self.plant.passage is not None
        cells = {name: Cell(id=name, length=1, width=1, rotatable=True, resizable=resizable) for name in names}
        name = scenarios.free_name(_OLD_LAYOUT_NAME, self.plant.scenarios)
        plant = scenarios.keep(self.plant, name) if scenarios.is_whole(self.plant) else self.plant
        # A new cell is not the old one, even under the same name.
        without_cells = without_lost_rules(plant, plant.but(machines=machines, cells={}))
        plant = with_last_places(plant, without_cells)
        return sizing.size_cells(plant.but(cells=cells), names)

    def remarks(self, formed: Plant, fits: bool) -> list[str]:
        """Tell the user what `applied` did besides making the cells. The arguments are what it returned."""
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
    """Group the machines into `cells` cells, or as many as is best, of at most `max_size` machines each.

    A plant without routes has its trips minimised, whatever the goal. Raises Unsuitable.
    """
    machines = [machine.id for machine in plant.machines.values() if not (machine.locked and machine.placed)]
    machine_numbers = {name: number for number, name in enumerate(machines)}
    parts, operations = _find_operations(plant, machine_numbers)
    traffic = Traffic.of(plant)
    graph = FlowGraph(plant, traffic.sampled(_LINKS_PER_COPY)).undirected(machine_numbers)
    by_trips = goal == "trips" or not parts
    if by_trips and not graph.number_of_edges():
        basis = "routes or flows between machines that are not locked"
        raise Unsuitable(f"Cells are formed from {basis}, and there are none.")

    rng = np.random.default_rng(seed)
    progress("Finding communities in the flows", 0.0)
    communities = nx.community.louvain_communities(graph, "trips", seed=int(rng.integers(2**31)))
    start = np.zeros(len(machines), np.int64)
    for number, community in enumerate(communities):
        start[list(community)] = number
    if by_trips and max_size is None:
        expected_cells = cells or max(2, sum(len(community) > 1 for community in communities))
        max_size = math.ceil(_LARGEST_OVER_MEAN * len(machines) / expected_cells)
    cell_counts = _allowed_cell_counts(len(machines), None if by_trips else len(parts), cells, max_size)

    compiler.load(["cells"], lambda: False, lambda share: progress("Compiling the search, on first use only", share))
    from solvers.cells.formation import find_partition  # it loads numba

    if by_trips:
        ends = np.array(graph.edges, np.int64)
        weight = np.array([graph.edges[edge]["trips"] for edge in graph.edges])
    else:
        # The parts are nodes too, numbered after the machines, and each operation is an edge.
        machine, part = operations.T
        ends = np.column_stack([machine, len(machines) + part])
        weight = np.ones(len(operations))
        start = np.append(start, _assign_parts(operations, start, len(parts)))
    budget = seconds or _default_seconds(nodes=len(start))
    began = time.monotonic()

    def out_of_time() -> bool:
        share = (time.monotonic() - began) / budget
        progress("Improving the cells", share)
        return share >= 1

    largest = max_size or len(machines)
    node_cell = find_partition(ends, weight, len(machines), start, cell_counts, largest, rng, out_of_time)
    node_cell = _renumber_cells(node_cell, len(machines))
    machine_cell = node_cell[: len(machines)]
    part_cell = _assign_parts(operations, machine_cell, len(parts)) if by_trips else node_cell[len(machines) :]
    return Formation(plant, machines, parts, operations, machine_cell, part_cell, traffic)


def _find_operations(plant: Plant, machine_numbers: dict[str, int]) -> tuple[list[str], Ints]:
    """Return the parts that visit any of these machines, and their operations as in `Formation.operations`."""
    stations = plant.stations()
    parts: list[str] = []
    operations: list[tuple[int, int]] = []
    for key, part in plant.parts.items():
        visited = {name for step in set(part.route) for name in stations[step]}
        numbers = sorted(machine_numbers[name] for name in visited if name in machine_numbers)
        if numbers:
            operations += [(machine, len(parts)) for machine in numbers]
            parts.append(key)
    return parts, np.array(operations, np.int64).reshape(-1, 2)


def _allowed_cell_counts(machines: int, parts: int | None, cells: int | None, max_size: int | None) -> range:
    """Return the numbers of cells that the search may try, or raise Unsuitable if the user's limits allow none.

    Each cell needs a machine and, unless `parts` is None, a part.
    """
    fewest = math.ceil(machines / (max_size or machines))
    most = machines if parts is None else min(machines, parts)
    wanted = cells or fewest
    if not fewest <= wanted <= most:
        sizes = f" of at most {max_size:,}" if max_size else ""
        have = count(machines, "machine")
        need = "a machine"
        if parts is not None:
            have += f" and {count(parts, 'part')}"
            need += " and a part"
        raise Unsuitable(f"{have} cannot make {count(wanted, 'cell')}{sizes}. Each cell needs {need}.")
    return range(cells, cells + 1) if cells else range(fewest, most + 1)


def _default_seconds(nodes: int) -> float:
    """The time grows with the square root of the graph's size, from 1 s for 4 nodes to 20 s for 1,600."""
    return min(20.0, max(1.0, math.sqrt(nodes / 4)))


def _renumber_cells(node_cell: Ints, machines: int) -> Ints:
    """Number the cells in the order of their first machines, so that equal partitions look equal."""
    _, first_machines = np.unique(node_cell[:machines], return_index=True)
    cells_in_order = np.argsort(first_machines)
    new_number = np.argsort(cells_in_order)
    return new_number[node_cell]


def _assign_parts(operations: Ints, machine_cell: Ints, parts: int) -> Ints:
    """Return for each part the cell that has most of its operations."""
    operation_machine, operation_part = operations.T
    visits = np.column_stack([operation_part, machine_cell[operation_machine]])
    part_and_cell, counts = np.unique(visits, axis=0, return_counts=True)
    part_cell = np.zeros(parts, np.int64)
    # In ascending order of the counts, each part's busiest cell is written last.
    for part, cell in part_and_cell[np.argsort(counts, kind="stable")].tolist():
        part_cell[part] = cell
    return part_cell
