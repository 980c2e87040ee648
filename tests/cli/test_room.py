import json
import math

import pytest

from cmlayout_gui import check, load, save
from cmlayout_gui.cli import main
from tests.plants import box, plant
from tests.solvers.engines.blocks.halls import department, departments


def solve(subject, tmp_path, *flags):
    save(subject, path := tmp_path / "plant.json")
    return main(["solve", str(path), "-o", str(tmp_path / "out.json"), "--time", "1", "--json", *flags])


def test_the_advice_for_a_small_floor_works(tmp_path, capsys, kernels):
    crowded = plant((10, 10), [box(name, 6, 6) for name in "ABC"])
    assert solve(crowded, tmp_path) == 1
    assert json.loads(capsys.readouterr().out)["advice"] == ["To try a larger floor, add --floor 12x12."]
    assert solve(crowded, tmp_path, "--floor", "12x12") == 0
    assert check(load(tmp_path / "out.json")).valid


def test_the_advice_names_every_small_cell(tmp_path, capsys, kernels):
    machines = [box("Saw", 6, 2, cell="A"), box("Press", 7, 2, cell="B")]
    assert solve(plant((30, 20), machines, cells=[box("A", 4, 4), box("B", 4, 4)]), tmp_path) == 1
    assert "To let the solver resize A and B, add --resize-cells." in capsys.readouterr().err


@pytest.mark.parametrize("passage", [None, 2])
def test_the_advice_for_departments_is_near_their_area(tmp_path, capsys, kernels, passage):
    areas = {"Store": 200, "Cut": 120, "Weld": 150, "Paint": 90, "Assembly": 180, "Pack": 60}
    machines = [department(name, area, max_aspect=3) for name, area in areas.items()]
    crowded = departments((30, 25), [*machines, box("Dock", 6, 4, 3, 15, locked=True)], passage=passage)
    assert solve(crowded, tmp_path) == 1
    floor = json.loads(capsys.readouterr().out)["advice"][0].removesuffix(".").split()[-1]
    assert math.prod(map(float, floor.split("x"))) < (1.6 if passage else 1.15) * (sum(areas.values()) + 24)
    assert solve(crowded, tmp_path, "--floor", floor) == 0
