"""A plan on paper at a true scale, with a title block."""

import datetime
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QLineF, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.exports.options import larger_papers
from cmlayout_gui.exports.painters import ExportPainter
from cmlayout_gui.exports.sheets.key import SMALLEST_IN_PRINT, Key, KeyList, PlanFigure, no_room_for
from cmlayout_gui.exports.sheets.legend import Legend, paint_dimensions
from cmlayout_gui.model.costs.cost import Cost, total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.plant import UNIT_NAMES
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.model.text.wording import count, measure

DOTS = 6.0
"""To the millimetre. What is a pixel on the screen is a dot on paper."""


_MARGIN = 10 * DOTS
_BORDER = 44
_BLOCK_WIDTH = 520
_BLOCK_ROW = 40
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)


def page_layout(paper: str, landscape: bool) -> QPageLayout:
    way = QPageLayout.Orientation.Landscape if landscape else QPageLayout.Orientation.Portrait
    return QPageLayout(QPageSize(QPageSize.PageSizeId[paper.title().replace(" ", "")]), way, QMarginsF())


def in_dots(layout: QPageLayout) -> QRectF:
    size = layout.fullRect(QPageLayout.Unit.Millimeter).size()
    return QRectF(QPointF(), size * DOTS)


@contextmanager
def painting(device: QPagedPaintDevice) -> Iterator[ExportPainter]:
    with (painter := ExportPainter(device)):
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.scale(device.logicalDpiX() / 25.4 / DOTS, device.logicalDpiY() / 25.4 / DOTS)
        yield painter


def pdf_writer(buffer: QBuffer, layout: QPageLayout, title: str) -> QPdfWriter:
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageLayout(layout)
    writer.setResolution(300)
    writer.setTitle(title)
    writer.setCreator("cmlayout")
    return writer


def _round_scale(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in _SCALES if step * decade >= least)


class _Arrangement(NamedTuple):
    scale: float
    figure: PlanFigure
    key: KeyList
    key_box: QRectF | None  # on the plan's own sheet


class Page:
    """The paper lies whichever way gives the plan more room. Raises ValueError if it does not fit at this scale.

    Without a scale it takes the largest round one that fits, so that a print can always be measured. It takes the
    next where that keeps the key to the machines on the same sheet. A key that has no room gets sheets of its own.
    """

    def __init__(self, scene: Scene, cost: Cost | None, paper: str, scale: float | None) -> None:
        sheet = self._frame(page_layout(paper, landscape=scene.extent.length > scene.extent.width))
        dots = (
            converted(DOTS, scene.plant.units, "mm") / scale if scale else Viewport.fitting(scene.extent, sheet).scale
        )
        self._unframed = scene
        scene = scene.framed(Viewport(dots, 0, 0))
        self.scene = scene
        self.cost = cost
        self.paper = paper
        self.plant = scene.plant
        with colours.for_paper():
            least, self.layout, self._legend, self._area = self._best(paper)
        self._fitting = _round_scale(least)
        self._scales = [scale] if scale else [self._fitting, _round_scale(1.01 * self._fitting)]
        if scale and scale < least:
            larger = next((other for other in larger_papers(paper) if self._best(other)[0] <= scale), None)
            advice = f"{larger} paper, or " if larger else ""
            raise ValueError(f"at 1:{scale:g} the plan does not fit on {paper}. Choose {advice}1:{self._fitting:g}")

    @property
    def scale(self) -> float:
        return self._arrangement.scale

    @property
    def title(self) -> str:
        return f"1:{self.scale:g} on {self.paper}"

    @property
    def shortfall(self) -> str:
        """Nothing, if every machine can be identified."""
        left_out = self._arrangement.key.key.left_out
        return f"At {self.title}, {no_room_for(left_out, self.plant)}." if left_out else ""

    def sufficient(self, progress: Progress = unwatched) -> "Page | None":
        """The smallest page at a larger scale on which every machine can be identified."""
        for paper in (self.paper, *larger_papers(self.paper)):
            progress(f"Trying {paper}", 0.0)
            page = Page(self._unframed, self.cost, paper, None)
            if page._fitting < self.scale and not page.shortfall:
                return page
        return None

    def warnings(self, progress: Progress = unwatched) -> list[str]:
        return [f"{self.shortfall} {advice_on(self.sufficient(progress))}"] if self.shortfall else []

    def print_on(self, device: QPagedPaintDevice) -> list[str] | None:
        """Returns the warnings about its text, or None if the device does not start."""
        arrangement = self._arrangement
        frame = self._frame(self.layout)
        room = frame.adjusted(_BORDER / 2, _BORDER / 2, -_BORDER / 2, -_BORDER / 2)
        further = [] if arrangement.key_box else arrangement.key.parts(room.size())
        with colours.for_paper(), painting(device) as painter:
            if not painter.isActive():
                return None
            self._paint(painter)
            remarks = self.shortfall, "The key to the numbers in squares follows on sheet 2." if further else ""
            draw_text(painter, frame.topLeft() - QPointF(0, 8), " ".join(filter(None, remarks)), 12)
            for number, part in enumerate(further, 2):
                device.newPage()
                heading = f"{self.plant.name or 'Floor plan'}, sheet {number} of {len(further) + 1}"
                draw_text(painter, frame.topLeft() - QPointF(0, 8), elided(heading, frame.width(), 12), 12)
                symbols.filled(painter, frame, theme.faded(colours.paper, 0), colours.ink, 2)
                part.paint(painter, room)
            return painter.warnings()

    @cached_property
    def _arrangement(self) -> _Arrangement:
        with colours.for_paper():
            first = self._arranged(self._scales[0])
            if first.key.key.machines and not first.key_box:
                for other in map(self._arranged, self._scales[1:]):
                    if other.key_box and not other.key.key.left_out:
                        return other
            return first

    def _arranged(self, scale: float) -> _Arrangement:
        """The plan is in the middle, or moves aside for its key."""
        extent = self.scene.extent
        area = self._area
        middle = self._area.center()
        dots = converted(1, self.plant.units, "mm") * DOTS / scale
        viewport = Viewport(dots, middle.x() - dots * extent.centre[0], middle.y() + dots * extent.centre[1])
        plan = viewport.box(extent)
        figure = PlanFigure(self.scene, viewport, plan.adjusted(-18, -18, 18, 18), 18)
        key = KeyList(Key.of([figure], SMALLEST_IN_PRINT), 12, f"Key to the {self.plant.machine_noun}s")
        if not key.key.machines:
            return _Arrangement(scale, figure, key, None)
        width = key.width_at(area.height())
        height = key.height_at(area.width())
        if width + _BORDER / 2 <= area.width() - plan.width():
            box = area.adjusted(area.width() - width, 0, 0, 0)
            shift = QPointF(-(width + _BORDER / 2) / 2, 0)
        elif height <= area.height() - plan.height() - _BORDER / 4:
            box = QRectF(area.left(), area.bottom() + _BORDER * 3 / 4 - height, area.width(), height)
            shift = QPointF(0, -(height + _BORDER / 4) / 2)
        else:
            return _Arrangement(scale, figure, key, None)
        moved = figure._replace(viewport=viewport.panned(shift), area=figure.area.translated(shift))
        return _Arrangement(scale, moved, key, box)

    def _paint(self, painter: QPainter) -> None:
        _, figure, key, key_box = self._arrangement
        frame = self._frame(self.layout)
        figure.paint(painter, key.key.labelling)
        paint_dimensions(painter, self.scene, figure.viewport)
        if key_box:
            key.paint(painter, key_box)
        top = frame.bottom() - self._band(self._legend)
        painter.setPen(theme.pen(colours.ink, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame)
        painter.drawLine(QLineF(frame.left(), top, frame.right(), top))
        self._legend.paint(painter, frame.left() + 14, top + 24)
        block = QRectF(frame.right() - _BLOCK_WIDTH, top, _BLOCK_WIDTH, frame.bottom() - top)
        self._title_block(painter, block, figure.viewport.scale)

    def _best(self, paper: str) -> tuple[float, QPageLayout, Legend, QRectF]:
        options = []
        for layout in (page_layout(paper, landscape) for landscape in (True, False)):
            frame = self._frame(layout)
            extent = self.scene.extent
            width = frame.width() - _BLOCK_WIDTH - 28
            columns = max(2, int(width // 270))
            legend = Legend(self.scene, self.cost, width, columns, most_cells=3 * columns - 1)
            area = frame.adjusted(_BORDER + 8, _BORDER / 2, -_BORDER / 2, -_BORDER - self._band(legend))
            least = converted(DOTS, self.plant.units, "mm") * max(
                extent.length / area.width(), extent.width / area.height()
            )
            options.append((least, layout, legend, area))
        return min(options, key=lambda option: option[0])

    @staticmethod
    def _frame(layout: QPageLayout) -> QRectF:
        return in_dots(layout).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)

    @staticmethod
    def _band(legend: Legend) -> float:
        return max(4 * _BLOCK_ROW, legend.height + 6)

    def _title_block(self, painter: QPainter, box: QRectF, dots: float) -> None:
        plant = self.plant
        violations = len(self.scene.violations)
        total = total_of(self.cost, plant.objective)
        pricing = Pricing.of(plant)
        cost = "Not known yet" if total is None else pricing.text(total)
        cart = f" for a cart {measure(plant.passage, plant.units)} wide" if plant.passage else ""
        rows = [
            [
                ("Scale", self.title),
                ("Unit", UNIT_NAMES[plant.units]),
                ("Date", str(datetime.date.today())),
            ],
            [
                (f"{pricing.title} a {plant.period}", cost),
                (f"{plant.machine_noun.capitalize()}s", f"{len(plant.machines):,}"),
                ("Checks", count(violations, "violation") if violations else "No violations"),
            ],
        ]
        painter.setPen(theme.pen(colours.ink, 2))
        painter.drawLine(QLineF(box.topLeft(), box.bottomLeft()))
        top = box.bottom() - len(rows) * _BLOCK_ROW
        width = box.width() / 3
        title = elided(plant.name or "Floor plan", box.width() - 24, 18, True)
        draw_text(painter, box.topLeft() + QPointF(12, 32), title, 18, bold=True)
        notes = f"Floor plan{cart}.", "Print at actual size."
        for row, note in enumerate(notes):
            draw_text(painter, QPointF(box.left() + 12, top - 24 + 15 * row), note, 12, colours.faint_ink)
        symbols.scale_bar(painter, QPointF(box.right() - 14, top - 12), dots, plant.units, at_least=90)
        for row, fields in enumerate(rows):
            for column, (name, value) in enumerate(fields):
                field = QRectF(box.left() + column * width, top + row * _BLOCK_ROW, width, _BLOCK_ROW)
                symbols.filled(painter, field, theme.faded(colours.paper, 0), colours.ink)
                draw_text(painter, field.topLeft() + QPointF(8, 14), name, 10, colours.faint_ink)
                size = next((size for size in (14, 13, 12) if text_width(value, size, True) <= width - 14), 11)
                value = elided(value, width - 13, size, True)
                draw_text(painter, field.topLeft() + QPointF(8, 32), value, size, bold=True)


def advice_on(sufficient: Page | None) -> str:
    """What follows a shortfall."""
    if sufficient is None:
        return "No larger sheet has room for all. A DXF names each one."
    return f"At {sufficient.title} there is room for all."
