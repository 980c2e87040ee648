"""What a check is, what it is given, and what it finds."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.checks.travel_tracker import TravelTracker
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Item, Machine, Plant, Ref, noun


@dataclass(frozen=True, eq=False)
class CheckContext:
    """A plant, with the indexes that all checks share."""

    plant: Plant
    footprints: Footprints
    rank: Mapping[Ref, int]
    """Every item's position in a list of the cells, the machines and then the zones, each in the file's order."""
    parties: Mapping[str, list[Ref]]
    """The items that each name in a rule stands for."""
    travel: TravelTracker

    @cached_property
    def rule_ranks(self) -> dict[str, int]:
        return {rule: rank for rank, rule in enumerate(self.plant.rules)}

    @cached_property
    def room_ranks(self) -> dict[str, int]:
        """The position of each room: the floor comes first, then the cells in the order of their first machines."""
        rooms = dict.fromkeys(["", *(machine.cell for machine in self.plant.machines.values())])
        return {room: rank for rank, room in enumerate(rooms)}


class Section(IntEnum):
    """The sections of the list of violations, in their order."""

    UNPLACED = 0
    ROOMS = 1
    """Room by room, this lists the items that stick out, and then those that overlap."""
    ZONES = 2
    SHAPES = 3
    RULES = 4
    ACCESS = 5


@dataclass(frozen=True)
class Violation:
    """One thing that makes a layout invalid. A check that has more to record makes a subclass."""

    kind: str
    refs: tuple[Ref, ...]
    footprints: tuple[Rect, ...] = ()
    """The rectangles from which its check makes its outline. Without any, nothing is drawn."""
    check: "Check" = field(kw_only=True, compare=False, repr=False)

    @property
    def items(self) -> list[str]:
        return [ref.id for ref in self.refs]

    @property
    def parties(self) -> tuple[Ref, ...]:
        """All the items to show or select for it."""
        return self.refs

    @cached_property
    def region(self) -> BaseGeometry | None:
        return self.check.outline(self)

    def describe(self, plant: Plant) -> str:
        return self.check.describe(self, plant)


class Check(ABC):
    """One condition that a valid layout meets. To add one, subclass this and list it in `assessment.CHECKS`.

    A check keeps no state, so any thread may run it on a context of its own.
    """

    def affected(self, change: Change, context: CheckContext) -> Iterable[Ref]:
        """Return the items to check again after an edit. Every violation that names one of them is dropped."""
        return change.items

    @abstractmethod
    def find(self, refs: Set[Ref], context: CheckContext) -> Iterator[Violation]:
        """Yield, once each, the violations that name one of these items."""

    @abstractmethod
    def order(self, violation: Violation, context: CheckContext) -> tuple[int, ...]:
        """Return the key that sorts a violation among those of all checks. It starts with a `Section`."""

    @abstractmethod
    def describe(self, violation: Violation, plant: Plant) -> str:
        """Say what is wrong, in a sentence without its full stop."""

    def outline(self, violation: Violation) -> BaseGeometry | None:
        """Return the exact area to mark on the plan, if there is one."""
        return None


def room_of(item: Item) -> str:
    """Return the id of the cell that an item belongs in, or "" for the floor."""
    return item.cell if isinstance(item, Machine) else ""


def mention(item: Item) -> str:
    """Return the words for an item within a sentence, such as "aisle North"."""
    needs_no_noun = isinstance(item, Machine) or noun(item) in item.id.casefold()
    if needs_no_noun:
        return item.id
    return f"{'outside area' if noun(item) == 'outside' else noun(item)} {item.id}"


def subject(ref: Ref) -> str:
    """Return the words for an item at the start of a sentence."""
    return f"Cell {ref.id}" if ref.kind == "cells" and "cell" not in ref.id.casefold() else ref.id
