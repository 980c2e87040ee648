"""The from-to chart with its figures, cut down to what reads on paper."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from cmlayout_gui.analysis.insights import FromTo
from cmlayout_gui.canvas.chart_notes import paint_trips
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan import traffic
from cmlayout_gui.exports.report.facts import ReportFacts
from cmlayout_gui.exports.report.pages import Pages
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.short_names import ShortNames

_MOST_PLACES = 28
"""A chart shows at most this many machines or cells, the busiest ones."""
_ROW = 26
"""The height of a row, in dots."""
_TEXT_SIZE = 14
"""The size of the names and the figures, in dots."""
_LONGEST_NAME = 170
"""A name is shortened to this many dots."""
_WIDEST_CELL = 120
"""A column is at most this many dots wide."""


def add_from_to(pages: Pages, facts: ReportFacts) -> None:
    chart = facts.last.insights.from_to
    chart = _only(chart, _busiest(chart, len(chart.refs)))
    cells = _by_cell(chart, facts.plant) if len(facts.plant.cells) > 1 else chart
    if len(cells.refs) <= _MOST_PLACES < len(chart.refs):
        _add(pages, facts, cells)
    if chart.refs:
        _add(pages, facts, chart)


def _add(pages: Pages, facts: ReportFacts, whole: FromTo) -> None:
    chart = _only(whole, _busiest(whole, _MOST_PLACES))
    by_cell = any(ref.kind == "cells" for ref in whole.refs)
    noun = "cell" if by_cell else facts.noun
    note = f"Trips a {facts.plant.period} from each row to each column{', after' if facts.comparison else ''}."
    if by_cell:
        note += " The diagonal holds those within a cell."
    if len(chart.refs) < len(whole.refs):
        note += (
            f" These are the {len(chart.refs)} busiest of {len(whole.refs):,} {noun}s with traffic, "
            f"with {chart.trips.sum() / whole.trips.sum():.0%} of all trips."
        )
    among = ShortNames([ref.id for ref in chart.refs])
    names = [elided(ref.id, _LONGEST_NAME, _TEXT_SIZE, among=among) for ref in chart.refs]
    longest = max(text_width(name, _TEXT_SIZE) for name in names) + 10
    width = min(_WIDEST_CELL, (pages.frame.width() - longest) / len(names))
    head = _ROW if longest <= width else longest
    height = head + _ROW * len(names)
    pages.heading(f"From-to chart by {noun}", note, keep=height)
    pages.put(height, partial(_paint, chart, names, QRectF(longest, head, width, _ROW)))


def _busiest(chart: FromTo, most: int) -> list[int]:
    trips = chart.trips.sum(axis=0) + chart.trips.sum(axis=1)
    return sorted(row for row in np.argsort(-trips, kind="stable")[:most].tolist() if trips[row] > 0)


def _only(chart: FromTo, rows: list[int]) -> FromTo:
    return FromTo([chart.refs[row] for row in rows], chart.trips[np.ix_(rows, rows)])


def _by_cell(chart: FromTo, plant: Plant) -> FromTo:
    """Sum up the rows and columns of the machines in each cell. A machine outside the cells keeps its own."""
    homes = []
    for ref in chart.refs:
        cell = plant.machines[ref.id].cell if ref.kind == "machines" else ""
        homes.append(Ref("cells", cell) if cell else ref)
    refs = list(dict.fromkeys(homes))
    if len(refs) == len(homes):
        return chart
    member = np.eye(len(refs))[[refs.index(home) for home in homes]]
    return FromTo(refs, member.T @ chart.trips @ member)


def _paint(chart: FromTo, names: list[str], first: QRectF, painter: QPainter, box: QRectF) -> None:
    """`first` is the first cell, within the box."""
    first = first.translated(box.topLeft())
    most = float(chart.trips.max())
    size = len(names)
    for row, column in np.argwhere(chart.trips > 0).tolist():
        cell = first.translated(column * first.width(), row * _ROW)
        trips = float(chart.trips[row, column])
        painter.fillRect(cell, traffic.heat(math.sqrt(trips / most)))
        paint_trips(painter, cell, trips, most, _TEXT_SIZE)
    xs = (first.left() + first.width() * np.arange(size + 1)).tolist()
    ys = (first.top() + _ROW * np.arange(size + 1)).tolist()
    painter.setPen(theme.pen(colours.rule))
    painter.drawLines([QLineF(x, ys[0], x, ys[-1]) for x in xs] + [QLineF(xs[0], y, xs[-1], y) for y in ys])
    upright = first.left() - box.left() > first.width()
    for name, x, y in zip(names, xs, ys, strict=False):
        draw_text(painter, QPointF(xs[0] - 8, y + 18), name, _TEXT_SIZE, align=1)
        painter.save()
        painter.translate(x + first.width() / 2, ys[0] - 8)
        painter.rotate(-90 if upright else 0)
        draw_text(painter, QPointF(0, 5 if upright else 0), name, _TEXT_SIZE, align=0 if upright else 0.5)
        painter.restore()
