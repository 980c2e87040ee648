import json
import os
import stat

import pytest
from hypothesis import given

from cmlayout_gui import FileError, load, save
from cmlayout_gui.storage.project.project_file import plant_from, read_project
from tests.plants import CARBIDE, as_json, box, flow, plants, project

SAW = box("Saw", 2, 1)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plant.json"


@given(plants())
def test_any_plant_survives_a_save(plant):
    assert plant_from(as_json(plant)).plant == plant


def test_saving_an_opened_file_changes_no_byte_and_has_one_entry_a_line(path):
    save(load(CARBIDE), path)
    assert path.read_text(encoding="utf-8") == CARBIDE.read_text(encoding="utf-8")
    assert sum(line.count('"id"') == 1 for line in path.read_text().splitlines()) == 1 + 4 + 22 + 7


def test_unknown_keys_are_named_and_kept(path):
    document = project(machines=[SAW | {"clearence": 1, "erp": {"no": [1, None]}}], owner="Ann \ud800", note=None)
    document["floor"]["height"] = 7
    path.write_text(json.dumps(document))
    plant, warnings = read_project(path)
    assert len(warnings) == 5
    assert 'The key "clearence" of machine "Saw" is unknown (did you mean "clearance"?)' in " ".join(warnings)
    save(plant, path)
    saved = json.loads(path.read_text(encoding="utf-8"))
    assert {key: saved[key] for key in document} == document


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(path, encoding):
    text = json.dumps(project(name="Träger 工場"), ensure_ascii=False, indent=1)
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load(path).name == "Träger 工場"


def test_null_is_left_out_and_a_whole_number_is_an_id():
    plant = plant_from(project(machines=[box(7, 1, 1, cell=None) | {"x": None}], flows=[flow(7, 7)], parts=None)).plant
    assert (plant.machines["7"].placed, plant.flows[0].source) == (False, "7")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (project(machines=[SAW | {"length": -3}]), 'machine "Saw": length must be above 0, not -3'),
        (project(machines=[SAW | {"width": "2,5"}]), 'machine "Saw": width must be a number, not "2,5"'),
        (project(machines=[SAW | {"x": float("nan")}]), 'machine "Saw": x must be a finite number'),
        (project(machines=[SAW | {"x": 10**400}]), 'machine "Saw": x must be a number'),
        (project(machines=[SAW | {"locked": "no"}]), 'machine "Saw": locked must be true or false, not "no"'),
        (project(machines=[SAW | {"rotation": 45}]), "rotation must be 0, 90, 180 or 270, not 45"),
        (project(machines=[SAW, {"length": 1, "width": 1}]), "machine no. 2: id is missing"),
        (project(machines=[SAW, SAW]), 'machine "Saw": id is used 2 times'),
        (
            project(machines=[SAW | {"cell": "Mil"}], cells=[box("Mill", 5, 5)]),
            'cell "Mil" does not exist (did you mean "Mill"?)',
        ),
        (
            project(machines=[SAW], parts=[{"id": "P", "demand": 1, "route": ["Saw", "saw"]}]),
            'part "P": route step 2, "saw" is neither',
        ),
        (project(machines=[SAW], parts=[{"id": "P", "demand": 1, "route": "Saw"}]), 'part "P": route must be a list'),
        (project(machines=[SAW], parts=[{"id": "P", "demand": 1, "batch": 0}]), 'part "P": batch must be at least'),
        (project(machines=[SAW], flows=[flow("Saw", "Mill")]), 'flow no. 1: to "Mill" is neither'),
        (project(aisles=[box("Main", 1, 1)]), 'aisle "Main": x is missing'),
        (project(floor=(0, 5)), "floor: length must be above 0"),
        (project(units="yd"), "units must be 'm', 'cm', 'mm', 'ft' or 'in', not \"yd\""),
        (project(cells={}), "cells must be a list"),
        (project() | {"version": 3}, "version 3, from a newer cmlayout"),
        ({"name": "x"}, "not a project file"),
        ([], "it holds a list"),
        (b"", "it is empty"),
        (b'{"format": "cmlayout",\n "machines": [', "cut off at line 2"),
        (b'{\n"a": 1,,\n"b": 2}', "line 2, column 8"),
        (b'{"id": "A", "x": 1, "x": 2}', 'the key "x" appears twice in the entry "A"'),
        ('{\n"name": "Träger"}'.encode("cp1252"), "line 2 is not UTF-8"),
        pytest.param(b"[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_a_bad_file_is_refused_with_place_and_cause(path, document, message):
    path.write_bytes(document if isinstance(document, bytes) else json.dumps(document).encode())
    with pytest.raises(FileError) as refusal:
        load(path)
    assert message in str(refusal.value)
    assert path.name in str(refusal.value)


def test_a_failed_save_leaves_the_old_file_and_no_litter(path, carbide, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(FileError, match="No space left"):
        save(carbide, path)
    assert [(file.name, file.read_text()) for file in path.parent.iterdir()] == [("plant.json", "old")]


@pytest.mark.skipif(os.name == "nt", reason="links and permission bits are POSIX's")
def test_saving_follows_a_link_and_keeps_permissions(path, carbide):
    path.write_text("old")
    path.chmod(0o640)
    link = path.with_name("link.json")
    link.symlink_to(path)
    save(carbide, link)
    assert link.is_symlink()
    assert (load(path), stat.S_IMODE(path.stat().st_mode)) == (carbide, 0o640)


def test_types_that_differ_only_in_spelling_draw_a_warning():
    machines = [box("A", 1, 1, type="Lathe"), box("B", 1, 1, type="lathe "), box("C", 1, 1, type="Saw")]
    assert plant_from(project(machines=machines)).warnings == [
        'The types "Lathe" and "lathe " differ only in spelling, and count as separate types.'
    ]
