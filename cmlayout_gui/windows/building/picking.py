"""Picking blocks of the drawing, to make machines of them."""

from functools import lru_cache

from cmlayout_gui.canvas.editing.gestures import Gesture, Overlay
from cmlayout_gui.canvas.editing.snapping import Pointer
from cmlayout_gui.canvas.editing.tools import Tool
from cmlayout_gui.canvas.plan.underlay import UnderlayPicture, picture_of
from cmlayout_gui.document import commands, tracing
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant, Underlay, Unit
from cmlayout_gui.model.text.wording import listing, size
from cmlayout_gui.storage.drawings.pieces import Pieces

_CLICK = 4
"""A drag of at most this many pixels counts as a click."""
_NOTHING = "No block or closed line of a machine's size is there. Where a machine is drawn in loose lines, press M."


class PickBlocksTool(Tool):
    """The tool that makes machines of the drawing's blocks and closed lines, by a click on one or a box round many."""

    hint = "Click a machine in the drawing, or drag a box round several. Esc ends it"
    stays = True

    def begin(self, document: Document, pointer: Pointer) -> Gesture:
        return _PickBlocksGesture(document, pointer)


@lru_cache(maxsize=1)
def _pieces(
    picture: UnderlayPicture, place: tuple[float, float, float], hidden: tuple[str, ...], units: Unit
) -> Pieces | None:
    """Return what can be picked in the drawing, cached for the next click. `place` is the drawing's x, y and scale."""
    underlay = Underlay(kind="lines", x=place[0], y=place[1], scale=place[2], hidden_layers=hidden, data="")
    return Pieces(picture.drawing, underlay, units) if picture.drawing else None


class _PickBlocksGesture(Gesture):
    """One click or drag of that tool.

    If it picks a single piece while a single unplaced machine is selected, it places that machine and makes no new one.
    """

    def __init__(self, document: Document, pointer: Pointer) -> None:
        super().__init__(document)
        self._start = pointer.at

    def move(self, pointer: Pointer) -> None:
        box = Rect.between(self._start, pointer.at)
        self.marks = Overlay(box if max(box.length, box.width) > _CLICK * pointer.pixel else None)

    def finish(self) -> None:
        document = self.document
        plant = self.document.plant
        box = self.marks.band
        self.marks = Overlay()
        underlay = plant.underlay
        picture = picture_of(underlay)
        if not (underlay and picture):
            return
        pieces = _pieces(picture, (underlay.x, underlay.y, underlay.scale), underlay.hidden_layers, plant.units)
        if not (picked := pieces and (pieces.within(box) if box else pieces.at(self._start))):
            document.remarked.emit(_NOTHING)
            return
        waiting = [item.id for item in document.selected if item.list_name == "machines" and not item.placed]
        try:
            traced, refs = tracing.with_machines(plant, picked, waiting[0] if len(waiting) == len(picked) == 1 else "")
        except EditError as error:
            document.remarked.emit(f"No machine was made: {error}.")
            return
        document.edit(commands.title("Pick", refs), traced, select=refs)
        askew = [ref.id for ref, piece in zip(refs, picked, strict=True) if piece.askew]
        document.remarked.emit(_told(plant, traced, [ref.id for ref in refs], askew))


def _told(before: Plant, after: Plant, keys: list[str], askew: list[str]) -> str:
    """Describe the outcome of a pick: which machines were placed, which are new, and which were drawn at a slant."""

    def sized(key: str) -> str:
        return f"{key} ({size(after.machines[key].length, after.machines[key].width, after.units)})"

    groups = {
        "Placed and sized as drawn": [sized(key) for key in keys if key in before.machines],
        "New": [sized(key) for key in keys if key not in before.machines],
        "Drawn at a slant, so sized by the upright box round it": askew,
    }
    return " ".join(f"{what}: {listing(names)}." for what, names in groups.items() if names)
