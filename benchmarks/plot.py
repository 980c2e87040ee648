"""Plot cost against time, from the curves that benchmarks.quality wrote."""

import argparse
import json
from pathlib import Path

import numpy as np

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.application import application
from cmlayout_gui.canvas.look.theme import colours

import pyqtgraph as pg  # isort: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("curves", type=Path)
    parser.add_argument("picture", type=Path)
    parser.add_argument("instances", nargs="+")
    arguments = parser.parse_args()
    curves = json.loads(arguments.curves.read_text(encoding="utf-8"))
    app = application(windows=False)
    pg.setConfigOptions(background=colours.paper, foreground=colours.ink, antialias=True)
    sheet = pg.GraphicsLayoutWidget(size=(1200, 330 * ((len(arguments.instances) + 2) // 3)))
    for number, instance in enumerate(arguments.instances):
        plot = sheet.addPlot(
            *divmod(number, 3), title=instance, labels={"bottom": "Seconds", "left": "Cost ÷ reference"}
        )
        legend = plot.addLegend(offset=(-5, 5), brush=theme.faded(colours.paper, 0.8)) if number == 0 else None
        for hue, (name, curve) in enumerate(curves[instance].items()):
            seconds, costs = np.array(curve).T
            steps = np.log10(seconds).repeat(2)[1:], np.minimum.accumulate(costs).repeat(2)[:-1]
            plot.plot(*steps, pen=pg.mkPen(theme.shades(hue).line, width=2), name=name if legend is not None else None)
        plot.getAxis("bottom").setTicks([[(np.log10(t), f"{t:g}") for t in (0.01, 0.1, 1, 10, 60)]])
        plot.getAxis("left").setStyle(maxTickLevel=0)
        highest = max(curve[-1][1] for curve in curves[instance].values())
        plot.setRange(xRange=(-2, 1.8), yRange=(min(1, curves[instance]["anneal"][-1][1]), max(1.6, 1.15 * highest)))
        plot.showGrid(x=True, y=True, alpha=0.12)
    sheet.show()
    app.processEvents()
    sheet.grab().save(str(arguments.picture))


if __name__ == "__main__":
    main()
