"""How a run is going: its stage, and a chart of the current and the best cost over time."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QProgressBar, QSizePolicy, QStackedLayout, QWidget

from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row

# pyqtgraph picks the Qt binding that is loaded already, so it must come after PySide6.
import pyqtgraph as pg  # isort: skip

from cmlayout_gui.canvas.charts import FigureAxis
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import font
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.widgets.style import plain_label, plain_tip
from solvers.control import Sample

_SIDES = ("left", "bottom", "right")


class _TimeAxis(pg.AxisItem):  # type: ignore[misc]
    """A time axis that writes the unit after each figure, as the panel is too low for an axis title."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{value:,.6g} s" for value in values]


class ProgressPanel(QWidget):
    """Shows a run's stage and progress, and charts its costs, its bound and its temperature over time."""

    def __init__(self, run: SolverRun) -> None:
        super().__init__()
        self._run = run
        self._drawn: Sample | None = None  # This is the newest sample on the chart.
        self._began = 0.0  # The run began at this time. Both times are on the run's clock, which stops in a pause.
        self._search_began = 0.0  # The search began at this time, after any wait for the compiler.
        # The user does not work in this panel, so another may take its place in front. See `Panels.take_over`.
        self.setProperty("gives_way", True)
        self.stage = plain_label()
        # If a long outcome does not fit, its end is cut off rather than its start.
        self.stage.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.stage.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedSize(140, 8)
        self._keys = [plain_label(text) for text in ("— Current", "━ Best", "━ Bound")]
        self.shows_temperature = QCheckBox("Temperature")
        self.shows_temperature.setToolTip("How readily the search accepts a worse layout. It falls as a stage settles.")
        self.shows_temperature.toggled.connect(self._draw)
        key = row((self.stage, 1), self.bar, *self._keys, self.shows_temperature, margins=(8, 4, 8, 0), spacing=12)
        running = QWidget()
        hint = plain_label("Press F5 to optimise. The search is charted here.", "hint")
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._graph = self._chart()
        column(key, (self._graph, 1), on=running, margins=FLUSH, spacing=2)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(hint)
        self._pages.addWidget(running)

        self.recolour()
        run.started.connect(self._start)
        run.progressed.connect(self._refresh)
        run.finished.connect(self._finish)
        run.failed.connect(self._fail)
        run.discarded.connect(self._discard)

    def clear(self) -> None:
        self._pages.setCurrentIndex(0)

    def recolour(self) -> None:
        heat = theme.shades(1).text
        self._plot.getViewWidget().setBackground(colours.paper)
        for side, colour in zip(_SIDES, (colours.faint_ink, colours.faint_ink, heat), strict=True):
            self._plot.getAxis(side).setPen(colours.rule)
            self._plot.getAxis(side).setTextPen(colour)
        pens = (
            pg.mkPen(colours.faint_ink),
            pg.mkPen(colours.accent, width=2),
            pg.mkPen(colours.good, width=2),
        )
        self.temperature.setPen(pg.mkPen(heat, style=Qt.PenStyle.DashLine))
        for curve, label, pen in zip((self.current, self.best, self.bound), self._keys, pens, strict=True):
            curve.setPen(pen)
            label.setStyleSheet(f"color: {pen.color().name()}")

    def _chart(self) -> QWidget:
        chart: QWidget = pg.PlotWidget(
            axisItems={side: FigureAxis(side) for side in ("left", "right")} | {"bottom": _TimeAxis("bottom")},
            enableMenu=False,
        )
        chart.setAccessibleName("Cost during the run")
        chart.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot = plot = pg.PlotWidget.getPlotItem(chart)
        plot.hideButtons()
        plot.setMouseEnabled(False, False)
        plot.showAxis("right")
        plot.layout.setContentsMargins(4, 8, 16, 2)
        for side in _SIDES:
            plot.getAxis(side).setStyle(maxTickLevel=0, tickFont=font(11))
        plot.getAxis("bottom").setHeight(18)
        self._heat_view = pg.ViewBox(enableMouse=False, enableMenu=False)
        self._heat_view.setZValue(-200)
        plot.scene().addItem(self._heat_view)
        plot.getAxis("right").linkToView(self._heat_view)
        self._heat_view.setXLink(plot.vb)
        plot.vb.sigResized.connect(self._align_views)
        self.temperature = pg.PlotCurveItem()
        self.current = pg.PlotCurveItem(antialias=True)
        self.best = pg.PlotCurveItem()
        self.bound = pg.PlotCurveItem(connect="finite")
        self._heat_view.addItem(self.temperature)
        for curve in (self.current, self.best, self.bound):
            plot.addItem(curve)
        return chart

    def _align_views(self) -> None:
        self._heat_view.setGeometry(self._plot.vb.sceneBoundingRect())

    def _start(self) -> None:
        self._began = self._run.control.unpaused_time()
        self._search_began = self._began
        self.stage.setWordWrap(False)
        self.stage.setToolTip("")
        self.stage.setMaximumHeight(3 * self.fontMetrics().lineSpacing())  # The chart gets the rest of the height.
        self._pages.setCurrentIndex(1)
        for widget in (self.bar, self._graph, *self._keys[:-1]):
            widget.show()
        self._draw()
        self._refresh()

    def _refresh(self) -> None:
        control = self._run.control
        stage = f"Paused: {control.progress.stage}" if control.paused else control.progress.stage
        now = control.unpaused_time()
        # The wait for the compiler does not count as part of the search.
        if not (control.samples or control.progress.fraction):
            self._search_began = now
            waited = int(now - self._began)
            if waited:  # Counting the seconds shows that the run is alive, as one kernel can take several.
                stage += f" ({waited} s so far)"
        if self._run.is_slow_to_stop:
            stage = "Stopped. Checking the best layout…"
        self.stage.setText(one_line(stage))
        self.bar.setValue(round(1000 * control.progress.shown_fraction))
        if control.samples and control.samples[-1] is not self._drawn:
            self._draw()

    def _draw(self) -> None:
        samples = self._run.control.samples.copy()
        self._drawn = samples[-1] if samples else None
        current, best, temperature, bound, times = np.array(samples, float).reshape(-1, len(Sample._fields)).T
        seconds = np.maximum(0.0, times - self._search_began)
        has_temperature = bool(temperature.any())
        shows_temperature = has_temperature and self.shows_temperature.isChecked()
        has_bound = bool(np.isfinite(bound).any())
        self.shows_temperature.setVisible(has_temperature)
        self._keys[-1].setVisible(has_bound)
        for side in _SIDES:
            self._plot.getAxis(side).setVisible(len(samples) > 1 and (side != "right" or shows_temperature))
        self.current.setData(seconds, current)
        self.best.setData(seconds, best)
        self.temperature.setData(*((seconds, temperature) if shows_temperature else ([], [])))
        self.bound.setData(*((seconds, bound) if has_bound else ([], [])))
        self._plot.setXRange(0, seconds.max(initial=0.1), padding=0.01)

    def _finish(self, outcome: str) -> None:
        """End the chart at the run's result, which is polished and checked after the search's last sample."""
        control = self._run.control
        total = self._run.totals[0]
        bound = control.samples[-1].bound if control.samples else math.nan
        control.add_sample(current=total, best=total, temperature=0.0, bound=bound)
        self._draw()
        self._end(outcome)

    def _end(self, outcome: str) -> None:
        self.bar.hide()
        self.stage.setText(one_line(outcome))
        self.stage.setToolTip(plain_tip(outcome))
        self.stage.setWordWrap(True)

    def _fail(self, reason: str) -> None:
        """Show why the run failed in place of the chart.

        There is no layout to chart, and a long reason needs the room.
        """
        for widget in (self._graph, *self._keys, self.shows_temperature):
            widget.hide()
        self.stage.setMaximumHeight(self.maximumHeight())
        self._end(reason)

    def _discard(self) -> None:
        self._end("Discarded. The layout is as it was.")
