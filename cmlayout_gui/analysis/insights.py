"""Where a layout's cost and space go."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.costs.cost import CostModel, cost_of, total_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.progress import Progress, unwatched
from solvers.problem import Floats, Ints

_MOST_MACHINES_CHARTED = 60
"""The from-to chart of a plant with more machines goes cell by cell."""


class Moves(NamedTuple):
    """One row for each ordered pair of machines with trips, the costliest first. Machines go by their numbers."""

    source: Ints
    target: Ints
    trips: Floats
    distance: Floats
    cost: Floats


class FromTo(NamedTuple):
    """A from-to chart."""

    refs: list[Ref]
    """The machine or cell of each row, and of the column with the same number."""
    trips: Floats
    """(refs, refs): the trips from the row's item to the column's."""


@dataclass(frozen=True, eq=False)
class Insights:
    """The breakdown of a layout's cost and floor. Distances follow the objective, so costs add up to its total."""

    plant: Plant
    machines: list[str]
    moves: Moves
    part_costs: dict[str, float]
    """The cost of each part, the costliest first."""
    from_to: FromTo
    floor_use: dict[str, float]
    """The area of each use. The areas add up to that of the floor."""
    fills: dict[str, tuple[float, float]]
    """For each cell, its area and that of its machines' footprints."""
    total: float
    blocked: int = 0
    """The number of flows that the cart has no way for. They and their parts are left out."""
    unlisted: int = 0
    """The number of flows between copies that are not among `moves`. All other figures include them."""

    @classmethod
    def of(cls, plant: Plant, traffic: Traffic | None = None, progress: Progress = unwatched) -> "Insights | None":
        """None while something is unplaced."""
        if not all(item.placed for item in plant.items()):
            return None
        whole = traffic or Traffic.of(plant)
        traffic = whole.excerpt()
        model = CostModel(plant, traffic)
        travel = Travel(plant, traffic, progress) if plant.objective == "travel" else None
        with np.errstate(invalid="ignore"):  # A blocked way at a rate of 0 gives infinity times 0.
            distance, cost = model.moves(plant, travel)
            part_costs = model.part_costs(plant, travel)
        order = np.argsort(-cost, kind="stable")
        order = order[np.isfinite(distance[order])]
        moves = Moves(traffic.source[order], traffic.target[order], traffic.trips[order], distance[order], cost[order])
        unblocked = [part for part in part_costs if math.isfinite(part_costs[part])]
        by_cost = {part: part_costs[part] for part in sorted(unblocked, key=lambda part: -part_costs[part])}
        machines = list(plant.machines)
        blocked = len(distance) - len(order)
        chart = from_to(plant, whole)
        unlisted = whole.pairs - traffic.pairs
        total = float(moves.cost.sum())
        if unlisted:
            total = total_of(cost_of(plant, whole), plant.objective) or 0.0
        return cls(plant, machines, moves, by_cost, chart, _floor_use(plant), _fills(plant), total, blocked, unlisted)


def from_to(plant: Plant, traffic: Traffic) -> FromTo:
    """Chart the trips machine by machine, in the order of their cells. A large plant goes cell by cell."""
    machines = list(plant.machines.values())
    order = {cell: n for n, cell in enumerate(plant.cells)}
    coarse = len(machines) > _MOST_MACHINES_CHARTED
    places = [Ref("cells", m.cell) if coarse and m.cell else m.ref for m in machines]
    ranked = sorted(zip(machines, places, strict=True), key=lambda pair: order.get(pair[0].cell, len(order)))
    rows = {place: row for row, place in enumerate(dict.fromkeys(place for _, place in ranked))}
    row_of = np.array([rows[place] for place in places], np.int64)
    trips = np.zeros((len(rows), len(rows)), np.float32)
    np.add.at(trips, (row_of[traffic.source], row_of[traffic.target]), traffic.trips)
    for sources, targets, among in traffic.among_copies(row_of, row_of):
        trips[np.ix_(sources, targets)] += among
    return FromTo(list(rows), trips)  # type: ignore[arg-type]


def _floor_use(plant: Plant) -> dict[str, float]:
    """Each piece of floor counts once, under the first of these that covers it."""
    machines = plant.machines.values()
    areas = {}
    uses: dict[str, list[Rect]] = {
        "Outside the hall": [obstacle.body for obstacle in plant.obstacles.values() if obstacle.kind == "outside"],
        "Machines": [machine.body for machine in machines],
        "Aisles": [aisle.body for aisle in plant.aisles.values()],
        "Keep-out areas and columns": [
            obstacle.body for obstacle in plant.obstacles.values() if obstacle.kind != "outside"
        ],
        "Clearances": [machine.footprint for machine in machines if any(machine.clearances)],
        "Free in the cells": [cell.body for cell in plant.cells.values()],
    }
    left: BaseGeometry = shapely.box(*plant.floor.rect)
    for name, rects in uses.items():
        if rects:
            before = left.area
            left = left.difference(shapely.union_all(shapely.box(*np.transpose(rects))))
            areas[name] = max(0.0, before - left.area)
    return areas | {"Free floor": left.area}


def _fills(plant: Plant) -> dict[str, tuple[float, float]]:
    used = dict.fromkeys(["", *plant.cells], 0.0)
    for machine in plant.machines.values():
        used[machine.cell] += machine.footprint.length * machine.footprint.width
    return {key: (cell.length * cell.width, used[key]) for key, cell in plant.cells.items()}
