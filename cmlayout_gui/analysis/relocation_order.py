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
from cmlayout_gui.analysis.parking import Yard, fewest_to_park
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.solving.relocation import cost_of_moving
from cmlayout_gui.model.text.wording import count, listing, measure, money
from solvers.problem import TOLERANCE

Action = Literal["remove", "park", "relocate", "install"]
MOST_OVERLAPS = 200_000  # 20 for each machine of the largest plant; it takes machines in piles to have more
OFF_THE_FLOOR = "off the floor"
MEANING = (
    "A place is free once no other machine stands on it or in its clearance, and it lies in no other's clearance. "
    "A parked machine needs no clearance. The way by which a machine gets to its place is not checked."
)


class Step(NamedTuple):
    number: int  # from 1
    action: Action
    machine: str
    mark: int | None  # the machine's number on the plans; None for one that is removed
    old: Machine | None  # as it stands before this step; None off the floor
    new: Machine | None  # and after it
    cost: float  # of relocating. It is on the step that brings the machine to its new place.
    waits_for: tuple[str, ...]  # the machines that stood in its way
    on_aisle: bool = False  # it is parked on one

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
    refusal: str = ""  # why there are none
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
    before = comparison.before.plant
    after = comparison.after.plant
    staying = {key for key, machine in after.machines.items() if machine.placed}
    removed = [machine for key, machine in before.machines.items() if machine.placed and key not in staying]
    relocated = comparison.relocations
    olds = [each.old for each in relocated]
    news = [each.new for each in relocated]
    costs = [cost_of_moving(after, machine) for machine in news]
    if (waits := _waits([*olds, *removed], news)) is None:
        why = f"new and old places overlap in more than {MOST_OVERLAPS:,} pairs"
        return Order([], f"No order is given, as {why}. Mend the layouts' overlaps first.")
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(news)))
    graph.add_edges_from((other, own) for own, others in enumerate(waits) for other in others if other < len(news))
    burdens = [(cost, old.length * old.width if old else 0.0) for cost, old in zip(costs, olds, strict=True)]
    sequence = list(_sequence(graph, fewest_to_park(graph, burdens, progress)))

    leaves = {own: time for time, (own, _) in reversed(list(enumerate(sequence)))}
    arrives = {own: time for time, (own, _) in enumerate(sequence)}
    yard = Yard(before, after, [(olds[own], leaves[own], news[own], arrives[own]) for own in arrives])
    names = [machine.id for machine in (*news, *removed)]
    marks = dict[int, int]()
    standing = list(olds)
    steps = [Step(n, "remove", machine.id, None, machine, None, 0.0, ()) for n, machine in enumerate(removed, 1)]
    for time, (own, parks) in enumerate(sequence):
        number = len(steps) + 1
        mark = marks.setdefault(own, len(marks) + 1)
        old = standing[own]
        if parks and old:
            progress("Finding where to park", time / len(sequence))
            standing[own], on_aisle = yard.park(old, news[own], time, arrives[own])
            steps.append(Step(number, "park", names[own], mark, old, standing[own], 0.0, (), on_aisle))
        else:
            action: Action = "relocate" if olds[own] else "install"
            blockers = tuple(names[other] for other in waits[own])
            steps.append(Step(number, action, names[own], mark, old, news[own], costs[own], blockers))
    return Order(steps, noun=after.machine_noun)


def _waits(olds: Sequence[Machine | None], news: Sequence[Machine]) -> list[list[int]] | None:
    """For each new place, the others' old places that are in its way. None if they are too many."""

    def inside(rect: Rect) -> shapely.Polygon:
        return shapely.box(*rect.grown(-TOLERANCE / 2))

    def in_the_way(old: Machine | None, new: Machine) -> bool:
        pairs = ((new.footprint, old.body), (new.body, old.footprint)) if old else ()
        return any(one.overlaps(other, TOLERANCE) for one, other in pairs)

    waits = []
    pairs = 0
    tree = shapely.STRtree([inside(old.footprint) if old else shapely.Polygon() for old in olds])
    for own, new in enumerate(news):
        near = sorted(tree.query(inside(new.footprint)).tolist())
        if (pairs := pairs + len(near)) > MOST_OVERLAPS:
            return None
        waits.append([other for other in near if other != own and in_the_way(olds[other], new)])
    return waits


def _sequence(graph: "nx.DiGraph[int]", parked: set[int]) -> Iterator[tuple[int, bool]]:
    """Each step's machine, and whether it is being parked.

    First comes all that needs no parking. Then one parked machine after another gets what it waits for,
    starting with the one that is quickest to serve. The rest comes last. Sets of machines are bits, for speed.
    """
    acyclic = graph.copy()
    acyclic.remove_edges_from(list(graph.out_edges(parked)))
    ordered = list(nx.lexicographical_topological_sort(acyclic))
    # all that must arrive, or be parked, first
    earlier = dict.fromkeys(graph, 0)
    parkings = dict.fromkeys(graph, 0)
    for own in ordered:
        for other in graph.predecessors(own):
            if other in parked:
                parkings[own] |= 1 << other
            else:
                earlier[own] |= earlier[other] | 1 << other
                parkings[own] |= parkings[other]
    # gone from their old places
    rank = {own: n for n, own in enumerate(ordered)}
    gone = 0
    waiting = set[int]()

    def effort(own: int) -> tuple[int, int, int]:
        return (parkings[own] & ~gone).bit_count(), (earlier[own] & ~gone).bit_count(), rank[own]

    def bring(own: int) -> Iterator[tuple[int, bool]]:
        nonlocal gone
        for other in _members(parkings[own] & ~gone):
            waiting.add(other)
            yield other, True
        gone |= parkings[own] | 1 << own
        waiting.discard(own)
        yield own, False
        for other in sorted(waiting):
            if not (earlier[other] | parkings[other]) & ~gone:
                waiting.discard(other)
                yield other, False

    for own in ordered:
        if not parkings[own]:
            yield from bring(own)
    while candidates := waiting or [own for own in parked if not gone >> own & 1]:
        goal = min(candidates, key=effort)
        for own in sorted(_members(earlier[goal] & ~gone), key=effort):
            yield from bring(own)
        if goal in waiting:
            yield from bring(goal)
    yield from ((own, False) for own in ordered if not gone >> own & 1)


def _members(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def _place(point: Point | None) -> str:
    if point is None:
        return OFF_THE_FLOOR
    return "({}, {})".format(*(f"{value:z.2f}".rstrip("0").rstrip(".") for value in point))
