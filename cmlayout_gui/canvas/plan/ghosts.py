"""Paint relocations: a ghost outline where each machine used to stand, and a badge with its number."""

import math
from collections.abc import Iterable, Iterator

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.labels import BoxIndex
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.model.geometry import Rect

_MOST_ARROWS = 150
"""Only this many relocations get an arrow, the longest first. From this many on, outlines are solid, not dashed."""
_MOST_CUT = 0.8
"""An arrow is cut off at its machine's edge only if that removes less than this share of it."""
_RINGS = 4
"""A badge that has no room on its machine is tried in this many rings of places round it."""


def paint_ghosts(painter: QPainter, scene: Scene, viewport: Viewport, area: QRectF) -> None:
    seen = viewport.rect(area)
    moves = [(old, new) for old, new in scene.ghosts if old]
    bodies: list[Rect] = [old.body for old, _ in moves] + [cell.body for cell in scene.ghost_cells if cell.placed]
    style = Qt.PenStyle.DashLine if len(moves) < _MOST_ARROWS else Qt.PenStyle.SolidLine
    painter.setPen(theme.pen(theme.faded(colours.guide, 0.7), 1, style))
    painter.setBrush(theme.faded(colours.guide, 0.06))
    painter.drawRects(
        [viewport.box(body) for body in bodies if min(body.shared(seen).length, body.shared(seen).width) > 0]
    )
    for old, new in sorted(moves, key=lambda pair: -math.dist(*map(centre, pair)))[:_MOST_ARROWS]:
        line = QLineF(viewport.pixel(centre(old)), viewport.pixel(centre(new)))
        # The arrow ends at the machine's edge, clear of its name, unless that would leave it too short to see.
        share = symbols.share_within(line, viewport.box(new.body))
        if share < _MOST_CUT:
            line.setP2(line.pointAt(1 - share))
        symbols.arrow(painter, line, 1.4, theme.faded(colours.guide, 0.8), two_way=False)


def paint_numbers(
    painter: QPainter, scene: Scene, viewport: Viewport, area: QRectF, labels: Iterable[QRectF], size: int
) -> None:
    """Each relocated machine gets a bold edge, and its number where there is room for that."""
    if not scene.numbers:
        return
    boxes = {key: viewport.box(machine.body) for key, machine in scene.plant.machines.items() if machine.placed}
    bodies = {key: box.intersected(area) for key, box in boxes.items() if box.intersects(area)}
    marked = {key: box for key, box in bodies.items() if key in scene.numbers}
    painter.setBrush(theme.faded(colours.guide, 0.2 if scene.muted else 0))
    for box in marked.values():
        painter.setPen(theme.pen(colours.guide, min(2.4, max(0.8, min(box.width(), box.height()) / 7))))
        painter.drawRect(box)
    texts = {key: str(scene.numbers[key]) for key in marked if scene.numbers[key]}
    badges = place_badges(texts, bodies, labels, area, size)
    for key, badge in badges.items():
        body = bodies[key]
        middle = badge.center()
        if not body.contains(middle):
            reach = min(4.0, body.width() / 2, body.height() / 2)
            inner = body.adjusted(reach, reach, -reach, -reach)
            end = QPointF(
                min(max(middle.x(), inner.left()), inner.right()), min(max(middle.y(), inner.top()), inner.bottom())
            )
            painter.setPen(theme.pen(colours.guide, 1.4))
            painter.setBrush(colours.guide)
            painter.drawLine(QLineF(middle, end))
            painter.drawEllipse(end, 1.3, 1.3)
    for key, badge in badges.items():
        painter.setPen(theme.pen(colours.paper, 0.8))
        painter.setBrush(colours.guide)
        painter.drawRoundedRect(badge, badge.height() / 2, badge.height() / 2)
        draw_text(painter, badge.center() + QPointF(0, 0.36 * size), texts[key], size, colours.paper, True, align=0.5)


def place_badges(
    texts: dict[str, str], bodies: dict[str, QRectF], labels: Iterable[QRectF], area: QRectF, size: int
) -> dict[str, QRectF]:
    """Find a box for each machine's badge, so that no two badges overlap. The smallest machines choose first.

    Each badge takes the place with the least penalty, which grows with the distance from its machine. Covering
    another machine adds a little, and covering a label adds more than any distance does.
    """
    taken = BoxIndex(area)
    names = BoxIndex(area, labels)
    solids = BoxIndex(area, bodies.values())
    placed = {}
    for key in sorted(texts, key=lambda key: bodies[key].width() * bodies[key].height()):
        badge = QRectF(0, 0, max(size + 4, text_width(texts[key], size, True) + 6), size + 4)
        least_penalty = math.inf
        for ring, spot in _spots(bodies[key], badge):
            if ring >= least_penalty:
                break
            if not area.contains(spot) or taken.meets(spot):
                continue
            penalty = ring
            if names.meets(spot):
                penalty += 2 * _RINGS
            if ring and solids.meets(spot):
                penalty += 2
            if penalty < least_penalty:
                least_penalty = penalty
                placed[key] = spot
        if key in placed:
            taken.add(placed[key])
    return placed


def _spots(body: QRectF, badge: QRectF) -> Iterator[tuple[int, QRectF]]:
    """Yield the places for a badge, each with its ring. Ring 0 is just within the body, and the others go round it."""
    fits = body.width() >= badge.width() and body.height() >= badge.height()
    for ring in range(0 if fits else 1, _RINGS + 1):
        side = 1 if ring else -1
        gap = 0.5 + (ring - 1) * badge.height() if ring else 0.0
        dx = (body.width() + side * badge.width()) / 2 + gap
        dy = (body.height() + side * badge.height()) / 2 + gap
        edges = ((0, -1), (0, 1), (-1, 0), (1, 0))
        corners = ((-1, -1), (1, -1), (-1, 1), (1, 1))
        for x, y in edges + corners if ring else corners + edges:
            yield ring, badge.translated(body.center() + QPointF(x * dx, y * dy) - badge.center())
