"""Turning, mirroring and aligning the selection, and making cells of it."""

from collections.abc import Callable
from functools import partial

from cmlayout_gui.document import commands
from cmlayout_gui.model.edits import arranging
from cmlayout_gui.model.plant import Machine, Plant
from cmlayout_gui.windows.context import Context

_ALIGN = "&Align and Distribute"
_AXES = (
    ("x", "Mirror &Left to Right", "H", ("&Left", "&Centre", "&Right"), "Distribute &Across"),
    ("y", "Mirror Top to &Bottom", "V", ("&Bottom", "&Middle", "&Top"), "Distribute &Up and Down"),
)
"""Each axis has a name, a text and a key for Mirror, the edges for Align, and a text for Distribute."""


def register(context: Context) -> None:
    document = context.document
    actions = context.actions

    def arranged(verb: str, edit: Callable[..., Plant], **how: float) -> Callable[[], None]:
        return partial(commands.arrange, document, verb, partial(edit, **how))

    def has_several(least: int) -> bool:
        return context.idle() and len(arranging.leaders(document.shown, document.selection)) >= least

    def can_mirror() -> bool:
        return context.has_placed("cells") or has_several(2)

    def has_member() -> bool:
        return context.idle() and any(isinstance(item, Machine) and item.cell for item in document.selected)

    add = partial(actions.add, "arrange/pose")
    add("turn", "T&urn", partial(commands.turn, document), "R", when=context.has_selection, tip="A quarter turn")
    for axis, (name, text, key, _, _) in enumerate(_AXES):
        add(f"mirror-{name}", text, arranged("Mirror", arranging.mirror, axis=axis), key, when=can_mirror)
    align = actions.add_menu("arrange/pose", _ALIGN, "align/x", "align/y")
    for axis, (name, _, _, edges, text) in enumerate(_AXES):
        add = partial(actions.add, f"align/{name}")
        for share, edge in zip((0.0, 0.5, 1.0), edges, strict=True):
            do = arranged("Align", arranging.align, axis=axis, share=share)
            add(f"align-{edge[1:].lower()}", f"Align {edge}", do, when=partial(has_several, 2))
        do = arranged("Distribute", arranging.distribute, axis=axis)
        add(f"distribute-{name}", text, do, when=partial(has_several, 3))
    actions.place("toolbar/items", "turn")
    actions.place("items/pose", "turn", "mirror-x", "mirror-y")
    actions.add_menu("items/pose", _ALIGN, when=lambda: len(document.selection) > 1).addActions(align.actions())

    add = partial(actions.add, "arrange/cells")
    machines = partial(context.has_placed, "machines")
    cells = partial(context.has_placed, "cells")
    add("make-cell", "Make a Cell of the &Selection", partial(commands.make_cell, document), "Ctrl+G", when=machines)
    add("fit-cell", "&Fit Cell to Its Machines", partial(commands.fit_cells, document), "Ctrl+Shift+G", when=cells)
    add("loosen", "Take &Out of Its Cell", partial(commands.make_loose, document), when=has_member)
    actions.place("items/cells", "make-cell", "fit-cell", "loosen")
