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
"""One edit turns at most this many pieces of the drawing into machines."""
_SAME_WITHIN_METRES = 0.02
"""Two rectangles count as the same if no edge differs by this much."""


def is_same(plant: Plant, one: Rect, other: Rect) -> bool:
    return max(abs(a - b) for a, b in zip(one, other, strict=True)) * METRES[plant.units] < _SAME_WITHIN_METRES


def with_obstacles(plant: Plant, kind: Any, rects: Sequence[Rect]) -> Plant:
    """Return the plant with a new obstacle of this kind on each rectangle. Raises EditError."""
    editing.refuse(too_many("obstacles", len(plant.obstacles) + len(rects)))
    for rect in rects:
        obstacle = Obstacle(id="new", kind=kind, length=1, width=1, x=0, y=0)
        plant, _ = editing.add(plant, placing.shaped(obstacle, rect))
    return plant


def with_machines(plant: Plant, pieces: Sequence[Piece], chosen: str = "") -> tuple[Plant, list[Ref]]:
    """Turn pieces of the drawing into machines, and return the plant and the machine of each piece.

    A piece gives its shape and place to the `chosen` machine, or else to the machine that stands there already, or else
    to the one that it names. Failing all these, it becomes a new machine. Raises EditError.
    """
    if len(pieces) > _MOST_AT_ONCE:
        raise editing.EditError(
            f"that is {len(pieces):,} at once, and the limit is {_MOST_AT_ONCE}. Drag a smaller box"
        )
    made: dict[int, Ref] = {}
    ids = set(map(folded, plant.machines))
    # Pieces whose label names a machine go first, so that another copy of the same block cannot take that machine.
    names_no_machine = [ids.isdisjoint(map(folded, piece.labels)) for piece in pieces]
    for number in sorted(range(len(pieces)), key=names_no_machine.__getitem__):
        piece = pieces[number]
        shape = {key: getattr(piece, key) for key in ("length", "width", "x", "y", "rotation")}
        shape["outline_path"] = piece.outline
        body = Machine(id="new", **shape).body
        there = (m for m in plant.machines.values() if m.placed and is_same(plant, m.body, body))
        known = plant.machines.get(chosen) or next(there, None) or _machine_named_by(plant, piece, set(made.values()))
        if known and known.locked and known.placed:
            raise editing.EditError(f"{known.id} is locked")
        machine = known or _new_machine(plant, piece)
        cell = placing.cell_at(plant, body.centre, machine.cell) or machine.cell
        machine = editing.checked(machine, cell=cell, resizable=False, area=None, **shape)
        plant = plant.with_items(machine)
        made[number] = machine.ref
    editing.refuse(too_many("machines", len(plant.machines)))
    refs = [made[number] for number in range(len(pieces))]
    cells = {plant.machines[ref.id].cell for ref in refs} - {""}
    # An unplaced cell is fitted round its machines once they are all placed.
    ready = (key for key in cells if not plant.cells[key].placed and all(m.placed for m in plant.machines_in(key)))
    return arranging.fit_cells(plant, [Ref("cells", key) for key in ready]), refs


def _machine_named_by(plant: Plant, piece: Piece, used: set[Ref]) -> Machine | None:
    """Find the machine that a piece's labels or block name stand for, among those not `used` yet.

    The first label may be the id of any machine that has not been traced. Other matches are less sure, as a block's
    name fits each of its copies, so they take only a machine that is unplaced.
    """
    available = [machine for machine in plant.machines.values() if machine.ref not in used]
    untraced = [machine for machine in available if not (machine.placed and machine.outline_path)]
    unplaced = [machine for machine in available if not machine.placed]
    searches = [(label, "id", untraced) for label in piece.labels[:1]]
    searches += [(name, field, unplaced) for name in (*piece.labels, piece.block) for field in ("id", "name", "type")]
    for name, field, machines in searches:
        wanted = folded(name)
        for machine in machines:
            if wanted and folded(getattr(machine, field)) == wanted:
                return machine
    return None


def _new_machine(plant: Plant, piece: Piece) -> Machine:
    """Make a machine for a piece. Its id is none that a route or a rule uses, as that would change their meaning."""
    taken = {*plant.stations(), *ruled_names(plant)}
    name = one_line(next(iter(piece.labels), piece.block))
    key = name if name and name not in taken else editing.free_id(f"{name}-" if name else "M", taken)
    description = "" if piece.block == key else one_line(piece.block)
    return Machine(id=key, name=description, length=1, width=1, rotatable=True, clearance_front=plant.usual_front)
