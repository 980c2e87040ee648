import itertools
import json
import tempfile
import threading

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import CannotFit, Unsuitable, check, export, load, solve
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Control, NotFound, Settings
from solvers.linear.highs import new_program
from solvers.milp import exact as method
from tests.plants import CARBIDE_TWO_LEVEL, PLANTS, box, flow, plant, public


def total(subject):
    return check(subject).cost.total(subject.objective)


def prove(subject, cold=False):
    """`cold` takes the warm start away, so that the model alone has to find the optimum."""

    def no_start(_):
        raise NotFound

    with pytest.MonkeyPatch.context() as patch:
        if cold:
            patch.setattr(method, "anneal", no_start)
        return solve(subject, method="exact", seed=0, seconds=200 if cold else 20)


def obeys_the_chapter(rectangles, room, aisles):
    """Its constraints as it prints them, with absolute values: within the room, apart, and off the aisles."""
    within = all(
        x + a / 2 <= room[0] + 1e-6 and x - a / 2 >= -1e-6 and y + b / 2 <= room[1] + 1e-6 and y - b / 2 >= -1e-6
        for x, y, a, b in rectangles
    )
    pairs = [*itertools.combinations(rectangles, 2), *itertools.product(rectangles, aisles)]
    return within and all(
        any(abs(x - u) >= z * (a + c) / 2 - 1e-6 and abs(y - v) >= (1 - z) * (b + d) / 2 - 1e-6 for z in (0, 1))
        for (x, y, a, b), (u, v, c, d) in pairs
    )


def spots(size, turns, room):
    """With even sizes and walls, some optimum has whole coordinates."""
    for a, b in {size, size[::-1]} if turns else {size}:
        yield from itertools.product(range(a // 2, room[0] - a // 2 + 1), range(b // 2, room[1] - b // 2 + 1), [a], [b])


@settings(max_examples=25)
@given(
    items=st.lists(st.tuples(st.sampled_from([(2, 2), (2, 4), (4, 2)]), st.booleans()), min_size=3, max_size=3),
    amounts=st.tuples(*[st.integers(0, 5)] * 3),
    aisles=st.sampled_from([[], [(3, 3, 2, 6)], [(4, 3, 8, 2)], [(1, 1, 2, 2)]]),
    locked=st.booleans(),
    cold=st.booleans(),
)
def test_it_finds_the_optimum_of_the_non_linear_model_by_brute_force(items, amounts, aisles, locked, cold):
    room, pairs = (8, 6), list(zip(itertools.combinations(range(3), 2), amounts, strict=True))
    options = [[s for s in spots(*item, room) if obeys_the_chapter([s], room, aisles)] for item in items]
    machines = [box(f"M{n}", *size, rotatable=turns) for n, (size, turns) in enumerate(items)]
    if locked and options[0]:
        x, y, a, b = options[0][-1]
        options[0], machines[0] = options[0][-1:], box("M0", a, b, x, y, locked=True)

    def cost(layout):
        return sum(w * (abs(layout[i][0] - layout[j][0]) + abs(layout[i][1] - layout[j][1])) for (i, j), w in pairs)

    best = next((c for c in sorted(itertools.product(*options), key=cost) if obeys_the_chapter(c, room, [])), None)
    subject = plant(
        room,
        machines,
        aisles=[box("Aisle", a, b, x, y) for x, y, a, b in aisles],
        flows=[flow(f"M{i}", f"M{j}", amount) for (i, j), amount in pairs],
    )
    if best is None:
        with pytest.raises(CannotFit):
            prove(subject, cold=True)
        return
    result = prove(subject, cold=True) if cold else solve(subject, method="exact", seed=0, iterations=200_000)
    found = [(m.x, m.y, *m.extent) for m in result.plant.machines.values()]
    assert obeys_the_chapter(found, room, aisles)
    assert (result.status, result.bound, cost(found)) == (
        "optimal",
        pytest.approx(cost(best)),
        pytest.approx(cost(best)),
    )


@pytest.mark.parametrize("objective", ["direct", "two_level"])
@pytest.mark.parametrize("column", [[], [box("Post", 2, 2, 5, 1, kind="column")]])
def test_cells_and_machines_together_by_brute_force(objective, column):
    subject = plant(
        (8, 6),
        [box("A", 2, 2, cell="C"), box("B", 2, 4, cell="C", rotatable=True), box("Dock", 2, 2, 7, 1, locked=True)],
        cells=[box("C", 4, 6, rotatable=True)],
        obstacles=column,
        flows=[flow("A", "B", 2), flow("B", "Dock", 3), flow("Dock", "A", 1)],
        objective=objective,
    )
    costs, posts = [], [(5, 1, 2, 2)] * len(column)
    for cell in spots((4, 6), True, (8, 6)):
        left, bottom = cell[0] - cell[2] / 2, cell[1] - cell[3] / 2
        for inside in itertools.product(spots((2, 2), False, cell[2:]), spots((2, 4), True, cell[2:])):
            a, b = ((x + left, y + bottom, *size) for x, y, *size in inside)
            if obeys_the_chapter([cell, (7, 1, 2, 2)], (8, 6), []) and obeys_the_chapter([a, b], (8, 6), posts):
                ends = (a, b) if objective == "direct" else (cell, cell)
                outside = sum(w * (abs(end[0] - 7) + abs(end[1] - 1)) for w, end in zip((1, 3), ends, strict=True))
                costs.append(2 * (abs(a[0] - b[0]) + abs(a[1] - b[1])) + outside)
    result = prove(subject, cold=True)
    assert (result.status, total(result.plant)) == ("optimal", pytest.approx(min(costs)))


@pytest.mark.parametrize(("name", "optimum"), [("P6", 806), ("D6", 3079.5)])
def test_it_proves_published_instances(name, optimum):
    result = prove(public("layout", name))
    assert (result.status, result.bound, result.gap) == ("optimal", pytest.approx(optimum), 0)


def test_it_streams_and_a_stop_claims_only_what_is_proven():
    control, results = Control(), []
    optimisation = Optimisation(load(CARBIDE_TWO_LEVEL), Settings(method="exact", seed=0, iterations=10**6), control)
    thread = threading.Thread(target=lambda: results.append(optimisation.run()))
    thread.start()
    while thread.is_alive() and "4 of 5" not in control.progress.stage:
        thread.join(0.02)
    control.stop()
    thread.join()
    (result,) = results
    levels = dict(result.levels)
    primary = levels.pop("Primary")
    optima = {None: 64900, "Grinding": 1560, "Diamond": 3172.4, "Final": 7500}
    assert {cell: level.bound for cell, level in levels.items() if level.proven} == pytest.approx(optima)
    assert (primary.proven, result.status) == (False, "feasible")
    assert primary.bound < 6403.4375 <= primary.cost + 1e-6
    assert result.bound == pytest.approx(sum(optima.values()) + primary.bound)
    assert control.samples[-1].bound == pytest.approx(result.bound)


def test_it_proves_that_a_packing_is_impossible():
    with pytest.raises(CannotFit, match="proves that the floor has no valid layout"):
        solve(plant((5, 5), [box(f"M{n}", 2, 2) for n in range(5)]), method="exact", seconds=5)


def test_it_refuses_what_it_cannot_model(carbide):
    with pytest.raises(Unsuitable, match="needs rectilinear distance, not squared Euclidean"):
        prove(carbide.but(distance="squared_euclidean"))
    with pytest.raises(Unsuitable, match="up to 1,000 pairs"):
        prove(load(PLANTS / "plant-200.json"))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_written_model_has_the_plants_optimum(tmp_path, suffix):
    names = ["Säge 1", "Säge-1", json.dumps("x >= 0")]
    subject = plant(
        machines=[box(names[0], 2, 4, cell="C", rotatable=True), box(names[1], 3, 3, cell="C"), box(names[2], 2, 2)],
        cells=[box("C", 6, 5)],
        flows=[flow(names[0], names[1], 10), flow(names[1], names[2], 7)],
        objective="two_level",
    )
    export(subject, path := tmp_path / f"model{suffix}")
    program = new_program()
    assert program.readModel(str(path)) == highspy.HighsStatus.kOk
    program.run()
    assert program.getInfo().objective_function_value == pytest.approx(10 * 2.5 + 7 * 3.5)


def test_a_model_is_written_for_a_user_whose_name_is_not_ascii(tmp_path, monkeypatch):
    (temporary := tmp_path / "Łukasz").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.chdir(tmp_path)
    export(plant(machines=[box("A", 2, 2), box("B", 2, 2)], flows=[flow("A", "B")]), temporary / "model.lp")
    assert [(file.name, file.read_text().split()[-1]) for file in temporary.iterdir()] == [("model.lp", "end")]
    assert tmp_path.samefile(".")
