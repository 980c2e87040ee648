"""The cost of moving parts through a layout."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.costs.traffic import Copies, Pairs, Traffic
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.limits import MOST_PAIRS_FOR_A_CART
from cmlayout_gui.model.plant import Flow, Item, Machine, Objective, Part, Plant
from cmlayout_gui.model.text.wording import count
from solvers.bicliques import Bicliques, ExactObjective, Split
from solvers.problem import FLOOR, Bools, Distance, Floats, Ints

_SAMPLED_LINKS = 20_000  # among all copies: about as many as a plant of 2,000 machines has without any


@dataclass(frozen=True)
class Cost:
    intra: dict[str, float]  # by cell
    inter: float  # between cells, from cell centre to cell centre
    inter_direct: float  # the same moves, from machine to machine
    travel: float | None = None  # None without a passage, while a machine has no access, and until it is worked out
    travel_by_home: dict[str, float] = field(default_factory=dict)  # by cell, and under "" for all other moves
    passage: float | None = None
    cut_off: int = 0  # the machines without access

    @property
    def two_level(self) -> float:
        return sum(self.intra.values()) + self.inter

    @property
    def direct(self) -> float:
        return sum(self.intra.values()) + self.inter_direct

    def total(self, objective: Objective) -> float | None:
        """Only `travel` can be None, and `why_unknown` says why."""
        return {"direct": self.direct, "two_level": self.two_level, "travel": self.travel}[objective]

    def by_level(self, objective: Objective) -> list[tuple[str, float]]:
        """Named rows: each cell, then the moves between cells, then the total. No rows while the total is unknown."""
        if (total := self.total(objective)) is None:
            return []
        if objective == "travel":
            cells = {cell: self.travel_by_home[cell] for cell in self.intra}
            between = self.travel_by_home[""]
        else:
            cells = self.intra
            between = self.inter_direct if objective == "direct" else self.inter
        last = (f"Total ({objective.replace('_', '-')})", total)
        return [*cells.items(), ("Between cells" if self.intra else "On the floor", between), last]


def total_of(cost: Cost | None, objective: Objective) -> float | None:
    return cost.total(objective) if cost else None


def why_unknown(cost: Cost | None) -> str:
    """The words that follow "unknown", for a total that is None."""
    if cost is None:
        return "while something is unplaced"
    if cost.passage is None:
        return "without a passage"
    if cost.cut_off:
        return f"while the cart cannot reach {count(cost.cut_off, 'machine')}"
    return "until the cart's ways are found"


def total_text(cost: Cost | None, objective: Objective, pricing: Pricing) -> str:
    """Or why it is unknown."""
    total = total_of(cost, objective)
    return f"unknown {why_unknown(cost)}" if total is None else pricing.text(total)


class _CopyLinks(NamedTuple):
    """The links among copies, with the rows of a `CostModel` as their items."""

    direct: Bicliques
    """From machine to machine."""
    two_level: Bicliques
    """The same links, with each machine that has a cell replaced by that cell."""
    inside: Split
    """Only the links whose machines share a cell."""


class _CopyLengths(NamedTuple):
    """The total lengths of the links among copies."""

    two_level: Floats
    """By biclique: of the links whose machines share no cell, from cell centre to cell centre."""
    direct: Floats
    """By biclique: of the same links, from machine to machine."""
    inside: Floats
    """Of the links within a cell, for each biclique and cell that the next two fields name."""
    biclique: Ints
    cell: Ints


class CostModel:
    """A plant's cells and machines as rows of arrays, cells first. It follows their places and cells."""

    def __init__(self, plant: Plant, traffic: Traffic) -> None:
        self.cells = list(plant.cells)
        items: list[Item] = [*plant.cells.values(), *plant.machines.values()]
        self.rows = {item.ref: row for row, item in enumerate(items)}
        self.xy = np.empty((len(items), 2))
        self.move(items)
        self.parent = np.full(len(items), FLOOR)
        self._traffic = traffic
        self._ends = traffic.ends + len(self.cells)
        self.rehome(plant.machines.values())

    def rehome(self, machines: Iterable[Machine]) -> None:
        """Take note of these machines' cells."""
        cell_rows = {cell: row for row, cell in enumerate(self.cells)}
        traffic = self._traffic
        for machine in machines:
            self.parent[self.rows[machine.ref]] = cell_rows.get(machine.cell, FLOOR)
        self._within, self._two_level_ends = self._levels(self._ends)
        self._home = self.parent[self._ends[self._within, 0]]
        self._weight = np.where(self._within, traffic.intra, traffic.inter)

    def move(self, items: Iterable[Item]) -> None:
        moved = {row: item for item in items if (row := self.rows.get(item.ref)) is not None}
        # None becomes NaN.
        self.xy[list(moved)] = np.array([v for item in moved.values() for v in (item.x, item.y)], float).reshape(-1, 2)

    def links(self, objective: Objective) -> tuple[Ints, Floats]:
        """The pairs of rows whose distances the objective weighs, each pair once, and their weights.

        For `travel` a pair is a source and a target, so it may also be there the other way round.
        Of the pairs among copies, a sample stands for all.
        """
        _, intra, inter = self._traffic.shares.T
        copy_links = self._copy_links(self._traffic.copies)
        larger_sides = int(copy_links.direct.sizes.max(axis=1, initial=0).sum())
        links_per_copy = max(1, _SAMPLED_LINKS // max(1, larger_sides))
        across = copy_links.direct.sample(links_per_copy)
        inside = copy_links.inside.bicliques.sample(links_per_copy)
        share_cell, across_by_cell = self._levels(across.ends)
        # Links within a cell have a sample of their own, so those that the first sample drew count for nothing.
        across_weight = np.where(share_cell, 0.0, inter[across.biclique] * across.scale)
        inside_weight = intra[copy_links.inside.origin[inside.biclique]] * inside.scale
        weights = [self._weight, across_weight, inside_weight]
        if objective == "two_level":
            ends = np.vstack([self._two_level_ends, across_by_cell, inside.ends])
        else:
            ends = np.vstack([self._ends, across.ends, inside.ends])
        ends = ends if objective == "travel" else np.sort(ends, axis=1)
        pairs, rows = np.unique(ends[:, 0] * len(self.xy) + ends[:, 1], return_inverse=True)
        weight = np.bincount(rows, np.concatenate(weights), len(pairs)).astype(float)
        return np.column_stack(np.divmod(pairs, max(1, len(self.xy))))[weight > 0], weight[weight > 0]

    def exact_objective(self, objective: Objective) -> ExactObjective:
        """Return all of the links, of which `links` has only a sample."""
        direct, two_level, inside = self._copy_links(self._traffic.copies)
        _, intra, inter = self._traffic.shares.T
        if objective == "two_level":
            bicliques = ((two_level, inter), (inside.bicliques, intra[inside.origin]))
            return ExactObjective(self._two_level_ends, self._weight, bicliques)
        # Every link pays the rate between cells, and those within a cell pay the difference on top.
        bicliques = ((direct, inter), (inside.bicliques, (intra - inter)[inside.origin]))
        return ExactObjective(self._ends, self._weight, bicliques)

    def cost(self, plant: Plant, travel: Travel | None) -> Cost | None:
        """None while something is unplaced. Without the plant's ways, its `travel` is None."""
        if np.isnan(self.xy).any():
            return None
        distance = distance_of(plant)
        direct, two_level = (self._weight * self._apart(ends, distance) for ends in (self._ends, self._two_level_ends))
        intra = np.bincount(self._home, direct[self._within], len(self.cells)).astype(float)
        between = ~self._within
        inter = np.array([two_level[between].sum(), direct[between].sum()])
        if self._traffic.copies.legs:
            shares = self._traffic.shares
            sums = self._copy_lengths(self._traffic.copies, distance)
            intra += np.bincount(sums.cell, shares[sums.biclique, 1] * sums.inside, len(self.cells))
            inter += shares[:, 2] @ sums.two_level, shares[:, 2] @ sums.direct
        by_cell = dict(zip(self.cells, intra.tolist(), strict=True))
        cost = Cost(by_cell, float(inter[0]), float(inter[1]), passage=plant.passage)
        if travel is None:
            return cost
        cut_off = int(np.count_nonzero(~travel.access))
        return replace(cost, travel=travel.total, travel_by_home=travel.by_home or {}, cut_off=cut_off)

    def moves(self, plant: Plant, travel: Travel | None = None) -> tuple[Floats, Floats]:
        """The distance and the cost of each row of the traffic, by the plant's objective, whose total must be known."""
        _, distance = self._measure(plant, self._ends, travel)
        return distance, self._weight * distance

    def part_costs(self, plant: Plant, travel: Travel | None = None) -> dict[str, float]:
        """What each part's route costs, by the plant's objective, whose total must be known."""
        costs = self.trip_costs(plant, plant.parts.values(), travel)
        return {key: part.trips * cost for (key, part), cost in zip(plant.parts.items(), costs, strict=True)}

    def trip_costs(self, plant: Plant, loads: Collection[Part | Flow], travel: Travel | None = None) -> list[float]:
        """What one trip of each costs, all along its route. The total by the plant's objective must be known."""
        steps = (load.route if isinstance(load, Part) else (load.source, load.target) for load in loads)
        routes = [[(a, b) for a, b in pairwise(route) if a != b] for route in steps]
        legs = dict.fromkeys(chain.from_iterable(routes))
        copies = Copies.of(plant, () if plant.objective == "travel" else legs, MOST_PAIRS_FOR_A_CART)
        for leg in copies.legs:
            del legs[leg]
        pairs = Pairs.of(plant, legs)
        within, distance = self._measure(plant, pairs.ends + len(self.cells), travel)
        intra, inter = (
            dict(zip(legs, (np.bincount(pairs.leg, distance * paid) / pairs.counts).tolist(), strict=True))
            for paid in (within, ~within)
        )
        sums = self._copy_lengths(copies, distance_of(plant))
        counts = copies.bicliques.link_counts
        inside = np.bincount(sums.biclique, sums.inside, len(counts))
        intra.update(zip(copies.legs, (inside / counts).tolist(), strict=True))
        between = sums.direct if plant.objective == "direct" else sums.two_level
        inter.update(zip(copies.legs, (between / counts).tolist(), strict=True))
        return [
            sum(within * intra[leg] + across * inter[leg] for leg in route)
            for route, (within, across) in zip(routes, map(plant.rates, loads), strict=True)
        ]

    def _copy_links(self, copies: Copies) -> _CopyLinks:
        rows = copies.bicliques.item + len(self.cells)
        cells = self.parent[rows]
        direct = copies.bicliques._replace(item=rows)
        two_level = copies.bicliques._replace(item=np.where(cells == FLOOR, rows, cells))
        return _CopyLinks(direct, two_level, direct.split(self.parent))

    def _copy_lengths(self, copies: Copies, distance: Distance) -> _CopyLengths:
        links = self._copy_links(copies)
        split = links.inside
        total = links.direct.lengths(self.xy, distance)
        inside = split.bicliques.lengths(self.xy, distance)
        two_level = links.two_level.lengths(self.xy, distance) if split.bicliques.number else total
        direct = total - np.bincount(split.origin, inside, links.direct.number)
        return _CopyLengths(two_level, direct.clip(min=0), inside, split.origin, split.cell)

    def _levels(self, ends: Ints) -> tuple[Bools, Ints]:
        """Which pairs of machines share a cell, and the rows between which `two_level` measures each."""
        parents = self.parent[ends]
        within = (parents[:, 0] == parents[:, 1]) & (parents[:, 0] != FLOOR)
        return within, np.where(within[:, None] | (parents == FLOOR), ends, parents)

    def _measure(self, plant: Plant, ends: Ints, travel: Travel | None) -> tuple[Bools, Floats]:
        within, two_level = self._levels(ends)
        if plant.objective == "travel":
            return within, (travel or Travel(plant, self._traffic)).lengths_of(ends - len(self.cells))
        return within, self._apart(ends if plant.objective == "direct" else two_level, distance_of(plant))

    def _apart(self, ends: Ints, distance: Distance) -> Floats:
        return distance.of(self.xy.take(ends[:, 0], axis=0) - self.xy.take(ends[:, 1], axis=0))


def distance_of(plant: Plant) -> Distance:
    return Distance[plant.distance.upper()]


def cost_between_centres(plant: Plant) -> Cost | None:
    """Without its travel, which is slow to find."""
    return CostModel(plant, Traffic.of(plant)).cost(plant, None)


def cost_of(plant: Plant, traffic: Traffic | None = None) -> Cost | None:
    """None while something is unplaced."""
    traffic = traffic or Traffic.of(plant)
    return CostModel(plant, traffic).cost(plant, Travel(plant, traffic) if plant.passage else None)
