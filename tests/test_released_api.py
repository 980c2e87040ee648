"""What programs and scripts that were written for release 007f06f rely on. Add to these lists, and never alter them."""

import inspect
import tomllib
from operator import attrgetter
from pkgutil import resolve_name

import numpy as np
import pytest

import cmlayout_gui
import solvers
from cmlayout_gui.cli import main
from cmlayout_gui.cli.arguments import parse
from cmlayout_gui.storage.user_files import user_folder
from tests.plants import CARBIDE, ROOT, box, plant

ERRORS = "CannotFit NoLayout NotFound Unsuitable"
NAMES = {
    cmlayout_gui: f"{ERRORS} FileError Plant Report Result check export load save solve",
    solvers: f"{ERRORS} DEFAULT_METHOD METHODS Bound Control Distance Layout Problem Progress Schedule Settings "
    "Solution model_file solve",
}
# A default of ... stands for one that is made anew each time.
ARGUMENTS = {
    "cmlayout_gui:Plant": "*, name='', units='m', currency='', distance='rectilinear', objective='direct', "
    "period='year', move_cost=0.0, floor, aisles={}, obstacles={}, cells={}, machines={}, parts={}, flows=(), "
    "scenarios={}, underlay=None",
    "cmlayout_gui:Plant.but": "self, **changes",
    "cmlayout_gui:Plant.checked": "self, **changes",
    "cmlayout_gui:Plant.has": "self, ref",
    "cmlayout_gui:Plant.item": "self, ref",
    "cmlayout_gui:Plant.items": "self",
    "cmlayout_gui:Plant.machines_in": "self, cell",
    "cmlayout_gui:Plant.of_kind": "self, kind",
    "cmlayout_gui:Plant.stations": "self",
    "cmlayout_gui:Plant.steps": "self",
    "cmlayout_gui:Plant.with_items": "self, *items",
    "cmlayout_gui:Report": "cost, violations, complete=True",
    "cmlayout_gui:Report.as_json": "self",
    "cmlayout_gui:Result": "plant, report, seconds, notes, run_costs, alternatives, proof, levels",
    "cmlayout_gui:Result.summary": "self, before",
    "cmlayout_gui:check": "plant",
    "cmlayout_gui:export": "plant, path, *, width=None, paper='A3', scale=None",
    "cmlayout_gui:load": "path",
    "cmlayout_gui:save": "plant, path",
    "cmlayout_gui:solve": "plant, *, method='anneal', from_layout=False, seed=None, seconds=None, iterations=None, "
    "freedom=1.0, alternatives=0, max_moves=None, threads=None",
    "cmlayout_gui.cli:main": "argv=None",
    "solvers:Bound": "cost, bound, proven",
    "solvers:Control": "pace=0.0",
    "solvers:Control.count": "self, moves",
    "solvers:Control.offer": "self, solution, instead_of",
    "solvers:Control.stop": "self",
    "solvers:Control.unpaused_time": "self",
    "solvers:Distance.of": "self, offsets",
    "solvers:Layout": "xy, turned",
    "solvers:Layout.copy": "self",
    "solvers:Problem": "floor, size, start, parent, is_cell, rotatable, locked, zones, is_column, ends, weight, "
    "distance, names, has_clearance, zone_names, unit",
    "solvers:Problem.cost": "self, layout",
    "solvers:Problem.footprint_name": "self, item",
    "solvers:Problem.halves": "self, layout",
    "solvers:Problem.link_costs": "self, layout",
    "solvers:Problem.members": "self, parent",
    "solvers:Problem.moved": "self, layout",
    "solvers:Problem.room_name": "self, parent",
    "solvers:Problem.walls": "self, layout",
    "solvers:Progress": "stage, fraction, layout=None",
    "solvers:Schedule": "*, temperature=10.0, cooling=0.9, steps=25, trials_per_item=100",
    "solvers:Settings": "*, method='anneal', from_layout=False, freedom=1.0, seed=None, seconds=None, iterations=None, "
    "effort=1.0, alternatives=0, max_moves=None, runs=1, threads=None, schedule=...",
    "solvers:Solution": "layout, cost, notes=(), alternatives=(), bounds=...",
    "solvers:model_file": "problem, suffix",
    "solvers:solve": "problem, settings, control=None",
}
UNITS = "m|cm|mm|ft|in"
COMMANDS = {
    "check a.json": "--json",
    "solve a.json -o b.json": "--output=b --method=anneal|classic|radial|exact --from-layout --seed=0 --time=1.5 "
    "--objective=direct|two_level --iterations=9 --threads=1 --runs=2 --json --max-moves=3 --freedom=0.5 "
    "--alternatives=2 --temperature=2.5|auto --cooling=0.8 --steps=5 --trials=7",
    "export a.json -o b.png": "--output=b --width=800 --paper=A4|A3|a3|Letter --scale=1:100|100|fit "
    "--flows=none|cells|machines|routes|traffic",
    "import a.csv b.csv -o c.json": f"--output=c --floor=90x60 --units={UNITS} --into=d --replace-parts "
    f"--role=a=machines --column=Bedarf=demand --table-units={UNITS} --decimal=point|comma --encoding=cp1250",
    "form-cells a.json -o b.json": "--output=b --cells=2 --max-size=5 --goal=efficacy|trips --seed=0 --time=1.5 --json",
    "compare a.json b.json": "-oc.pdf --output=c.pdf --json",
    "schema": "",
    "self-test": "",
    "a.json": "",
    "": "",
}


def released(name):
    return inspect.signature(eval(f"lambda {ARGUMENTS[name]}: None")).parameters


def problem():
    """Two machines of 4 × 2 with a link between them, on an empty floor."""
    no, empty = np.zeros(2, bool), np.zeros(0, bool)
    items = np.array([[4.0, 2.0]] * 2), np.array([[2.0, 2.0], [8.0, 5.0]]), np.array([-1, -1]), no, ~no, no
    links = np.array([[0, 1]]), np.array([10.0]), solvers.Distance.RECTILINEAR
    return solvers.Problem((20.0, 10.0), *items, np.zeros((0, 4)), empty, *links, ("A", "B"), no, (), "m")


@pytest.mark.parametrize("package", NAMES, ids=attrgetter("__name__"))
def test_names(package):
    assert set(NAMES[package].split()) <= set(package.__all__) <= set(dir(package))


@pytest.mark.parametrize("name", ARGUMENTS)
def test_arguments(name):
    old, new = released(name), inspect.signature(resolve_name(name)).parameters
    by_position = [key for key, each in old.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    assert list(new)[: len(by_position)] == by_position
    for key, was in old.items():
        assert new[key].kind is was.kind, key
        assert new[key].default is not was.empty if was.default is ... else new[key].default == was.default, key
    added = [each for key, each in new.items() if key not in old and each.kind is not each.VAR_KEYWORD]
    assert [each.name for each in added if each.default is each.empty] == []


def test_attributes(carbide):
    layout, bound = solvers.Layout(problem().start, np.zeros(2, bool)), solvers.Bound(2, 1, False)
    report = cmlayout_gui.check(carbide)
    item = "id length width x y rotation locked ref placed extent margin body footprint"
    for subject, more in [
        (carbide, "floor.length floor.width floor.rect"),
        (carbide.machines["M1"], f"{item} name type cell clearance rotatable move_cost"),
        (carbide.cells["Primary"], f"{item} rotatable"),
        (next(iter(carbide.parts.values())), "id demand batch intra_cost inter_cost route trips"),
        (report, "valid"),
        (report.cost, "intra inter inter_direct two_level direct total by_level"),
        (cmlayout_gui.check(plant(machines=[box("A", 1, 1)])).violations[0], "kind refs items region describe"),
        (cmlayout_gui.Result(carbide, report, 1.0, (), (), (), bound, ()), "status bound gap"),
        (bound, "gap"),
        (solvers.Control(), "stopped paused progress best samples moves"),
        (layout, "placed"),
        (problem(), "holds_locked top cells"),
        (solvers.Progress("Starting", 0.0), ""),
        (solvers.Schedule(), ""),
        (solvers.Settings(), "schedule.cooling"),
        (solvers.Solution(layout, 1.0), ""),
    ]:
        name = type(subject).__name__
        arguments = [key for each in ARGUMENTS if each.endswith(f":{name}") for key in released(each)]
        attrgetter(*arguments, *more.split())(subject)
    assert report.as_json().keys() >= {"valid", "cost", "violations"}


def test_constants_and_errors():
    assert (solvers.DEFAULT_METHOD, solvers.METHODS[:4]) == ("anneal", ("anneal", "classic", "radial", "exact"))
    assert [solvers.Distance[name] for name in ("RECTILINEAR", "EUCLIDEAN", "SQUARED_EUCLIDEAN")] == [0, 1, 2]
    assert all(getattr(cmlayout_gui, name) is getattr(solvers, name) for name in ERRORS.split())
    assert all(issubclass(error, solvers.NoLayout) for error in (solvers.CannotFit, solvers.NotFound))
    assert issubclass(solvers.Unsuitable, ValueError)


def test_a_truth_value_serves_as_a_turn():
    layout = solvers.Layout(problem().start, turned=np.array([True, False]))
    assert layout.copy().xy[layout.turned].tolist() == [[2, 2]]
    assert problem().halves(layout).tolist() == [[1, 2], [2, 1]]
    assert (problem().moved(layout).tolist(), problem().cost(layout)) == ([True, False], 90)
    layout.turned[1] = True
    assert problem().halves(layout.copy()).tolist() == [[1, 2], [1, 2]]


@pytest.mark.parametrize("line", COMMANDS)
def test_commands_and_flags(line):
    plain = parse(line.split())
    for flag in COMMANDS[line].split():
        name, equals, values = flag.partition("=")
        # Of a flag's values, one may be the default.
        given = [parse([*line.split(), name + equals + value]) for value in values.split("|")]
        assert any(arguments != plain for arguments in given), flag
    assert callable(plain.command)


def test_the_entry_point(capsys):
    assert tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"] == {
        "cmlayout": "cmlayout_gui.cli:main"
    }
    assert main(["check", str(CARBIDE)]) == 0
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out.splitlines()[-1].startswith("cmlayout ")


def test_cmlayout_home_holds_the_users_files(monkeypatch, tmp_path):
    monkeypatch.setenv("CMLAYOUT_HOME", str(tmp_path))
    assert user_folder() == tmp_path


def test_a_copy_takes_a_rate_under_its_key_in_the_file(carbide):
    part = next(iter(carbide.parts.values()))
    for copy in (part.but(intra_cost=7.0), part.checked(intra_cost=7.0), part.model_copy(update={"intra_cost": 7.0})):
        assert (copy.intra_cost, carbide.rates(copy)[0], copy.model_extra) == (7, 7, {})
