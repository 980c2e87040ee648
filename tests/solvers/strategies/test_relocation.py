import itertools
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlayout_gui import CannotFit, NoLayout, check, solve
from cmlayout_gui.analysis.move_curve import move_curve
from cmlayout_gui.model.edits import placing, scenarios
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.progress import unwatched
from solvers import Settings
from tests.plants import box, flow, place, plant, plants
from tests.solvers.engines.routed.shops import shop


def few(start, most, iterations=200_000):
    return solve(start, max_moves=most, seed=0, iterations=iterations).plant


def moved(before, after):
    def state(machine):
        return place(machine), machine.length, machine.width

    return {key for key, machine in before.machines.items() if state(after.machines[key]) != state(machine)}


def apart(a, b):
    return abs(a[0] - b[0]) >= (a[2] + b[2]) / 2 or abs(a[1] - b[1]) >= (a[3] + b[3]) / 2


def spots(a, b):
    sides = {(a, b), (b, a)}
    return [(x, y, c, d) for c, d in sides for x in range(c // 2, 11 - c // 2) for y in range(d // 2, 9 - d // 2)]


class Tiny:
    """Six machines. With even sizes and whole centres, some optimum has whole centres too."""

    def __init__(self, seed, prices=(0,) * 6):
        rng, self.boxes = np.random.default_rng(seed), []
        for size in [(4, 2), (4, 2), (2, 2), (2, 2), (2, 2), (2, 2)]:
            free = [spot for spot in spots(*size) if all(apart(spot, other) for other in self.boxes)]
            self.boxes.append(free[rng.integers(len(free))])
        pairs = itertools.combinations(range(6), 2)
        self.links = [(i, j, int(rng.integers(1, 9))) for i, j in pairs if rng.random() < 0.5]
        self.prices = rng.permutation(prices).tolist()
        machines = [
            box(f"M{n}", a, b, x, y, rotatable=True, move_cost=self.prices[n])
            for n, (x, y, a, b) in enumerate(self.boxes)
        ]
        self.plant = plant((10, 8), machines, flows=[flow(f"M{i}", f"M{j}", w) for i, j, w in self.links])

    def choices(self, most):
        """For every set of up to so many machines: its price, and the least cost with only those relocated."""
        for chosen in itertools.chain(*(itertools.combinations(range(6), size) for size in range(most + 1))):
            rest = [each for n, each in enumerate(self.boxes) if n not in chosen]
            options = [[s for s in spots(*self.boxes[n][2:]) if all(apart(s, other) for other in rest)] for n in chosen]
            fitting = (
                p for p in itertools.product(*options) if all(apart(*two) for two in itertools.combinations(p, 2))
            )
            yield sum(self.prices[n] for n in chosen), min(self._cost(chosen, picks) for picks in fitting)

    def _cost(self, chosen, picks):
        at = dict(enumerate(self.boxes)) | dict(zip(chosen, picks, strict=True))
        return sum(w * (abs(at[i][0] - at[j][0]) + abs(at[i][1] - at[j][1])) for i, j, w in self.links)


def outlay(before, after):
    prices = (before.machines[key].move_cost for key in moved(before, after))
    return sum(before.move_cost if price is None else price for price in prices)


@pytest.mark.parametrize("most", [1, 2])
@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force(seed, most):
    tiny = Tiny(seed)
    result, best = few(tiny.plant, most), min(cost for _, cost in tiny.choices(most))
    assert (check(result).cost.direct, len(moved(tiny.plant, result)) <= most) == (pytest.approx(best), True)


@pytest.mark.parametrize("seed", range(8))
def test_a_budget_against_brute_force(seed):
    tiny = Tiny(seed, prices=(20, 25, 30, 45, 60, 90))
    choices = list(tiny.choices(2))  # no three cost less than 75
    for budget in (19, 25, 50, 70):
        result = solve(tiny.plant, budget=budget, seed=0, iterations=200_000)
        assert outlay(tiny.plant, result.plant) <= budget
        assert result.total == pytest.approx(min(cost for price, cost in choices if price <= budget))


@pytest.mark.parametrize("seed", range(8))
def test_a_horizon_against_brute_force(seed):
    tiny = Tiny(seed, prices=(0, 10, 25, 40, 70, 90))
    choices = list(tiny.choices(2))
    for horizon in (0, 0.5, 2, 50):
        best = min(price + horizon * cost for price, cost in choices)
        limited, free = (solve(tiny.plant, horizon=horizon, max_moves=k, seed=0, iterations=200_000) for k in (2, None))
        assert outlay(tiny.plant, limited.plant) + horizon * limited.total == pytest.approx(best)
        assert outlay(tiny.plant, free.plant) + horizon * free.total <= best + 1e-6


KINDS = pytest.mark.parametrize("more", [{}, {"passage": 1.0}, {"passage": 1.0, "objective": "travel"}], ids=str)


def line(**more):
    """Dear would save 10 a metre by the dock, Cheap 5 and Free 1. Idle makes no trips."""
    machines = [
        box("Dock", 2, 2, 2, 6, locked=True),
        box("Dear", 2, 2, 26, 9, move_cost=100.0),
        box("Cheap", 2, 2, 26, 5),
        box("Free", 2, 2, 20, 9, move_cost=0.0),
        box("Idle", 2, 2, 20, 5),
    ]
    flows = [flow("Dock", "Dear", 10), flow("Dock", "Cheap", 5), flow("Dock", "Free", 1)]
    return plant((30, 12), machines, flows=flows, move_cost=0.1 + 0.2, version=2, **more)


@KINDS
@pytest.mark.parametrize(
    ("terms", "relocated"),
    [
        ({"budget": 0}, "Free"),
        ({"budget": 0.3}, "Free Cheap"),
        ({"budget": 100}, "Free Dear"),
        ({"budget": 100, "max_moves": 1}, "Dear"),
        ({"budget": 99, "max_moves": 1}, "Cheap"),
        ({"budget": 1e6}, "Free Cheap Dear"),
        ({"horizon": 0}, ""),
        ({"horizon": 0.25}, "Free Cheap"),
        ({"horizon": 1}, "Free Cheap Dear"),
        ({"horizon": 1000}, "Free Cheap Dear"),
        ({"horizon": 1000, "budget": 50}, "Free Cheap"),
    ],
    ids=str,
)
def test_what_is_relocated_is_what_the_terms_pay_for(more, terms, relocated):
    start = line(**more)
    assert moved(start, solve(start, seed=0, iterations=200_000, **terms).plant) == set(relocated.split())


def test_a_machine_without_any_cost_is_named_as_free():
    assert solve(line(), budget=5, seed=0, iterations=1000).notes == ()
    [note] = solve(line().but(move_cost=0.0), budget=5, seed=0, iterations=1000).notes
    assert note.startswith("Relocating Cheap and Idle counts as free")


@KINDS
def test_mending_relocates_the_cheaper_machine_or_names_the_sum_that_would_do(more):
    start = line(**more).but(move_cost=40.0)
    start = start.with_items(start.machines["Dear"].but(y=6.0))
    assert moved(start, solve(start, budget=40, seed=0, iterations=200_000).plant) - {"Free"} == {"Cheap"}
    with pytest.raises(CannotFit, match=r"costs at least 40, and the budget is 39.50. A budget of 40 would do"):
        solve(start, budget=39.5, seed=0, iterations=200_000)


@KINDS
def test_placing_a_machine_is_paid_for(more):
    start = line(**more)
    start = start.with_items(start.machines["Dear"].but(x=None, y=None))
    assert moved(start, solve(start, budget=100, seed=0, iterations=200_000).plant) == {"Dear", "Free"}
    assert outlay(start, solve(start, horizon=0, seed=0, iterations=200_000).plant) == 100
    with pytest.raises(CannotFit, match="A budget of 100 would do"):
        solve(start, budget=99, seed=0, iterations=200_000)


def test_a_half_turn_and_a_new_size_are_paid_for():
    """Neither has room to stand anywhere else."""
    machines = [box("A", 4, 2, 2, 2, rotatable=True, move_cost=7.0), box("B", 4, 2, 2, 5, locked=True)]
    turning = plant((5, 6), machines, flows=[flow("A", "B")], version=2, passage=1.0, objective="travel")
    store = box("A", 2, 4, 1, 2, resizable=True, area=9.0, move_cost=7.0)
    sizing = plant((8, 4), [store, box("B", 2, 4, 7, 2, locked=True)], flows=[flow("A", "B")], version=2)
    assert solve(turning, budget=6.9, seed=0, iterations=50_000).plant == turning
    assert solve(turning, budget=7, seed=0, iterations=50_000).total < check(turning).cost.travel
    with pytest.raises(NoLayout, match="A budget of 7 would do"):
        solve(sizing, budget=6.9, seed=0, iterations=50_000)


@pytest.mark.parametrize("more", [{}, {"passage": 0.5}], ids=str)
@pytest.mark.parametrize("terms", [{"budget": 500}, {"horizon": 0.5}, {"horizon": 1000}], ids=str)
def test_a_seed_gives_the_same_layout_on_any_number_of_threads(carbide, more, terms):
    start = carbide.but(move_cost=100.0, **more)
    start = solve(start, from_layout=True, freedom=0.0, seed=0, iterations=200_000).plant
    assert len({str(solve(start, seed=3, iterations=100_000, threads=n, **terms).plant.machines) for n in (1, 2)}) == 1


@settings(max_examples=40)
@given(plants(), st.data(), st.none() | st.floats(0, 30), st.none() | st.floats(0, 20))
def test_any_result_is_within_the_budget_and_no_worse_than_doing_nothing(start, data, budget, horizon):
    prices = st.sampled_from([None, 0.0, 1.0, 12.5])
    start = start.but(move_cost=5.0).with_items(*(m.but(move_cost=data.draw(prices)) for m in start.machines.values()))
    before = check(start)
    try:
        result = solve(start, from_layout=True, budget=budget, horizon=horizon, seed=0, iterations=30_000, seconds=0.5)
    except NoLayout as failure:
        assert not before.valid
        assert "failed its check" not in str(failure)  # noqa: PT017
        return
    spent = outlay(start, result.plant)
    assert (check(result.plant).valid, budget is None or spent <= budget + 1e-9) == (True, True)
    assert "failed its check" not in str(result.notes)
    if before.valid:
        saving = before.cost.total(start.objective) - result.total
        assert saving >= 0 if horizon is None else horizon * saving >= spent - 1e-9


def departments(seed):
    start = shop(seed, objective="direct", rules=0).but(passage=None)
    machines = (
        m.but(resizable=True, area=m.length * m.width, pickup=None, dropoff=None) for m in start.machines.values()
    )
    return start.with_items(*machines)


SHOPS = {
    "rules and a cart": shop,
    "cells": partial(shop, cells=True),
    "two-level": partial(shop, cells=True, objective="two_level"),
    "two-level without a cart": lambda seed: shop(seed, cells=True, objective="two_level", rules=0).but(passage=None),
    "rules alone": lambda seed: shop(seed, objective="direct").but(passage=None),
    "departments": departments,
}


@pytest.mark.parametrize("kind", SHOPS)
@pytest.mark.parametrize(
    "terms", [{"budget": 130}, {"horizon": 0.5}, {"budget": 300, "horizon": 3, "max_moves": 2}], ids=str
)
def test_every_kind_of_plant_keeps_to_its_terms_and_gains(kind, terms):
    start = SHOPS[kind](1)
    start = start.but(move_cost=60.0, flows=tuple(f.but(intra_rate=1.0, inter_rate=1.0) for f in start.flows))
    prices = itertools.cycle([None, 25.0, 0.0, 200.0])
    start = start.with_items(*(machine.but(move_cost=next(prices)) for machine in start.machines.values()))
    result, again = (solve(start, seed=0, iterations=60_000, threads=n, **terms) for n in (1, 2))
    assert (result.plant, check(result.plant).valid, result.notes) == (again.plant, True, ())
    spent, saving = outlay(start, result.plant), check(start).cost.total(start.objective) - result.total
    assert spent <= terms.get("budget", np.inf)
    assert len(moved(start, result.plant)) <= terms.get("max_moves", np.inf)
    assert saving > spent / terms.get("horizon", np.inf)


@pytest.mark.parametrize("name", ["budget", "horizon"])
def test_bad_terms_are_refused_by_name(carbide, name):
    for value in (-1.0, float("nan"), float("inf")):
        with pytest.raises(ValueError, match=f"{name} must be a finite number, 0 or more, not {value}"):
            solve(carbide, **{name: value})
    with pytest.raises(ValueError, match=f"{name} is for the method anneal, as exact cannot"):
        solve(carbide, method="exact", **{name: 1})


def test_a_cell_moves_only_if_all_its_machines_may():
    machines = [box("A", 2, 2, 1, 1, cell="C"), box("B", 2, 2, 3, 1, cell="C"), box("Dock", 2, 2, 19, 1, locked=True)]
    start = plant((20, 2), machines, cells=[box("C", 4, 2, 2, 1)], flows=[flow("A", "Dock")])
    assert [check(few(start, most)).cost.direct for most in (0, 1, 2)] == [18, 14, 2]


def test_an_invalid_start_is_mended_within_the_limit_or_explained(carbide):
    start = placing.move(carbide, [Ref("machines", "M12"), Ref("machines", "M5")], 0, -100)
    assert moved(start, few(start, 2)) == {"M12", "M5"}
    with pytest.raises(CannotFit, match=r"at least 2 must be relocated, and the limit is 1. A limit of 2 would do"):
        few(start, 1)


def test_an_outline_on_the_aisle_is_mended_without_moving_a_machine():
    start = plant(
        machines=[box("A", 2, 2, 5, 6, cell="C")], cells=[box("C", 6, 6, 5, 4)], aisles=[box("Main", 20, 2, 10, 1)]
    )
    assert moved(start, few(start, 0)) == set()


@settings(max_examples=60)
@given(plants(), st.integers(0, 3))
def test_any_result_is_valid_and_within_the_limit(start, most):
    before = check(start)
    try:
        result = solve(start, max_moves=most, seed=0, iterations=30_000, seconds=0.5).plant
    except NoLayout as failure:
        assert not before.valid
        assert "failed its check" not in str(failure)  # noqa: PT017
        return
    assert (check(result).valid, len(moved(start, result)) <= most) == (True, True)
    assert not any(start.machines[key].locked and start.machines[key].placed for key in moved(start, result))
    assert not before.valid or check(result).cost.total(start.objective) <= before.cost.total(start.objective)


@pytest.mark.parametrize("price", [0.0, 100.0])
def test_the_curve_rises_from_the_baseline_and_its_figures_are_true(carbide, price):
    start = scenarios.opened(carbide.but(move_cost=price).with_items(carbide.machines["M5"].but(move_cost=3 * price)))
    edited = placing.move(start, [Ref("machines", "M12")], 0, -100)
    options = move_curve(edited, Settings(seed=0, effort=0.2), unwatched)
    assert [option.saving.amount for option in options] == sorted({option.saving.amount for option in options})
    for option in options:
        relocated, spent = len(moved(start, option.plant)), outlay(start, option.plant)
        assert (option.relocated, option.outlay, option.effort) == (relocated, spent, spent if price else relocated)
        assert option.saving.amount == pytest.approx(check(start).cost.direct - check(option.plant).cost.direct)
    assert (options[0].relocated, len(options) > 4) == (1, True)


def test_an_outline_that_has_slipped_is_put_back_and_only_a_stray_moves():
    machines = [box("A", 2, 2, 3, 3, cell="C"), box("B", 2, 2, 3, 5, cell="C"), box("Stray", 2, 2, 17, 8, cell="C")]
    cells = [box("C", 6, 6, 7, 4)]
    slipped, strayed = plant(machines=machines[:2], cells=cells), plant(machines=machines, cells=cells)
    assert (moved(slipped, few(slipped, 0)), moved(strayed, few(strayed, 1))) == (set(), {"Stray"})


def test_sliding_an_outline_is_no_two_level_saving():
    machines = [box("A", 2, 2, 9, 5, cell="C"), box("B", 2, 2, 7, 5, cell="C"), box("Dock", 2, 2, 19, 5, locked=True)]
    start = plant(machines=machines, cells=[box("C", 10, 4, 5, 5)], flows=[flow("A", "Dock")], objective="two_level")
    assert few(start, 1) == start
