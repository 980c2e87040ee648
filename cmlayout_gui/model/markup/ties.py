"""How the ends of dimensions follow items. A place is worked out from the item, so no edit or solver need move it."""

from collections.abc import Callable, Iterator, Mapping

from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.plant import Item, Plant, Ref
from cmlayout_gui.model.records.markup import DimensionEnd, DimensionLine
from cmlayout_gui.model.text.faults import quote, suggestion
from solvers import pose


def location(end: DimensionEnd, plant: Plant) -> Point:
    if end.at and end.on == "floor":
        return _within(plant.floor.rect, end.at)
    item = holder(end, plant)
    if end.at and item:
        return item.on_floor(_within(_unturned(item, bool(end.footprint)), end.at))
    return end.x, end.y


def holder(end: DimensionEnd, plant: Plant) -> Item | None:
    """The item that it follows, while that is on the floor."""
    ref = end.item
    item = plant.of_kind(ref.kind).get(ref.id) if ref else None
    return item if item and item.placed else None


def end_on_item(item: Item, point: Point, footprint: bool = False) -> DimensionEnd:
    x, y = item.on_floor((0.0, 0.0))
    at = _shares(_unturned(item, footprint), pose.turn(point[0] - x, point[1] - y, -item.turns % 4))
    return free_end(point).tied_to(item.ref).but(at=at, footprint=footprint or None)


def end_on_floor(plant: Plant, point: Point) -> DimensionEnd:
    return free_end(point).but(on="floor", at=_shares(plant.floor.rect, point))


def free_end(point: Point) -> DimensionEnd:
    return DimensionEnd.model_construct(x=tidy(point[0]), y=tidy(point[1]))


def pinned(end: DimensionEnd, plant: Plant) -> DimensionEnd:
    """With its place in this plant as its own `x` and `y`."""
    x, y = map(tidy, location(end, plant))
    return end if (x, y) == (end.x, end.y) else end.but(x=x, y=y)


def with_each_end(plant: Plant, change: Callable[[DimensionEnd], DimensionEnd]) -> Plant:
    """The very same plant, if no end changes."""

    def changed(line: DimensionLine) -> DimensionLine:
        ends: dict[str, DimensionEnd] = {}
        for key, end in line.ends.items():
            new = change(end)
            if new != end:
                ends[key] = new
        return line.but(**ends) if ends else line

    lines = {key: changed(line) for key, line in plant.dimensions.items()}
    return plant if all(lines[key] is line for key, line in plant.dimensions.items()) else plant.but(dimensions=lines)


def with_ends_renamed(plant: Plant, names: Mapping[Ref, Ref]) -> Plant:
    return with_each_end(plant, lambda end: end.tied_to(names[end.item]) if end.item and end.item in names else end)


def with_last_places(before: Plant, after: Plant) -> Plant:
    """An end whose item has left the floor stays where it was. It lets go of one that is deleted."""

    def left(end: DimensionEnd) -> DimensionEnd:
        if not end.item or holder(end, after):
            return end
        end = pinned(end, before)
        return end if end.item and after.has(end.item) else end.released()

    return with_each_end(after, left)


def settled(plant: Plant) -> Plant:
    """As a file holds it: each end has its present place, and names nothing that is gone."""
    return with_each_end(with_last_places(plant, plant), lambda end: pinned(end, plant))


def lost_ties(plant: Plant) -> Iterator[str]:
    for line in plant.dimensions.values():
        for key, end in line.ends.items():
            ref = end.item
            if ref and not plant.has(ref):
                hint = suggestion(ref.id, plant.of_kind(ref.kind))
                yield (
                    f"The {key} of the dimension {quote(line.id)} is on the {end.on} {quote(ref.id)}, "
                    f"which does not exist{hint}. It stays at its x and y."
                )


def _unturned(item: Item, footprint: bool) -> Rect:
    """Round the item's centre."""
    margins = item.clearances if footprint else pose.NO_CLEARANCE
    return Rect(*pose.rectangle(0.0, 0.0, item.length, item.width, 0, margins))


def _within(rect: Rect, shares: Point) -> Point:
    return rect.left + shares[0] * rect.length, rect.bottom + shares[1] * rect.width


def _shares(rect: Rect, point: Point) -> Point:
    shares = (point[0] - rect.left) / rect.length, (point[1] - rect.bottom) / rect.width
    along, across = (min(max(0.0, round(share, 13)), 1.0) for share in shares)
    return along, across
