"""The cost of moving parts through a layout."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.costs.traffic import INTER, INTRA, Leg, ListedPairs, Traffic, UnlistedLegs, unique_pairs
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.limits import MOST_PAIRS_FOR_A_CART
from cmlayout_gui.model.plant import Flow, Item, Machine, Objective, Part, Plant
from cmlayout_gui.model.text.wording import count
from solvers.bicliques import Bicliques, ExactObjective, Split
from solvers.problem import FLOOR, Bools, Distance, Floats, Ints

_SAMPLED_LINKS = 20_000
"""A solver gets about this many links for all unlisted legs, as many as 2,000 machines without copies have."""


@dataclass(frozen=True)
class Cost:
    """The handling cost of one layout, by each objective."""

    intra: dict[str, float]
    """The cost of the moves within each cell."""
    inter: float
    """The cost of all other moves, measured from cell centre to cell centre."""
    inter_direct: float
    """The cost of those same moves, measured from machine to machine."""
    travel: float | None = None
    """The cost along the cart's ways. It is None without a passage, while a machine has no access, or while pending."""
    travel_by_home: dict[str, float] = field(default_factory=dict)
    """The part of `travel` within each cell, and under "" that of all other moves."""
    passage: float | None = None
    cut_off: int = 0
    """The number of machines that the cart cannot reach."""

    @property
    def two_level(self) -> float:
        return sum(self.intra.values()) + self.inter

    @property
    def direct(self) -> float:
        return sum(self.intra.values()) + self.inter_direct

    def total(self, objective: Objective) -> float | None:
        """Return the cost by an objective. Only `travel` can be None, and `why_unknown` then says why."""
        return {"direct": self.direct, "two_level": self.two_level, "travel": self.travel}[objective]

    def by_level(self, objective: Objective) -> list[tuple[str, float]]:
        """Return a labelled row for each cell, the moves between cells and the total; none if that is unknown."""
        total = self.total(objective)
        if total is None:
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
    """Return the total as the user reads it, or the reason why it is unknown."""
    total = total_of(cost, objective)
    return f"unknown {why_unknown(cost)}" if total is None else pricing.text(total)


class _UnlistedLinks(NamedTuple):
    """The links of the unlisted legs, with the rows of a `CostModel` as their items."""

    direct: Bicliques
    """From machine to machine."""
    two_level: Bicliques
    """The same links, with each machine that has a cell replaced by that cell."""
    inside: Split
    """Only the links whose machines share a cell."""


class _UnlistedLengths(NamedTuple):
    """The total lengths of the links of the unlisted legs."""

    two_level: Floats
    """By biclique: of the links whose machines share no cell, from cell centre to cell centre."""
    direct: Floats
    """By biclique: of the same links, from machine to machine."""
    inside: Floats
    """Of the links within a cell, for each biclique and cell that the next two fields name."""
    biclique: Ints
    cell: Ints


class CostModel:
    """Computes a plant's cost from arrays with a row for each cell, and then one for each machine.

    It can follow edits: `move` takes note of new places, and `assign_cells` of machines that changed their cell.
    """

    def __init__(self, plant: Plant, traffic: Traffic) -> None:
        self.cells = list(plant.cells)
        items: list[Item] = [*plant.cells.values(), *plant.machines.values()]
        self.rows = {item.ref: row for row, item in enumerate(items)}
        self.xy = np.empty((len(items), 2))
        """(rows, 2): the centre of the item's body, or NaN while it is unplaced."""
        self.move(items)
        self.parent = np.full(len(items), FLOOR)
        """(rows,): the row of the item's cell, or FLOOR."""
        self._traffic = traffic
        self._ends = traffic.ends + len(self.cells)
        self.assign_cells(plant.machines.values())

    def assign_cells(self, machines: Iterable[Machine]) -> None:
        """Take note of these machines' cells, which decide the rate of each row of the traffic."""
        cell_rows = {cell: row for row, cell in enumerate(self.cells)}
        for machine in machines:
            self.parent[self.rows[machine.ref]] = cell_rows.get(machine.cell, FLOOR)
        self._is_intra, self._two_level_ends = self._split_by_level(self._ends)
        intra_sources, _ = self._ends[self._is_intra].T
        self._intra_cell = self.parent[intra_sources]
        self._weight = np.where(self._is_intra, self._traffic.intra, self._traffic.inter)

    def move(self, items: Iterable[Item]) -> None:
        """Take note of these items' places. Those that are neither cells nor machines are ignored."""
        rows = []
        coordinates: list[float | None] = []
        for item in items:
            row = self.rows.get(item.ref)
            if row is not None:
                rows.append(row)
                coordinates += item.x, item.y
        self.xy[rows] = np.array(coordinates, float).reshape(-1, 2)  # None becomes NaN.

    def links(self, objective: Objective) -> tuple[Ints, Floats]:
        """Return the pairs of rows whose distances the objective weighs, each pair once, and their weights.

        For `travel` a pair is a source and a target, so it may also be there the other way round.
        A sample stands for the pairs of the unlisted legs.
        """
        _, intra, inter = self._traffic.unlisted_amounts.T
        unlisted = self._unlisted_links(self._traffic.unlisted)
        larger_sides = int(unlisted.direct.sizes.max(axis=1, initial=0).sum())
        links_per_copy = max(1, _SAMPLED_LINKS // max(1, larger_sides))
        across = unlisted.direct.sample(links_per_copy)
        inside = unlisted.inside.bicliques.sample(links_per_copy)
        share_cell, across_by_cell = self._split_by_level(across.ends)
        # Links within a cell have a sample of their own, so those that the first sample drew count for nothing.
        across_weight = np.where(share_cell, 0.0, inter[across.biclique] * across.scale)
        inside_weight = intra[unlisted.inside.origin[inside.biclique]] * inside.scale
        weights = np.concatenate([self._weight, across_weight, inside_weight])
        if objective == "two_level":
            ends = np.vstack([self._two_level_ends, across_by_cell, inside.ends])
        else:
            ends = np.vstack([self._ends, across.ends, inside.ends])
        if objective != "travel":
            ends = np.sort(ends, axis=1)
        pairs, rows = unique_pairs(ends)
        weight = np.bincount(rows, weights, len(pairs)).astype(float)
        return pairs[weight > 0], weight[weight > 0]

    def exact_objective(self, objective: Objective) -> ExactObjective:
        """Return all of the links, of which `links` has only a sample."""
        direct, two_level, inside = self._unlisted_links(self._traffic.unlisted)
        _, intra, inter = self._traffic.unlisted_amounts.T
        if objective == "two_level":
            bicliques = ((two_level, inter), (inside.bicliques, intra[inside.origin]))
            return ExactObjective(self._two_level_ends, self._weight, bicliques)
        # Every link pays the rate between cells, and those within a cell pay the difference on top.
        bicliques = ((direct, inter), (inside.bicliques, (intra - inter)[inside.origin]))
        return ExactObjective(self._ends, self._weight, bicliques)

    def cost(self, plant: Plant, travel: Travel | None) -> Cost | None:
        """Return the cost, or None while something is unplaced. Without `travel`, the cost by travel is unknown."""
        if np.isnan(self.xy).any():
            return None
        metric = distance_of(plant)
        direct_costs = self._weight * self._distances(self._ends, metric)
        two_level_costs = self._weight * self._distances(self._two_level_ends, metric)
        intra = np.bincount(self._intra_cell, direct_costs[self._is_intra], len(self.cells)).astype(float)
        inter = float(two_level_costs[~self._is_intra].sum())
        inter_direct = float(direct_costs[~self._is_intra].sum())
        if self._traffic.unlisted.legs:
            amounts = self._traffic.unlisted_amounts
            lengths = self._unlisted_lengths(self._traffic.unlisted, metric)
            intra += np.bincount(lengths.cell, amounts[lengths.biclique, INTRA] * lengths.inside, len(self.cells))
            inter += float(amounts[:, INTER] @ lengths.two_level)
            inter_direct += float(amounts[:, INTER] @ lengths.direct)
        by_cell = dict(zip(self.cells, intra.tolist(), strict=True))
        cost = Cost(by_cell, inter, inter_direct, passage=plant.passage)
        if travel is None:
            return cost
        cut_off = int(np.count_nonzero(~travel.access))
        return replace(cost, travel=travel.total, travel_by_home=travel.by_home or {}, cut_off=cut_off)

    def moves(self, plant: Plant, travel: Travel | None = None) -> tuple[Floats, Floats]:
        """Return the distance and the cost of each row of the traffic. The plant's total must be known."""
        _, distance = self._measure(plant, self._ends, travel)
        return distance, self._weight * distance

    def part_costs(self, plant: Plant, travel: Travel | None = None) -> dict[str, float]:
        """Return what each part's route costs by the plant's objective. The plant's total must be known."""
        costs = self.trip_costs(plant, plant.parts.values(), travel)
        return {key: part.trips * cost for (key, part), cost in zip(plant.parts.items(), costs, strict=True)}

    def trip_costs(self, plant: Plant, loads: Collection[Part | Flow], travel: Travel | None = None) -> list[float]:
        """Return what one trip of each load costs, all along its route. The plant's total must be known."""
        routes = [_legs_of(load) for load in loads]
        intra, inter = self._mean_distances(plant, dict.fromkeys(chain.from_iterable(routes)), travel)
        costs: list[float] = []
        for load, route in zip(loads, routes, strict=True):
            intra_rate, inter_rate = plant.rates(load)
            costs.append(sum(intra_rate * intra[leg] + inter_rate * inter[leg] for leg in route))
        return costs

    def _mean_distances(
        self, plant: Plant, legs: Collection[Leg], travel: Travel | None
    ) -> tuple[dict[Leg, float], dict[Leg, float]]:
        """Return how far the mean trip on each leg goes at the rate within a cell, and how far at the other rate."""
        # The cart's ways are known only pair by pair.
        unlisted = UnlistedLegs.of(plant, () if plant.objective == "travel" else legs, MOST_PAIRS_FOR_A_CART)
        unlisted_legs = set(unlisted.legs)
        listed_legs = [leg for leg in legs if leg not in unlisted_legs]

        pairs = ListedPairs.of(plant, listed_legs)
        is_intra, distance = self._measure(plant, pairs.ends + len(self.cells), travel)
        listed_intra = np.bincount(pairs.leg, np.where(is_intra, distance, 0.0)) / pairs.counts
        listed_inter = np.bincount(pairs.leg, np.where(is_intra, 0.0, distance)) / pairs.counts

        lengths = self._unlisted_lengths(unlisted, distance_of(plant))
        counts = unlisted.bicliques.link_counts
        unlisted_intra = np.bincount(lengths.biclique, lengths.inside, len(counts)) / counts
        unlisted_inter = (lengths.direct if plant.objective == "direct" else lengths.two_level) / counts

        all_legs = listed_legs + unlisted.legs
        intra = dict(zip(all_legs, listed_intra.tolist() + unlisted_intra.tolist(), strict=True))
        inter = dict(zip(all_legs, listed_inter.tolist() + unlisted_inter.tolist(), strict=True))
        return intra, inter

    def _unlisted_links(self, unlisted: UnlistedLegs) -> _UnlistedLinks:
        rows = unlisted.bicliques.item + len(self.cells)
        cells = self.parent[rows]
        direct = unlisted.bicliques._replace(item=rows)
        two_level = unlisted.bicliques._replace(item=np.where(cells == FLOOR, rows, cells))
        return _UnlistedLinks(direct, two_level, direct.split(self.parent))

    def _unlisted_lengths(self, unlisted: UnlistedLegs, metric: Distance) -> _UnlistedLengths:
        links = self._unlisted_links(unlisted)
        split = links.inside
        total = links.direct.lengths(self.xy, metric)
        inside = split.bicliques.lengths(self.xy, metric)
        two_level = links.two_level.lengths(self.xy, metric) if split.bicliques.number else total
        direct = total - np.bincount(split.origin, inside, links.direct.number)
        return _UnlistedLengths(two_level, direct.clip(min=0), inside, split.origin, split.cell)

    def _split_by_level(self, ends: Ints) -> tuple[Bools, Ints]:
        """Return which pairs of machines share a cell, and the rows between which `two_level` measures each pair."""
        parents = self.parent[ends]
        source_cell, target_cell = parents.T
        is_intra = (source_cell == target_cell) & (source_cell != FLOOR)
        measured_at_machine = is_intra[:, None] | (parents == FLOOR)
        return is_intra, np.where(measured_at_machine, ends, parents)

    def _measure(self, plant: Plant, ends: Ints, travel: Travel | None) -> tuple[Bools, Floats]:
        """Return which pairs of machines share a cell, and each pair's distance by the plant's objective."""
        is_intra, two_level_ends = self._split_by_level(ends)
        if plant.objective == "travel":
            travel = travel or Travel(plant, self._traffic)
            return is_intra, travel.lengths_of(ends - len(self.cells))
        measured_ends = ends if plant.objective == "direct" else two_level_ends
        return is_intra, self._distances(measured_ends, distance_of(plant))

    def _distances(self, ends: Ints, metric: Distance) -> Floats:
        sources, targets = ends.T
        return metric.of(self.xy.take(sources, axis=0) - self.xy.take(targets, axis=0))


def _legs_of(load: Part | Flow) -> list[Leg]:
    steps = load.route if isinstance(load, Part) else (load.source, load.target)
    return [(source, target) for source, target in pairwise(steps) if source != target]


def distance_of(plant: Plant) -> Distance:
    return Distance[plant.distance.upper()]


def cost_between_centres(plant: Plant) -> Cost | None:
    """Return the plant's cost without its travel, which is slow to find."""
    return CostModel(plant, Traffic.of(plant)).cost(plant, None)


def cost_of(plant: Plant, traffic: Traffic | None = None) -> Cost | None:
    """Return the plant's cost, or None while something is unplaced."""
    traffic = traffic or Traffic.of(plant)
    return CostModel(plant, traffic).cost(plant, Travel(plant, traffic) if plant.passage else None)
