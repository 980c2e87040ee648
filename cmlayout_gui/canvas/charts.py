"""The charts of a layout, for the window and for the report."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QVBoxLayout, QWidget

# pyqtgraph picks the Qt binding that is loaded already, so it must come after PySide6.
import pyqtgraph as pg  # isort: skip

from functools import partial

from cmlayout_gui.analysis.insights import FromTo, Insights
from cmlayout_gui.analysis.move_curve import Option
from cmlayout_gui.analysis.spending import work_text
from cmlayout_gui.canvas.chart_notes import paint_names, paint_trips
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, font, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan import traffic
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.short_names import ShortNames
from cmlayout_gui.model.text.wording import one_line

MOST_POINTS = 2000
"""A distance-intensity chart shows at most this many flows, and keeps the costliest."""
_MOST_PLACES = 1500
"""The from-to chart has at most this many rows, and keeps the busiest."""
_NAME_WIDTH = 74
"""A name on an axis is shortened to this many pixels."""
_MOST_NAMED = 10
"""The distance-intensity chart labels at most this many flows."""
_LEAST_CELL = 12
"""A square of the from-to chart shows its figure only if it is at least this many pixels wide and high."""


class FigureAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis that writes large numbers out in full, with their thousands separated."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{value:,.0f}" if spacing >= 1 else f"{value:.6g}" for value in values]


class _NameAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis that names as many rows or columns as it has room for. The names along the top run vertically."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.names: list[str] = []

    def paint(self, painter: QPainter, *_: object) -> None:
        upright = self.orientation == "top"
        box = self.geometry()
        span = box.width() if upright else box.height()
        low, high = sorted(self.range)
        every = max(1, int(np.ceil(12 * (high - low) / max(1.0, span))))
        among = ShortNames.among(tuple(self.names))
        for number in range(max(0, int(np.ceil(low - 0.5))), min(len(self.names), int(high + 0.5)), every):
            at = (number + 0.5 - low) / (high - low) * span
            name = elided(self.names[number], _NAME_WIDTH, 10, among=among)
            painter.save()
            painter.translate(QPointF(at, box.height() - 3) if upright else QPointF(box.width() - 4, at))
            painter.rotate(-90 if upright else 0)
            draw_text(painter, QPointF(0, 3.5), name, 10, colours.faint_ink, align=0 if upright else 1)
            painter.restore()


class _TextOverlay(pg.GraphicsObject):  # type: ignore[misc]
    """Paints text over a plot, in pixels, so that the text keeps its size and is placed anew at every zoom."""

    def __init__(self, view: Any, write: Callable[[QPainter, QRectF], None]) -> None:
        super().__init__()
        self._write = write
        self.setParentItem(view)
        view.sigResized.connect(self.prepareGeometryChange)

    def boundingRect(self) -> QRectF:
        view = self.parentItem()
        return QRectF(view.rect()) if view else QRectF()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._write(painter, self.boundingRect())


class Chart(QWidget):
    """The base of the charts that respond to the mouse.

    A click emits `picked` with the nearest thing that is shown. Moving the mouse emits `pointed` with a description of
    that thing, or with an empty string.
    """

    picked = Signal(object)
    pointed = Signal(str)

    def __init__(self, name: str, axes: dict[str, Any]) -> None:
        super().__init__()
        self.view = pg.PlotWidget(axisItems=axes, enableMenu=False)
        self.view.setAccessibleName(name)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot = self.view.getPlotItem()
        self.plot.hideButtons()
        self.plot.layout.setContentsMargins(4, 8, 14, 4)
        self.view.scene().sigMouseClicked.connect(self._click)
        self.view.scene().sigMouseMoved.connect(self._hover)
        self._points = np.empty((0, 2))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view)

    def thing_at(self, at: QPointF) -> tuple[object, str] | None:
        """Return what the chart shows at a point, given in the axes' units, and its description. None means nothing."""
        raise NotImplementedError

    def picture(self, width: int, height: int) -> QImage:
        """Render the chart at three times this size, which is sharp enough for paper."""
        self.resize(width, height)
        for _ in range(2):
            self.grab()  # The axes learn their sizes only by being painted.
            self.plot.layout.activate()
        image = QImage(3 * width, 3 * height, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(3)
        for item in self.plot.items:
            if isinstance(item, pg.ScatterPlotItem):
                item.setExportMode(True, {"antialias": True})
        self.render(image)
        return image

    def _reset(self, **titles: str) -> None:
        """Clear the plot, apply the theme, and give the axes their titles. Each keyword names an axis's side."""
        self.plot.clear()
        self.view.setBackground(colours.paper)
        for side, title in titles.items():
            axis = self.plot.getAxis(side)
            axis.setPen(colours.rule)
            axis.setTextPen(colours.faint_ink)
            axis.setStyle(maxTickLevel=0, tickFont=font(11))
            axis.enableAutoSIPrefix(False)
            axis.setLabel(title, color=colours.faint_ink.name())
        self.plot.showGrid(x=bool(titles), y=bool(titles), alpha=0.5)

    def _nearest(self, at: QPointF) -> int | None:
        """Return the index of the plotted point nearest to `at`, or None if no point is within 14 pixels."""
        away = np.hypot(*((self._points - at.toTuple()) / self.plot.vb.viewPixelSize()).T)
        return int(away.argmin()) if len(away) and away.min() < 14 else None

    def _click(self, event: Any) -> None:
        if thing := self.thing_at(self.plot.vb.mapSceneToView(event.scenePos())):
            self.picked.emit(thing[0])

    def _hover(self, position: QPointF) -> None:
        thing = self.thing_at(self.plot.vb.mapSceneToView(position))
        self.pointed.emit(one_line(thing[1]) if thing else "")


class FromToChart(Chart):
    """A heat map of the trips from each row's machine or cell to each column's."""

    def __init__(self) -> None:
        super().__init__("From-to chart", {side: _NameAxis(side) for side in ("left", "top")})
        self.plot.hideAxis("bottom")
        self.plot.showAxis("top")
        self.plot.invertY()
        self._chart = FromTo([], np.zeros((0, 0)))
        self._scale = pg.ColorBarItem(interactive=False, width=10, colorMapMenu=False)
        self._scale.axis.setStyle(maxTickLevel=0, tickFont=font(10))
        self.plot.layout.addItem(self._scale, 2, 3)
        self.plot.layout.setColumnFixedWidth(2, 10)
        self._notes = _TextOverlay(self.plot.vb, self._write_figures)

    def _write_figures(self, painter: QPainter, _: QRectF) -> None:
        """Write the number of trips in each square that is in view, if the squares are large enough."""
        view = self.plot.vb
        trips = self._chart.trips
        first = QRectF(view.mapFromView(QPointF(0, 0)), view.mapFromView(QPointF(1, 1)))
        if not trips.size or min(first.width(), first.height()) < _LEAST_CELL:
            return
        (left, right), (top, bottom) = np.clip(view.viewRange(), 0, None).astype(int).tolist()
        most = float(trips.max())
        for row, column in np.add(np.argwhere(trips[top : bottom + 1, left : right + 1] > 0), (top, left)).tolist():
            cell = first.translated(column * first.width(), row * first.height())
            paint_trips(painter, cell, float(trips[row, column]), most, 11)

    def show_insights(self, insights: Insights) -> None:
        refs, trips = insights.from_to
        keep = np.sort(np.argsort(-trips.sum(axis=0) - trips.sum(axis=1))[:_MOST_PLACES])
        self._chart = refs, trips = FromTo([refs[n] for n in keep], trips[np.ix_(keep, keep)])
        self._reset()
        if not refs:
            return
        most = float(trips.max()) or 1.0
        # Light traffic must show beside heavy traffic, so the colours follow its square root.
        shares = np.linspace(0, 1, 9)
        self._scale.setColorMap(pg.ColorMap(shares, [traffic.heat(share) for share in shares.tolist()]))
        self._scale.setLevels((0, 1))
        self._scale.axis.setTicks(
            [[(share**0.5, f"{share * most:,.{0 if most >= 20 else 1}f}") for share in (0, 0.1, 0.5, 1)]]
        )
        self._scale.axis.setTextPen(colours.faint_ink)
        self._scale.axis.setWidth(text_width(f"{most:,.1f}", 10) + 8)
        heat = np.where(trips > 0, np.sqrt(trips / most), np.nan).T
        self.plot.addItem(pg.ImageItem(heat, levels=(0, 1), colorMap=self._scale.colorMap()))
        homes = [insights.plant.machines[ref.id].cell if ref.kind == "machines" else "" for ref in refs]
        edges = [n for n in range(len(refs) + 1) if n in (0, len(refs)) or homes[n] != homes[n - 1]]
        for edge in edges:
            for xs, ys in (([edge] * 2, [0, len(refs)]), ([0, len(refs)], [edge] * 2)):
                self.plot.addItem(pg.PlotCurveItem(xs, ys, pen=colours.rule))
        names = [ref.id for ref in refs]
        room = min(_NAME_WIDTH, max(text_width(name, 10) for name in names)) + 8
        self.plot.getAxis("left").setWidth(room)
        self.plot.getAxis("top").setHeight(room)
        self.plot.getAxis("left").names = self.plot.getAxis("top").names = names
        self.plot.setLimits(xMin=0, xMax=len(refs), yMin=0, yMax=len(refs))
        self.plot.setRange(xRange=(0, len(refs)), yRange=(0, len(refs)), padding=0)

    def thing_at(self, at: QPointF) -> tuple[object, str] | None:
        refs, trips = self._chart
        row = int(at.y() // 1)
        column = int(at.x() // 1)
        if not (0 <= row < len(refs) and 0 <= column < len(refs)):
            return None
        return [refs[row], refs[column]], f"{refs[row].id} to {refs[column].id}: {trips[row, column]:,.0f} trips"


class DistanceChart(Chart):
    """Plots each flow's trips against its distance.

    In a good layout the busy flows lie at the left. The costliest flows, towards the top right, are labelled.
    """

    def __init__(self) -> None:
        super().__init__("Distance-intensity chart", {side: FigureAxis(side) for side in ("left", "bottom")})
        self._insights: Insights | None = None
        self._notes = _TextOverlay(self.plot.vb, self._write_names)

    def _write_names(self, painter: QPainter, area: QRectF) -> None:
        if self._insights:
            machines = self._insights.machines
            moves = self._insights.moves
            ends = zip(moves.source[:_MOST_NAMED], moves.target[:_MOST_NAMED], strict=True)
            short = partial(elided, width=1.5 * _NAME_WIDTH, size=10, among=ShortNames.among(tuple(machines)))
            names = [" → ".join(short(machines[end]) for end in pair) for pair in ends]
            points = [self.plot.vb.mapFromView(QPointF(x, y)) for x, y in self._points[: 20 * _MOST_NAMED].tolist()]
            paint_names(painter, points, names, area)

    def show_insights(self, insights: Insights, before: Insights | None = None) -> None:
        """Plot a layout's flows as dots, and those of the layout `before` it, if that is given, as rings."""
        self._insights = insights
        plant = insights.plant
        self._reset(left=f"Trips a {plant.period}", bottom=f"Distance ({distance_unit(plant)})")
        dot = theme.faded(colours.accent, 0.65)
        for each, pen, brush in ((before, pg.mkPen(colours.faint_ink, width=2), None), (insights, None, dot)):
            if each:
                self._points = np.column_stack([each.moves.distance, each.moves.trips])[:MOST_POINTS]
                size = 8 if len(self._points) < 200 else 5
                self.plot.addItem(
                    pg.ScatterPlotItem(pos=self._points, size=size, pen=pg.mkPen(pen), brush=pg.mkBrush(brush))
                )
        self.plot.addItem(pg.PlotCurveItem([0], [0]))
        self.plot.autoRange(padding=0.06)

    def thing_at(self, at: QPointF) -> tuple[object, str] | None:
        if self._insights is None:
            return None
        row = self._nearest(at)
        if row is None:
            return None
        moves = self._insights.moves
        plant = self._insights.plant
        source, target = (self._insights.machines[end[row]] for end in (moves.source, moves.target))
        text = f"{source} to {target}: {moves.trips[row]:,.0f} trips, {Pricing.of(plant).text(moves.cost[row])}"
        return [Ref("machines", source), Ref("machines", target)], text


class SavingChart(Chart):
    """Plots each option's saving against the number of machines that it relocates, or the money that it spends."""

    def __init__(self) -> None:
        super().__init__("Saving against relocations", {side: FigureAxis(side) for side in ("left", "bottom")})
        self.plot.setMouseEnabled(False, False)
        self._options: Sequence[Option] = ()

    def show_options(self, options: Sequence[Option], chosen: int | None) -> None:
        self._options = options
        pen = pg.mkPen(colours.accent, width=2)
        self._points = np.reshape([(o.effort, o.saving.pricing.shown(o.saving.amount)) for o in options], (-1, 2))
        left = "Saving"
        bottom = "Machines relocated"
        if options:
            plant, _, saving, _, priced = options[0]
            left = _with_unit(f"Saving a {saving.period}", saving.pricing.unit)
            bottom = _with_unit("Spent on relocating", plant.currency) if priced else bottom
        self._reset(left=left, bottom=bottom)
        self.plot.addItem(pg.PlotCurveItem(*np.vstack([[0, 0], self._points]).T, pen=pen, antialias=True))
        brushes = [pg.mkBrush(colours.guide if row == chosen else colours.paper) for row in range(len(options))]
        self.plot.addItem(pg.ScatterPlotItem(pos=self._points, size=11, pen=pen, brush=brushes))
        self.plot.autoRange(padding=0.06)

    def thing_at(self, at: QPointF) -> tuple[object, str] | None:
        if (row := self._nearest(at)) is None:
            return None
        option = self._options[row]
        return row, f"{work_text(option.relocated, option.outlay, option.plant)}. It {option.saving.phrase}."


def _with_unit(caption: str, unit: str) -> str:
    return f"{caption} ({unit})" if unit else caption


def distance_unit(plant: Plant) -> str:
    """Return the unit of the plant's distances, which is a square unit where the cost uses squared distances."""
    return f"{plant.units}²" if plant.distance == "squared_euclidean" and plant.objective != "travel" else plant.units
