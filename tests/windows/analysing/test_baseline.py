import contextlib
import math
import random

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from cmlayout_gui import load
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.document import commands
from cmlayout_gui.model.edits import editing, placing, scenarios
from cmlayout_gui.model.edits.filling import entered
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import METRES, Machine, Ref
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices
from solvers import Settings
from tests.plants import box, plant

pytestmark = pytest.mark.usefixtures("kernels")
B = Ref("machines", "B")


def pair(a=(3, 5), b=(23, 5)):
    parts = [{"id": "P", "demand": 10, "route": ["A", "B"]}]
    return plant((30, 20), [box("A", 4, 2, *a), box("B", 4, 2, *b)], parts=parts)


def optimise(user):
    user.optimiser.choices = SolverChoices(Settings(seed=0, iterations=20_000), watch=False)
    user.keys("F5")
    user.wait_for_run()


def place(user, **places):
    for name, point in places.items():
        user.document.edit("Place", placing.place(user.plant, Ref("machines", name), point))


def test_the_layout_as_opened_follows_a_rename_a_unit_a_new_origin_and_undo(user):
    user.document.open(pair(), None)
    place(user, B=(7, 5))
    commands.change(user.document, B, "id", "B2")
    user.document.edit("Floor", placing.with_floor_at(user.plant, Rect(-1, -2, 30, 20)))
    user.document.edit("Unit", convert_units(user.plant, "mm"))
    for _ in range(4):
        assert user.window.status.change.text() == "saves 160 m a year (80.0%) since opened"
        summary = Comparison.against(user.document.baseline, user.plant).summary()
        assert summary == "It saves 160 m a year (80.0%). 1 machine is relocated."
        user.keys("Ctrl+Z")
    assert user.window.status.change.text() == "as opened"


def test_a_run_that_is_undone_leaves_no_baseline_and_no_ghosts(user):
    user.document.open(pair((), ()), None)
    optimise(user)
    assert "no saving is claimed" in user.window.notice.label.text()
    assert user.window.notice.offers == []
    user.keys("Ctrl+Z", "B")
    place(user, A=(3, 5), B=(23, 5))
    assert (user.window.status.change.text(), len(user.canvas.scene().ghosts)) == ("No baseline", 0)
    QTest.mouseClick(user.window.status.unmarked, Qt.MouseButton.LeftButton)
    optimise(user)
    assert user.window.status.change.text() == "saves 180 m a year (90.0%) against Today"
    assert "It saves 180 m a year (90.0%) against “Today”." in user.window.notice.label.text()


def test_a_layout_that_never_stood_is_not_saved_as_the_baseline(user, tmp_path):
    user.document.open(pair((), ()), None)
    place(user, A=(3, 5), B=(23, 5))
    optimise(user)
    user.will_fill_in(name="Best")
    user.keys("Ctrl+K")
    user.document.save(tmp_path / "a.json")
    assert [(each.id, each.baseline) for each in load(tmp_path / "a.json").scenarios.values()] == [("Best", False)]
    assert user.document.baseline is None


def test_the_layout_before_a_run_can_be_marked_after_it(user):
    user.document.open(pair((), ()), None)
    user.keys("Ctrl+B")
    assert "Drag A and B into place" in user.window.notice.label.text()
    place(user, A=(3, 5), B=(23, 5))
    optimise(user)
    QTest.mouseClick(user.window.notice.offers[0], Qt.MouseButton.LeftButton)
    assert user.window.status.change.text() == "saves 180 m a year (90.0%) against Today"


def test_a_route_through_a_machine_that_the_baseline_lacks_ends_the_saving(user):
    user.document.open(pair(), None)
    commands.add(user.document, Machine(id="new", length=1, width=1, x=9.0, y=9.0))
    assert user.document.baseline.remarks == ("Added since, and so only in the layout after: M1.",)
    user.document.edit("Route", entered(user.plant, "parts", {0: {"route": ("A", "M1")}}))
    assert user.window.status.change.text() == "No baseline"
    assert user.document.why_no_baseline.startswith("No saving is claimed, as M1 had no place in the layout as opened.")


def test_a_new_machine_does_not_inherit_the_place_of_a_deleted_one(user):
    user.document.open(plant(machines=[box("M1", 1, 1, 2, 2), box("M2", 1, 1, 5, 5)]), None)
    user.document.edit("Delete", editing.delete(user.plant, [Ref("machines", "M2")]))
    user.click("M1")
    user.keys("Ctrl+D")
    commands.add(user.document, Machine(id="new", length=1, width=1, x=9.0, y=9.0))
    assert list(user.document.baseline.plant.machines) == ["M1"]


@pytest.mark.parametrize("seed", range(6))
def test_through_random_edits_every_figure_is_the_one_that_plain_arithmetic_gives(user, seed):
    """Each machine's `name` never changes, so the expected saving needs no ids. Places are kept in metres."""
    rng, document = random.Random(seed), user.document
    machines = [box(f"M{n}", 1, 1, 2 + 3 * n, 2 + n, name=str(n)) for n in range(5)]
    parts = [{"id": f"P{n}", "demand": 50, "route": [f"M{k}" for k in rng.sample(range(5), 3)]} for n in range(3)]
    document.open(plant((30, 20), machines, parts=parts), None)

    def places():
        scale = METRES[user.plant.units]
        return {m.name: (m.x * scale, m.y * scale) for m in user.plant.machines.values()}

    def metres(at):
        names = {key: machine.name for key, machine in user.plant.machines.items()}
        legs = ((p.demand, a, b) for p in user.plant.parts.values() for a, b in zip(p.route, p.route[1:], strict=False))
        return sum(n * abs(u - v) for n, a, b in legs for u, v in zip(at[names[a]], at[names[b]], strict=True))

    def edited(kind, now):
        ref, scale = rng.choice(list(now.machines.values())).ref, METRES[now.units]
        return {
            "place": lambda: placing.place(now, ref, (rng.randint(1, 29) / scale, rng.randint(1, 19) / scale)),
            "rename": lambda: editing.set_field(now, ref, "id", f"M{rng.randrange(8)}"),
            "unit": lambda: convert_units(now, rng.choice(["m", "cm", "mm"])),
            "demand": lambda: entered(now, "parts", {0: {"demand": rng.randint(1, 99)}}),
            "mark": lambda: scenarios.marked_as_today(now, now),
            "keep": lambda: scenarios.keep(now, editing.free_id("Proposal ", now.scenarios)),
        }[kind]()

    todays = [places()]  # for each step of the history
    for _ in range(30):
        step = user.steps
        kind = rng.choice(["place"] * 3 + ["rename", "unit", "demand", "mark", "keep", "undo", "undo", "redo"])
        if kind in ("undo", "redo"):
            getattr(document, kind)()
        else:
            with contextlib.suppress(editing.EditError):
                document.edit(kind, edited(kind, user.plant))
            if user.steps > step:
                todays[step + 1 :] = [places() if kind == "mark" else todays[step]]
        today, here = todays[user.steps], places()
        saved, comparison = round(metres(today) - metres(here)), Comparison.against(document.baseline, user.plant)
        relocated = {name for name in here if math.dist(here[name], today[name]) > 1e-6}
        assert {each.new.name for each in comparison.relocations} == relocated
        assert comparison.saving == pytest.approx(saved, abs=1e-6)
        status = user.window.status.change.text()
        assert status.startswith(comparison.outcome.phrase) or (status.startswith("as ") and not (saved or relocated))
        assert comparison.summary().startswith(f"It {comparison.outcome.phrase}.")
