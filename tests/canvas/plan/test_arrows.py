from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from cmlayout_gui import export
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene, WidthScale
from cmlayout_gui.model.checks.assessment import Assessment
from tests.plants import box, flow, plant

VIEW, WIDTH = Viewport(10, 0, 300), 5


def pixels(scene):
    image = QImage(300, 300, QImage.Format.Format_Grayscale8)
    with QPainter(image) as painter:
        PlanPainter(painter, scene, VIEW, QRectF(image.rect())).paint()
    return np.frombuffer(image.constBits(), np.uint8).reshape(300, 300).astype(int)


def ink_of_arrow(side, gap, way, in_cells, ends):
    """The pixels that a flow changes between two squares whose names fill them."""
    places = {"A": (15, 15), "B": (15 + way[0] * (side + gap), 15 + way[1] * (side + gap))}
    cells = [box(f"C{key}", side, side, *at) for key, at in places.items() if in_cells]
    machines = [box(key, side, side, *at, name="Big mill", cell=f"C{key}" * in_cells) for key, at in places.items()]
    subject = plant((30, 30), machines, cells=cells, flows=[flow(*ends, 10)])
    scene = replace(Scene.of(Assessment(subject), "cells").framed(VIEW), width_scale=WidthScale(10, WIDTH))
    return abs(pixels(scene) - pixels(replace(scene, arrows=()))) > 25


@pytest.mark.parametrize("in_cells", [False, True])
@settings(max_examples=25, deadline=None)
@given(
    side=st.floats(1.2, 7),
    gap=st.sampled_from([0, 0.1, 0.5, 2]),
    way=st.sampled_from([(1, 0), (0, 1), (-1, 0.4), (1, -1)]),
)
def test_an_arrow_shows_its_body_and_its_head_whatever_the_gap(qapp, in_cells, side, gap, way):
    there, back = (ink_of_arrow(side, gap, way, in_cells, ends) for ends in ("AB", "BA"))
    assert max(np.ptp(np.argwhere(there), axis=0)) > 2 * WIDTH  # in some fonts, a letter covers its tip
    assert there.sum() > 3 * WIDTH**2
    assert (there != back).sum() > WIDTH**2  # without a head, the two ways would look alike


def rows_of_cells():
    cells = [box(f"C{n}", 10, 10, 5 + 10 * (n % 12), 5 + 10 * (n // 12)) for n in range(96)]
    machines = [
        box(f"{c['id']}{k}", 2, 2, c["x"] + dx, c["y"], cell=c["id"])
        for c in cells
        for k, dx in zip("ab", (-2, 2), strict=True)
    ]
    flows = [*(flow(f"C{n}a", f"C{n}b", 30) for n in range(96)), *(flow(f"C{n}b", f"C{n + 1}a", 9) for n in range(95))]
    return plant((120, 80), machines, cells=cells, flows=flows)


def test_zooming_in_turns_from_the_flows_between_cells_to_those_in_view(user):
    user.document.open(rows_of_cells(), None)
    scene = user.canvas.scene()
    assert [arrow.bundled for arrow in scene.arrows] == [True] * 20
    assert scene.remarks[0].startswith("Drawn: 20 flows, with 5% of all trips and 21% of those between cells.")
    user.keys(*["Ctrl+="] * 5)
    scene, seen = user.canvas.scene(), user.canvas.viewport.rect(user.canvas.area)
    inside = {m.id for m in user.plant.machines.values() if seen.holds((m.x, m.y))}
    expected = {(f"C{n}a", f"C{n}b") for n in range(96) if {f"C{n}a", f"C{n}b"} <= inside}
    assert {(a.source.id, a.target.id) for a in scene.arrows if a.trips == 30} == expected != set()


def test_an_export_says_what_its_arrows_carry(qapp, tmp_path):
    export(rows_of_cells(), tmp_path / "plan.svg")
    assert "Drawn: 80 flows, with 53% of all trips." in (tmp_path / "plan.svg").read_text(encoding="utf-8")
