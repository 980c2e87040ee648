"""Edits of notes and dimensions."""

from collections.abc import Collection, Container, Iterable, Mapping

from cmlayout_gui.model.edits.editing import EditError, checked, free_id
from cmlayout_gui.model.geometry import Point, tidy
from cmlayout_gui.model.markup import ties
from cmlayout_gui.model.markup.measuring import measurement
from cmlayout_gui.model.plant import LISTS, Plant, Ref
from cmlayout_gui.model.records.markup import (
    MARKUP_KINDS,
    DimensionEnd,
    DimensionLine,
    Direction,
    EndName,
    Markup,
    MarkupRef,
    Note,
)
from solvers.problem import TOLERANCE


def add(plant: Plant, markup: Markup) -> tuple[Plant, MarkupRef]:
    """Add a note or a dimension under a fresh id. Raises EditError."""
    kind = markup.list_name
    taken = getattr(plant, kind)
    most = LISTS[kind].most
    if len(taken) >= most:
        raise EditError(f"a plant can have at most {most:,} {kind}")
    markup = checked(markup, id=free_id(f"{kind[:-1].capitalize()} ", taken))
    return plant.with_markup(markup), markup.ref


def dimension_between(start: DimensionEnd, end: DimensionEnd) -> DimensionLine:
    """Return a new dimension. One that is parallel to an axis keeps to it when an item moves sideways.

    One that has both ends on the same item turns with that item.
    """
    direction: Direction = "straight"
    if start.item is None or start.item != end.item:
        if abs(end.y - start.y) <= TOLERANCE:
            direction = "x"
        elif abs(end.x - start.x) <= TOLERANCE:
            direction = "y"
    return DimensionLine(id="new", start=start, end=end, direction=direction)


def with_end(line: DimensionLine, key: EndName, end: DimensionEnd, plant: Plant) -> DimensionLine:
    """The line of one along x or y stays where it is drawn. One that has no offset keeps to its start."""
    before = measurement(line, plant)
    if key == "start" and line.direction != "straight" and line.offset:
        moved = (end.x - before.start[0]) * before.side[0] + (end.y - before.start[1]) * before.side[1]
        line = line.but(offset=tidy(line.offset - moved))
    return line.but(**{key: end})


def delete(plant: Plant, refs: Collection[MarkupRef]) -> Plant:
    for kind in MARKUP_KINDS if refs else ():
        plant = plant.with_records(kind, [each for each in plant.records(kind) if each.ref not in refs])
    return plant


def move(plant: Plant, refs: Iterable[MarkupRef], shift: Point, moving: Container[Ref] = ()) -> Plant:
    """`moving` are the items that go the same way. A dimension that is held by others only slides its line aside."""
    moved: list[Markup] = []
    for markup in map(plant.markup, refs):
        held = [end for end in markup.ends.values() if end.on] if isinstance(markup, DimensionLine) else []
        if isinstance(markup, DimensionLine) and held and not any(end.item and end.item in moving for end in held):
            side = measurement(markup, plant).side
            moved.append(markup.but(offset=tidy(markup.offset + shift[0] * side[0] + shift[1] * side[1])))
        else:
            moved.append(_shifted(markup, shift))
    return plant.with_markup(*moved) if moved else plant


def extract(plant: Plant, refs: Iterable[MarkupRef], piece: Plant) -> Plant:
    """The piece with these too. An end follows only what is in the piece."""

    def cut(end: DimensionEnd) -> DimensionEnd:
        pinned = ties.pinned(end, plant)
        return pinned if end.item and piece.has(end.item) else pinned.released()

    return ties.with_each_end(piece.with_markup(*map(plant.markup, refs)), cut)


def insert(plant: Plant, piece: Plant, shift: Point, copies: Mapping[Ref, Ref]) -> tuple[Plant, list[MarkupRef]]:
    """The piece's notes and dimensions, which follow the copies of its items. Raises EditError."""
    refs = []
    for markup in ties.with_ends_renamed(piece, copies).all_markup():
        plant, ref = add(plant, _shifted(markup, shift))
        refs.append(ref)
    return plant, refs


def _shifted(markup: Markup, shift: Point) -> Markup:
    def place(point: Note | DimensionEnd) -> dict[str, float]:
        return {"x": tidy(point.x + shift[0]), "y": tidy(point.y + shift[1])}

    if isinstance(markup, DimensionLine):
        return markup.but(start=markup.start.but(**place(markup.start)), end=markup.end.but(**place(markup.end)))
    assert isinstance(markup, Note)
    return markup.but(**place(markup))
