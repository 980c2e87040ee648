"""A plan on paper at a true scale, with a title block. A scale is given by its denominator, so 100 means 1:100."""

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
from cmlayout_gui.exports.sheets.key import SMALLEST_IN_PRINT, KeyTable, MachineKey, PlanFigure, no_room_for
from cmlayout_gui.exports.sheets.legend import Legend, paint_dimensions
from cmlayout_gui.model.costs.cost import Cost, total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.plant import UNIT_NAMES
from cmlayout_gui.model.progress import Progress, unwatched
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.model.text.wording import count, measure

DOTS = 6.0
"""Sheets are laid out in dots, with this many to the millimetre. What is a pixel on the screen is a dot on paper."""


_MARGIN = 10 * DOTS
"""The distance from the paper's edge to the frame, in dots."""
_BORDER = 44
"""The room between the plan and the frame on the sides that have the floor's dimensions. Other sides get half."""
_BLOCK_WIDTH = 520
"""The width of the title block."""
_BLOCK_ROW = 40
"""The height of a row of the title block."""
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
"""A round scale is one of these numbers times a power of ten."""


def page_layout(paper: str, landscape: bool) -> QPageLayout:
    orientation = QPageLayout.Orientation.Landscape if landscape else QPageLayout.Orientation.Portrait
    return QPageLayout(QPageSize(QPageSize.PageSizeId[paper.title().replace(" ", "")]), orientation, QMarginsF())


def in_dots(layout: QPageLayout) -> QRectF:
    size = layout.fullRect(QPageLayout.Unit.Millimeter).size()
    return QRectF(QPointF(), size * DOTS)


@contextmanager
def painting(device: QPagedPaintDevice) -> Iterator[ExportPainter]:
    """Open a painter on a printer or a PDF, with dots as its unit."""
    painter = ExportPainter(device)
    with painter:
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


class _Orientation(NamedTuple):
    """What the paper offers when it lies one way."""

    least_scale: float
    """At this scale the plan just fills `area`."""
    layout: QPageLayout
    legend: Legend
    area: QRectF
    """The room that the legend and the title block leave for the plan and its key."""


class _Arrangement(NamedTuple):
    """The places of the plan and its key at one scale."""

    scale: float
    figure: PlanFigure
    table: KeyTable
    table_box: QRectF | None
    """Where the key goes on the plan's own sheet. It is None if the key is empty, or needs further sheets."""


class Page:
    """Lays out and prints a plan at a true scale. Raises ValueError if the plan does not fit at the given scale.

    The paper lies whichever way gives the plan more room. Without a given scale, the page takes the largest round one
    that fits, so that a print can always be measured. It takes the next smaller one if that keeps the key to the
    machines on the same sheet. A key that has no room gets sheets of its own.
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
            orientation = self._best_orientation(paper)
        self.layout = orientation.layout
        self._legend = orientation.legend
        self._area = orientation.area
        least = orientation.least_scale
        self._fitting_scale = _round_scale(least)
        self._scales = [scale] if scale else [self._fitting_scale, _round_scale(1.01 * self._fitting_scale)]
        if scale and scale < least:
            large_enough = (
                other for other in larger_papers(paper) if self._best_orientation(other).least_scale <= scale
            )
            larger = next(large_enough, None)
            advice = f"{larger} paper, or " if larger else ""
            raise ValueError(
                f"at 1:{scale:g} the plan does not fit on {paper}. Choose {advice}1:{self._fitting_scale:g}"
            )

    @property
    def scale(self) -> float:
        return self._arrangement.scale

    @property
    def title(self) -> str:
        return f"1:{self.scale:g} on {self.paper}"

    @property
    def shortfall(self) -> str:
        """A sentence on the machines that have no label. It is empty if every machine can be identified."""
        left_out = self._arrangement.table.key.left_out
        return f"At {self.title}, {no_room_for(left_out, self.plant)}." if left_out else ""

    def sufficient(self, progress: Progress = unwatched) -> "Page | None":
        """Find the smallest page at a larger scale on which every machine can be identified."""
        for paper in (self.paper, *larger_papers(self.paper)):
            progress(f"Trying {paper}", 0.0)
            page = Page(self._unframed, self.cost, paper, None)
            if page._fitting_scale < self.scale and not page.shortfall:
                return page
        return None

    def warnings(self, progress: Progress = unwatched) -> list[str]:
        return [f"{self.shortfall} {advice_on(self.sufficient(progress))}"] if self.shortfall else []

    def print_on(self, device: QPagedPaintDevice) -> list[str] | None:
        """Print all sheets. Return the warnings about their text, or None if the device does not start."""
        arrangement = self._arrangement
        frame = self._frame(self.layout)
        room = frame.adjusted(_BORDER / 2, _BORDER / 2, -_BORDER / 2, -_BORDER / 2)
        further_sheets = [] if arrangement.table_box else arrangement.table.parts(room.size())
        with colours.for_paper(), painting(device) as painter:
            if not painter.isActive():
                return None
            self._paint(painter)
            remarks = self.shortfall, "The key to the numbers in squares follows on sheet 2." if further_sheets else ""
            draw_text(painter, frame.topLeft() - QPointF(0, 8), " ".join(filter(None, remarks)), 12)
            for number, part in enumerate(further_sheets, 2):
                device.newPage()
                heading = f"{self.plant.name or 'Floor plan'}, sheet {number} of {len(further_sheets) + 1}"
                draw_text(painter, frame.topLeft() - QPointF(0, 8), elided(heading, frame.width(), 12), 12)
                symbols.filled(painter, frame, theme.faded(colours.paper, 0), colours.ink, 2)
                part.paint(painter, room)
            return painter.warnings()

    @cached_property
    def _arrangement(self) -> _Arrangement:
        with colours.for_paper():
            first = self._arrange_at(self._scales[0])
            if first.table.key.machines and not first.table_box:
                for other in map(self._arrange_at, self._scales[1:]):
                    if other.table_box and not other.table.key.left_out:
                        return other
            return first

    def _arrange_at(self, scale: float) -> _Arrangement:
        """Centre the plan, or shift it to make room for its key to the right or else below."""
        extent = self.scene.extent
        area = self._area
        middle = area.center()
        dots = converted(1, self.plant.units, "mm") * DOTS / scale
        viewport = Viewport(dots, middle.x() - dots * extent.centre[0], middle.y() + dots * extent.centre[1])
        plan = viewport.box(extent)
        figure = PlanFigure(self.scene, viewport, plan.adjusted(-18, -18, 18, 18), largest_text=18)
        key = MachineKey.of([figure], SMALLEST_IN_PRINT)
        table = KeyTable(key, size=12, heading=f"Key to the {self.plant.machine_noun}s")
        if not key.machines:
            return _Arrangement(scale, figure, table, None)
        width = table.width_at(area.height())
        height = table.height_at(area.width())
        if width + _BORDER / 2 <= area.width() - plan.width():
            box = area.adjusted(area.width() - width, 0, 0, 0)
            shift = QPointF(-(width + _BORDER / 2) / 2, 0)
        elif height <= area.height() - plan.height() - _BORDER / 4:
            box = QRectF(area.left(), area.bottom() + _BORDER * 3 / 4 - height, area.width(), height)
            shift = QPointF(0, -(height + _BORDER / 4) / 2)
        else:
            return _Arrangement(scale, figure, table, None)
        moved = figure._replace(viewport=viewport.panned(shift), area=figure.area.translated(shift))
        return _Arrangement(scale, moved, table, box)

    def _paint(self, painter: QPainter) -> None:
        _, figure, table, table_box = self._arrangement
        frame = self._frame(self.layout)
        figure.paint(painter, table.key.labelling)
        paint_dimensions(painter, self.scene, figure.viewport)
        if table_box:
            table.paint(painter, table_box)
        top = frame.bottom() - self._footer_height(self._legend)
        painter.setPen(theme.pen(colours.ink, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame)
        painter.drawLine(QLineF(frame.left(), top, frame.right(), top))
        self._legend.paint(painter, frame.left() + 14, top + 24)
        block = QRectF(frame.right() - _BLOCK_WIDTH, top, _BLOCK_WIDTH, frame.bottom() - top)
        self._paint_title_block(painter, block, figure.viewport.scale)

    def _best_orientation(self, paper: str) -> _Orientation:
        options = []
        for layout in (page_layout(paper, landscape) for landscape in (True, False)):
            frame = self._frame(layout)
            extent = self.scene.extent
            width = frame.width() - _BLOCK_WIDTH - 28
            columns = max(2, int(width // 270))
            legend = Legend(self.scene, self.cost, width, columns, most_cells=3 * columns - 1)
            area = frame.adjusted(_BORDER + 8, _BORDER / 2, -_BORDER / 2, -_BORDER - self._footer_height(legend))
            units_per_dot = max(extent.length / area.width(), extent.width / area.height())
            least_scale = converted(DOTS, self.plant.units, "mm") * units_per_dot
            options.append(_Orientation(least_scale, layout, legend, area))
        return min(options, key=lambda option: option.least_scale)

    @staticmethod
    def _frame(layout: QPageLayout) -> QRectF:
        return in_dots(layout).adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)

    @staticmethod
    def _footer_height(legend: Legend) -> float:
        return max(4 * _BLOCK_ROW, legend.height + 6)

    def _paint_title_block(self, painter: QPainter, box: QRectF, dots: float) -> None:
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
    """Return the sentence that follows a page's `shortfall`, given the page that `Page.sufficient` found."""
    if sufficient is None:
        return "No larger sheet has room for all. A DXF names each one."
    return f"At {sufficient.title} there is room for all."
