"""Name the machine under the pointer, and those that are selected, where the plan has no room for their labels."""

from collections.abc import Iterable, Mapping
from itertools import islice

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.look.text import draw_text, elided, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.labels import Label
from cmlayout_gui.model.plant import Plant, Ref

_SIZE = 11
"""The size of a tag's text, in pixels."""
_HEIGHT = 17
"""The height of a tag, in pixels."""
_GAP = 9
"""The gap between a tag and its machine, in pixels."""
_EASILY_READ = 9
"""A machine whose whole name shows in this size or larger needs no tag."""
_MOST = 12
"""At most this many tags are shown, as more would hide the plan."""


def paint_name_tags(
    painter: QPainter, plant: Plant, refs: Iterable[Ref], labels: Mapping[Ref, Label], viewport: Viewport, area: QRectF
) -> None:
    """Tag those of these machines whose labels are hard to read. No tag covers an earlier one."""
    machines = (
        plant.machines.get(ref.id) for ref in refs if ref.kind == "machines" and not _is_easily_read(labels.get(ref))
    )
    bodies = ((machine.id, viewport.box(machine.body)) for machine in machines if machine and machine.placed)
    tags: list[QRectF] = []
    visible = ((name, body) for name, body in bodies if body.intersects(area))
    for name, body in dict(islice(visible, _MOST)).items():
        text = elided(name, area.width() - 10, _SIZE, True)
        width = text_width(text, _SIZE, True) + 10
        middle = body.center()
        above = body.top() - _GAP - _HEIGHT
        below = body.bottom() + _GAP
        level = middle.y() - _HEIGHT / 2
        x = min(max(middle.x() - width / 2, area.left()), area.right() - width)
        corners = (x, above), (x, below), (body.right() + _GAP, level), (body.left() - _GAP - width, level)
        spots = (QRectF(*corner, width, _HEIGHT) for corner in corners)
        if tag := next((spot for spot in spots if area.contains(spot) and not any(map(spot.intersects, tags))), None):
            tags.append(tag)
            painter.setPen(colours.ink)
            painter.drawLine(tag.center(), middle)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colours.ink)
            painter.drawRoundedRect(tag, 3, 3)
            draw_text(painter, tag.center() + QPointF(0, 4), text, _SIZE, colours.paper, True, align=0.5)


def _is_easily_read(label: Label | None) -> bool:
    return label is not None and label.caption.form == "name" and label.caption.lines[0].size >= _EASILY_READ
