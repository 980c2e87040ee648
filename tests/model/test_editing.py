import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlayout_gui import check
from cmlayout_gui.model.edits import editing, placing
from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import Machine, Ref
from cmlayout_gui.model.text.routes import parse_route, route_text
from cmlayout_gui.model.text.wording import parse_number
from tests.plants import box, flow, place, plant

PRIMARY, M1, M9 = Ref("cells", "Primary"), Ref("machines", "M1"), Ref("machines", "M9")


def test_a_turned_cell_turns_its_machines_about_its_centre():
    subject = plant(cells=[box("C", 8, 4, 10, 5)], machines=[box("A", 2, 1, 13, 6, cell="C")])
    turned = placing.turn(subject, [Ref("cells", "C"), Ref("machines", "A")])
    assert (place(turned.cells["C"]), place(turned.machines["A"])) == ((10, 5, 90), (9, 8, 90))


def test_a_moved_cell_leaves_its_locked_machine_behind(carbide):
    moved = placing.move(placing.set_locked(carbide, [M1], True), [PRIMARY], -2, 0)
    assert (moved.machines["M1"].x, moved.machines["M4"].x) == (48.835, 37.5)


def test_renaming_keeps_every_reference_and_the_cost(carbide):
    renamed = editing.set_field(editing.set_field(carbide, M9, "id", "Vee"), PRIMARY, "id", "First")
    assert renamed.parts["Dog bone"].route[2] == "Vee"
    assert renamed.machines["M1"].cell == next(iter(renamed.cells)) == "First"
    assert check(renamed).cost.direct == pytest.approx(check(carbide).cost.direct)


@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [
        ("id", "M4", 'another machine is called "M4"'),
        ("id", "M3", "type of other machines"),
        ("id", "", "id must be text that is not empty"),
        ("length", -3.0, "length must be above 0, not -3"),
    ],
)
def test_refused_edits(carbide, field, value, reason):
    with pytest.raises(EditError, match=reason):
        editing.set_field(carbide, M1, field, value)


def test_routes_follow_the_last_machine_of_a_type_when_its_type_changes():
    subject = plant(machines=[box("A", 1, 1, type="T"), box("B", 1, 1)], flows=[flow("T", "B")])
    assert editing.set_field(subject, Ref("machines", "A"), "type", "U").flows[0].source == "A"


def test_deleting_says_what_else_changed(carbide):
    rest = editing.delete(carbide, [M9, Ref("machines", "M6a"), Ref("cells", "Final")])
    assert rest.parts["Dog bone"].route[:3] == ("M3", "M8", "M6")
    assert (
        editing.side_effects(carbide, rest)
        == "Now loose: M13, ST1, ST2 and 1 more. Routes shortened: Dog bone and S shape."
    )


def test_a_new_machine_takes_no_id_that_is_a_type(carbide):
    added, ref = editing.add(carbide, Machine(id="new", length=1, width=1, x=27, y=3))
    assert (ref.id, added.machines["M14"].cell) == ("M14", "Primary")


@pytest.mark.parametrize("distance", ["rectilinear", "squared_euclidean"])
@pytest.mark.parametrize("unit", ["m", "mm", "in"])
def test_another_unit_keeps_cost_and_validity(carbide, distance, unit):
    before = carbide.but(distance=distance)
    after = convert_units(before, unit)
    assert after.floor.length == pytest.approx({"m": 27.432, "mm": 27432, "in": 1080}[unit])
    assert check(after).valid
    assert check(after).cost.direct == pytest.approx(check(before).cost.direct)


@given(st.lists(st.text('ab >-"→,;', min_size=1, max_size=5), max_size=4))
def test_any_route_survives_being_shown_and_typed(route):
    assert parse_route(route_text(route), set(route)) == tuple(route)


@pytest.mark.parametrize("typed", ["A>B>Big saw", " A -> B → Big saw >", "A, B; Big saw", "A B > Big saw"])
def test_routes_as_people_type_them(typed):
    assert parse_route(typed, {"A", "B", "Big saw"}) == ("A", "B", "Big saw")


def test_a_decimal_comma_is_read_unless_it_could_part_thousands():
    assert [parse_number(text) for text in ("2,5", " 0,125", "1e3")] == [2.5, 0.125, 1000]
    for text, reason in (("1,200", "could mean 1200 or 1.200"), ("nan", "not a number"), ("1,2,3", "not a number")):
        with pytest.raises(ValueError, match=reason):
            parse_number(text)
