"""What explains a plan on paper: its cells with their costs, its symbols, its violations and its dimensions."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width, wrapped
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import arrows, sides, symbols, traffic
from cmlayout_gui.canvas.plan.obstacles import OBSTACLE_STYLES, ObstacleStyle
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.costs.cost import Cost, total_of
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.placeholders import caveat
from cmlayout_gui.model.plant import PointName, noun
from cmlayout_gui.model.text.short_names import ShortNames
from cmlayout_gui.model.text.wording import count, measure

_ROW = 22
"""The height of a row of the legend."""
_MOST_VIOLATIONS = 8
"""The legend describes this many violations, and only counts the rest."""
_Swatch = Callable[[QPainter, QRectF], None]


class _Entry(NamedTuple):
    swatch: _Swatch
    text: str
    cost: str = ""


class Legend:
    """Lays out and paints four blocks: the cells with their costs, the symbols, remarks, and the violations.

    Only the symbols that occur in the scene are explained. If `most_cells` is 0, the cells are not listed.
    """

    def __init__(self, scene: Scene, cost: Cost | None, width: float, columns: int, most_cells: int = 24) -> None:
        self.scene = scene
        self.cost = cost
        self.plant = scene.plant
        self._width = width
        self._columns = columns
        self._most_cells = most_cells
        self._costs = list(self._cost_entries()) if most_cells else []
        self._symbols = list(self._symbol_entries())
        self._violations = self._violation_lines()
        remarks = filter(None, (*scene.remarks, caveat(scene.plant)))
        self._remarks = [line for remark in remarks for line in wrapped(remark, width, 12)]
        self._rows = [math.ceil(len(entries) / columns) for entries in (self._costs, self._symbols)]
        blocks = (*self._rows, len(self._violations))
        self.height = sum(_ROW * (rows + 1) + 10 for rows in blocks if rows) + _ROW * len(self._remarks)
        self.height += 10 if self._remarks else 0

    def paint(self, painter: QPainter, left: float, top: float) -> None:
        """Paint the legend with the baseline of its first heading at `top`."""
        column = (self._width + 28) / self._columns
        headings = (
            "Cells and their handling cost" if total_of(self.cost, self.plant.objective) is not None else "Cells",
            "Legend",
        )
        for heading, entries, rows in zip(headings, (self._costs, self._symbols), self._rows, strict=True):
            if not entries:
                continue
            draw_text(painter, QPointF(left, top), heading, 13, bold=True)
            names = ShortNames([entry.text for entry in entries])
            for position, (swatch, text, figure) in enumerate(entries):
                x = left + column * (position % self._columns)
                y = top + _ROW * (position // self._columns + 1)
                swatch(painter, QRectF(x, y - 11, 22, 13))
                figure = elided(figure, 130, 12)
                text = elided(text, column - (66 if figure else 36) - text_width(figure, 12), 12, among=names)
                draw_text(painter, QPointF(x + 30, y), text, 12)
                draw_text(painter, QPointF(x + 40 + text_width(text, 12), y), figure, 12, colours.faint_ink)
            top += _ROW * (rows + 1) + 10
        for remark in self._remarks:
            draw_text(painter, QPointF(left, top), elided(remark, self._width, 12), 12)
            top += _ROW
        if self._violations:
            heading = f"This layout is not valid: {count(len(self.scene.violations), 'violation')}"
            draw_text(painter, QPointF(left, top), heading, 13, colours.fault, bold=True)
            for row, line in enumerate(self._violations, 1):
                draw_text(painter, QPointF(left, top + _ROW * row), elided(line, self._width, 12), 12)

    def _cost_entries(self) -> Iterator[_Entry]:
        """Yield the cells with their costs. If there are too many, the cheapest are summed up in one entry."""
        plant = self.plant
        cells = list(plant.cells)
        # The levels are each cell, then the traffic between the cells, and then the total.
        levels = self.cost.by_level(plant.objective) if self.cost else []

        def cost_text(value: float) -> str:
            return Pricing.of(plant).text(value) if levels else ""

        cost_of_cell = dict(levels[:-2]) if levels else dict.fromkeys(cells, 0.0)
        listed = cells
        if len(cells) > self._most_cells:
            listed = sorted(cells, key=lambda cell: -cost_of_cell[cell])[: self._most_cells - 2]
        for cell in listed:
            yield _Entry(_plain_swatch(self.scene.shades[cell]), cell, cost_text(cost_of_cell[cell]))
        if rest := set(cells).difference(listed):
            cost_of_rest = sum(cost_of_cell[cell] for cell in rest)
            yield _Entry(_no_swatch, count(len(rest), "other cell"), cost_text(cost_of_rest))
        if levels and cells:
            name, cost_between_cells = levels[-2]
            yield _Entry(_no_swatch, name, cost_text(cost_between_cells))

    def _symbol_entries(self) -> Iterator[_Entry]:
        plant = self.plant
        machines = self.plant.machines.values()
        nouns: dict[str, str] = {each.kind: noun(each).capitalize() for each in plant.obstacles.values()}
        most = max((arrow.trips for arrow in self.scene.arrows), default=0)
        ways = self.scene.ways
        sided = any(plant.has_sides(machine) for machine in machines)
        busiest = ways.lanes.busiest if ways else 0
        # Each row has a value that is true if the symbol occurs, then its swatch, and then its text.
        rows: list[tuple[object, _Swatch, str]] = [
            (
                any(not (m.cell or m.resizable or m.made_up) for m in machines),
                _plain_swatch(theme.shades(None)),
                "Machine outside the cells" if plant.cells else "Machine",
            ),
            (any(m.resizable for m in machines), partial(symbols.department, shades=theme.shades(None)), "Department"),
            (any(m.made_up for m in machines), _placeholder_swatch, "Placeholder: its size is made up"),
            (any(any(m.clearances) for m in machines), _clearance_swatch, "Clearance round a machine"),
            (sided, _front_swatch, "Front of a machine"),
            (sided, partial(_point_swatch, "pickup"), "Pick-up point: parts leave"),
            (sided, partial(_point_swatch, "dropoff"), "Drop-off point: parts arrive"),
            (plant.areas, symbols.area, "Area, which blocks nothing"),
            (plant.aisles, partial(symbols.filled, fill=colours.lane, line=colours.tape, width=2), "Aisle"),
            *(
                (kind in nouns, partial(_obstacle_swatch, style), nouns.get(kind, ""))
                for kind, style in OBSTACLE_STYLES.items()
            ),
            (most, _flow_swatch, f"Flow (widest: {_trips(most)})"),
            (busiest and not self.scene.spaghetti, _band_swatch, f"Traffic (widest: {_trips(busiest)})"),
            (busiest and self.scene.spaghetti, _route_swatch, "Way, in its source's colour"),
            (ways and ways.blocked, _blocked_swatch, "Flow without a way"),
            (self.scene.reach, _reach_swatch, "Where the cart can go"),
            (self.scene.reach, _cart_swatch, "Where the cart cannot get to"),
            (any(item.locked for item in plant.items()), _padlock_swatch, "Locked in place"),
            (any(v.footprints and v.kind != "access" for v in self.scene.violations), symbols.fault, "Violation"),
        ]
        return (_Entry(swatch, text) for occurs, swatch, text in rows if occurs)

    def _violation_lines(self) -> list[str]:
        violations = self.scene.violations
        lines = [violation.describe(self.plant) for violation in violations[:_MOST_VIOLATIONS]]
        more = len(violations) - len(lines)
        return [*lines, f"and {more:,} more"] if more else lines


def _trips(trips: float) -> str:
    return f"{trips:{',.0f' if trips >= 10 else '.2g'}} trips"


def _plain_swatch(shades: theme.Shades) -> _Swatch:
    return partial(symbols.filled, fill=shades.machine, line=shades.line)


def _placeholder_swatch(painter: QPainter, box: QRectF) -> None:
    symbols.placeholder(painter, box, theme.shades(None))


def _no_swatch(painter: QPainter, box: QRectF) -> None:
    symbols.filled(painter, box, colours.paper, colours.rule)


def _clearance_swatch(painter: QPainter, box: QRectF) -> None:
    shades = theme.shades(None)
    symbols.filled(painter, box, colours.paper, theme.faded(shades.line, 0.4))
    symbols.filled(painter, box.adjusted(3, 3, -3, -3), shades.machine, shades.line)


def _obstacle_swatch(style: ObstacleStyle, painter: QPainter, box: QRectF) -> None:
    if style is OBSTACLE_STYLES["outside"]:
        symbols.filled(painter, box, colours.desk, colours.rule)
    style.paint(painter, box.adjusted(7, 2.5, -7, -2.5) if style.upright else box)


def _flow_swatch(painter: QPainter, box: QRectF) -> None:
    line = QLineF(box.left(), box.center().y(), box.right(), box.center().y())
    symbols.arrow(painter, line, 4, theme.faded(colours.flow, arrows.OPACITY), two_way=False)


def _padlock_swatch(painter: QPainter, box: QRectF) -> None:
    symbols.padlock(painter, box.topRight() + QPointF(-7, 1))


def _front_swatch(painter: QPainter, box: QRectF) -> None:
    _plain_swatch(theme.shades(None))(painter, box)
    painter.fillRect(box.adjusted(0, box.height() - 3, 0, 0), theme.shades(None).text)


def _point_swatch(key: PointName, painter: QPainter, box: QRectF) -> None:
    body = box.adjusted(0, 0, 0, -4)
    _plain_swatch(theme.shades(None))(painter, body)
    sides.paint_point(
        painter, key, QPointF(body.center().x(), body.bottom()), QPointF(0, 1), 4.5, theme.shades(None).text
    )


def _band_swatch(painter: QPainter, box: QRectF) -> None:
    for step, (share, width) in enumerate(((0.05, 2), (0.4, 6), (1.0, 11))):
        part = QRectF(box.left() + step * box.width() / 3, box.center().y() - width / 2, box.width() / 3, width)
        painter.fillRect(part, traffic.band_colour(share))


def _blocked_swatch(painter: QPainter, box: QRectF) -> None:
    line = QLineF(box.left(), box.center().y(), box.right(), box.center().y())
    symbols.dashed_arrow(painter, line, theme.faded(colours.flow, 0.6))


def _reach_swatch(painter: QPainter, box: QRectF) -> None:
    symbols.filled(painter, box, colours.reach, colours.rule)


def _cart_swatch(painter: QPainter, box: QRectF) -> None:
    symbols.cart(painter, box.adjusted(4.5, 0, -4.5, 0))


def _route_swatch(painter: QPainter, box: QRectF) -> None:
    painter.setPen(theme.pen(theme.shades(0).line, 2))
    left, right = (QPointF(x, box.center().y()) for x in (box.left(), box.right()))
    painter.drawPolyline([box.bottomLeft(), left, right, box.topRight()])


def paint_dimensions(painter: QPainter, scene: Scene, viewport: Viewport) -> None:
    """Paint the floor's length below the plan, and its width to the left of it."""
    floor = scene.plant.floor
    unit = scene.plant.units
    box = viewport.box(floor.rect)
    all_of_it = viewport.box(scene.extent)
    for angle, start, span, length in (
        (0, QPointF(box.left(), all_of_it.bottom() + 28), box.width(), floor.length),
        (-90, QPointF(all_of_it.left() - 24, box.bottom()), box.height(), floor.width),
    ):
        painter.save()
        painter.translate(start)
        painter.rotate(angle)
        text = measure(length, unit)
        gap = text_width(text, 12) / 2 + 6
        lines = [QLineF(0, -4, 0, 4), QLineF(span, -4, span, 4)]
        roomy = span > 2 * gap
        if roomy:
            lines += [QLineF(0, 0, span / 2 - gap, 0), QLineF(span / 2 + gap, 0, span, 0)]
        painter.setPen(theme.pen(colours.faint_ink))
        painter.drawLines(lines)
        draw_text(painter, QPointF(span / 2, 4 if roomy else -7), text, 12, colours.faint_ink, align=0.5)
        painter.restore()
