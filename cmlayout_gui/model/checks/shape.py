"""A cell or a department must keep to the limits of its size."""

from collections.abc import Iterator, Set

import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.model.checks.check import Check, CheckContext, Section, Violation, subject
from cmlayout_gui.model.plant import Cell, Item, Machine, Plant, Ref, Unit
from cmlayout_gui.model.text.wording import listing, measure, number
from solvers.problem import TOLERANCE


class Shape(Check):
    def find(self, refs: Set[Ref], context: CheckContext) -> Iterator[Violation]:
        for item in map(context.plant.item, refs):
            if any(_broken_limits(item, context.plant.units)):
                yield Violation("shape", (item.ref,), (item.body,) if item.placed else (), check=self)

    def order(self, violation: Violation, context: CheckContext) -> tuple[int, ...]:
        return Section.SHAPES, context.rank[violation.refs[0]]

    def describe(self, violation: Violation, plant: Plant) -> str:
        (ref,) = violation.refs
        return f"{subject(ref)} {listing(list(_broken_limits(plant.item(ref), plant.units)))}"

    def outline(self, violation: Violation) -> BaseGeometry | None:
        return shapely.box(*violation.footprints[0]) if violation.footprints else None


def _broken_limits(item: Item, unit: Unit) -> Iterator[str]:
    """Yield the words for each limit on its size that the item breaks. They follow its name in a sentence."""
    if not isinstance(item, Cell | Machine):
        return
    short, long = sorted((item.length, item.width))
    if item.area and short * long < item.area * (1 - TOLERANCE):
        yield f"is {measure(item.area - short * long, f'{unit}²')} short of its {measure(item.area, f'{unit}²')}"
    if item.max_aspect and long > short * item.max_aspect * (1 + TOLERANCE):
        yield f"is {long / short:.3g} times as long as wide (at most {number(item.max_aspect)})"
    if item.min_side and short < item.min_side - TOLERANCE:
        yield f"is {measure(item.min_side - short, unit)} short of its least side of {measure(item.min_side, unit)}"
