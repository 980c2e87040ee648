import pytest
from PySide6.QtWidgets import QApplication

from cmlayout_gui.model.plant import Ref
from tests.plants import box, plant

RULES = [{"id": "Under the crane", "kind": "inside", "item": "A", "other": "Bay"}]
HALL = plant(
    (30, 20),
    [box("A", 4, 2, 6, 5, cell="C"), box("B", 4, 2, 22, 5)],
    version=2,
    cells=[box("C", 8, 6, 6, 6)],
    areas=[box("Bay", 12, 10, 7, 7)],
    parts=[{"id": "P", "demand": 10, "route": ["A", "B"]}],
    rules=RULES,
    notes=[{"id": "N", "text": "Pit", "x": 20, "y": 16}],
)


@pytest.fixture
def hall(user):
    user.document.open(HALL, None)
    yield user
    QApplication.clipboard().clear()


def test_a_cut_machine_comes_back_as_itself_and_then_as_a_copy(hall):
    hall.click("B")
    hall.keys("Ctrl+X")
    assert (hall.plant.machines["B"].placed, hall.plant.parts) == (False, HALL.parts)
    assert "To place" in hall.window.notice.label.text()
    hall.move((22, 12))
    hall.keys("Ctrl+V", "Ctrl+Z", "Ctrl+V")
    assert hall.plant == HALL.with_items(HALL.machines["B"].but(y=12))
    hall.keys("Ctrl+V")
    assert list(hall.plant.machines) == ["A", "B", "B-2"]


def test_a_cell_an_area_and_a_note_move_together_and_the_rule_is_back(hall):
    hall.document.select([Ref("cells", "C"), Ref("areas", "Bay"), HALL.notes["N"].ref])
    hall.keys("Ctrl+X")
    assert (hall.plant.areas, hall.plant.rules, hall.plant.notes) == ({}, {}, {})
    assert "Under the crane" in hall.window.notice.label.text()
    hall.move((16, 11))
    hall.keys("Ctrl+V")
    moved = [(hall.plant.item(i.ref).x - i.x) for i in HALL.items() if i.id != "B"] + [hall.plant.notes["N"].x - 20]
    assert moved == pytest.approx([moved[0]] * 4)
    assert (moved[0] > 0, hall.plant.rules, hall.plant.machines["A"].cell) == (True, HALL.rules, "C")


def test_a_cut_is_pasted_into_another_project(hall):
    hall.click("B")
    hall.keys("Ctrl+X")
    hall.document.open(plant((30, 20), [box("B", 1, 1, 2, 2)]), None)
    hall.keys("Ctrl+V")
    assert [(m.id, m.length) for m in hall.plant.machines.values()] == [("B", 1), ("B-2", 4)]


def test_a_field_cuts_its_text_and_a_locked_machine_stays(hall):
    hall.click("B")
    hall.type(field := hall.properties.editor("name"), "Saw", enter=False)
    hall.keys("Ctrl+A", "Ctrl+X")
    assert (field.text(), QApplication.clipboard().text(), hall.plant) == ("", "Saw", HALL)
    hall.keys("Esc", "L", "Ctrl+X")
    assert hall.plant.machines["B"].placed
    assert "locked" in hall.window.notice.label.text()
