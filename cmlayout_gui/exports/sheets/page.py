"""A plan on paper at a true scale, with a title block."""

import datetime
import math
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QBuffer, QLineF, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.exports.options import larger_papers
from cmlayout_gui.exports.sheets.legend import Legend, paint_dimensions
from cmlayout_gui.model.costs.cost import Cost, total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.plant import UNIT_NAMES
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.model.text.wording import count, measure

DOTS = 6.0
"""To the millimetre. What is a pixel on the screen is a dot on paper."""

_MARGIN, _BORDER = 10 * DOTS, 44
_BLOCK_WIDTH, _BLOCK_ROW = 520, 40
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)


def page_layout(paper: str, landscape: bool) -> QPageLayout:
    way = QPageLayout.Orientation.Landscape if landscape else QPageLayout.Orientation.Portrait
    return QPageLayout(QPageSize(QPageSize.PageSizeId[paper.title().replace(" ", "")]), way, QMarginsF())


def in_dots(layout: QPageLayout) -> QRectF:
    size = layout.fullRect(QPageLayout.Unit.Millimeter).size()
    return QRectF(QPointF(), size * DOTS)


@contextmanager
def painting(device: QPagedPaintDevice) -> Iterator[QPainter]:
    with QPainter(device) as painter:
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


class Page:
    """The paper lies whichever way gives the plan more room. Raises ValueError if it does not fit at this scale.

    Without a scale it takes the largest round one that fits, so that a print can always be measured.
    """

    def __init__(self, scene: Scene, cost: Cost | None, paper: str, scale: float | None) -> None:
        self.scene, self.cost, self.paper, self.plant = scene, cost, paper, scene.plant
        with colours.for_paper():
            least, self.layout, self._legend, self._area = self._best(paper)
        decade = 10.0 ** math.floor(math.log10(least))
        fitting = next(step * decade for step in _SCALES if step * decade >= least)
        self.scale = scale or fitting
        if self.scale < least:
            larger = next((other for other in larger_papers(paper) if self._best(other)[0] <= self.scale), None)
            advice = f"{larger} paper, or " if larger else ""
            raise ValueError(f"at 1:{self.scale:g} the plan does not fit on {paper}. Choose {advice}1:{fitting:g}")

    def paint(self, painter: QPainter) -> None:
        frame, extent = self._frame(self.layout), self.scene.extent
        dots = converted(1, self.plant.units, "mm") * DOTS / self.scale
        middle = self._area.center()
        viewport = Viewport(dots, middle.x() - dots * extent.centre[0], middle.y() + dots * extent.centre[1])
        PlanPainter(painter, self.scene, viewport, viewport.box(extent).adjusted(-18, -18, 18, 18), 18).paint()
        paint_dimensions(painter, self.scene, viewport)
        top = frame.bottom() - self._band(self._legend)
        painter.setPen(theme.pen(colours.ink, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame)
        painter.drawLine(QLineF(frame.left(), top, frame.right(), top))
        self._legend.paint(painter, frame.left() + 14, top + 24)
        self._title_block(painter, QRectF(frame.right() - _BLOCK_WIDTH, top, _BLOCK_WIDTH, frame.bottom() - top), dots)

    def _best(self, paper: str) -> tuple[float, QPageLayout, Legend, QRectF]:
        options = []
        for layout in (page_layout(paper, landscape) for landscape in (True, False)):
            frame, extent = self._frame(layout), self.scene.extent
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
        plant, violations = self.plant, len(self.scene.violations)
        total = total_of(self.cost, plant.objective)
        pricing = Pricing.of(plant)
        cost = "Not known yet" if total is None else pricing.text(total)
        cart = f" for a cart {measure(plant.passage, plant.units)} wide" if plant.passage else ""
        rows = [
            [
                ("Scale", f"1:{self.scale:g} on {self.paper}"),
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
        top, width = box.bottom() - len(rows) * _BLOCK_ROW, box.width() / 3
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
                draw_text(painter, field.topLeft() + QPointF(8, 32), elided(value, width - 14, 14, True), 14, bold=True)
