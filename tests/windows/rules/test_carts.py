import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

from cmlayout_gui.model.plant import Vehicle
from cmlayout_gui.storage.bundled import RESOURCES
from cmlayout_gui.storage.user_files import common_machines

LEFT, SHIFT = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
TABLES = [RESOURCES / "templates" / name for name in ("machines.csv", "routes.csv")]


def ask_for_cart(user, answer=lambda form: None):
    user.will_answer(answer)
    QTest.mouseClick(user.window.status.unchecked, LEFT)
    user.wait_for_access()


def test_one_click_and_one_step_make_the_cost_the_carts_travel(shop):
    status, before = shop.window.status, shop.plant
    assert (status.cost.text(), status.unchecked.isVisible()) == ("Distance 80 m", True)
    ask_for_cart(shop)
    assert (shop.plant.passage, shop.plant.machines["Saw"].clearance_front, shop.steps) == (1.2, 1, 1)
    # From the saw's front, round it to the gauge's front: 2.6 + 8 + 2.6 m, ten times.
    assert (status.cost.text(), status.unchecked.isVisible()) == ("Distance 132 m", False)
    assert shop.window.notice.label.text() == "Every machine can be reached through a passage of 1.2 m."
    shop.keys("Ctrl+Z")
    assert (shop.plant, status.unchecked.isVisible()) == (before, True)


def test_a_cart_that_does_not_get_through_offers_f5(shop):
    shop.drag("Saw", (6, 3))
    shop.click((15, 11))
    ask_for_cart(shop, lambda form: shop.choose(form.editors["mover"], "A fork-lift"))
    assert shop.window.status.cost.text() == "Distance unknown: 1 machine has no access"
    assert shop.problems == ["The cart has no room at the front of Saw: the wall is in the way"]
    assert "1 violation. Press F5" in shop.window.notice.label.text()


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ("0", "it must be above 0, not 0"),
        ("wide", '"wide" is not a number'),
        ("25", "25 m is more than the floor's 20 m"),
    ],
)
def test_a_bad_passage_stays_to_be_corrected(shop, typed, fault):
    def answer(form):
        shop.type(form.editors["passage"], typed)
        assert (form.isVisible(), form.fault.text()) == (True, f"Passage: {fault}.")
        shop.type(form.editors["passage"], "900 mm", enter=False)

    ask_for_cart(shop, answer)
    assert (shop.plant.passage, shop.steps) == (0.9, 1)


def test_cells_that_become_too_small_are_resized_in_the_same_step(user):
    before = user.plant.cells
    ask_for_cart(user, lambda form: user.choose(form.editors["mover"], "A fork-lift"))
    area = {key: cell.length * cell.width for key, cell in before.items()}
    grown = [key for key, cell in user.plant.cells.items() if cell.length * cell.width > area[key]]
    assert ("Primary" in grown, "Final" in grown, user.steps) == (True, False, 1)
    assert "Resized: Primary" in user.window.notice.label.text()


def test_choosing_travel_asks_for_the_cart(shop):
    shop.will_answer(lambda form: shop.choose(form.editors["mover"], "A person"))
    shop.choose(shop.properties.editor("objective"), "Travel")
    assert (shop.plant.objective, shop.plant.passage, shop.steps) == ("travel", 0.8, 1)


def test_the_solver_dialog_offers_travel_and_tells_the_limits_of_a_method(shop):
    def answer(dialog):
        shop.choose(dialog.method, "Exact")
        assert "nor plan for the cart or the rules" in dialog.note.text()
        shop.choose(dialog.minimised, "Travel")
        QTest.keyClick(dialog, Qt.Key.Key_Return)
        assert (dialog.isVisible(), "Choose Annealing" in dialog.note.text()) == (True, True)
        shop.choose(dialog.method, "Annealing")

    shop.will_answer(answer, lambda form: None)
    shop.window.commands["settings"].trigger()
    assert (shop.plant.objective, shop.plant.passage) == ("travel", 1.2)


def test_a_new_plant_has_a_cart_in_its_unit_and_its_machines_a_front(user):
    empty = lambda dialog: dialog.findChild(QAbstractButton, "empty").click()  # noqa: E731
    user.will_answer(empty, lambda form: user.choose(form.editors["units"], "Feet"))
    user.keys("Ctrl+N", "M")
    user.click((30, 20))
    assert (user.plant.objective, user.plant.passage, user.plant.machines["M1"].clearance_front) == ("travel", 4, 3)


@pytest.mark.parametrize(("mover", "expected"), [("", ("travel", 1.2, {1})), ("Nothing", ("direct", None, {None}))])
def test_an_import_is_workable_unless_that_is_declined(user, mover, expected):
    user.will_answer(lambda dialog: mover and user.choose(dialog.cart_editors["mover"], mover))
    user.window.files.import_tables(TABLES)
    fronts = {machine.clearance_front for machine in user.plant.machines.values() if machine.clearance < 1}
    assert (user.plant.objective, user.plant.passage, fronts) == expected


def test_an_import_into_a_project_leaves_its_cost_as_it_is(shop, tmp_path):
    (tmp_path / "demands.csv").write_text("Part,Demand\nP,20\n")
    shop.will_answer(lambda dialog: None)
    shop.window.files.import_tables([tmp_path / "demands.csv"])
    assert (shop.plant.passage, shop.window.status.cost.text()) == (None, "Distance 160 m")


def test_several_machines_get_sides_and_points_at_once(shop):
    shop.click("Saw")
    shop.click("Gauge", SHIFT)
    shop.type(shop.properties.editor("clearance_front"), "1.5")
    shop.choose(shop.properties.editor("pickup_side"), "Right")
    given = {m.id: (m.clearance_front, m.pickup) for m in shop.plant.machines.values() if m.pickup}
    assert (given, shop.steps) == ({"Saw": (1.5, (2, 0)), "Gauge": (1.5, (1, 0))}, 2)
    shop.type(shop.properties.editor("dropoff"), "2; 0")
    assert (shop.properties.fault.text().startswith("Not changed: Gauge: "), shop.steps) == (True, 2)


def test_an_exact_point_is_folded_away_and_must_be_on_its_machine(shop):
    panel = shop.properties
    shop.click("Saw")
    assert (panel.editor("pickup_side").currentText(), panel.editor("pickup").isVisible()) == ("Front", False)
    assert panel.verticalScrollBar().maximum() == 0
    shop.choose(panel.editor("pickup_side"), "An exact")
    assert (panel.editor("pickup").isVisible(), shop.steps) == (True, 0)
    shop.type(panel.editor("pickup"), "3; 0")
    assert ("[3, 0] is off the machine" in panel.fault.text(), shop.steps) == (True, 0)
    shop.type(panel.editor("pickup"), "1; -1")
    assert (shop.plant.machines["Saw"].pickup, panel.editor("pickup_side").currentText()) == (
        (1, -1),
        "An exact point…",
    )


def test_a_machine_from_the_library_brings_its_sides_and_points_in_the_plants_unit(user):
    shelf, library = user.library.shelf, list(common_machines().machines.values())
    row, original = next((row, m) for row, m in enumerate(library) if m.pickup and m.clearance_front)
    user.reveal(user.library)
    user.click_row(shelf, shelf.indexFromItem(shelf.topLevelItem(0).child(row)))
    QTest.keyClick(shelf, Qt.Key.Key_Return)
    user.click((10, 50))
    (added,) = user.document.selected
    in_metres = [0.3048 * length for length in (*added.clearances, *added.pickup)]
    assert in_metres == pytest.approx([*original.clearances, *original.pickup], abs=1e-3)


def test_a_rate_that_comes_from_a_vehicle_reads_as_that(shop):
    truck = Vehicle(id="Truck", speed=50, hourly_cost=30)
    shop.document.open(shop.plant.but(vehicles={"Truck": truck}, inter_vehicle="Truck"), None)
    cell = shop.parts.view.model().index(0, 4)
    assert (cell.data(), "Truck" in cell.data(Qt.ItemDataRole.ToolTipRole)) == ("0.01", True)
    shop.edit_cell(shop.parts, 0, 1, "20")
    assert (shop.plant.vehicles, shop.plant.parts["P"].inter_rate) == ({"Truck": truck}, None)
