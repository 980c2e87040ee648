"""The relocations in an order in which each machine's new place is free when its turn comes.

A place is free when no other body stands in the new footprint, and the new body stands in no other footprint.
So two clearances may overlap for a while. What collides in the layout after is a violation, which no order mends.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import networkx as nx
import shapely

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.parking import FloorTimeline, MachineTransfer, ParkingCost, fewest_to_park
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.solving.relocation import cost_of_moving
from cmlayout_gui.model.text.wording import count, listing, measure, money
from solvers.problem import TOLERANCE

Action = Literal["remove", "park", "relocate", "install"]
MOST_OVERLAPS = 200_000
"""No order is given beyond this. It is 20 for each machine of the largest plant, and only piles have more."""
OFF_THE_FLOOR = "off the floor"
MEANING = (
    "A place is free once no other machine stands on it or in its clearance, and it lies in no other's clearance. "
    "A parked machine needs no clearance. The way by which a machine gets to its place is not checked."
)


class Step(NamedTuple):
    """One handling of one machine."""

    number: int
    """Steps are counted from 1."""
    action: Action
    machine: str
    mark: int | None
    """The machine's number on the plans, or None if it is removed."""
    old: Machine | None
    """The machine as it stands before this step, or None if it is off the floor."""
    new: Machine | None
    """The machine as it stands after this step, or None if it is off the floor."""
    cost: float
    """The cost of relocating, which is charged to the step that brings the machine to its new place."""
    waits_for: tuple[str, ...]
    """The machines that stood in its new place."""
    on_aisle: bool = False
    """Whether this step parks it on an aisle."""

    @property
    def source(self) -> Point | None:
        return centre(self.old) if self.old else None

    @property
    def target(self) -> Point | None:
        return centre(self.new) if self.new else None

    @property
    def distance(self) -> float | None:
        return math.dist(self.source, self.target) if self.source and self.target else None

    @property
    def turn(self) -> int:
        """In degrees, anticlockwise."""
        return (self.new.rotation - self.old.rotation) % 360 if self.old and self.new else 0

    @property
    def source_text(self) -> str:
        return _place(self.source)

    @property
    def target_text(self) -> str:
        return _place(self.target) + (" on an aisle" if self.on_aisle else "")

    def text(self, plant: Plant) -> str:
        """Such as "Relocate Saw from (2, 3) to (8, 3), 6 m, turned by 90°, for 500 EUR, after Lathe"."""
        way = f" from {self.source_text}" if self.old else ""
        if self.new:
            way += f" {'to' if self.old else 'at'} {self.target_text}"
        elif self.action == "park":
            way = f" {OFF_THE_FLOOR}"
        details = [
            f"{self.action.capitalize()} {self.machine}{way}",
            measure(self.distance, plant.units) if self.distance else "",
            f"turned by {self.turn}°" if self.turn else "",
            f"for {money(self.cost, plant.currency)}" if self.cost else "",
            f"after {listing(self.waits_for)}" if self.waits_for else "",
        ]
        return ", ".join(filter(None, details))

    def as_json(self) -> dict[str, object]:
        keys = ("number", "action", "machine", "mark", "turn", "distance", "cost", "waits_for", "on_aisle")
        return {key: getattr(self, key) for key in keys} | {"from": self.source, "to": self.target}


@dataclass(frozen=True)
class Order:
    steps: list[Step]
    refusal: str = ""
    """The reason why no order can be given, if so."""
    noun: str = "machine"

    @property
    def marks(self) -> dict[str, int]:
        """The number of each machine that is relocated or installed, in the order in which they are first handled."""
        return {step.machine: step.mark for step in self.steps if step.mark}

    @property
    def parked(self) -> list[str]:
        return [step.machine for step in self.steps if step.action == "park"]

    def summary(self) -> str:
        if not self.steps:
            return self.refusal or f"No {self.noun} is relocated."
        steps = count(len(self.steps), "step")
        parked = self.parked
        if not parked:
            return f"{steps}. No {self.noun} has to be parked."
        return (
            f"{steps}. {listing(parked)} {'has' if len(parked) == 1 else 'have'} to be parked first. "
            f"A parked {self.noun} is handled twice, but the outlay counts its cost of relocating once."
        )


def order_of(comparison: Comparison, progress: Progress = unwatched) -> Order:
    """Return the steps that turn the layout before into the layout after. Machines that are removed go first."""
    before = comparison.before.plant
    after = comparison.after.plant
    staying = {key for key, machine in after.machines.items() if machine.placed}
    removed = [machine for key, machine in before.machines.items() if machine.placed and key not in staying]
    # Machines are numbered by their position in these lists, and the removed ones follow.
    olds = [relocation.old for relocation in comparison.relocations]
    news = [relocation.new for relocation in comparison.relocations]
    costs = [cost_of_moving(after, machine) for machine in news]
    blockers = _find_blockers([*olds, *removed], news)
    if blockers is None:
        why = f"new and old places overlap in more than {MOST_OVERLAPS:,} pairs"
        return Order([], f"No order is given, as {why}. Mend the layouts' overlaps first.")

    graph = _precedence_graph(blockers)
    areas = [old.length * old.width if old else 0.0 for old in olds]
    parked = fewest_to_park(graph, list(map(ParkingCost, costs, areas)), progress)
    sequence = list(_Sequencer(graph, parked).run())

    leaves: dict[int, int] = {}
    arrives: dict[int, int] = {}
    for time, (own, _) in enumerate(sequence):
        leaves.setdefault(own, time)
        arrives[own] = time
    transfers = [MachineTransfer(olds[own], leaves[own], news[own], arrives[own]) for own in arrives]
    timeline = FloorTimeline(before, after, transfers)

    names = [machine.id for machine in (*news, *removed)]
    marks: dict[int, int] = {}
    standing = list(olds)
    steps = [Step(n, "remove", machine.id, None, machine, None, 0.0, ()) for n, machine in enumerate(removed, 1)]
    for time, (own, is_parking) in enumerate(sequence):
        number = len(steps) + 1
        mark = marks.setdefault(own, len(marks) + 1)
        old = standing[own]
        if is_parking and old:
            progress("Finding where to park", time / len(sequence))
            standing[own], on_aisle = timeline.park(old, news[own], time, arrives[own])
            steps.append(Step(number, "park", names[own], mark, old, standing[own], 0.0, (), on_aisle))
        else:
            action: Action = "relocate" if olds[own] else "install"
            waits_for = tuple(names[other] for other in blockers[own])
            steps.append(Step(number, action, names[own], mark, old, news[own], costs[own], waits_for))
    return Order(steps, noun=after.machine_noun)


def _find_blockers(olds: Sequence[Machine | None], news: Sequence[Machine]) -> list[list[int]] | None:
    """For each new place, return the other machines whose old places are in its way. Return None for too many."""

    def interior(rect: Rect) -> shapely.Polygon:
        return shapely.box(*rect.grown(-TOLERANCE / 2))

    def in_the_way(old: Machine | None, new: Machine) -> bool:
        if old is None:
            return False
        return new.footprint.overlaps(old.body, TOLERANCE) or new.body.overlaps(old.footprint, TOLERANCE)

    blockers = []
    overlaps = 0
    tree = shapely.STRtree([interior(old.footprint) if old else shapely.Polygon() for old in olds])
    for own, new in enumerate(news):
        near = sorted(tree.query(interior(new.footprint)).tolist())
        overlaps += len(near)
        if overlaps > MOST_OVERLAPS:
            return None
        blockers.append([other for other in near if other != own and in_the_way(olds[other], new)])
    return blockers


def _precedence_graph(blockers: list[list[int]]) -> "nx.DiGraph[int]":
    """Return the graph with an edge from each relocated machine to those that wait for it to leave."""
    relocated = len(blockers)
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(relocated))
    for own, others in enumerate(blockers):
        graph.add_edges_from((other, own) for other in others if other < relocated)
    return graph


class _Handling(NamedTuple):
    machine: int
    is_parking: bool


class _Sequencer:
    """Orders the handlings so that parked machines do not stand around for long.

    First come the machines that need nothing parked. Then one parked machine after another gets what it waits for,
    starting with the one that is quickest to serve. The rest come last. Sets of machines are bit masks, for speed.
    """

    def __init__(self, graph: "nx.DiGraph[int]", parked: set[int]) -> None:
        acyclic = graph.copy()
        acyclic.remove_edges_from(list(graph.out_edges(parked)))
        self._to_park = parked
        self._ordered = list(nx.lexicographical_topological_sort(acyclic))
        self._rank = {own: rank for rank, own in enumerate(self._ordered)}
        self._arrive_first = dict.fromkeys(graph, 0)
        """For each machine, those that must reach their new places before it can."""
        self._park_first = dict.fromkeys(graph, 0)
        """For each machine, those that must be parked before it can reach its new place."""
        for own in self._ordered:
            for other in graph.predecessors(own):
                if other in parked:
                    self._park_first[own] |= 1 << other
                else:
                    self._arrive_first[own] |= self._arrive_first[other] | 1 << other
                    self._park_first[own] |= self._park_first[other]
        self._gone = 0
        """The machines that have left their old places."""
        self._waiting: set[int] = set()
        """The machines that stand parked."""

    def run(self) -> Iterator[_Handling]:
        for own in self._ordered:
            if not self._park_first[own]:
                yield from self._bring(own)
        while True:
            candidates = self._waiting or [own for own in self._to_park if not self._is_gone(own)]
            if not candidates:
                break
            goal = min(candidates, key=self._effort)
            for own in sorted(_members(self._arrive_first[goal] & ~self._gone), key=self._effort):
                yield from self._bring(own)
            if goal in self._waiting:
                yield from self._bring(goal)
        for own in self._ordered:
            if not self._is_gone(own):
                yield _Handling(own, is_parking=False)

    def _bring(self, own: int) -> Iterator[_Handling]:
        """Park what is in a machine's way, bring it to its new place, and then any parked one whose place is free."""
        for other in _members(self._park_first[own] & ~self._gone):
            self._waiting.add(other)
            yield _Handling(other, is_parking=True)
        self._gone |= self._park_first[own] | 1 << own
        self._waiting.discard(own)
        yield _Handling(own, is_parking=False)
        for other in sorted(self._waiting):
            blockers = (self._arrive_first[other] | self._park_first[other]) & ~self._gone
            if not blockers:
                self._waiting.discard(other)
                yield _Handling(other, is_parking=False)

    def _effort(self, own: int) -> tuple[int, int, int]:
        """Sort machines by the parkings that they still need, then by the arrivals."""
        parkings = (self._park_first[own] & ~self._gone).bit_count()
        arrivals = (self._arrive_first[own] & ~self._gone).bit_count()
        return parkings, arrivals, self._rank[own]

    def _is_gone(self, own: int) -> bool:
        return bool(self._gone >> own & 1)


def _members(bits: int) -> Iterator[int]:
    """Yield the positions of the bits that are set, the lowest first."""
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def _place(point: Point | None) -> str:
    if point is None:
        return OFF_THE_FLOOR
    return "({}, {})".format(*(f"{value:z.2f}".rstrip("0").rstrip(".") for value in point))
