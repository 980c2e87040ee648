import itertools

import pytest
from hypothesis import given, settings
from PySide6.QtCore import QRectF

from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.plan_labels import place_labels
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.checks.footprints import Footprints
from tests.plants import plants

pytestmark = pytest.mark.usefixtures("qapp")


@settings(max_examples=40)
@given(plants())
def test_labels_never_collide_and_a_machines_stays_in_its_box(subject):
    area = QRectF(0, 0, 700, 560)
    viewport = Viewport.fitting(subject.floor.rect, area)
    boxes = {item.ref: viewport.box(item.body) for item in subject.items() if item.placed}
    labels = place_labels(Scene(subject, Footprints(subject)), boxes, area, area, 13)
    seen = [label.box.intersected(area) for label in labels.values()]
    assert not any(a.intersects(b) for a, b in itertools.combinations(seen, 2))
    assert all(boxes[ref].contains(label.box) for ref, label in labels.items() if ref.kind == "machines")
