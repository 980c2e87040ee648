import pytest

from cmlayout_gui import save
from cmlayout_gui.canvas import name_tags
from cmlayout_gui.canvas.plan import labels
from tests.plants import box, plant


@pytest.fixture
def written(user, monkeypatch, tmp_path):
    """Opens a block of machines, and gives the texts that a module draws in the next frame."""

    def written(module):
        texts = []
        with monkeypatch.context() as patch:
            patch.setattr(module, "draw_text", lambda painter, at, text, *_, **__: texts.append(text))
            user.canvas.grab()
        return texts

    machines = [box(f"Lathe {n}", 2, 2, 100 + 7 * (n % 12), 100 + 7 * (n // 12)) for n in range(120)]
    save(plant((400, 300), [*machines, box("Store", 90, 90, 300, 150)]), tmp_path / "hall.json")
    user.window.files.open(tmp_path / "hall.json")
    return written


def test_the_machine_under_the_pointer_and_the_selected_one_are_named(user, written):
    assert written(name_tags) == []
    user.move("Lathe 30")
    assert written(name_tags) == ["Lathe 30"]
    user.click("Lathe 30")
    user.move("Lathe 90")
    assert written(name_tags) == ["Lathe 90", "Lathe 30"]
    user.move("Store")
    assert written(name_tags) == ["Lathe 30"]


def test_labels_beside_many_machines_come_once_the_zoom_rests(user, written):
    user.canvas.zoom_to(user.plant.machines["Lathe 0"].body, 20)
    assert "Lathe 0" not in written(labels)
    user.canvas.hide()  # so that the next frame is the test's own
    user.qtbot.waitUntil(lambda: "Lathe 0" in written(labels))
