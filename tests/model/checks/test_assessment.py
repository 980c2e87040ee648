import contextlib

from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui import check, load
from cmlayout_gui.model.checks.assessment import CHECKS, Assessment
from cmlayout_gui.model.checks.check import Check, Violation
from cmlayout_gui.model.edits import editing, placing, records
from cmlayout_gui.model.plant import Cell, Machine
from tests.plants import PLANTS, halves, plants


class Rightmost(Check):
    """A check that reaches far: any machine's move may put another at fault."""

    def affected(self, change, survey):
        return survey.rank if change.items else ()

    def find(self, refs, survey):
        placed = [machine for machine in survey.plant.machines.values() if machine.placed]
        last = max((machine.x for machine in placed), default=None)
        return (Violation("last", (m.ref,), check=self) for m in placed if m.x == last and m.ref in refs)

    def order(self, violation, survey):
        return 9, survey.rank[violation.refs[0]]

    def describe(self, violation, plant):
        return f"{violation.items[0]} is last"


def edited(plant, draw):
    refs = [item.ref for item in plant.items()]
    point = draw(halves(0, 30)), draw(halves(0, 24))
    if not refs or draw(st.integers(0, 7)) == 0:
        kind = draw(st.sampled_from([Machine, Cell]))
        return editing.add(plant, kind(id="new", length=4, width=3, x=point[0], y=point[1]))[0]
    ref = draw(st.sampled_from(refs))
    edits = [
        lambda: placing.place(plant, ref, point),
        lambda: placing.turn(plant, [ref]),
        lambda: placing.unplace(plant, [ref]),
        lambda: editing.delete(plant, [ref]),
        lambda: editing.set_field(plant, ref, "length", point[0] + 1),
        lambda: editing.set_field(plant, ref, "id", draw(st.sampled_from("ATZ"))),
        lambda: editing.set_field(plant, ref, "type", draw(st.sampled_from("TV"))) if ref.kind == "machines" else plant,
        lambda: records.set_setting(plant, "length", point[0] + 1),
    ]
    with contextlib.suppress(editing.EditError):
        return draw(st.sampled_from(edits))()
    return plant


@given(plants(), st.data())
def test_live_checks_equal_a_full_check_through_edits_and_jumps_back(plant, data):
    live, history = Assessment(plant), [plant]
    for _ in range(8):
        jump = data.draw(st.integers(0, 4)) == 0
        history.append(data.draw(st.sampled_from(history)) if jump else edited(history[-1], data.draw))
        live.follow(history[-1])
        if data.draw(st.booleans()):
            assert live.report == check(history[-1])
    assert live.report == check(history[-1])


@given(plants(), st.data())
def test_a_check_that_reaches_far_follows_edits_and_takes_what_was_found_elsewhere(plant, data):
    checks = (*CHECKS, Rightmost())
    live = Assessment(plant, checks=checks)
    for step in range(4):
        live.follow(plant := edited(plant, data.draw))
        if step == 1:
            live.accept(Assessment(plant, checks=checks).violations)
        xs = {key: machine.x for key, machine in plant.machines.items() if machine.placed}
        expected = [violation.describe(plant) for violation in check(plant).violations]
        expected += [f"{key} is last" for key, x in xs.items() if x == max(xs.values())]
        assert [violation.describe(plant) for violation in live.violations] == expected


@given(plants(), plants())
def test_follows_to_an_unrelated_plant(first, second):
    live = Assessment(first)
    assert live.report == check(first)
    live.follow(second)
    assert live.report == check(second)


def test_stays_right_after_so_many_moves_that_the_index_is_rebuilt():
    plant = load(PLANTS / "plant-200.json")
    live = Assessment(plant)
    for number, item in enumerate([*plant.cells.values(), *plant.machines.values()]):
        plant = placing.place(plant, item.ref, (number * 7 % 110, number * 3 % 70))
        live.follow(plant)
        assert live.violations
    assert live.report == check(plant)
