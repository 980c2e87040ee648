"""Notes and dimensions: what they follow, and their place in the file."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui.model.edits import editing, placing, records, scenarios, shapes
from cmlayout_gui.model.edits.copying import extract, insert
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.markup import changing, ties
from cmlayout_gui.model.markup.measuring import length_text, measurement
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.project.project_file import plant_from
from tests.plants import as_json, box, plant

A, B, CELL = Ref("machines", "A"), Ref("machines", "B"), Ref("cells", "C")
MACHINES = [box("A", 4, 2, 5, 5, cell="C", type="A", clearance_front=1), box("B", 2, 2, 12, 5, cell="C")]
NOTE = {"id": "N", "text": "One\nTwo", "x": 1, "y": 19, "size": 0.5}
GAP = {
    "id": "D",
    "start": {"x": 7, "y": 5, "on": "machine", "id": "A", "at": [1, 0.5]},
    "end": {"x": 11, "y": 5, "on": "machine", "id": "B", "at": [0, 0.5]},
    "direction": "x",
    "offset": 2,
}
SHOP = plant((30, 20), MACHINES, cells=[box("C", 14, 8, 8, 6)], version=2, notes=[NOTE], dimensions=[GAP])


def length(subject):
    return measurement(subject.dimensions["D"], subject).length


def opened(**changes):
    return plant_from(as_json(SHOP) | changes)


def test_they_come_back_from_the_file():
    assert opened() == (SHOP, [])
    assert (as_json(SHOP)["notes"], as_json(SHOP)["dimensions"]) == ([NOTE], [GAP])


def test_without_them_a_project_is_version_1():
    with_note = plant(version=2, notes=[NOTE])
    assert as_json(with_note)["version"] == 2
    assert as_json(changing.delete(with_note, [with_note.notes["N"].ref]))["version"] == 1


def test_a_version_1_file_keeps_its_own_keys_of_these_names():
    own = {"notes": [NOTE], "dimensions": "30 by 20"}
    old, warnings = plant_from(as_json(plant()) | own)
    assert (old.notes, old.dimensions, len(warnings)) == ({}, {}, 2)
    assert as_json(old) == as_json(plant()) | own
    new = plant_from(as_json(changing.add(old, SHOP.notes["N"])[0])).plant
    assert (as_json(new)["version_1_notes"], list(new.notes)) == ([NOTE], ["Note 1"])
    assert as_json(changing.delete(new, [new.notes["Note 1"].ref])) == as_json(old)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"notes": "Hello"}, 'notes must be a list, not "Hello"'),
        ({"notes": [NOTE | {"text": " \n"}]}, 'note "N": text must not be empty'),
        ({"notes": [NOTE | {"text": "x" * 2001}]}, 'note "N": text must be at most 2000 characters long'),
        ({"notes": [NOTE | {"size": 0}]}, 'note "N": size must be above 0'),
        ({"notes": [NOTE | {"x": None}]}, 'note "N": x is missing'),
        ({"notes": [NOTE, NOTE]}, 'note "N": id is used 2 times'),
        ({"notes": [NOTE] * 1001}, "there are 1,001 notes, and the limit is 1,000"),
        ({"dimensions": [GAP | {"end": [1, 2]}]}, 'dimension "D": end must be an object in braces'),
        ({"dimensions": [GAP | {"end": {"x": 1}}]}, 'dimension "D": end y is missing'),
        ({"dimensions": [GAP | {"end": GAP["end"] | {"at": [2, 0]}}]}, "end at no. 1 must be at most 1, not 2"),
        ({"dimensions": [GAP | {"end": GAP["end"] | {"at": [0, 0, 0]}}]}, "end at must have 2 entries"),
        ({"dimensions": [GAP | {"end": GAP["end"] | {"at": None}}]}, 'is on "machine" needs at'),
        ({"dimensions": [GAP | {"end": GAP["end"] | {"id": None}}]}, "needs the id of that machine"),
        ({"dimensions": [GAP | {"end": GAP["end"] | {"on": None}}]}, "an end with id or at needs on"),
        ({"dimensions": [GAP | {"direction": "z"}]}, "direction must be 'straight', 'x' or 'y'"),
    ],
)
def test_a_bad_entry_is_named_with_its_cause(changes, message):
    with pytest.raises(ValueError) as refusal:  # noqa: PT011
        opened(**changes)
    assert message in str(refusal.value)


def test_an_end_on_something_unknown_stays_where_it_is_with_a_warning():
    subject, warnings = opened(dimensions=[GAP | {"end": GAP["end"] | {"id": "b", "x": 9, "foot": 1}}])
    assert length(subject) == 2
    assert 'The key "foot" of dimension "D" is unknown' in warnings[0]
    assert 'machine "b", which does not exist (did you mean "B"?)' in warnings[1]


def test_the_file_holds_the_present_places():
    assert as_json(placing.move(SHOP, [B], 1, 2))["dimensions"][0]["end"] == GAP["end"] | {"x": 12, "y": 7}


@given(st.integers(0, 3), st.integers(0, 3), st.floats(-2, 2), st.floats(-1, 1), st.booleans())
def test_an_end_keeps_to_its_point_of_the_machine(before, after, dx, dy, footprint):
    def on_floor(centre, turns):
        point = complex(*centre) + complex(dx, dy) * 1j**turns
        return point.real, point.imag

    machine = SHOP.machines["A"].but(rotation=90 * before)
    end = ties.end_on_item(machine, on_floor((5, 5), before), footprint)
    moved = SHOP.with_items(machine.but(x=20.0, y=9.0, rotation=90 * after))
    assert ties.location(end, moved) == pytest.approx(on_floor((20, 9), after), abs=1e-9)


def test_an_end_keeps_to_an_edge_that_moves():
    clearance, wall = ties.end_on_item(SHOP.machines["A"], (5, 3), footprint=True), ties.end_on_floor(SHOP, (30, 5))
    changed = records.set_setting(editing.set_field(SHOP, A, "clearance_front", 2.5), "length", 40.0)
    assert (ties.location(clearance, changed), ties.location(wall, changed)) == ((5, 1.5), (40, 5))
    assert length(editing.set_field(SHOP, A, "length", 6.0)) == 3


def test_one_along_x_ignores_a_move_along_y_and_survives_a_turn_of_the_cell():
    moved = placing.move(SHOP, [B], 0, 3)
    assert (length(moved), length(placing.turn(SHOP, [CELL]))) == (4, 4)
    assert length(moved.with_markup(moved.dimensions["D"].but(direction="straight"))) == pytest.approx(5)


def test_a_gap_that_has_closed_is_nothing():
    assert length(placing.move(SHOP, [B], -4, 0.5)) == 0


def test_it_follows_each_kind_of_rename():
    line = SHOP.dimensions["D"].but(end=ties.end_on_item(SHOP.cells["C"], (15, 5)))
    subject = editing.set_field(SHOP.with_markup(line), CELL, "id", "Cell")
    subject, _ = insert(subject, extract(subject, [A]), (0, 10))  # the first of a type gets a number
    assert [end.id for end in subject.dimensions["D"].ends.values()] == ["A-1", "Cell"]


def test_it_follows_a_department_that_becomes_a_cell():
    machines = [box("A", 4, 2, 5, 5, resizable=True, area=8), box("B", 2, 2, 12, 5)]
    subject, _ = shapes.into_cell(plant((30, 20), machines, version=2, dimensions=[GAP]), "A")
    assert length(placing.move(subject, [Ref("cells", "A")], -1, 0)) == 5


def test_it_waits_for_a_machine_that_is_taken_off_the_floor():
    moved = placing.move(SHOP, [B], 1, 0)
    waiting = ties.with_last_places(moved, placing.unplace(moved, [B]))
    assert (length(waiting), length(placing.place(waiting, B, (14, 5)))) == (5, 6)


def test_they_convert_with_the_unit_and_keep_their_place_on_a_new_floor():
    free = SHOP.with_markup(SHOP.dimensions["D"].but(end=ties.free_end((10, 5))))
    small = convert_units(free, "mm")
    assert (length(small), small.dimensions["D"].offset) == (3000, 2000)
    assert (small.notes["N"].y, small.notes["N"].size) == (19_000, 500)
    shifted = placing.with_floor_at(free, Rect(1, 1, 30, 20))
    assert (length(shifted), shifted.notes["N"].y) == (3, 18)


def test_they_are_no_part_of_a_scenario():
    kept = scenarios.keep(scenarios.opened(SHOP), "First")
    later = changing.move(placing.move(kept, [B], 1, 0), [SHOP.notes["N"].ref], (1, 0))
    back = scenarios.restored(later, kept.scenarios["First"])
    assert (length(later), length(back), back.notes["N"].x, scenarios.is_as_opened(back)) == (5, 4, 2, True)


def test_no_more_are_added_than_a_file_may_hold():
    full = plant(version=2, notes=[NOTE | {"id": str(n)} for n in range(1000)])
    with pytest.raises(editing.EditError, match="at most 1,000 notes"):
        changing.add(full, SHOP.notes["N"])


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1.195, "m", "1.195 m"),
        (100, "m", "100 m"),
        (0, "m", "0 m"),
        (12_000, "mm", "12,000 mm"),
        (math.pi, "in", "3.14 in"),
    ],
)
def test_a_figure_is_true_to_the_millimetre(value, unit, text):
    assert length_text(value, unit) == text
