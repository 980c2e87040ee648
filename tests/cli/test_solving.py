import json

import pytest

from cmlayout_gui import check, load, solve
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


@pytest.fixture
def relocating(tmp_path, capsys):
    """Beside the dock, A saves 16 m a trip."""

    def relocating(*flags, rate=None, **more):
        machines = [box("Dock", 2, 2, 1, 1, locked=True), box("A", 2, 2, 19, 1)]
        flows = [flow("Dock", "A", 10, **({} if rate is None else {"inter_cost": rate}))]
        (tmp_path / "in.json").write_text(json.dumps(project((20, 2), machines, flows=flows, currency="EUR", **more)))
        files = str(tmp_path / "in.json"), "-o", str(tmp_path / "out.json")
        return main(["solve", *files, "--iterations", "20000", *flags]), *capsys.readouterr()

    return relocating


def test_the_outlay_and_the_net_gain_are_printed(relocating):
    status, output, error = relocating("--budget", "600", "--horizon", "2.5", rate=2, move_cost=500)
    assert (status, "warning" in error) == (0, False)
    assert "1 machine is relocated for 500 EUR" in output
    assert "Of the budget of 600 EUR, 100 EUR is left. Over 2.5 years, the net gain is 300 EUR.\nRelocated: A" in output
    assert "No relocation was found that pays within 1 year." in relocating("--horizon", "1", rate=2, move_cost=500)[1]


def test_the_json_keeps_its_keys_under_a_budget(relocating):
    free, held = (json.loads(relocating("--json", *flags, move_cost=500)[1]) for flags in ([], ["--budget", "499"]))
    assert (list(held), held["cost"]["direct"], free["cost"]["direct"]) == (list(free), 180, 20)


def test_terms_that_mean_less_than_they_seem_draw_a_warning(relocating):
    assert "so the budget limits nothing. Give the plant" in relocating("--budget", "5", rate=2)[2]
    status, output, error = relocating("--horizon", "9", move_cost=500)
    assert (status, "the net gain is" in output, error.count("each m counts as 1.00 EUR")) == (0, False, 1)


@pytest.mark.parametrize(
    ("more", "words"), [({}, "each m counts as 1.00 EUR"), ({"units": "cm"}, "each m counts as 100 EUR")]
)
def test_the_json_and_the_api_state_what_a_horizon_assumes(relocating, tmp_path, more, words):
    [note] = json.loads(relocating("--horizon", "9", "--json", move_cost=500, **more)[1])["notes"]
    assert words in note
    assert solve(load(tmp_path / "in.json"), horizon=9, iterations=1000).notes == (note,)


@pytest.mark.parametrize("flags", [[], ["--budget", "500"]])
def test_a_stored_baseline_that_differs_is_measured_against_too(relocating, flags):
    def today(x):
        places = [{"id": "Dock", "x": 1, "y": 1}, {"id": "A", "x": x, "y": 1}]
        return {"rate": 2, "move_cost": 500, "scenarios": [{"id": "Today", "baseline": True, "machines": places}]}

    assert "the baseline" not in relocating(*flags, **today(19))[1]
    assert "Against the baseline, “Today”: It saves 160 EUR a year (80.0%)." in relocating(*flags, **today(11))[1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--budget -5", "--budget must be a finite number, 0 or more, not -5"),
        ("--horizon nan", "--horizon must be a finite number"),
        ("--horizon 2 --method classic", "--horizon is for the method anneal"),
        ("--budget 5 --alternatives 2", "--budget goes with neither"),
    ],
)
def test_bad_terms_name_their_flag(relocating, tmp_path, flags, words):
    status, _, error = relocating(*flags.split())
    assert (status, words in error, (tmp_path / "out.json").exists()) == (2, True, False)
