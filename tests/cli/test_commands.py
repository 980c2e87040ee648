import json
import os
import signal
import statistics
import subprocess
import sys

import pytest

from cmlayout_gui import check, load
from cmlayout_gui.cli import main
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from tests.plants import CARBIDE, CARBIDE_TWO_LEVEL, PLANTS, ROOT, box, flow, project

pytestmark = pytest.mark.usefixtures("kernels")
HEADLESS = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.json"


def process(*arguments, **environment):
    command = [sys.executable, "-m", "cmlayout_gui", *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, env=HEADLESS | environment, text=True, stdout=-1, stderr=-1)


def test_check_of_a_valid_layout(run):
    status, output, _ = run("check", CARBIDE_TWO_LEVEL)
    assert status == 0
    assert output.split()[-3:] == ["Total", "(two-level)", "$147,426"]


def test_check_names_violations_and_warns_on_standard_error(run, out):
    out.write_text(json.dumps(project(machines=[box("A", 2, 2, 0, 5, colour="red")])))
    assert "A sticks out of the floor by 1 m" in run("check", out)[1]
    status, output, errors = run("check", out, "--json")
    assert (status, json.loads(output)["violations"]) == (1, [{"kind": "outside", "items": ["A"]}])
    assert '"colour"' in errors


def test_solve_may_overwrite_its_input_and_reports_what_it_saved(run, out):
    out.write_bytes(CARBIDE.read_bytes())
    status, output, _ = run(
        "solve", out, "-o", out, "--from-layout", "--objective", "two_level", "--iterations", 9000, "--json"
    )
    report, saved = json.loads(output), load(out)
    assert (status, report["status"], report["bound"], saved.objective) == (0, "feasible", None, "two_level")
    assert report["cost"] == check(saved).as_json()["cost"]
    assert report["cost"]["two_level"] < check(load(CARBIDE)).cost.two_level


def test_runs_report_each_level(run, out):
    arguments = ("solve", CARBIDE_TWO_LEVEL, "-o", out, "--method", "classic", "--runs", 4, "--seed", 5)
    report = json.loads(run(*arguments, "--json")[1])
    alone = Optimisation(load(CARBIDE_TWO_LEVEL), Settings(method="classic", runs=4, seed=5, threads=1)).run()
    final = [cost.intra["Final"] for cost in alone.run_costs]
    expected = {"best": min(final), "mean": statistics.mean(final), "std": statistics.stdev(final)}
    assert report["runs"]["intra"]["Final"] == pytest.approx(expected)
    assert report["runs"]["total"]["best"] == pytest.approx(report["cost"]["two_level"])
    names = [line.split("  ")[0] for line in run(*arguments)[1].splitlines()[:7]]
    assert names == ["4 runs", "Primary", "Grinding", "Diamond", "Final", "Between cells", "Total (two-level)"]


def test_alternatives_are_saved_beside_the_best(run, out):
    report = json.loads(
        run("solve", CARBIDE, "-o", out, "--alternatives", 1, "--seed", 0, "--iterations", 10**6, "--json")[1]
    )
    other = out.with_name("out-2.json")
    assert report["alternatives"] == [{"file": str(other), "cost": pytest.approx(check(load(other)).cost.direct)}]


def test_exact_reports_each_level(run, out):
    machines = [box("A", 2, 2, cell="C"), box("B", 2, 2, cell="C"), box("Dock", 2, 2)]
    flows = [flow("A", "B", 3), flow("B", "Dock")]
    out.write_text(json.dumps(project(machines=machines, cells=[box("C", 6, 4)], flows=flows, objective="two_level")))
    arguments = ("solve", out, "-o", out, "--method", "exact", "--iterations", 50_000)
    report = json.loads(run(*arguments, "--json")[1])
    assert (report["status"], report["bound"], report["gap"]) == ("optimal", 9, 0)
    assert {level["cell"]: round(level["bound"], 6) for level in report["levels"]} == {None: 3, "C": 6}
    assert run(*arguments)[1].splitlines()[1].split() == ["C", "6", "m", "6", "m", "0.0%", "optimal"]


def test_a_plant_that_cannot_fit_leaves_the_output_alone(run, out):
    out.write_text(text := json.dumps(project(machines=[box("A", 40, 2)])))
    status, output, errors = run("solve", out, "-o", out, "--json")
    assert (status, json.loads(output)["status"], out.read_text()) == (1, "infeasible", text)
    assert "cannot fit. A is 40 m long and the floor is 20 m, which is 20 m too short." in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "missing.json"], "Cannot open missing.json"),
        (["missing.json"], "Cannot open missing.json"),
        (["solve", CARBIDE], "required: -o"),
        (["solve", CARBIDE, "-o", "x.json", "--time", "nan"], "--time must be a number above 0"),
        (["solve", CARBIDE, "-o", "x.json", "--cooling", "2"], "--cooling must be"),
        (["solve", CARBIDE, "-o", "x.json", "--freedom", "0.5"], "--freedom needs --from-layout"),
        (["solve", PLANTS / "plant-200.json", "-o", "x.json", "--method", "exact"], "up to 1,000 pairs"),
        (["solve", CARBIDE, "-o", "nowhere/x.json"], "there is no folder nowhere"),
        (["export", CARBIDE, "-o", "plan.bmp"], "must end in .png, .svg"),
        (["export", CARBIDE, "-o", "plan.png", "--width", "5"], "width must be from"),
    ],
)
def test_bad_usage(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    status, output, errors = run(*arguments)
    assert (status, output, list(tmp_path.iterdir())) == (2, "", [])
    assert message in errors


@on_linux
@pytest.mark.parametrize("environment", [{}, {"DISPLAY": "no display"}])
def test_the_window_without_a_display_points_to_solve(environment):
    child = process(**environment)
    assert "cmlayout solve" in child.communicate()[1]
    assert child.returncode == 2


def test_export_needs_no_display(tmp_path):
    child = process("export", CARBIDE, "-o", tmp_path / "plan.svg")
    assert child.communicate()[1] == ""
    assert ">Double disk<" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="SIGINT cannot be sent to one process")
def test_a_long_run_shows_progress_and_ctrl_c_keeps_the_best(out):
    child = process("solve", PLANTS / "plant-60.json", "-o", out, "--iterations", 10**11)
    assert any("%" in line and "best $" in line for line in child.stderr)
    child.send_signal(signal.SIGINT)
    assert "Stopped early" in child.communicate()[1]
    assert child.returncode == 0
    assert check(load(out)).valid


def test_check_loads_neither_qt_nor_numba():
    code = f"import sys, cmlayout_gui.cli as c; c.main(['check', {str(CARBIDE)!r}]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "shapely" in loaded
    assert not {"numba", "PySide6"} & set(loaded)
