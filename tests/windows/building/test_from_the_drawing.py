import ezdxf
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from cmlayout_gui import export, load
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.edits.editing import empty_plant
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.windows.project.import_dialog import ImportDialog
from tests.halls import Sketch
from tests.plants import box, plant


def open_with(user, tmp_path, sketch, *machines):
    user.document.open(scenarios.keep(plant((70, 50), list(machines)), "Today"), None)
    user.window.files.take([sketch.save(tmp_path / "hall.dxf")])


def drawn(machine):
    return {(round(x, 1), round(y, 1)) for line in machine.outline() for x, y in map(machine.on_floor, line)}


def test_the_floor_corner_and_columns_wait_to_be_accepted_and_the_baseline_follows(user, tmp_path):
    (sketch := Sketch()).line((5, 3), (65, 3), (65, 28), (45, 28), (45, 43), (5, 43), close=True, layer="Walls")
    sketch.box(14.8, 12.8, 15.2, 13.2, layer="Columns")
    open_with(user, tmp_path, sketch, box("Saw", 2, 1, 20, 20))
    proposal = user.underlay.proposal
    QTest.mouseClick(proposal.preview, Qt.MouseButton.LeftButton)
    assert (len(user.document.shown.obstacles), user.plant.obstacles, user.steps) == (2, {}, 1)
    QTest.mouseClick(proposal.accept, Qt.MouseButton.LeftButton)
    found = {obstacle.kind: obstacle.body for obstacle in user.plant.obstacles.values()}
    assert found == {"outside": (40, 25, 60, 40), "column": (9.8, 9.8, 10.2, 10.2)}
    saw, kept = user.plant.machines["Saw"], user.plant.scenarios["Today"].machines[0]
    assert (user.plant.floor.rect, saw.x, saw.y, kept.x, kept.y, user.steps) == ((0, 0, 60, 40), 15, 17, 15, 17, 2)
    user.window.commands["find-hall"].trigger()
    assert proposal.isHidden()


def test_a_picked_block_becomes_the_machine_that_it_names_and_keeps_its_outline(user, tmp_path):
    (sketch := Sketch().hall()).lathe(10, 4, "saw 1", rotation=90)
    open_with(user, tmp_path, sketch, {"id": "Saw-1", "length": 1, "width": 1})
    user.window.commands["pick-machines"].trigger()
    user.click((9, 5))
    (saw,) = user.plant.machines.values()
    assert (saw.id, saw.length, saw.width, saw.x, saw.y, saw.rotation) == ("Saw-1", 4, 2, 9, 6, 90)
    corners = {(10, 4), (10, 8), (9, 8), (9, 6), (8, 6), (8, 4)}
    assert corners < drawn(saw)
    assert {(100 * x, 100 * y) for x, y in corners} < drawn(convert_units(user.plant, "cm").machines["Saw-1"])
    user.keys("Esc", "R")
    assert {(15 - y, x - 3) for x, y in corners} < drawn(user.plant.machines["Saw-1"])
    user.document.save(tmp_path / "a.json")
    assert load(tmp_path / "a.json") == user.plant
    export(user.plant, tmp_path / "plan.dxf")
    body = ezdxf.readfile(tmp_path / "plan.dxf").modelspace().query("LWPOLYLINE[layer=='OUTLINES']")[0]
    assert set(body.get_points("xy")) == {(15 - y, x - 3) for x, y in corners}


def test_a_box_picks_several_but_no_columns_and_no_machine_twice(user, tmp_path):
    (sketch := Sketch().hall()).lathe(4, 4)
    sketch.lathe(20, 4, xscale=-1)
    sketch.box(30, 22, 33, 24)
    sketch.space.add_text("Press", height=300).set_placement(sketch.at(31, 23))
    open_with(user, tmp_path, sketch)
    user.window.commands["pick-machines"].trigger()
    for _ in range(2):
        user.drag((2, 2), (26, 14))
    user.click((32, 22.5))
    found = {m.id: (m.body, m.rotation) for m in user.plant.machines.values()}
    assert found == {"Lathe": ((4, 4, 8, 6), 0), "Lathe-1": ((16, 4, 20, 6), 0), "Press": ((30, 22, 33, 24), 0)}


def test_the_import_dialog_takes_the_floor_from_a_drawing_in_the_unit_chosen(user, tmp_path):
    (tmp_path / "m.csv").write_text("Machine,Length,Width\nSaw,2,1\n")
    user.qtbot.addWidget(dialog := ImportDialog(user.window, empty_plant(), tmp_path, True))
    dialog.add_files([tmp_path / "m.csv", Sketch(0.1, 0).hall().save(tmp_path / "hall.dxf")])
    assert (dialog.imported.plant.floor.rect, dialog.imported.plant.underlay.scale) == ((0, 0, 48, 30), 0.1)
    user.choose(dialog.drawing.unit, "Feet")
    assert dialog.imported.plant.floor.length == pytest.approx(480 * 0.3048)
