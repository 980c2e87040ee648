import json
from pathlib import Path

import pytest
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QMessageBox

from cmlayout_gui import load
from tests.plants import CARBIDE, CARBIDE_TWO_LEVEL, box, project

Button = QMessageBox.StandardButton


def test_saving_an_example_asks_for_a_name_and_later_saves_do_not(user, tmp_path):
    example, path = CARBIDE.read_bytes(), tmp_path / "my plant.json"
    user.drag("M12", (54, 52))
    user.will_answer(tmp_path / "my plant")
    user.keys("Ctrl+S")
    assert (load(path), CARBIDE.read_bytes()) == (user.plant, example)
    assert (user.window.windowTitle(), user.window.isWindowModified()) == ("my plant.json[*] – cmlayout", False)
    user.type(user.properties.editor("name"), "Still being typed", enter=False)
    user.keys("Ctrl+S")
    assert load(path).machines["M12"].name == "Still being typed"


def test_new_asks_about_unsaved_changes(user, tmp_path):
    user.drag("M12", (54, 52))
    edited = user.plant
    empty_floor = (lambda dialog: dialog.findChild(QAbstractButton, "empty").click(), lambda form: None)
    user.will_answer(*empty_floor, Button.Cancel)
    user.keys("Ctrl+N")
    assert user.plant == edited
    user.will_answer(*empty_floor, Button.Save, tmp_path / "kept.json")
    user.keys("Ctrl+N")
    assert (load(tmp_path / "kept.json"), user.plant.machines, user.steps) == (edited, {}, 0)


def test_a_bad_file_leaves_the_open_project_untouched(user, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(project(machines=[box("<i>Saw", -1, 1)])))
    user.drag("M12", (54, 52))
    edited = user.plant
    user.will_answer(tmp_path / "bad.json", Button.Ok)
    user.keys("Ctrl+O")
    assert 'machine "<i>Saw": length must be above 0' in user.messages[0]
    assert (user.plant, user.steps, user.document.path) == (edited, 1, CARBIDE)


def test_opening_shows_warnings(user, tmp_path):
    (tmp_path / "odd.json").write_text(json.dumps(project(colour="red")))
    user.will_answer(tmp_path / "odd.json")
    user.keys("Ctrl+O")
    assert user.window.notice.isVisible()
    assert '"colour"' in user.window.notice.label.text()


def test_a_failed_save_keeps_the_work_modified(user, tmp_path):
    (tmp_path / "gone").mkdir()
    user.document.save(tmp_path / "gone" / "plant.json")
    (tmp_path / "gone").rename(tmp_path / "elsewhere")
    user.drag("M12", (54, 52))
    user.will_answer(Button.Ok)
    user.keys("Ctrl+S")
    assert "there is no folder" in user.messages[0]
    assert user.window.isWindowModified()


def test_the_second_example(user):
    user.window.commands["carbide-two-level"].trigger()
    assert user.plant == load(CARBIDE_TWO_LEVEL)


@pytest.mark.parametrize(("name", "file"), [("Gear shop: hall 2/3", "Gear-shop-hall-2-3.json"), ("?", "plant.json")])
def test_the_first_save_proposes_the_plants_name(user, monkeypatch, name, file):
    proposed = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *asked: proposed.append(Path(asked[2])) or ("", ""))
    user.document.open(user.plant.but(name=name), None)
    user.keys("Ctrl+S")
    assert proposed == [user.document.folder / file]
