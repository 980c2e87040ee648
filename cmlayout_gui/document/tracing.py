"""Edits that take the building and its machines from the hall's drawing."""

from collections.abc import Sequence
from typing import Any

from cmlayout_gui.model.edits import arranging, editing, placing
from cmlayout_gui.model.edits.following import ruled_names
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.limits import too_many
from cmlayout_gui.model.plant import METRES, Machine, Obstacle, Plant, Ref
from cmlayout_gui.model.text.wording import folded, one_line
from cmlayout_gui.storage.drawings.pieces import Piece

_MOST_AT_ONCE = 500
_SAME = 0.02  # metres within which two rectangles are one


def is_same(plant: Plant, one: Rect, other: Rect) -> bool:
    return max(abs(a - b) for a, b in zip(one, other, strict=True)) * METRES[plant.units] < _SAME


def with_obstacles(plant: Plant, kind: Any, rects: Sequence[Rect]) -> Plant:
    """Raises EditError."""
    editing.refuse(too_many("obstacles", len(plant.obstacles) + len(rects)))
    for rect in rects:
        plant = editing.add(plant, placing.shaped(Obstacle(id="new", kind=kind, length=1, width=1, x=0, y=0), rect))[0]
    return plant


def with_machines(plant: Plant, pieces: Sequence[Piece], chosen: str = "") -> tuple[Plant, list[Ref]]:
    """A piece becomes the machine that it names, or the chosen one, or else a new one. Raises EditError."""
    if len(pieces) > _MOST_AT_ONCE:
        raise editing.EditError(
            f"that is {len(pieces):,} at once, and the limit is {_MOST_AT_ONCE}. Drag a smaller box"
        )
    made: dict[int, Ref] = {}
    ids = set(map(folded, plant.machines))
    # Those that name a machine choose first, before a copy of the same block takes it.
    for number, piece in sorted(enumerate(pieces), key=lambda pair: ids.isdisjoint(map(folded, pair[1].labels))):
        shape = {key: getattr(piece, key) for key in ("length", "width", "x", "y", "rotation")}
        shape["outline_path"] = piece.outline
        body = Machine(id="new", **shape).body
        there = (m for m in plant.machines.values() if m.placed and is_same(plant, m.body, body))
        known = plant.machines.get(chosen) or next(there, None) or _named(plant, piece, set(made.values()))
        if known and known.locked and known.placed:
            raise editing.EditError(f"{known.id} is locked")
        machine = known or _new(plant, piece)
        cell = placing.cell_at(plant, body.centre, machine.cell) or machine.cell
        machine = editing.checked(machine, cell=cell, resizable=False, area=None, **shape)
        plant = plant.with_items(machine)
        made[number] = machine.ref
    editing.refuse(too_many("machines", len(plant.machines)))
    refs = [made[number] for number in range(len(pieces))]
    cells = {plant.machines[ref.id].cell for ref in refs} - {""}
    ready = (key for key in cells if not plant.cells[key].placed and all(m.placed for m in plant.machines_in(key)))
    return arranging.fit_cells(plant, [Ref("cells", key) for key in ready]), refs


def _named(plant: Plant, piece: Piece, used: set[Ref]) -> Machine | None:
    """A label may name any machine. A block's name fits each of its copies, so it takes only one that is unplaced."""
    free = [machine for machine in plant.machines.values() if machine.ref not in used]
    waiting = [machine for machine in free if not machine.placed]
    searches = [(label, "id", [m for m in free if not (m.placed and m.outline_path)]) for label in piece.labels[:1]]
    searches += [(name, key, waiting) for name in (*piece.labels, piece.block) for key in ("id", "name", "type")]
    return next(
        (m for name, key, machines in searches for m in machines if folded(getattr(m, key)) == folded(name) != ""), None
    )


def _new(plant: Plant, piece: Piece) -> Machine:
    """It takes no name that a route or a rule uses, as it would take over their meaning."""
    taken = {*plant.stations(), *ruled_names(plant)}
    name = one_line(next(iter(piece.labels), piece.block))
    key = name if name and name not in taken else editing.free_id(f"{name}-" if name else "M", taken)
    description = "" if piece.block == key else one_line(piece.block)
    return Machine(id=key, name=description, length=1, width=1, rotatable=True, clearance_front=plant.usual_front)
