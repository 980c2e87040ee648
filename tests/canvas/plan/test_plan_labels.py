import itertools
import re

import pytest
from hypothesis import given, settings
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.labels import Label, machine_caption
from cmlayout_gui.canvas.plan.plan_labels import place_labels
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.plant import Ref
from tests.plants import box, plant, plants

pytestmark = pytest.mark.usefixtures("qapp")


@settings(max_examples=40)
@given(plants())
def test_labels_never_collide_and_a_machines_is_on_it_or_leads_to_it(subject):
    area = QRectF(0, 0, 700, 560)
    viewport = Viewport.fitting(subject.floor.rect, area)
    boxes = {item.ref: viewport.box(item.body) for item in subject.items() if item.placed}
    labels = place_labels(Scene(subject, Footprints(subject)), boxes, area, area, 13)
    seen = [label.box.intersected(area) for label in labels.values()]
    assert not any(a.intersects(b) for a, b in itertools.combinations(seen, 2))
    bodies = {ref: body for ref, body in boxes.items() if ref.kind == "machines"}
    for ref in bodies.keys() & labels.keys():
        if (label := labels[ref]).leader is None:
            assert bodies[ref].contains(label.box)
        else:
            assert bodies[ref].adjusted(-1e-6, -1e-6, 1e-6, 1e-6).contains(label.leader.p2())
            assert not any(map(label.box.intersects, bodies.values()))


def test_a_narrow_machine_shows_its_whole_name_along_its_length():
    caption = machine_caption("Deburring", "", 20, 80, 13)
    assert [line.text for line in caption.lines] == ["Deburring"]
    body = QRectF(40, 10, 20, 80)
    image = QImage(100, 100, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        Label(caption, caption.box(body.center()), QColor("black")).draw(painter)
    inked = [(x, y) for x in range(100) for y in range(100) if image.pixelColor(x, y).alpha()]
    assert all(body.contains(x, y) for x, y in inked)
    assert len({y for _, y in inked}) > 40


def test_a_name_that_fits_upright_is_not_turned():
    assert not machine_caption("L1", "", 20, 80, 13).turned


def labels_of(subject, pixels):
    area = QRectF(0, 0, pixels, pixels)
    viewport = Viewport.fitting(subject.floor.rect, area)
    boxes = {item.ref: viewport.box(item.body) for item in subject.items()}
    labels = place_labels(Scene(subject, Footprints(subject)), boxes, area, area, 13)
    return {ref.id: " ".join(line.text for line in label.caption.lines) for ref, label in labels.items()}


def test_a_small_machine_is_named_beside_its_body():
    assert labels_of(plant((50, 50), [box("Drill 1", 1.2, 1.2, 9, 9)]), 600) == {"Drill 1": "Drill 1"}


def test_a_label_beside_its_machine_keeps_clear_of_a_note():
    subject, area = plant((50, 50), [box("Drill 1", 1.2, 1.2, 9, 9)]), QRectF(0, 0, 600, 600)
    arguments = (
        Scene(subject, Footprints(subject)),
        {Ref("machines", "Drill 1"): QRectF(99, 99, 14, 14)},
        area,
        area,
        13,
    )
    (usual,) = place_labels(*arguments).values()
    (moved,) = place_labels(*arguments, covered=[usual.box]).values()
    assert not moved.box.intersects(usual.box)


def test_names_with_no_room_anywhere_are_cut_so_that_they_differ():
    machines = [box(f"WORKCENTRE-{n}", 2, 2, 1 + 2 * (n % 4), 1 + 2 * (n // 4)) for n in range(16)]
    labels = labels_of(plant((8, 8), machines), 160)
    assert [re.fullmatch(r"W\w*…(\d+)", labels[f"WORKCENTRE-{n}"])[1] for n in range(16)] == [*map(str, range(16))]


def test_a_wall_is_labelled_only_with_a_name_that_it_was_given():
    walls = [box(name, 10, 2, 5, y, kind="outside") for name, y in (("Outside 12", 1), ("Yard 1", 9))]
    subject, area = plant((10, 10), [], obstacles=walls, version=2), QRectF(0, 0, 600, 600)
    viewport = Viewport.fitting(subject.floor.rect, area)
    boxes = {item.ref: viewport.box(item.body) for item in subject.items()}
    assert list(place_labels(Scene(subject, Footprints(subject)), boxes, area, area, 13)) == [
        Ref("obstacles", "Yard 1")
    ]
