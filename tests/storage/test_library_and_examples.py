import json

import pytest

from cmlayout_gui import check, load
from cmlayout_gui.model.plant import METRES, Machine
from cmlayout_gui.storage import user_files
from cmlayout_gui.storage.bundled import EXAMPLES
from tests.plants import box, project, workable


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("CMLAYOUT_HOME", str(tmp_path))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.path.stem)
def test_an_example_is_valid(example, kernels):
    assert check(load(example.path)).valid


def test_the_first_example_is_workable():
    assert load(EXAMPLES[0].path).objective == "travel"


@pytest.mark.parametrize("unit", METRES)
def test_a_machine_keeps_its_sides_and_points_in_any_unit(unit):
    entry = box("Oven", 7.3, 2.9, 9, 5, clearance_front=1.7, clearance_back=0, dropoff=[-3.65, 0], pickup=[1, 1.45])
    user_files.add_to_library([oven := workable(machines=[entry]).machines["Oven"]], "ft")
    library = user_files.own_machines()
    back, scale = user_files.in_unit(*library.machines.values(), library.units, unit), 0.3048 / METRES[unit]
    assert Machine.model_validate(back.model_dump()) == back
    lengths = (*oven.clearances, *oven.dropoff, *oven.pickup)
    assert (*back.clearances, *back.dropoff, *back.pickup) == pytest.approx([n * scale for n in lengths], rel=1e-3)
    assert (back.dropoff[0], back.pickup[1]) == pytest.approx((-back.length / 2, back.width / 2), abs=1e-8)


def test_a_department_keeps_its_area():
    store = workable(machines=[box("Store", 10, 7, resizable=True, area=70)]).machines["Store"]
    metric = user_files.in_unit(store, "ft", "m")
    assert metric.area == pytest.approx(70 * 0.3048**2) == metric.length * metric.width


def test_a_library_of_version_1_opens_and_keeps_its_owners_keys(tmp_path):
    (tmp_path / "library.json").write_text(json.dumps(project(machines=[box("M1", 2, 1, pickup="by Ann")])))
    user_files.add_to_library([user_files.common_machines().machines["M1"]], "m")
    old, new = user_files.own_machines().machines.values()
    assert (old.pickup, list(old.model_extra.values()), new.pickup) == (None, ["by Ann"], (1.2, 0))
