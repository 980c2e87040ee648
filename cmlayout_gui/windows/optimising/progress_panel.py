"""How a run is going: its stage, and a chart of current cost, best cost and temperature."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStackedLayout, QWidget

from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row

# pyqtgraph picks the Qt binding that is loaded already, so it must come after PySide6.
import pyqtgraph as pg  # isort: skip

from cmlayout_gui.canvas.charts import FigureAxis
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.widgets.style import plain_label

_SIDES = ("left", "bottom", "right")


class ProgressPanel(QWidget):
    def __init__(self, run: SolverRun) -> None:
        super().__init__()
        self._run = run
        self._drawn = 0
        self.setProperty("gives_way", True)  # the chart of the last run has had its time
        self.stage = plain_label()
        self.stage.setAlignment(Qt.AlignmentFlag.AlignTop)  # a long outcome loses its end, and not its start
        self.stage.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedSize(140, 8)
        self._keys = [plain_label(text) for text in ("— Current", "━ Best", "┅ Temperature", "━ Bound")]
        key = row((self.stage, 1), self.bar, *self._keys, margins=(8, 4, 8, 0), spacing=12)
        running, hint = QWidget(), plain_label("Press F5 to optimise. The search is charted here.", "hint")
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._graph = self._chart()
        column(key, (self._graph, 1), on=running, margins=FLUSH, spacing=2)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(hint)
        self._pages.addWidget(running)

        self.recolour()
        run.started.connect(self._start)
        run.progressed.connect(self._refresh)
        run.finished.connect(self._end)
        run.failed.connect(self._fail)
        run.discarded.connect(self._discard)

    def clear(self) -> None:
        self._pages.setCurrentIndex(0)

    def recolour(self) -> None:
        heat = theme.shades(1).line
        self._plot.getViewWidget().setBackground(colours.paper)
        for side, colour in zip(_SIDES, (colours.faint_ink, colours.faint_ink, heat), strict=True):
            self._plot.getAxis(side).setPen(colours.rule)
            self._plot.getAxis(side).setTextPen(colour)
        pens = (
            pg.mkPen(colours.faint_ink),
            pg.mkPen(colours.accent, width=2),
            pg.mkPen(heat, style=Qt.PenStyle.DashLine),
            pg.mkPen(colours.good, width=2),
        )
        for curve, label, pen in zip(
            (self.current, self.best, self.temperature, self.bound), self._keys, pens, strict=True
        ):
            curve.setPen(pen)
            label.setStyleSheet(f"color: {pen.color().name()}")

    def _chart(self) -> QWidget:
        chart: QWidget = pg.PlotWidget(
            axisItems={side: FigureAxis(side) for side in ("left", "right")}, enableMenu=False
        )
        chart.setAccessibleName("Cost and temperature during the run")
        chart.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot = plot = pg.PlotWidget.getPlotItem(chart)
        plot.hideButtons()
        plot.setMouseEnabled(False, False)
        plot.showAxis("right")
        plot.layout.setContentsMargins(4, 8, 4, 2)
        for side in _SIDES:
            plot.getAxis(side).setStyle(maxTickLevel=0)
        plot.getAxis("bottom").setStyle(showValues=False)
        self._heat_view = pg.ViewBox(enableMouse=False, enableMenu=False)
        self._heat_view.setZValue(-200)
        plot.scene().addItem(self._heat_view)
        plot.getAxis("right").linkToView(self._heat_view)
        self._heat_view.setXLink(plot.vb)
        plot.vb.sigResized.connect(self._align_views)
        self.temperature, self.current = pg.PlotCurveItem(), pg.PlotCurveItem(antialias=True)
        self.best, self.bound = pg.PlotCurveItem(), pg.PlotCurveItem(connect="finite")
        self._heat_view.addItem(self.temperature)
        for curve in (self.current, self.best, self.bound):
            plot.addItem(curve)
        return chart

    def _align_views(self) -> None:
        self._heat_view.setGeometry(self._plot.vb.sceneBoundingRect())

    def _start(self) -> None:
        self._drawn = -1
        self.stage.setWordWrap(False)
        self._pages.setCurrentIndex(1)
        for widget in (self.bar, self._graph, *self._keys[:-1]):
            widget.show()
        self._refresh()

    def _refresh(self) -> None:
        control = self._run.control
        self.stage.setText(one_line(f"Paused: {control.progress.stage}" if control.paused else control.progress.stage))
        self.bar.setValue(round(1000 * control.progress.fraction))
        if len(samples := control.samples.copy()) != self._drawn:
            self._drawn = len(samples)
            for side in _SIDES:
                self._plot.getAxis(side).setVisible(
                    len(samples) > 1 and (side != "right" or samples[0].temperature > 0)
                )
            columns = np.array(samples, float).reshape(-1, 4).T
            self._keys[-1].setVisible(bounded := bool(np.isfinite(columns[-1]).any()))
            self.bound.setData(columns[-1] if bounded else [])
            for curve, values in zip((self.current, self.best, self.temperature), columns[:3], strict=True):
                curve.setData(values)

    def _end(self, outcome: str) -> None:
        self.bar.hide()
        self.stage.setText(one_line(outcome))
        self.stage.setWordWrap(True)

    def _fail(self, reason: str) -> None:
        """Without a layout there is nothing to chart, and a long reason needs the room."""
        for widget in (self._graph, *self._keys):
            widget.hide()
        self._end(reason)

    def _discard(self) -> None:
        self._end("Discarded. The layout is as it was.")
