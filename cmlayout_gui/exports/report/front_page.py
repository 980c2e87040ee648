"""The page to sign: the saving, what it rests on, and who stands for it. It is one page however much there is."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width, wrapped
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.exports.report.basis import Statement, statements
from cmlayout_gui.exports.report.facts import Facts
from cmlayout_gui.exports.report.pages import LINE, TEXT, Pages, paint_line
from cmlayout_gui.exports.report.plans import paint_plan
from cmlayout_gui.exports.report.tables import percent_saved
from cmlayout_gui.model.text.wording import money

_TILES = 112
_GAP = 12
_LABEL = 150
_BETWEEN = 8
_SIGNATURES = 100
_LEAST_PLANS = 220


class _Tile(NamedTuple):
    name: str
    figure: str
    note: str = ""
    colour: QColor | None = None


class FrontPage:
    """Statements that are too long are cut, and `add_rest` has them in full."""

    def __init__(self, facts: Facts, title: str, frame: QRectF) -> None:
        self._facts = facts
        self._title = title
        self._frame = frame
        self._statements = [*_verdicts(facts), *statements(facts)]
        width = frame.width() - _LABEL
        self._lines = [
            [line for text in each.paragraphs for line in wrapped(text, width, TEXT)] for each in self._statements
        ]
        room = (self._head().room - _SIGNATURES - _BETWEEN * len(self._lines)) // LINE
        longest = min(int(room), max(map(len, self._lines)))
        self._most = next(n for n in range(longest, 0, -1) if sum(min(n, len(each)) for each in self._lines) <= room)

    def add_rest(self, pages: Pages) -> None:
        for statement, lines in zip(self._statements, self._lines, strict=True):
            if len(lines) > self._most:
                pages.heading(_in_full(statement))
                for paragraph in statement.paragraphs:
                    pages.text(paragraph)

    def laid_out(self, numbers: Mapping[str, int]) -> Pages:
        """`numbers` has the page of each heading."""
        pages = self._head()
        for statement, lines in zip(self._statements, self._lines, strict=True):
            if len(lines) > self._most:
                lines = [*lines[: self._most - 1], f"… in full on page {numbers[_in_full(statement)]}."]
            pages.put(LINE * len(lines) + _BETWEEN, partial(_paint_statement, statement, lines))
        if pages.room - _SIGNATURES >= _LEAST_PLANS:
            pages.put(pages.room - _SIGNATURES, partial(_paint_plans, self._facts))
        pages.skip(pages.room - _SIGNATURES)
        pages.put(_SIGNATURES, _paint_signatures)
        return pages

    def _head(self) -> Pages:
        pages = Pages(self._frame)
        facts = self._facts
        kind = "Layout proposal" if facts.comparison else "Report on one layout"
        pages.put(26, partial(paint_line, f"{kind}, {datetime.date.today()}", TEXT, colours.faint_ink, False))
        pages.put(54, partial(paint_line, self._title, 34, colours.ink, True))
        pages.put(_TILES + 20, partial(_paint_tiles, _tiles(facts)))
        return pages


def _in_full(statement: Statement) -> str:
    return f"{statement.title}, in full"


def _verdicts(facts: Facts) -> list[Statement]:
    if not facts.comparison:
        name = f"This is {facts.last.name}. " if facts.last.name else ""
        return [Statement("Layout", [f"{name}It is compared with no other, so no saving is claimed."])]
    found = [
        Statement("Compared", [f"{side.title}: {side.name}" for side in facts.sides if side.name]),
        Statement("Result", [f"{facts.comparison.summary()} Each figure is rounded on its own."]),
    ]
    if (sensitivity := facts.sensitivity) and sensitivity.stakes:
        found.append(Statement("How sure", [f"{sensitivity.sentence()} {sensitivity.parts_sentence()}"]))
    return [statement for statement in found if statement.paragraphs]


def _tiles(facts: Facts) -> list[_Tile]:
    plant = facts.plant
    pricing = facts.pricing
    comparison = facts.comparison
    period = f"a {plant.period}"
    nouns = f"{facts.noun.capitalize()}s"
    if not (comparison and (saving := comparison.outcome)):
        return [
            _Tile(pricing.noun, pricing.text(facts.last.insights.total), period),
            _Tile("Trips", f"{facts.last.assessment.traffic.totals[0]:,.0f}", period),
            _Tile(nouns, f"{len(plant.machines):,}"),
        ]
    colour = colours.good if saving.amount > 0 else colours.fault if saving.amount < 0 else None
    name = "Distance saved" if pricing.is_distance else "Saving" if pricing.is_money else "Saving, not in money"
    tiles = [
        _Tile(name, pricing.text(saving.amount), ", ".join(filter(None, (period, percent_saved(saving)))), colour),
        _Tile(f"{pricing.noun} before", pricing.text(saving.before), period),
        _Tile(f"{pricing.noun} after", pricing.text(saving.after), period),
        _Tile("Relocated", f"{len(comparison.relocations):,}", f"of {len(plant.machines):,} {nouns.lower()}"),
    ]
    if comparison.payback:
        tiles.append(_Tile("Payback", comparison.payback, f"of {money(comparison.outlay, plant.currency)}"))
    return tiles


def _paint_tiles(tiles: Sequence[_Tile], painter: QPainter, box: QRectF) -> None:
    pitch = (box.width() + _GAP) / len(tiles)
    room = pitch - _GAP - 24
    # A figure shrinks rather than lose a digit.
    size = next((n for n in range(30, 8, -1) if all(text_width(tile.figure, n, True) <= room for tile in tiles)), 8)
    for number, tile in enumerate(tiles):
        corner = box.topLeft() + QPointF(number * pitch, 0)
        painter.fillRect(QRectF(corner.x(), corner.y(), pitch - _GAP, _TILES), colours.panel)
        draw_text(painter, corner + QPointF(12, 27), tile.name, 16, colours.faint_ink)
        draw_text(painter, corner + QPointF(12, 66), elided(tile.figure, room + 1, size, True), size, tile.colour, True)
        draw_text(painter, corner + QPointF(12, 96), elided(tile.note, room + 8, 16), 16, colours.faint_ink)


def _paint_statement(statement: Statement, lines: Sequence[str], painter: QPainter, box: QRectF) -> None:
    colour = colours.fault if statement.warns else colours.ink
    painter.setPen(theme.pen(colours.major_grid))
    painter.drawLine(QLineF(box.topLeft(), box.topRight()))
    paint_line(statement.title, TEXT, colour, True, painter, box.adjusted(0, _BETWEEN / 2, 0, 0))
    for row, line in enumerate(lines):
        paint_line(line, TEXT, colours.ink, False, painter, box.adjusted(_LABEL, _BETWEEN / 2 + row * LINE, 0, 0))


def _paint_plans(facts: Facts, painter: QPainter, box: QRectF) -> None:
    """Side by side, in the room that the words leave."""
    width = box.width() / len(facts.sides)
    extent = facts.extent
    marks = dict.fromkeys(facts.order.marks)
    height = min(box.height() - 44, width * extent.width / extent.length + 40)
    if marks:
        at = box.topLeft() + QPointF(8, 38 + height)
        draw_text(painter, at, "What is relocated is coloured.", 14, colours.faint_ink)
    for number, side in enumerate(facts.sides):
        own = QRectF(box.left() + number * width, box.top() + 44, width, height)
        if facts.comparison:
            draw_text(painter, QPointF(own.center().x(), own.top() - 4), side.title, TEXT, bold=True, align=0.5)
        paint_plan(replace(side.plan, numbers=marks, muted=bool(marks)), extent, painter, own)


def _paint_signatures(painter: QPainter, box: QRectF) -> None:
    x = box.left()
    y = box.bottom() - 22
    for name, share in (("Prepared by", 0.32), ("Date", 0.18), ("Approved by", 0.32), ("Date", 0.18)):
        width = share * (box.width() + 24)
        painter.setPen(theme.pen(colours.ink, 1.2))
        painter.drawLine(QLineF(x, y, x + width - 24, y))
        draw_text(painter, QPointF(x, y + 20), name, 15, colours.faint_ink)
        x += width
