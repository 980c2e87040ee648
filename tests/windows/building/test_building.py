import json
import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from cmlayout_gui import export, load
from cmlayout_gui.canvas.plan.underlay import picture_of
from cmlayout_gui.model.edits.editing import empty_plant
from cmlayout_gui.model.edits.units import convert_units
from tests.halls import write_hall


@pytest.fixture
def hall(user, tmp_path):
    user.document.open(empty_plant(), None)
    user.drop_files(path := write_hall(tmp_path / "hall.dxf"))
    user.qtbot.waitUntil(lambda: user.plant.underlay is not None, timeout=20_000)
    path.unlink()
    return user


def outline(plant):
    return pytest.approx(tuple(picture_of(plant.underlay).rect(plant.underlay)), abs=0.01)


def test_a_dwg_is_explained(user, tmp_path):
    (tmp_path / "hall.dwg").write_bytes(b"AC1032\0\0")
    user.will_answer(QMessageBox.StandardButton.Ok)
    user.window.files.take([tmp_path / "hall.dwg"])
    assert ("Save As and the type DXF" in user.messages[0], user.steps) == (True, 0)


def test_the_floor_and_a_keep_out_snap_to_the_drawing(hall):
    hall.window.commands["trace-floor"].trigger()
    hall.drag((0.45, 0.47), (30.33, 20.35))
    hall.qtbot.waitUntil(lambda: hall.steps == 2)
    assert (hall.plant.floor.rect, outline(hall.plant)) == ((0, 0, 30, 20), (-0.4, -0.4, 30.4, 20.4))
    hall.keys("K")
    hall.drag((22.05, 14.05), (29.95, 19.95))
    assert hall.plant.obstacles["Keep-out area 1"].body == (22, 14, 30, 20)


def test_a_picture_is_calibrated_by_two_clicks_and_slides_only_when_unlocked(user, tmp_path):
    image = QImage(900, 600, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.green)
    image.save(str(tmp_path / "scan.jpg"))
    user.window.files.take([tmp_path / "scan.jpg"])
    assert user.canvas.grab().toImage().pixelColor(user.pixel((3.5, 3.5))).red() < 140
    user.window.commands["calibrate"].trigger()
    user.will_fill_in(distance="13.716 m")
    user.click((0, 0))
    user.click((90, 0))
    user.qtbot.waitUntil(lambda: user.steps == 2)
    user.drag((5, 5), (10, 5))
    assert outline(user.plant) == (0, 0, 45, 30)
    QTest.keyClick(user.underlay.locked, Qt.Key.Key_Space)
    user.drag((5, 5), (10, 5))
    assert user.plant.underlay.x == pytest.approx(5, abs=0.3)


def test_layers_switch_off_and_the_drawing_travels_with_the_project(hall, tmp_path):
    before, panel = hall.canvas.grab().toImage(), hall.underlay
    panel.layers.findItems("Walls", Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Unchecked)
    assert (hall.plant.underlay.hidden_layers, hall.canvas.grab().toImage() == before) == (("Drains", "Walls"), False)
    hall.document.save(tmp_path / "a.json")
    moved = load(shutil.move(tmp_path / "a.json", tmp_path / "elsewhere.json"))
    assert (moved, outline(convert_units(moved, "cm"))) == (hall.plant, (0, 0, 3080, 2080))
    export(moved, tmp_path / "plan.svg")
    assert ">Offices<" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("damage", [{"data": "AAAA"}, {"data": "not base64!"}, {"kind": "image"}, {"scale": "big"}])
def test_a_damaged_underlay_does_not_stop_the_project(hall, tmp_path, damage):
    hall.document.save(path := tmp_path / "a.json")
    content = json.loads(path.read_text(encoding="utf-8"))
    path.write_text(json.dumps(content | {"name": "Mine", "underlay": content["underlay"] | damage}))
    hall.window.files.open(path)
    hall.canvas.repaint()
    assert (hall.plant.name, hall.window.notice.label.text()[:23]) == ("Mine", "The underlay is damaged")


def test_a_grid_of_columns_is_one_step(user):
    user.will_fill_in(x="15", dx="30'", y="10", dy="40", length='18"')
    user.window.commands["columns"].trigger()
    columns = user.plant.obstacles.values()
    assert ([(c.x, c.y) for c in columns], user.steps) == ([(x, y) for y in (10, 50) for x in (15, 45, 75)], 1)
    assert {(c.kind, c.length) for c in columns} == {("column", 1.5)}
