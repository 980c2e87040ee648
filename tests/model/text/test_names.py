import pytest

from cmlayout_gui.model.text.names import StepNames
from cmlayout_gui.model.text.routes import parse_route, step_around
from tests.plants import box, plant

NAMES = StepNames(
    plant(
        machines=[
            box("Saw", 1, 1, name="Säge", type="SAW"),
            box("ab", 1, 1, name="Saw"),
            box("AB", 1, 1),
            *(box(f"L{n}", 1, 1, name="CNC lathe", type="Turning") for n in (1, 2)),
            *(box(f"D{n}", 1, 1, name="Drill") for n in (1, 2)),
        ]
    )
)


@pytest.mark.parametrize(
    ("typed", "step"),
    [("Saw", "Saw"), ("SAW", "SAW"), ("saw", "Saw"), ("SÄGE", "Saw"), ("AB", "AB"), ("cnc  LATHE", "Turning")],
)
def test_what_a_name_means(typed, step):
    assert NAMES.meant(typed) == step


@pytest.mark.parametrize(("typed", "options"), [("Ab", '"ab" or "AB"'), ("Drill", '"D1" or "D2"')])
def test_a_name_of_two_machines_is_a_question(typed, options):
    with pytest.raises(ValueError, match=f'does "{typed}" mean {options}'):
        NAMES.meant(typed)


def test_a_route_takes_whole_labels_and_any_separator():
    assert [NAMES.meant(step) for step in parse_route("d2 drill, säge > l1 l2", NAMES)] == ["D2", "Saw", "L1", "L2"]


def test_completions_start_with_what_starts_so():
    assert NAMES.completions("l") == ["L1", "L2", "Turning", "D1", "D2"]


@pytest.mark.parametrize(("position", "step"), [(1, "A "), (8, ' "b>c" '), (14, " D")])
def test_the_step_at_the_cursor(position, step):
    text = 'A -> "b>c" > D'
    assert text[slice(*step_around(text, position))] == step
