import pytest

from cmlayout_gui import export
from cmlayout_gui.canvas.editing.points import point_handles
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.plant import Ref
from tests.plants import box, flow, workable

SAW, MILL, DOOR = box("Saw", 2, 1, 1, 3), box("Mill", 4, 2, 14, 6, clearance_front=1), box("Door", 1, 4, 8, 2)
HALL = {
    "machines": [SAW, MILL, DOOR | {"rotation": 180}],
    "flows": [flow("Saw", "Mill", 5)],
    "areas": [box("Bay", 8, 6, 14, 5)],
    "obstacles": [box("Yard", 4, 3, 2, 8.5, kind="outside")],
}


def settle(user):
    user.qtbot.waitUntil(lambda: not user.document.pending and user.document.flow_ways is not None, timeout=120_000)


@pytest.fixture
def planner(user):
    user.document.open(workable(**HALL, objective="travel"), None)
    settle(user)
    return user


def colour_at(user, point):
    return user.canvas.grab().toImage().pixelColor(user.pixel(point))


def test_walling_a_machine_in_flags_it_during_the_drag_and_shades_where_the_cart_can_go(planner):
    plain = colour_at(planner, (6.3, 8.3))
    planner.press("Door")
    planner.move((2.5, 2))
    settle(planner)
    assert planner.problems == ["The cart cannot get to the front of Saw: it is walled in by Door and the wall"]
    shaded, pocket = colour_at(planner, (6.3, 8.3)), colour_at(planner, (0.3, 0.3))
    assert (shaded.green() - shaded.red() > 10, abs(pocket.green() - pocket.red()) < 10) == (True, True)
    planner.keys("Esc")
    settle(planner)
    assert (planner.problems, colour_at(planner, (6.3, 8.3))) == ([], plain)


@pytest.mark.parametrize(("turns", "to", "point"), [(0, (17, 6.5), (2, 0.5)), (1, (12, 7), (1, 1))])
def test_a_point_is_dragged_round_the_body_in_one_step(planner, turns, to, point):
    planner.click("Mill")
    planner.keys(*["R"] * turns)
    viewport, steps = planner.canvas.viewport, planner.steps
    planner.press(viewport.point(point_handles(planner.plant.machines["Mill"], planner.plant, viewport)["pickup"]))
    for place in ((15, 3), to):
        planner.move(place)
    planner.release(to)
    mill = planner.plant.machines["Mill"]
    assert (mill.pickup, mill.dropoff, mill.x, planner.steps) == (pytest.approx(point, abs=0.11), None, 14, steps + 1)


def test_the_front_goes_round_with_each_of_four_turns(planner):
    planner.click("Mill")
    for front, back in [
        ((14.95, 7), (13.05, 7)),
        ((15, 6.95), (15, 5.05)),
        ((13.05, 7), (14.95, 7)),
        ((15, 5.05), (15, 6.95)),
    ]:
        planner.click("Mill")
        planner.keys("R", "Esc")
        assert colour_at(planner, front).lightness() < colour_at(planner, back).lightness() - 30


def test_an_area_gives_way_to_machines_and_to_a_band_and_is_dragged_by_its_edge(planner):
    planner.click("Mill")
    assert planner.document.selection == (Ref("machines", "Mill"),)
    planner.drag((10.6, 2.6), (17, 7.6))
    assert (planner.document.selection, planner.steps) == ((Ref("machines", "Mill"),), 0)
    planner.click((11, 3))
    assert planner.document.selection == (Ref("areas", "Bay"),)
    planner.keys("Esc")
    planner.drag((12, 2), (13, 2))
    assert planner.plant.areas["Bay"].x == pytest.approx(15, abs=0.11)


def test_the_wall_follows_a_corner_that_is_outside_also_when_that_is_dragged(planner):
    assert colour_at(planner, (3.97, 8.5)).lightness() < 130
    planner.drag((2, 8.5), (18, 8.5))
    planner.keys("Esc")
    assert colour_at(planner, (16.03, 9)).lightness() < 130 < colour_at(planner, (3.97, 8.5)).lightness()


def test_machines_meet_at_a_front_clearance_and_bodies_line_up(planner):
    pixel = 1 / planner.canvas.viewport.scale
    planner.document.open(workable(machines=[SAW, MILL | {"y": 6.03, "clearance_front": 1.04}]), None)
    for aim in (3.49, 5.53):
        planner.drag("Saw", (14 if aim < 5 else 10.5, aim + 2 * pixel))
        assert planner.plant.machines["Saw"].y == pytest.approx(aim)


def test_flows_run_along_the_ways_by_default_and_a_selected_machines_stand_out(planner):
    (way,) = planner.canvas.scene().ways.ways
    on_the_way = tuple((way.points[0] + way.points[1]) / 2)
    assert colour_at(planner, on_the_way) == colours.band
    planner.click("Saw")
    assert colour_at(planner, on_the_way) == colours.accent


def test_a_picture_explains_its_marks_and_what_is_missing(qapp, tmp_path):
    rules = [{"id": "Noise", "kind": "apart", "item": "Door", "other": "Mill", "distance": 12}]
    machines = [SAW, MILL, DOOR | {"x": 2.5, "rotation": 180}]
    export(workable(**HALL | {"machines": machines}, rules=rules), path := tmp_path / "plan.svg")
    text = path.read_text(encoding="utf-8")
    for words in (
        "cart 1 m wide",
        "Front of a machine",
        "Saw is walled in by Door and the wall",
        "Door is 2.94 m too close",
    ):
        assert words in text


def test_a_faded_band_has_one_colour_where_its_stretches_overlap(user):
    machines = [box(name, 2, 2, x, 6) for name, x in (("A", 2), ("B", 7), ("C", 12), ("D", 17))]
    machines.append(box("E", 2, 2, 17, 2))
    flows = [flow("A", "B", 5), flow("B", "C", 4), flow("D", "E", 1)]
    user.document.open(workable(machines=machines, flows=flows, objective="travel"), None)
    settle(user)
    user.click("D")
    settle(user)
    y = 5 - user.plant.passage / 2 - 0.1
    along = {colour_at(user, (x, y)).name() for x in (4.3, 6.85, 7.15)}
    assert len(along) == 1
    assert along != {colour_at(user, (14.7, y)).name()}
