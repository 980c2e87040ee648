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
from cmlayout_gui.exports.report.facts import ReportFacts
from cmlayout_gui.exports.report.pages import LINE, TEXT, Pages, paint_line
from cmlayout_gui.exports.report.plans import paint_plan
from cmlayout_gui.exports.report.tables import percent_saved
from cmlayout_gui.model.text.wording import money

_TILE_HEIGHT = 112
"""The height of the tiles that show the main figures, in dots."""
_TILE_GAP = 12
"""The gap between two tiles."""
_TITLE_WIDTH = 150
"""The width of the column that has the statements' titles."""
_STATEMENT_GAP = 8
"""The gap between two statements."""
_SIGNATURES_HEIGHT = 100
"""The height that is kept for the signatures at the foot of the page."""
_LEAST_PLANS = 220
"""The plans are shown only if the statements leave this much height."""


class _Tile(NamedTuple):
    name: str
    figure: str
    note: str = ""
    colour: QColor | None = None


class FrontPage:
    """Lays out the first page. Statements that are too long for it are cut, and `add_rest` prints them in full."""

    def __init__(self, facts: ReportFacts, title: str, frame: QRectF) -> None:
        self._facts = facts
        self._title = title
        self._frame = frame
        self._statements = [*_verdicts(facts), *statements(facts)]
        width = frame.width() - _TITLE_WIDTH
        self._lines = [
            [line for text in each.paragraphs for line in wrapped(text, width, TEXT)] for each in self._statements
        ]
        room = (self._head().room - _SIGNATURES_HEIGHT - _STATEMENT_GAP * len(self._lines)) // LINE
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
            pages.put(LINE * len(lines) + _STATEMENT_GAP, partial(_paint_statement, statement, lines))
        if pages.room - _SIGNATURES_HEIGHT >= _LEAST_PLANS:
            pages.put(pages.room - _SIGNATURES_HEIGHT, partial(_paint_plans, self._facts))
        pages.skip(pages.room - _SIGNATURES_HEIGHT)
        pages.put(_SIGNATURES_HEIGHT, _paint_signatures)
        return pages

    def _head(self) -> Pages:
        pages = Pages(self._frame)
        facts = self._facts
        kind = "Layout proposal" if facts.comparison else "Report on one layout"
        pages.put(26, partial(paint_line, f"{kind}, {datetime.date.today()}", TEXT, colours.faint_ink, False))
        pages.put(54, partial(paint_line, self._title, 34, colours.ink, True))
        pages.put(_TILE_HEIGHT + 20, partial(_paint_tiles, _tiles(facts)))
        return pages


def _in_full(statement: Statement) -> str:
    return f"{statement.title}, in full"


def _verdicts(facts: ReportFacts) -> list[Statement]:
    if not facts.comparison:
        name = f"This is {facts.last.name}. " if facts.last.name else ""
        return [Statement("Layout", [f"{name}It is compared with no other, so no saving is claimed."])]
    found = [
        Statement("Compared", [f"{side.title}: {side.name}" for side in facts.sides if side.name]),
        Statement("Result", [f"{facts.comparison.summary()} Each figure is rounded on its own."]),
    ]
    sensitivity = facts.sensitivity
    if sensitivity and sensitivity.stakes:
        found.append(Statement("How sure", [f"{sensitivity.sentence()} {sensitivity.parts_sentence()}"]))
    return [statement for statement in found if statement.paragraphs]


def _tiles(facts: ReportFacts) -> list[_Tile]:
    plant = facts.plant
    pricing = facts.pricing
    comparison = facts.comparison
    period = f"a {plant.period}"
    nouns = f"{facts.noun.capitalize()}s"
    saving = comparison.outcome if comparison else None
    if not (comparison and saving):
        return [
            _Tile(pricing.noun, pricing.text(facts.last.insights.total), period),
            _Tile("Trips", f"{facts.last.assessment.traffic.totals[0]:,.0f}", period),
            _Tile(nouns, f"{len(plant.machines):,}"),
        ]
    colour = None
    if saving.amount > 0:
        colour = colours.good
    elif saving.amount < 0:
        colour = colours.fault
    if pricing.is_distance:
        name = "Distance saved"
    elif pricing.is_money:
        name = "Saving"
    else:
        name = "Saving, not in money"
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
    pitch = (box.width() + _TILE_GAP) / len(tiles)
    room = pitch - _TILE_GAP - 24
    # A figure shrinks rather than lose a digit.
    size = next((n for n in range(30, 8, -1) if all(text_width(tile.figure, n, True) <= room for tile in tiles)), 8)
    for number, tile in enumerate(tiles):
        corner = box.topLeft() + QPointF(number * pitch, 0)
        painter.fillRect(QRectF(corner.x(), corner.y(), pitch - _TILE_GAP, _TILE_HEIGHT), colours.panel)
        draw_text(painter, corner + QPointF(12, 27), tile.name, 16, colours.faint_ink)
        draw_text(painter, corner + QPointF(12, 66), elided(tile.figure, room + 1, size, True), size, tile.colour, True)
        draw_text(painter, corner + QPointF(12, 96), elided(tile.note, room + 8, 16), 16, colours.faint_ink)


def _paint_statement(statement: Statement, lines: Sequence[str], painter: QPainter, box: QRectF) -> None:
    colour = colours.fault if statement.warns else colours.ink
    painter.setPen(theme.pen(colours.major_grid))
    painter.drawLine(QLineF(box.topLeft(), box.topRight()))
    paint_line(statement.title, TEXT, colour, True, painter, box.adjusted(0, _STATEMENT_GAP / 2, 0, 0))
    for row, line in enumerate(lines):
        paint_line(
            line, TEXT, colours.ink, False, painter, box.adjusted(_TITLE_WIDTH, _STATEMENT_GAP / 2 + row * LINE, 0, 0)
        )


def _paint_plans(facts: ReportFacts, painter: QPainter, box: QRectF) -> None:
    """Paint the plans side by side, in the room that the statements leave."""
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
