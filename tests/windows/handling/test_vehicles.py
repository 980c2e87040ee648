import pytest
from PySide6.QtTest import QTest

from tests.plants import box, flow, plant
from tests.user import LEFT

TRUCK = {"id": "Truck", "speed": 40, "hourly_cost": 48, "empty_share": 0.5, "load_minutes": 2, "hours": 100}


def opened(user, **more):
    machines = [box("A", 2, 2, 2, 5), box("B", 2, 2, 12, 5)]
    parts = [{"id": f"P{n}", "demand": 40, "route": ["A", "B"]} for n in range(3)]
    user.document.open(plant((30, 10), machines, version=2, **{"parts": parts} | more), None)
    return user


def rows(user):
    user.reveal(user.vehicles)
    model = user.vehicles.view.model()
    user.qtbot.waitUntil(lambda: model.index(0, 2).data() != "…")
    return [[model.index(row, column).data() for column in range(6)] for row in range(model.rowCount())]


def click(button):
    QTest.mouseClick(button, LEFT)


def test_the_first_vehicle_comes_from_a_preset_and_carries_everything(user):
    opened(user, units="ft", period="week")

    def fill_in(form):
        user.choose(form.editors["preset"], "Fork-lift")
        assert form.editors["hourly_cost"].text() == ""
        user.type(form.editors["hourly_cost"], "49.2", enter=False)
        user.type(form.editors["currency"], "USD", enter=False)

    user.will_answer(fill_in)
    user.window.context.actions["set-rates"].trigger()
    vehicle = user.plant.vehicles["Fork-lift"]
    assert (vehicle.speed, vehicle.hours, user.plant.currency, user.steps) == (328, 40, "USD", 1)
    assert user.document.cost.direct == pytest.approx(120 * 10 * 49.2 / 60 / 328 * 2)
    assert rows(user) == [["Fork-lift", "0.005", "120", "1,200", "3.12", "0.078"]]

    user.will_fill_in()
    click(user.vehicles.add_button)
    assert (rows(user)[1][:3], user.plant.inter_vehicle) == (["Pallet truck", "No hourly cost", "0"], "Fork-lift")
    user.choose(user.vehicles.defaults["inter_vehicle"], "Pallet truck")
    assert [row[2] for row in rows(user)] == ["0", "120"]


def test_the_figures_are_those_before_and_after(user):
    opened(user, vehicles=[TRUCK], inter_vehicle="Truck")
    user.document.edit("Move", user.plant.with_items(user.plant.machines["B"].but(x=7.0)))
    assert rows(user) == [["Truck", "0.03", "120", "1,200 → 600", "4.75 → 4.38", "0.048 → 0.044"]]
    assert "as opened" in user.vehicles.note.text()


def test_nothing_is_worked_out_while_the_tab_is_hidden(user, monkeypatch):
    asked = []
    monkeypatch.setattr(user.vehicles.figures, "of", asked.append)
    opened(user, vehicles=[TRUCK])
    assert asked == []
    user.reveal(user.vehicles)
    assert asked[0] is user.plant


def test_what_a_vehicle_carries_follows_its_name_and_its_removal(user):
    opened(user, vehicles=[TRUCK], intra_vehicle="Truck", flows=[flow("B", "A", 5, inter_vehicle="Truck")])
    assert rows(user)[0][2] == "5"
    assert "Trips without a vehicle: 120." in user.vehicles.note.text()
    user.will_fill_in(id="Tug")
    click(user.vehicles.edit_button)
    assert (user.plant.intra_vehicle, user.plant.flows[0].inter_vehicle) == ("Tug", "Tug")
    user.click("A")
    user.vehicles.view.setFocus()
    user.keys("Del")
    assert (user.plant.vehicles, user.plant.intra_vehicle, user.plant.flows[0].inter_vehicle) == ({}, "", "")
    assert len(user.plant.machines) == 2


@pytest.mark.parametrize(
    ("key", "typed", "fault"),
    [
        ("speed", "0", "Speed (m/min) must be above 0, not 0."),
        ("hourly_cost", "-3", "Hourly cost must be at least 0, not -3."),
        ("id", "Truck", 'Another vehicle is called "Truck".'),
    ],
)
def test_a_bad_value_keeps_the_form_open_and_says_why(user, key, typed, fault):
    opened(user, vehicles=[TRUCK]).reveal(user.vehicles)
    said = []

    def mistype(form):
        user.type(form.editors[key], typed)
        said.append((form.fault.text(), form.isVisible()))
        user.type(form.editors[key], "7", enter=False)

    user.will_answer(mistype)
    click(user.vehicles.add_button)
    assert (said, len(user.plant.vehicles)) == ([(fault, True)], 2)


def test_another_period_offers_to_convert_the_hours(user):
    opened(user, vehicles=[TRUCK | {"hours": 1920}])
    user.choose(user.properties.editor("period"), "Week")
    rows(user)
    assert "a week has only 168" in user.vehicles.note.text()
    assert "were for a year" in user.window.notice.label.text()
    click(user.window.notice.offers[0])
    assert user.plant.vehicles["Truck"].hours == 40


def test_hours_are_converted_from_the_period_that_they_were_entered_for(user):
    opened(user, vehicles=[TRUCK | {"hours": 1920}])
    for period in ("Month", "Week"):
        user.choose(user.properties.editor("period"), period)
    click(user.window.notice.offers[0])
    assert user.plant.vehicles["Truck"].hours == 40
    user.choose(user.properties.editor("period"), "Day")
    click(user.window.notice.offers[0])
    assert user.plant.vehicles["Truck"].hours == 8


def test_selected_parts_get_a_vehicle_in_one_step(user):
    parts = [{"id": f"P{n}", "demand": 40, "route": ["A", "B"], "inter_cost": n + 1} for n in range(3)]
    opened(user, vehicles=[TRUCK], parts=parts).reveal(user.parts)
    view, model = user.parts.view, user.parts.view.model()
    column = model.headings.index("Vehicle between")
    user.click_row(view, model.index(1, column))
    user.keys("Shift+Down", "T", "R", "Return")
    found = [(part.inter_rate, part.inter_vehicle) for part in user.plant.parts.values()]
    assert (found, user.steps) == ([(1, ""), (2, "Truck"), (3, "Truck")], 1)

    user.edit_cell(user.parts, 0, column, "Truk")
    assert user.parts.fault.text() == 'Row 1, Vehicle between: there is no vehicle "Truk" (did you mean "Truck"?)'


def test_delete_on_a_column_takes_the_rates_of_all_flows(user):
    opened(user, flows=[flow("A", "B", inter_cost=2, intra_cost=5), flow("B", "A", inter_cost=3)]).reveal(user.flows)
    view = user.flows.view
    view.setFocus()
    view.selectColumn(view.model().headings.index("Rate between"))
    user.keys("Del")
    assert [(each.intra_rate, each.inter_rate) for each in user.plant.flows] == [(5, None), (None, None)]
