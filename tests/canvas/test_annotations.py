import random
from itertools import combinations

from PySide6.QtCore import QPointF, QRectF

from cmlayout_gui.canvas.chart_notes import name_places
from cmlayout_gui.canvas.plan.ghosts import place_badges

AREA = QRectF(0, 0, 600, 400)


def apart(boxes):
    return not any(a.intersects(b) for a, b in combinations(boxes, 2))


def test_the_names_of_crowded_points_meet_neither_each_other_nor_the_points(qapp):
    dice = random.Random(1)
    points = [QPointF(dice.gauss(300, 40), dice.gauss(200, 25)) for _ in range(60)]
    places = name_places(points, [f"Lathe {n} → Wash" for n in range(10)], AREA)
    assert len(places) >= 9
    assert apart(places.values())
    assert not any(box.contains(point) for box in places.values() for point in points[:10])


def test_the_numbers_of_small_machines_meet_neither_each_other_nor_the_names(qapp):
    bodies = {str(n): QRectF(60 + n % 10 * 40, 60 + n // 10 * 40, 22, 18) for n in range(60)}
    labels = [body.adjusted(2, 4, -2, -4) for body in bodies.values()]
    badges = place_badges({key: f"1{key}" for key in bodies}, bodies, labels, AREA, 13)
    assert set(badges) == set(bodies)
    assert apart([*badges.values(), *labels])
