import pytest

from cmlayout_gui import check
from cmlayout_gui.model.edits import editing
from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.model.plant import Machine, Ref
from tests.plants import box, flow, plant

PRIMARY, M1, M9 = Ref("cells", "Primary"), Ref("machines", "M1"), Ref("machines", "M9")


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
