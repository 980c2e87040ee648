"""What the user can do to the selection, whether by key, menu or mouse. Each is one undo step."""

from collections.abc import Callable, Sequence

from cmlayout_gui.document.document import Document, Selectable
from cmlayout_gui.model.edits import arranging, copying, editing, placing, scenarios, shapes
from cmlayout_gui.model.edits.placing import CENTRE, Corner
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.geometry import Point, Rect, round_step
from cmlayout_gui.model.markup import changing
from cmlayout_gui.model.markup.measuring import rough_rect
from cmlayout_gui.model.plant import Cell, Item, Machine, Plant, Ref, Scenario
from cmlayout_gui.model.records.markup import Markup, MarkupRef
from cmlayout_gui.model.text.wording import count, listing


def title(verb: str, refs: Sequence[Selectable]) -> str:
    """Return the text of an undo step, such as "Move Saw" or "Move 3 items"."""
    return f"{verb} {refs[0].id if len(refs) == 1 else count(len(refs), 'item')}"


def unlocked_selection(document: Document) -> list[Ref]:
    """Return the selected items that are not locked, and tell the user about those that are."""
    if locked := [ref.id for ref in document.selection if document.plant.item(ref).locked]:
        document.remarked.emit(f"{listing(locked)} {'is' if len(locked) == 1 else 'are'} locked. Press L to unlock.")
    return [ref for ref in document.selection if not document.plant.item(ref).locked]


def add(document: Document, item: Item) -> None:
    plant, ref = editing.add(document.plant, item)
    document.edit(title("Add", [ref]), plant, select=[ref])


def add_markup(document: Document, markup: Markup) -> None:
    """Add a note or a dimension, and select it. Raises EditError."""
    plant, ref = changing.add(document.plant, markup)
    document.edit(title("Add", [ref]), plant, select=[ref])


def change_markup(document: Document, ref: MarkupRef, field: str, value: object) -> None:
    """Set one field of a note or a dimension. A note whose text is emptied is deleted. Raises EditError."""
    plant = document.plant
    if ref.kind == "notes" and field == "text" and not str(value).strip():
        document.edit(title("Delete", [ref]), changing.delete(plant, [ref]))
    else:
        document.edit(title("Change", [ref]), plant.with_markup(editing.checked(plant.markup(ref), **{field: value})))


def moved(document: Document, refs: Sequence[Ref], dx: float, dy: float) -> Plant:
    """Return the plant with these items moved, together with the selected notes and dimensions."""
    plant = placing.move(document.plant, refs, dx, dy)
    if not document.selected_markup:
        return plant
    moving = {item.ref for item in placing.with_contents(document.plant, refs)}
    return changing.move(plant, document.selected_markup, (dx, dy), moving)


def nudge(document: Document, dx: float, dy: float, continues: bool) -> None:
    refs = unlocked_selection(document)
    document.edit(title("Move", [*refs, *document.selected_markup]), moved(document, refs, dx, dy), continues=continues)


def turn(document: Document) -> None:
    refs = unlocked_selection(document)
    document.edit(title("Turn", refs), placing.turn(document.plant, refs))


def toggle_lock(document: Document) -> None:
    refs = document.selection
    lock = not all(document.plant.item(ref).locked for ref in refs)
    document.edit(title("Lock" if lock else "Unlock", refs), placing.set_locked(document.plant, refs, lock))


def unplace(document: Document) -> None:
    refs = unlocked_selection(document)
    document.edit(title("Unplace", refs), placing.unplace(document.plant, refs))


def make_loose(document: Document) -> None:
    """Take the selected machines out of their cells, without moving them."""
    machines = [item for item in map(document.plant.item, document.selection) if isinstance(item, Machine)]
    plant = document.plant.with_items(*(machine.but(cell="") for machine in machines))
    document.edit(title("Loosen", [machine.ref for machine in machines]), plant)


def delete(document: Document) -> None:
    refs = unlocked_selection(document)
    plant = editing.delete(document.plant, refs) if refs else document.plant
    plant = changing.delete(plant, document.selected_markup)
    gone: list[Selectable] = [*refs, *document.selected_markup]
    _edit_and_report(document, title("Delete", gone), plant, title("Deleted", gone))


def change(document: Document, ref: Ref, field: str, value: object, kept: Corner = CENTRE) -> None:
    """Set one field of an item. A new size leaves the `kept` corner where it is. Raises EditError."""
    plant = shapes.set_field(document.plant, ref, field, value)
    renamed = ref._replace(id=str(value))
    if field == "id":
        selection = [renamed if each == ref else each for each in document.selection]
        _edit_and_report(document, title("Rename", [ref]), plant, f"Renamed {ref.id} to {value}", selection)
    else:
        old = document.plant.item(ref)
        if field in shapes.SIDES:
            plant = placing.with_corner_kept(plant, old, kept)
        _edit_and_report(document, title("Change", [ref]), plant, title("Changed", [ref]))
        tell_if_fixed(document, old)


def tell_if_fixed(document: Document, old: Item) -> None:
    """Tell the user if the last edit gave a resizable cell a fixed size. `old` is the item before that edit."""
    if isinstance(old, Cell) and old.resizable and shapes.resized(old, document.plant.cells[old.id]):
        document.remarked.emit(f"{old.id} now keeps this size. To free it, tick “Solver may resize it” in Properties.")


def _edit_and_report(document: Document, text: str, plant: Plant, done: str, select: list[Ref] | None = None) -> None:
    """Make an edit, and tell the user of its side effects, if any. The message begins with `done`."""
    effects = editing.side_effects(document.plant, plant)
    document.edit(text, plant, select)
    if effects:
        document.remarked.emit(f"{done}. {effects}")


def arrange(document: Document, verb: str, edit: Callable[[Plant, Sequence[Ref]], Plant]) -> None:
    unlocked_selection(document)  # This only tells the user about locked items.
    document.edit(title(verb, document.selection), edit(document.plant, document.selection))


def fit_cells(document: Document) -> None:
    refs = unlocked_selection(document)
    filled = {machine.cell for machine in document.plant.machines.values() if machine.placed}
    cells = [ref.id for ref in refs if ref.kind == "cells" and ref.id in filled]
    document.edit(title("Fit", refs), shapes.with_resizable(arranging.fit_cells(document.plant, refs), cells))


def make_cell(document: Document) -> None:
    plant, ref = arranging.make_cell(document.plant, document.selection)
    _edit_and_report(document, title("Make", [ref]), plant, title("Made", [ref]), [ref])


def restore(document: Document, scenario: Scenario) -> None:
    plant = scenarios.restored(document.plant, scenario)
    _edit_and_report(document, f"Restore {scenario.id}", plant, f"Restored {scenario.id}")


def duplicate(document: Document) -> None:
    paste(document, copying.extract(document.plant, document.selection, document.selected_markup), None, "Duplicate")


def paste(document: Document, piece: Plant, at: Point | None, verb: str = "Paste") -> None:
    """Insert a copy of `piece`, centred on the point `at`, or beside its original place if there is no point."""
    before = document.plant
    piece = convert_units(piece, before.units)
    try:
        plant, refs = copying.insert(before, piece, shift_of(piece, at, before))
    except editing.EditError as error:
        document.remarked.emit(f"Not added: {error}.")
        return
    document.edit(title(verb, refs), plant, select=refs)
    pasted_types = {machine.type for machine in piece.machines.values()}
    types_in_routes = plant.steps() - plant.machines.keys()
    shared = sorted(pasted_types & types_in_routes)
    if shared:
        document.remarked.emit(
            f"The traffic of {listing(shared)} is now shared with the new machine{'s' if len(shared) > 1 else ''}."
        )


def shift_of(piece: Plant, at: Point | None, plant: Plant) -> Point:
    """Return the offset, in round numbers, that centres a piece on the point `at`.

    Without a point, the offset puts the piece to the right of its place, or above it if the floor ends there.
    """
    rects = [item.footprint for item in piece.items() if item.placed]
    rects += [rough_rect(markup, piece) for markup in piece.all_markup()]
    if not rects:
        return 0.0, 0.0
    box = Rect.around(rects)
    if at is None:
        return (0.0, box.width) if box.right + box.length > plant.floor.length else (box.length, 0.0)
    step = round_step(min(box.length, box.width) / 20)
    dx = at[0] - box.centre[0]
    dy = at[1] - box.centre[1]
    return round(dx / step) * step, round(dy / step) * step


def change_underlay(document: Document, text: str, continues: bool = False, **changes: object) -> None:
    if underlay := document.plant.underlay:
        document.edit(text, document.plant.but(underlay=underlay.but(**changes)), continues=continues)


def select_all(document: Document) -> None:
    """Select all cells and machines. The building is left out, as it rarely moves with them."""
    document.select(item.ref for item in (*document.plant.cells.values(), *document.plant.machines.values()))
