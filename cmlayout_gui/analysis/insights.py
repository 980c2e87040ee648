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


class Moves(NamedTuple):
    """One row for each ordered pair of machines with trips, the costliest first. Machines go by their numbers."""

    source: Ints
    target: Ints
    trips: Floats
    distance: Floats
    cost: Floats


class FromTo(NamedTuple):
    refs: list[Ref]
    trips: Floats  # (from, to)


@dataclass(frozen=True, eq=False)
class Insights:
    """Distances are those of the plant's objective, so that the costs add up to its total."""

    plant: Plant
    machines: list[str]
    moves: Moves
    part_costs: dict[str, float]  # the costliest first
    from_to: FromTo
    floor_use: dict[str, float]  # areas, which add up to the floor's
    fills: dict[str, tuple[float, float]]  # by cell: its area, and that of its machines' footprints
    total: float
    blocked: int = 0  # the flows that the cart has no way for. They and their parts are left out.
    unlisted: int = 0  # the flows between copies that are not among `moves`. All other figures include them.

    @classmethod
    def of(cls, plant: Plant, traffic: Traffic | None = None, progress: Progress = unwatched) -> "Insights | None":
        """None while something is unplaced."""
        if not all(item.placed for item in plant.items()):
            return None
        traffic = traffic or Traffic.of(plant)
        whole = traffic
        traffic = traffic.excerpt()
        model = CostModel(plant, traffic)
        travel = Travel(plant, traffic, progress) if plant.objective == "travel" else None
        with np.errstate(invalid="ignore"):  # a way that does not exist, at a rate of nothing
            distance, cost = model.moves(plant, travel)
            part_costs = model.part_costs(plant, travel)
        order = np.argsort(-cost, kind="stable")
        order = order[np.isfinite(distance[order])]
        moves = Moves(traffic.source[order], traffic.target[order], traffic.trips[order], distance[order], cost[order])
        by_cost = dict(
            sorted((pair for pair in part_costs.items() if math.isfinite(pair[1])), key=lambda pair: -pair[1])
        )
        machines = list(plant.machines)
        blocked = len(distance) - len(order)
        chart = from_to(plant, whole)
        unlisted = whole.pairs - traffic.pairs
        total = float(moves.cost.sum()) if not unlisted else total_of(cost_of(plant, whole), plant.objective) or 0.0
        return cls(plant, machines, moves, by_cost, chart, _floor_use(plant), _fills(plant), total, blocked, unlisted)


def from_to(plant: Plant, traffic: Traffic) -> FromTo:
    """Machine by machine in the order of their cells, or cell by cell for a large plant."""
    machines = list(plant.machines.values())
    order = {cell: n for n, cell in enumerate(plant.cells)}
    coarse = len(machines) > _MOST_MACHINES_CHARTED
    places = [Ref("cells", m.cell) if coarse and m.cell else m.ref for m in machines]
    ranked = sorted(zip(machines, places, strict=True), key=lambda pair: order.get(pair[0].cell, len(order)))
    rows = {place: row for row, place in enumerate(dict.fromkeys(place for _, place in ranked))}
    of = np.array([rows[place] for place in places], np.int64)
    trips = np.zeros((len(rows), len(rows)), np.float32)
    np.add.at(trips, (of[traffic.source], of[traffic.target]), traffic.trips)
    for sources, targets, among in traffic.among_copies(of, of):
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
