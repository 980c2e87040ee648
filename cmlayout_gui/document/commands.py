"""What the user can do to the selection, whether by key, menu or mouse. Each is one undo step."""

from collections.abc import Sequence

from cmlayout_gui.document.document import Document
from cmlayout_gui.model import editing, placing
from cmlayout_gui.model.plant import Item, Machine, Ref
from cmlayout_gui.model.wording import count, listing


def title(verb: str, refs: Sequence[Ref]) -> str:
    return f"{verb} {refs[0].id if len(refs) == 1 else count(len(refs), 'item')}"


def unlocked_selection(document: Document) -> list[Ref]:
    """What may change of the selection. The user hears about the rest."""
    if locked := [ref.id for ref in document.selection if document.plant.item(ref).locked]:
        document.remarked.emit(f"{listing(locked)} {'is' if len(locked) == 1 else 'are'} locked. Press L to unlock.")
    return [ref for ref in document.selection if not document.plant.item(ref).locked]


def add(document: Document, item: Item) -> None:
    plant, ref = editing.add(document.plant, item)
    document.edit(title("Add", [ref]), plant, select=[ref])


def nudge(document: Document, dx: float, dy: float, continues: bool) -> None:
    refs = unlocked_selection(document)
    document.edit(title("Move", refs), placing.move(document.plant, refs, dx, dy), continues=continues)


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
    machines = [item for item in map(document.plant.item, document.selection) if isinstance(item, Machine)]
    plant = document.plant.with_items(*(machine.but(cell="") for machine in machines))
    document.edit(title("Loosen", [machine.ref for machine in machines]), plant)


def delete(document: Document) -> None:
    refs = unlocked_selection(document)
    plant, effects = editing.delete(document.plant, refs)
    document.edit(title("Delete", refs), plant)
    if effects:
        document.remarked.emit(f"{title('Deleted', refs)}. {effects}")


def select_all(document: Document) -> None:
    """The cells and machines. The building is left out, as it rarely moves with them."""
    document.select(item.ref for item in (*document.plant.cells.values(), *document.plant.machines.values()))
