"""Random edits, undo, redo, save and reload."""

import contextlib
import tempfile
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from cmlayout_gui import check, load
from cmlayout_gui.canvas.editing import templates
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import arranging, editing, placing
from cmlayout_gui.model.edits.filling import entered
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import Machine, Ref
from tests.plants import halves, plants

COMMANDS = [
    *(commands.turn, commands.toggle_lock, commands.unplace, commands.make_loose, commands.delete),
    *(commands.duplicate, commands.make_cell, commands.fit_cells),
    partial(commands.arrange, verb="Mirror", edit=partial(arranging.mirror, axis=0)),
    partial(commands.arrange, verb="Align", edit=partial(arranging.align, axis=1, share=0.0)),
    partial(commands.arrange, verb="Distribute", edit=partial(arranging.distribute, axis=0)),
]
has_selection = precondition(lambda self: self.document.selection)


class Editing(RuleBasedStateMachine):
    @initialize(plant=plants())
    def open(self, plant):
        self.document, self.start = Document(), plant
        self.document.open(plant, None)
        commands.select_all(self.document)

    @rule(data=st.data())
    def select(self, data):
        if refs := [item.ref for item in self.document.plant.items()]:
            self.document.select(data.draw(st.lists(st.sampled_from(refs), min_size=1, max_size=4)))

    @has_selection
    @rule(command=st.sampled_from(COMMANDS))
    def command(self, command):
        with contextlib.suppress(editing.EditError):
            command(self.document)

    @has_selection
    @rule(dx=halves(-5, 5), dy=halves(-5, 5), dropped=st.booleans())
    def drag(self, dx, dy, dropped):
        self.document.preview(moved := placing.move(self.document.plant, self.document.selection, dx, dy))
        self.live_checks_equal_a_full_check()
        self.document.edit("Move", moved if dropped else self.document.plant)

    @has_selection
    @rule(change=st.sampled_from([("id", "A"), ("id", "Z"), ("length", 2.5), ("type", "T"), ("cell", "B")]))
    def change(self, change):
        if change[0] in type(self.document.selected[0]).model_fields or isinstance(self.document.selected[0], Machine):
            with contextlib.suppress(editing.EditError):
                commands.change(self.document, self.document.selection[0], *change)

    @rule(template=st.sampled_from([templates.machine, templates.cell, templates.column]), x=halves(0, 30))
    def add(self, template, x):
        commands.add(self.document, template(self.document.plant).but(x=x, y=9.0))

    @rule(forwards=st.booleans())
    def undo_or_redo(self, forwards):
        (self.document.redo if forwards else self.document.undo)()

    @rule()
    def save_and_reload(self):
        with tempfile.TemporaryDirectory() as folder:
            self.document.save(path := Path(folder) / "plant.json")
            assert (load(path), self.document.modified) == (self.document.plant, False)

    @invariant()
    def live_checks_equal_a_full_check(self):
        assert self.document.assessment.report == check(self.document.shown)

    def teardown(self):
        if hasattr(self, "document"):
            self.document.history.setIndex(0)
            assert (self.document.plant, self.document.assessment.report) == (self.start, check(self.start))


def test_live_checks_stay_true_and_undoing_everything_restores_the_start(qapp):
    run_state_machine_as_test(
        Editing, settings=settings(max_examples=settings().max_examples // 2, stateful_step_count=25)
    )


def test_only_the_layout_counts_as_a_saving(qapp, carbide):
    document = Document()
    document.open(editing.set_field(carbide, Ref("machines", "M1"), "name", "Disk"), None)
    document.edit("Change", entered(document.plant, "parts", {0: {"demand": 1}}))
    commands.add(document, templates.machine(carbide).but(x=9.0, y=9.0))
    document.edit("Change", entered(document.plant, "parts", {0: {"route": ("M12", "M1")}}))
    for plant in (placing.move(document.plant, document.selection, 0, 5), convert_units(document.plant, "m")):
        document.edit("Change", plant)
        assert document.reference.cost.direct == pytest.approx(check(plant).cost.direct)
