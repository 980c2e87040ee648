import math
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cmlayout_gui.analysis import sensitivity
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.sensitivity import Sensitivity
from cmlayout_gui.model.costs.cost import cost_of
from cmlayout_gui.model.edits.units import convert_units
from tests.plants import box, flow, plant, plants, workable


def row(middle, *parts, make=plant, **more):
    """B stands between A and C, which are 10 apart."""
    return make(
        machines=[box("A", 1, 1, 1, 3), box("B", 1, 1, 1 + middle, 3), box("C", 1, 1, 11, 3)], parts=list(parts), **more
    )


def part(name, route, demand, **more):
    return {"id": name, "route": list(route), "demand": demand, **more}


def corners(before, after, share):
    """The saving with each load at either end of its range, from the plants' whole costs."""

    def cost(subject, factors):
        parts = {k: p.but(demand=p.demand * f) for (k, p), f in zip(subject.parts.items(), factors, strict=False)}
        flows = tuple(w.but(amount=w.amount * f) for w, f in zip(subject.flows, factors[len(parts) :], strict=True))
        return cost_of(subject.but(parts=parts, flows=flows)).total(after.objective)

    ends = product((1 - share, 1 + share), repeat=len(after.parts) + len(after.flows))
    return [cost(before, factors) - cost(after, factors) for factors in ends]


@settings(max_examples=40)
@given(plants(unplaced=False), st.sampled_from([0, 0.2, 1]), st.randoms())
def test_the_range_is_that_of_all_corners(before, share, rng):
    after = before.with_items(*(m.but(x=rng.randint(0, 30)) for m in before.machines.values()))
    comparison, savings = Comparison.of(convert_units(before, "ft"), after), corners(before, after, share)
    found = Sensitivity.of(comparison, share)
    assert (found.low, found.high) == pytest.approx((min(savings), max(savings)), abs=1e-5)
    assert sum(stake.saving for stake in found.stakes) == pytest.approx(comparison.saving, abs=1e-5)


@pytest.mark.parametrize("make_before", [workable, plant])
def test_travel_goes_by_the_carts_ways(make_before):
    loads = {"flows": [flow("B", "C", 7)], "obstacles": [box("Wall", 0.5, 6, 6.5, 3)]}
    after = row(3, part("P", "AB", 100, batch=7), make=workable, objective="travel", **loads)
    before = row(8, part("P", "AB", 100, batch=7), make=make_before, **loads)
    found, savings = Sensitivity.of(Comparison.of(before, after), 0.2), corners(before.but(passage=1), after, 0.2)
    assert (found.low, found.high) == pytest.approx((min(savings), max(savings)))


LOADS = st.tuples(st.integers(0, 200), st.sampled_from([None, 1, 3, 7, 50]), st.integers(2, 8))


@example((24, 1, 4), (3, 1, 6), 75)  # the two begin batches together
@given(LOADS, LOADS, st.sampled_from([10, 20, 75]))
def test_with_other_demands_and_batches_the_extremes_may_lie_between_the_ends(old, new, percent):
    def cost(factor, demand, batch, way):
        return way * (math.ceil(factor * demand / batch) if batch else factor * demand)

    low, high = 1 - Fraction(percent, 100), 1 + Fraction(percent, 100)
    full = [
        Fraction(n * batch, demand) for demand, batch, _ in (old, new) if batch and demand for n in range(2 * demand)
    ]
    factors = [f for f in (low, high, *full, *(f + Fraction(1, 10**12) for f in full)) if low <= f <= high]
    savings = [float(cost(f, *old) - cost(f, *new)) for f in factors]
    before, after = (row(way, part("P", "AB", demand, batch=batch)) for demand, batch, way in (old, new))
    found = Sensitivity.of(Comparison.of(before, after), percent / 100)
    assert (found.low, found.high) == pytest.approx((min(savings), max(savings)), abs=1e-4)


def test_too_many_batches_to_try_widen_the_range_by_less_than_a_trip_of_each(monkeypatch):
    comparison = Comparison.of(row(6, part("P", "AB", 700, batch=7)), row(4, part("P", "AB", 450, batch=3)))
    exact = Sensitivity.of(comparison, 0.2)
    low, high = exact.low, exact.high
    monkeypatch.setattr(sensitivity, "_BATCHES_TRIED", 1)
    rough = Sensitivity.of(comparison, 0.2)
    assert low - 10 < rough.low <= low < high <= rough.high < high + 10


def test_a_part_that_gets_worse_can_undo_the_saving():
    parts = [
        part(*each, inter_cost=2)
        for each in (("Shaft", "AB", 100), ("Pin", "AB", 20), ("Gear", "BC", 80), ("Nut", "AC", 5))
    ]
    comparison = Comparison.of(*(row(middle, *parts, currency="EUR", move_cost=800) for middle in (8, 3)))
    found = Sensitivity.of(comparison, 0.1)
    assert (found.low, found.saving, found.high, found.vanishes_at) == pytest.approx((200, 400, 600, 0.2))
    assert [(stake.name, stake.share) for stake in found.stakes] == [("Shaft", 2.5), ("Gear", -2), ("Pin", 0.5)]
    assert found.sentence() == (
        "If each part's demand is off by up to 10%, each on its own and with the layouts fixed, the saving is "
        "200 EUR a year at worst and 600 EUR at best (payback: 4.0 years at worst, 16.0 months at best)."
    )
    assert found.parts_sentence() == "It rests on Shaft, with 83% of all that is gained. Gear gets worse, by 800 EUR."
    assert "(payback: never at worst" in (words := Sensitivity.of(comparison, 0.3).sentence())
    assert words.endswith("it can vanish once demand is off by 20%.")


def test_parts_that_only_one_layout_has_and_no_rate():
    before, after = row(8, part("Old", "AB", 100), move_cost=5), row(3, part("New", "AB", 100), move_cost=5)
    found = Sensitivity.of(Comparison.of(before, after), 0.2)
    assert (found.low, found.high) == pytest.approx((640 - 360, 960 - 240))
    assert found.sentence().endswith("280 m a year at worst and 720 m at best.")


def test_where_every_part_gains_it_never_vanishes_and_without_a_cost_there_is_no_range():
    before, after = (row(middle, part("P", "AB", 100)) for middle in (8, 3))
    assert Sensitivity.of(Comparison.of(before, after), 0.9).vanishes_at is None
    assert (
        Sensitivity.of(Comparison.of(before.with_items(before.machines["A"].but(x=None, y=None)), after), 0.2) is None
    )
    with pytest.raises(ValueError, match="from 0 to 1"):
        Sensitivity.of(Comparison.of(before, after), 20)
