import numpy as np
import pytest
from hypothesis import given, settings

from cmlayout_gui import NotFound, Unsuitable, check, solve
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Layout, Settings, Solution
from solvers.problem import FLOOR
from solvers.start.kernels.links import total_cost
from solvers.start.level import Level
from tests.plants import box, flow, place, plant, workable, workable_plants

pytestmark = pytest.mark.usefixtures("kernels")
BLIND = ("classic", "radial", "exact")
APART = {"id": "Noise", "kind": "apart", "item": "A", "other": "B", "distance": 6}


def test_only_what_footprints_cannot_say_makes_needs():
    def constraints(machine, **more):
        return Optimisation(
            plant(machines=[box("A", 2, 2, **machine)], version=2, **more), Settings()
        ).problem.constraints

    assert constraints({"clearance": 1, "clearance_front": 2, "clearance_back": 2, "pickup": [1, 0]}) is None
    assert constraints({"clearance_front": 2}).clearance.tolist() == [[0, 2, 0, 0]]
    assert constraints({}, passage=1).stands.tolist() == [[[0, -1.5], [0, -1.5]]]


@settings(max_examples=25)
@given(workable_plants())
def test_layouts_hold_footprints_and_plants_hold_bodies(subject):
    optimisation = Optimisation(subject.but(passage=1), Settings())
    start, before = optimisation.problem.start, [*subject.cells.values(), *subject.machines.values()]
    assert optimisation.laid_out(Layout(start + 1e-12, np.zeros(len(start)))) == optimisation.plant
    layout = Layout(start + 1, np.arange(len(start)) % 4)
    moved, halves = optimisation.plant_with(layout), optimisation.problem.halves(layout)
    for row, item in enumerate([*moved.cells.values(), *moved.machines.values()]):
        assert item.rotation == (before[row].rotation + 90 * row) % 360
        assert item.footprint == pytest.approx([*(layout.xy - halves)[row], *(layout.xy + halves)[row]])


def test_a_cheaper_layout_without_access_is_passed_over():
    machines = [box("A", 2, 2, 5, 5), box("B", 2, 2, 5, 3)]
    optimisation = Optimisation(workable(machines=machines, flows=[flow("A", "B")], objective="travel"), Settings())
    shut, free = (Solution(Layout(np.array([[5.0, 5], at]), np.zeros(2)), 0) for at in ([5, 3], [12, 5]))
    result = optimisation.result([shut, free])
    assert (result.total, len(result.run_costs)) == (7, 1)
    assert result.summary(optimisation.start_cost).endswith("is 7 m. The cart now reaches every machine.")
    with pytest.raises(NotFound, match="no room at the front of A"):
        optimisation.result([shut])


@pytest.mark.parametrize(
    ("other", "rules", "words"),
    [((5, 3), [], "no room at the front of A"), ((9, 5), [APART], "too close to B")],
)
def test_a_selection_is_refused_only_for_what_it_cannot_mend(monkeypatch, other, rules, words):
    subject = workable(machines=[box("A", 2, 2, 5, 5), box("B", 2, 2, *other), box("C", 2, 2, 17, 8)], rules=rules)
    mended = Layout(np.array([[5.0, 5], [14, 5], [17, 8]]), np.zeros(3))
    monkeypatch.setattr("solvers.solve", lambda *_: [Solution(mended, 0)])
    with pytest.raises(NotFound, match=f"{words}.*Select it too"):
        Optimisation(subject, Settings(from_layout=True), only=[Ref("machines", "C")]).run()
    result = Optimisation(subject, Settings(from_layout=True), only=[Ref("machines", "B")]).run()
    assert place(result.plant.machines["B"]) == (14, 5, 0)


def test_a_wrong_shape_is_refused_before_the_search():
    with pytest.raises(NotFound, match=r"short of its 9 m².*change its size"):
        solve(plant(machines=[box("A", 2, 2, area=9)], version=2))


@pytest.mark.parametrize("method", BLIND)
def test_methods_without_ways_refuse_travel(method):
    with pytest.raises(Unsuitable, match=f"{method}.*Use anneal.*--objective direct"):
        solve(workable(machines=[box("A", 2, 2)], objective="travel"), method=method)


@pytest.mark.parametrize("method", BLIND)
def test_they_keep_each_sides_clearance(method):
    sides = {"clearance_front": 2, "clearance_left": 0.5}
    machines = [box(f"M{n}", 3, 1, rotation=90 * n, rotatable=n < 2, **sides) for n in range(4)]
    machines += [
        box("Long", 2, 11, rotation=180, rotatable=True, **sides),
        box("Dock", 1, 1, 1.1, 2.7, locked=True, **sides),
    ]
    subject = plant(machines=machines, version=2, flows=[flow("M0", "Long"), flow("M2", "Dock")])
    after = solve(subject, method=method, seed=0, iterations=2000).plant
    assert check(after).valid
    assert [after.machines[name].rotation for name in ("M2", "M3")] == [180, 270]
    assert after.machines["Dock"] == subject.machines["Dock"]


@settings(max_examples=25)
@given(workable_plants())
def test_the_chapters_methods_measure_between_bodies(subject):
    loose = subject.with_items(*(machine.but(cell="") for machine in subject.machines.values()))
    loose = loose.but(objective="direct", passage=None)
    optimisation = Optimisation(loose, Settings())
    layout = Layout(optimisation.problem.start, np.arange(len(optimisation.problem.start)) % 4)
    level = Level(optimisation.problem, layout, FLOOR)
    assert total_cost(level.links, level.start.xy) == pytest.approx(
        check(optimisation.laid_out(layout)).cost.direct, abs=1e-4
    )


@pytest.mark.parametrize("method", ["classic", "exact"])
def test_they_say_that_they_do_not_consider_rules(method):
    subject = plant(
        machines=[box("A", 2, 2, 3, 5), box("B", 2, 2, 15, 5)], version=2, flows=[flow("A", "B", 99)], rules=[APART]
    )
    with pytest.raises(NotFound, match=f"{method} considers neither.*Noise.*Use anneal"):
        solve(subject, method=method, seed=0, iterations=2000)
    kept = solve(subject, method=method, seed=0, iterations=2000, from_layout=True)
    assert (kept.plant, kept.status) == (subject, "feasible")
    assert "unchanged" in kept.notes[0]
    assert kept.bound == (pytest.approx(2 * 99) if method == "exact" else None)
