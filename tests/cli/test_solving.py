import json

import pytest

from cmlayout_gui import check, load
from cmlayout_gui.cli import main
from tests.plants import box, flow, project

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.fixture
def solving(tmp_path, capsys):
    def solving(*flags, **more):
        machines = [box("A", 2, 2, 5, 5, locked=True), box("B", 2, 2, 15, 8, locked=True)]
        document = project(machines=machines, flows=[flow("A", "B", 10)], version=2, distance="euclidean", **more)
        (tmp_path / "in.json").write_text(json.dumps(document))
        status = main(["solve", str(tmp_path / "in.json"), "-o", str(tmp_path / "out.json"), "--time", "0.5", *flags])
        return status, *capsys.readouterr()

    return solving


def test_travel_is_printed_and_saved(solving, tmp_path):
    status, output, _ = solving("--objective", "travel", passage=1)
    assert status == 0
    assert "Total (travel) 130" in " ".join(output.split())
    saved = load(tmp_path / "out.json")
    assert (saved.objective, check(saved).valid) == ("travel", True)


def test_runs_are_compared_by_travel(solving):
    report = json.loads(solving("--objective", "travel", "--runs", "2", "--json", passage=1)[1])
    assert report["cost"]["travel"] == report["runs"]["total"]["best"] == pytest.approx(130)
    assert (report["status"], report["bound"]) == ("feasible", None)


@pytest.mark.parametrize(("more", "words"), [({}, "needs a passage"), ({"passage": 1}, "Use anneal")])
def test_travel_needs_a_passage_and_a_method_that_knows_it(solving, tmp_path, more, words):
    status, _, error = solving("--objective", "travel", "--method", "classic", **more)
    assert (status, words in error, (tmp_path / "out.json").exists()) == (2, True, False)


def test_a_contradiction_is_infeasible(solving):
    status, output, _ = solving("--json", rules=[{"id": "Pipe", "kind": "near", "item": "A", "other": "B"}])
    report = json.loads(output)
    assert (status, report["status"]) == (1, "infeasible")
    assert '"Pipe" cannot be kept while A and B are locked' in report["reason"]
