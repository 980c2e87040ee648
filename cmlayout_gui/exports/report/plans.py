"""The plans before and after, with what is relocated marked and numbered, and enlarged where that needs room."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, product
from string import ascii_uppercase

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.labels import LabelOptions
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.exports.report.facts import ReportFacts
from cmlayout_gui.exports.report.pages import Pages, ReportFigure
from cmlayout_gui.exports.sheets.key import SMALLEST_IN_PRINT, KeyTable, MachineKey, PlanFigure, no_room_for
from cmlayout_gui.exports.sheets.legend import Legend
from cmlayout_gui.model.geometry import Rect
from solvers.problem import TOLERANCE

_EDGE = 8
"""The margin round a plan, in dots."""
_SCALE_BAR = 30
"""The height that is kept below a plan for its scale bar."""
_LARGEST_TEXT = 15
"""The largest size of a label on a plan."""
_HALF_PAGE = 0.42
"""Each of two plans on a page gets this share of the frame's height."""
_DEEP = 1.2
"""If a hall's width exceeds its length by this factor, each plan gets a page of its own."""
_MOST_ARROWS = 6
"""Up to this many relocations get arrows. More would make a tangle."""
_FEW = 12
"""The numbers of up to this many relocations find room on any plan."""
_LEAST_MACHINE = 32
"""A typical machine must be this many dots across for its name and number to be read. Otherwise details are added."""
_LEAST_GAIN = 1.25
"""Details are worth their pages only if they enlarge the plan by this factor."""
_MOST_ZOOM = 1.6
"""A detail is enlarged by at most this factor beyond the scale that is needed."""
_MOST_COLUMNS = 6
"""The grid of details has at most this many columns, and as many rows."""
_MOST_DETAILS_OF_FEW = 2
"""If a few relocations would need more details than this, they get none."""
_OVERLAP = 0.04
"""A detail is grown by this share of its size, so that a machine on its edge has room for its number."""


def key_of(facts: ReportFacts, frame: QRectF, details: dict[str, Rect]) -> MachineKey:
    """Work out the key to the whole plans, at the size that they get when they start a page."""
    trial = Pages(frame)
    add_plans(trial, facts, details, None)
    figures = [
        _figure(replace(side.plan, numbers=facts.order.marks), facts.extent, trial.boxes[side.title])
        for side in facts.sides
    ]
    return MachineKey.of(figures, SMALLEST_IN_PRINT)


def add_plans(pages: Pages, facts: ReportFacts, details: dict[str, Rect], key: MachineKey | None) -> None:
    labelling = key.labelling if key else LabelOptions()
    scenes = [replace(side.plan, labelling=labelling) for side in facts.sides]
    marks = facts.order.marks
    extent = facts.extent
    legend = Legend(replace(scenes[-1], violations=(), remarks=()), None, pages.frame.width(), 4, most_cells=0)
    wholes = numbered = [replace(scene, numbers=marks) for scene in scenes]
    marked = f"Each {facts.noun} that is relocated has a bold edge and its number in the table of relocations."
    notes = [marked if marks else "", ""]
    if facts.comparison and 0 < len(marks) <= _MOST_ARROWS:
        numbered[1] = replace(numbered[1], ghosts=facts.comparison.relocations)
        notes[1] = "An arrow leads from each old place, which is dashed."
    if details:
        wholes = [replace(scene, numbers=dict.fromkeys(marks), muted=True) for scene in numbered]
        notes[0] = f"Each {facts.noun} that is relocated is coloured. Its number is on the details that follow."
    if any(scene.violations for scene in scenes):
        notes[0] = f"{notes[0]} Red marks a violation.".lstrip()
    exhibits = [
        ReportFigure(side.title, note, partial(paint_plan, scene, extent, details=details))
        for side, scene, note in zip(facts.sides, wholes, notes, strict=False)
    ]
    add_together(pages, exhibits, extent, below=legend.height)
    pages.put(legend.height, lambda painter, box: legend.paint(painter, box.left(), box.top() + 14))
    if key:
        _add_key(pages, facts, key)
    for name, detail in details.items():
        shown = detail.grown(_OVERLAP * min(detail.length, detail.width))
        exhibits = [
            ReportFigure(f"Detail {name}, {side.title.lower()}", "", partial(paint_plan, scene, shown))
            for side, scene in zip(facts.sides, numbered, strict=True)
        ]
        add_together(pages, exhibits, shown)


def _add_key(pages: Pages, facts: ReportFacts, key: MachineKey) -> None:
    if key.left_out:
        advice = "A floor plan that is exported on a larger sheet has more."
        pages.text(f"On this paper, {no_room_for(key.left_out, facts.plant)}. {advice}", colours.faint_ink)
    if key.machines:
        note = f"A number in a white square stands for a {facts.noun}'s name."
        note += " A coloured number is a relocation's." if facts.order.marks else ""
        pages.heading(f"Key to the {facts.noun}s", note)
        width = pages.frame.width()
        entries = KeyTable(key, 14)
        first = entries.parts(QSizeF(width, pages.room))[0]
        rest = KeyTable(replace(key, machines=key.machines[len(first.key.machines) :]), 14)
        for part in (first, *rest.parts(QSizeF(width, pages.frame.height()))):
            pages.put(part.height_at(width), part.paint)


def add_together(
    pages: Pages, plans: Sequence[ReportFigure], extent: Rect, key: float = 0.0, below: float = 0.0
) -> None:
    """Add the plans on one page, or on a page each if the hall is far deeper than it is long."""
    height = (pages.frame.width() - 2 * _EDGE) * extent.width / extent.length + 2 * _EDGE + _SCALE_BAR + key
    for group in [[plan] for plan in plans] if extent.width > _DEEP * extent.length else [plans]:
        pages.figures(group, height, below)


def paint_plan(
    scene: Scene, extent: Rect, painter: QPainter, box: QRectF, details: dict[str, Rect] | None = None
) -> None:
    figure = _figure(scene, extent, box)
    viewport = figure.viewport
    area = figure.area
    painter.save()
    painter.setClipRect(area)
    figure.paint(painter, scene.labelling)
    painter.restore()
    if scene.extent.overhang(extent) > TOLERANCE:
        symbols.filled(painter, area, theme.faded(colours.paper, 0), colours.rule)
    for name, detail in (details or {}).items():
        frame = viewport.box(detail).intersected(area)
        painter.setPen(theme.pen(colours.accent, 1.4, Qt.PenStyle.DashLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame)
        tag = QRectF(frame.left(), frame.top(), text_width(name, 17, True) + 10, 23)
        painter.fillRect(tag, colours.accent)
        draw_text(painter, tag.topLeft() + QPointF(5, 18), name, 17, colours.paper, True)
    end = area.bottomRight() + QPointF(-_EDGE, _SCALE_BAR - 6)
    symbols.scale_bar(painter, end, viewport.scale, scene.plant.units, 70)


def _figure(scene: Scene, extent: Rect, box: QRectF) -> PlanFigure:
    viewport = _fitted(extent, box)
    return PlanFigure(scene, viewport, viewport.box(extent).adjusted(-_EDGE, -_EDGE, _EDGE, _EDGE), _LARGEST_TEXT)


def _fitted(extent: Rect, box: QRectF) -> Viewport:
    return Viewport.fitting(extent, box.adjusted(_EDGE, _EDGE, -_EDGE, -_EDGE - _SCALE_BAR))


def details_of(facts: ReportFacts, frame: QRectF) -> dict[str, Rect]:
    """Choose the parts of the plan to enlarge, by their names.

    They are the squares of a grid that hold a relocated machine. There are none if the whole plan can be read.
    """
    marks = facts.order.marks
    box = QRectF(0, 0, frame.width(), _HALF_PAGE * frame.height())
    bodies = [m.body for side in facts.sides for key, m in side.plant.machines.items() if key in marks and m.placed]
    if not bodies:
        return {}
    wanted = _LEAST_MACHINE / statistics.median(math.sqrt(body.length * body.width) for body in bodies)
    whole = _fitted(facts.extent, box).scale
    if whole >= wanted:
        return {}
    extent = Rect.around(bodies)
    # A few that stand close together are shown among their neighbours.
    dx, dy = (
        max(0.0, dots / wanted / _MOST_ZOOM - own) / 2
        for dots, own in ((box.width(), extent.length), (box.height(), extent.width))
    )
    extent = Rect(extent.left - dx, extent.bottom - dy, extent.right + dx, extent.top + dy)
    columns, rows = (
        min(_MOST_COLUMNS, math.ceil(wanted * length / dots))
        for length, dots in ((extent.length, box.width()), (extent.width, box.height()))
    )
    length = extent.length / columns
    width = extent.width / rows
    if _fitted(Rect(0, 0, length, width), box).scale < _LEAST_GAIN * whole:
        return {}
    squares = (
        Rect(0, -width, length, 0).moved(extent.left + column * length, extent.top - row * width)
        for row, column in product(range(rows), range(columns))
    )
    # Letters alone, as cells and machines tend to be a letter and a number.
    names = chain(ascii_uppercase, (2 * letter for letter in ascii_uppercase))
    details = dict(zip(names, (square for square in squares if _holds(square, bodies)), strict=False))
    return {} if len(marks) <= _FEW and len(details) > _MOST_DETAILS_OF_FEW else details


def _holds(square: Rect, bodies: Sequence[Rect]) -> bool:
    return any(square.holds(body.centre) for body in bodies)
