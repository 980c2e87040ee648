"""What a check is, what it is given, and what it finds."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property

from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.checks.travels import Travels
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Item, Machine, Plant, Ref, noun


@dataclass(frozen=True, eq=False)
class Survey:
    """A plant, with what all checks look up in it."""

    plant: Plant
    footprints: Footprints
    rank: Mapping[Ref, int]  # of every item: cells, machines, then zones, each in the file's order
    parties: Mapping[str, list[Ref]]  # what the names in the rules stand for
    travels: Travels

    @cached_property
    def rule_ranks(self) -> dict[str, int]:
        return {rule: rank for rank, rule in enumerate(self.plant.rules)}

    @cached_property
    def rooms(self) -> dict[str, int]:
        """The rank of each `home`: the floor, then the cells in the order of their first machines."""
        return {cell: n for n, cell in enumerate(dict.fromkeys(["", *(m.cell for m in self.plant.machines.values())]))}


@dataclass(frozen=True)
class Violation:
    """A check that has more to record, such as the rule that is broken, makes a subclass."""

    kind: str
    refs: tuple[Ref, ...]
    footprints: tuple[Rect, ...] = ()  # what its check outlines it from; without any, nothing is drawn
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
    """One demand on a valid layout. It keeps no state, so any thread may run it on a survey of its own."""

    def affected(self, change: Change, survey: Survey) -> Iterable[Ref]:
        """The items to look at again after an edit. Every violation that names one of them is dropped."""
        return change.items

    @abstractmethod
    def find(self, refs: Set[Ref], survey: Survey) -> Iterator[Violation]:
        """Each violation that names one of these items, once."""

    @abstractmethod
    def order(self, violation: Violation, survey: Survey) -> tuple[int, ...]:
        """Its place among the violations of all checks: a section of the list, and its place in that."""

    @abstractmethod
    def describe(self, violation: Violation, plant: Plant) -> str:
        """What is wrong, as a sentence without its full stop."""

    def outline(self, violation: Violation) -> BaseGeometry | None:
        """The exact area at fault, if there is one."""
        return None


def home(item: Item) -> str:
    """The cell that an item belongs in, or nothing for the floor."""
    return item.cell if isinstance(item, Machine) else ""


def mention(item: Item) -> str:
    """An item within a sentence."""
    named_so = isinstance(item, Machine) or noun(item) in item.id.casefold()
    if named_so:
        return item.id
    return f"{'outside area' if noun(item) == 'outside' else noun(item)} {item.id}"


def subject(ref: Ref) -> str:
    """An item as the first words of a sentence."""
    return f"Cell {ref.id}" if ref.kind == "cells" and "cell" not in ref.id.casefold() else ref.id
