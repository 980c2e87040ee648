import itertools

import numpy as np
import pytest

from cmlayout_gui import Unsuitable, load, solve
from cmlayout_gui.analysis.cell_formation import form_cells
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.markup.ties import location
from tests.plants import PLANTS, box, flow, plant, public

pytestmark = pytest.mark.usefixtures("kernels")


def shop(routes):
    machines = [box(name, 2, 2) for name in sorted(set("".join(routes)))]
    return plant(
        (40, 30), machines, parts=[{"id": f"P{n}", "demand": n + 1, "route": list(r)} for n, r in enumerate(routes)]
    )


def efficacy(subject, cells):
    ones = {(step, part.id) for part in subject.parts.values() for step in part.route}
    places = {pair for cell in cells for pair in itertools.product(cell["machines"], cell["parts"])}
    return len(ones & places) / len(ones | places)


@pytest.mark.parametrize("seed", range(4))
def test_efficacy_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    subject = shop(["".join(rng.choice(list("ABCD"), rng.integers(1, 4), replace=False)) for _ in range(5)])
    best = 0
    for labels in itertools.product(range(4), repeat=len(subject.machines) + 4):
        of = dict(zip([*subject.machines, *subject.parts], (0, *labels), strict=True))
        if {of[m] for m in subject.machines} == {of[p] for p in subject.parts}:
            cells = [
                {
                    "machines": [m for m in subject.machines if of[m] == c],
                    "parts": [p for p in subject.parts if of[p] == c],
                }
                for c in set(of.values())
            ]
            best = max(best, efficacy(subject, cells))
    found = form_cells(subject, seed=0, seconds=0.2)
    assert found.efficacy == pytest.approx(efficacy(subject, found.members())) == best


@pytest.mark.parametrize(
    ("name", "optimum"), [("boctor-7x11", 0.7083), ("carrie-20x35", 0.7791), ("chandrasekharan-40x100", 0.8403)]
)
def test_published_optima(name, optimum):
    assert round(form_cells(public("cells", name), seed=0, seconds=1).efficacy, 4) == optimum


def test_fewest_trips_against_brute_force():
    amounts = np.random.default_rng(0).integers(0, 20, (7, 7)).tolist()
    pairs = list(itertools.combinations(range(7), 2))
    subject = plant(
        machines=[box(f"M{n}", 1, 1) for n in range(7)], flows=[flow(f"M{i}", f"M{j}", amounts[i][j]) for i, j in pairs]
    )
    allowed = (of for of in itertools.product(range(4), repeat=7) if max(map(of.count, of)) <= 3)
    best = min(sum(amounts[i][j] for i, j in pairs if of[i] != of[j]) for of in allowed)
    assert form_cells(subject, "trips", max_size=3, seed=0, seconds=0.2).trips_between == best


@pytest.mark.parametrize("goal", ["efficacy", "trips"])
def test_the_number_and_size_are_kept_and_the_result_is_ready_to_optimise(goal):
    start = load(PLANTS / "plant-60.json")
    found = form_cells(start, goal, cells=7, max_size=9, seed=0, seconds=0.3)
    formed, fits = found.applied()
    assert (len(formed.cells), fits, max(len(formed.machines_in(cell)) for cell in formed.cells)) == (7, True, 9)
    assert formed.machines_in("") == [machine for machine in start.machines.values() if machine.locked]
    assert solve(formed, iterations=1000, seed=0).report.valid


def test_bottlenecks_and_reassigning():
    found = form_cells(shop(["AB", "AB", "AB", "CD", "CD", "CDA"]), seed=0, seconds=0.1)
    assert found.bottlenecks() == [("A", 1, 1, 6)]
    merged = found.reassigned("machine", 0, 1).reassigned("machine", 1, 1)
    assert (merged.cells, merged.efficacy, merged.trips_between) == (1, 13 / 24, 0)


def test_what_cannot_be_is_said():
    with pytest.raises(Unsuitable, match="4 machines and 2 parts cannot make 3 cells"):
        form_cells(shop(["AB", "CD"]), cells=3)
    with pytest.raises(Unsuitable, match="there are none"):
        form_cells(plant(machines=[box("A", 1, 1)]))


def test_a_new_cell_takes_nothing_from_the_old_one_of_its_name():
    start = {"x": 0, "y": 0, "on": "cell", "id": "Cell 1", "at": [1, 0.5]}
    old = plant(
        (40, 30),
        [box("A", 2, 2, 4, 6, cell="Cell 1"), box("B", 2, 2, 8, 6, cell="Cell 1")],
        version=2,
        cells=[box("Cell 1", 8, 6, 6, 6, plan_colour="#0072b2")],
        flows=[flow("A", "B")],
        dimensions=[{"id": "D", "start": start, "end": {"x": 20, "y": 6}}],
    )
    formed, _ = form_cells(old, seconds=0.05).applied()
    formed = formed.with_items(formed.cells["Cell 1"].but(x=30, y=20))
    assert location(formed.dimensions["D"].start, formed) == (10, 6)
    formed = scenarios.coloured(formed, [formed.machines["A"]], "#aa3300")
    assert scenarios.restored(formed, formed.scenarios["Before cells"]).cells == old.cells
