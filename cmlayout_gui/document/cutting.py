"""Cut and paste as a way to move things. What was cut comes back as itself, and not as a copy."""

from dataclasses import dataclass

from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document, Selectable
from cmlayout_gui.model.edits import copying, editing, placing
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.markup import changing
from cmlayout_gui.model.plant import Plant, Ref, Zone
from cmlayout_gui.model.records.markup import MarkupRef
from cmlayout_gui.model.text.wording import listing


@dataclass(frozen=True)
class Cut:
    """What the user has cut, and the plant as it was before that."""

    before: Plant
    refs: list[Ref]
    markup: tuple[MarkupRef, ...]

    def waits_in(self, plant: Plant) -> bool:
        """Return whether anything that was cut is still missing from the floor of this plant."""
        gone = (not plant.has(ref) for ref in self.markup)
        return any(gone) or bool(copying.off_the_floor(plant, self.before, self.refs))


def cut(document: Document) -> Cut | None:
    """Cut the selection, and return None if nothing can be cut.

    Cells and machines stay in the plant, unplaced, so that a cut that is never pasted loses no route or rule.
    """
    before = document.plant
    markup = document.selected_markup
    refs = [item.ref for item in placing.movable(before, commands.unlocked_selection(document))]
    all_cut: list[Selectable] = [*refs, *markup]
    if not all_cut:
        return None
    zones = [ref for ref in refs if isinstance(before.item(ref), Zone)]
    plant = changing.delete(editing.delete(placing.unplace(before, refs), zones), markup)
    locked = [item.id for item in document.selected if item.locked]
    title = commands.title("Cut", all_cut)
    document.edit(title, plant, select=())
    remarks = [f"{title}. Point at the new place and paste."]
    if kept := [ref.id for ref in refs if ref not in zones]:
        remarks.append(f"Until then, the tree has {listing(kept)} under To place.")
    if lost := [key for key in before.rules if key not in plant.rules]:
        remarks.append(f"Rules that are gone until then: {listing(lost)}.")
    if locked:
        remarks.append(f"Locked, and not cut: {listing(locked)}.")
    document.remarked.emit(" ".join(remarks))
    return Cut(before, refs, markup)


def put_back(document: Document, cut: Cut, at: Point | None) -> None:
    """Paste what was cut, centred on the point `at`, or in its old place if there is no point."""
    before = convert_units(cut.before, document.plant.units)
    piece = copying.extract(before, cut.refs, cut.markup)
    shift = (0.0, 0.0) if at is None else commands.shift_of(piece, at, before)
    plant, refs = copying.put_back(document.plant, before, cut.refs)
    moving = {item.ref for item in placing.with_contents(plant, refs)}
    markup = []
    try:
        for each in map(before.markup, cut.markup):
            if plant.has(each.ref):  # Its id is in use again, so it needs a new one.
                plant, ref = changing.add(plant, each)
            else:
                plant = plant.with_markup(each)
                ref = each.ref
            markup.append(ref)
    except editing.EditError as error:
        document.remarked.emit(f"Not added: {error}.")
        return
    plant = changing.move(placing.move(plant, refs, *shift), markup, shift, moving)
    pasted: list[Selectable] = [*refs, *markup]
    document.edit(commands.title("Paste", pasted), plant, select=pasted)
