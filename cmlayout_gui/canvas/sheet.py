"""The sheet that a plan is handed over on: title, cost, dimensions, legend and scale bar around the plan."""

import math
import statistics
from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas import symbols, theme
from cmlayout_gui.canvas.plan_painter import PlanPainter
from cmlayout_gui.canvas.scene import Scene
from cmlayout_gui.canvas.text import draw_text, elided, text_width
from cmlayout_gui.canvas.theme import colours
from cmlayout_gui.canvas.viewport import Viewport
from cmlayout_gui.model.cost import Cost
from cmlayout_gui.model.wording import count, measure, money

_WIDTH, _MARGIN, _HEADER, _ROW, _COLUMNS = 1200, 40, 108, 22, 4
_BORDER = 30  # round the floor, for its dimensions
_MOST_CELLS, _MOST_VIOLATIONS = 24, 8
_Swatch = Callable[[QPainter, QRectF], None]


class Sheet:
    """Laid out 1,200 units wide. A plant of many small machines gets a larger sheet, so that their labels fit."""

    def __init__(self, scene: Scene, cost: Cost | None) -> None:
        self.scene, self.cost, self.plant = scene, cost, scene.plant
        extent, room = scene.extent, _WIDTH - 2 * (_MARGIN + _BORDER)
        height = min(room * extent.width / extent.length, 1300)
        self._frame = QRectF(_MARGIN + _BORDER, _HEADER + _BORDER, room, height)
        self._viewport = Viewport.fitting(extent, self._frame)
        sides = [min(machine.extent) for machine in self.plant.machines.values()] or [math.inf]
        self._zoom = min(5.0, max(1.0, 28 / (statistics.median(sides) * self._viewport.scale)))

        self._costs, self._keys, self._faults = (
            list(self._cost_entries()),
            list(self._key_entries()),
            self._fault_lines(),
        )
        self._legend_top = self._frame.bottom() + _BORDER + 44
        self._rows = [math.ceil(len(entries) / _COLUMNS) for entries in (self._costs, self._keys)]
        blocks = [rows for rows in (*self._rows, len(self._faults)) if rows]
        bottom = self._legend_top + sum(_ROW * (rows + 1) + 10 for rows in blocks) + _MARGIN - 20
        self.size = QSize(round(_WIDTH * self._zoom), round(bottom * self._zoom))

    @property
    def title(self) -> str:
        return self.plant.name or "Floor plan"

    def paint(self, painter: QPainter) -> None:
        painter.fillRect(QRectF(0, 0, self.size.width(), self.size.height()), colours.paper)
        zoom, plan = self._zoom, self._viewport
        area = self._frame.adjusted(-18, -18, 18, 18)
        area = QRectF(area.topLeft() * zoom, area.bottomRight() * zoom)
        largest = round(14 * math.sqrt(zoom))
        PlanPainter(painter, self.scene, plan.zoomed(zoom, QPointF()), area, largest).paint()
        painter.save()
        painter.scale(zoom, zoom)
        self._header(painter)
        self._dimensions(painter)
        end = QPointF(_WIDTH - _MARGIN - _BORDER, self._legend_top - 16)
        symbols.scale_bar(painter, end, plan.scale, self.plant.units, at_least=100)
        self._legend(painter)
        painter.restore()

    def _header(self, painter: QPainter) -> None:
        plant, right = self.plant, _WIDTH - _MARGIN
        total = money(self.cost.total(plant.objective), plant.currency) if self.cost else "Not known yet"
        total = elided(total, 400, 26, True)
        basis = f"Handling cost ({plant.objective.replace('_', '-')}, {plant.distance.replace('_', ' ')} distance)"
        draw_text(painter, QPointF(right, 62), total, 26, bold=True, align=1)
        draw_text(painter, QPointF(right, 84), basis, 13, colours.faint_ink, align=1)
        room = right - _MARGIN - text_width(total, 26, True) - 40
        size = next((size for size in (26, 22) if text_width(self.title, size, True) <= room), 18)
        draw_text(painter, QPointF(_MARGIN, 62), elided(self.title, room, size, True), size, bold=True)
        facts = [count(len(plant.machines), "machine")]
        facts += [
            count(len(records), word) for records, word in ((plant.cells, "cell"), (plant.parts, "part")) if records
        ]
        draw_text(painter, QPointF(_MARGIN, 84), f"Floor plan: {', '.join(facts)}", 13, colours.faint_ink)
        painter.setPen(theme.pen(colours.ink, 1.5))
        painter.drawLine(QLineF(_MARGIN, 98, right, 98))

    def _dimensions(self, painter: QPainter) -> None:
        floor, unit = self.plant.floor, self.plant.units
        box, all_of_it = self._viewport.box(floor.rect), self._viewport.box(self.scene.extent)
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
            if roomy := span > 2 * gap:
                lines += [QLineF(0, 0, span / 2 - gap, 0), QLineF(span / 2 + gap, 0, span, 0)]
            painter.setPen(theme.pen(colours.faint_ink))
            painter.drawLines(lines)
            draw_text(painter, QPointF(span / 2, 4 if roomy else -7), text, 12, colours.faint_ink, align=0.5)
            painter.restore()

    def _legend(self, painter: QPainter) -> None:
        top, column = self._legend_top, (_WIDTH - 2 * _MARGIN + 28) / _COLUMNS
        headings = ("Cells and their handling cost" if self.cost else "Cells", "Legend")
        for heading, entries, rows in zip(headings, (self._costs, self._keys), self._rows, strict=True):
            if not entries:
                continue
            draw_text(painter, QPointF(_MARGIN, top), heading, 13, bold=True)
            for position, (swatch, text, figure) in enumerate(entries):
                x, y = _MARGIN + column * (position % _COLUMNS), top + _ROW * (position // _COLUMNS + 1)
                swatch(painter, QRectF(x, y - 11, 22, 13))
                figure = elided(figure, 130, 12)
                draw_text(painter, QPointF(x + 30, y), elided(text, column - 66 - text_width(figure, 12), 12), 12)
                draw_text(painter, QPointF(x + column - 28, y), figure, 12, colours.faint_ink, align=1)
            top += _ROW * (rows + 1) + 10
        if self._faults:
            heading = f"This layout is not valid: {count(len(self.scene.violations), 'violation')}"
            draw_text(painter, QPointF(_MARGIN, top), heading, 13, colours.fault, bold=True)
            for row, line in enumerate(self._faults, 1):
                draw_text(painter, QPointF(_MARGIN, top + _ROW * row), elided(line, _WIDTH - 2 * _MARGIN, 12), 12)

    def _cost_entries(self) -> Iterator[tuple[_Swatch, str, str]]:
        plant, cost, cells = self.plant, self.cost, list(self.plant.cells)

        def figure(value: float) -> str:
            return money(value, plant.currency) if cost else ""

        intra = cost.intra if cost else dict.fromkeys(cells, 0.0)
        named = cells if len(cells) <= _MOST_CELLS else sorted(cells, key=lambda c: -intra[c])[: _MOST_CELLS - 2]
        for cell in named:
            yield _plain_swatch(self.scene.shades[cell]), cell, figure(intra[cell])
        if rest := set(cells).difference(named):
            yield _no_swatch, count(len(rest), "other cell"), figure(sum(intra[cell] for cell in rest))
        if cost and cells:
            name, value = cost.by_level(plant.objective)[-2]
            yield _no_swatch, name, figure(value)

    def _key_entries(self) -> Iterator[tuple[_Swatch, str, str]]:
        plant, machines = self.plant, self.plant.machines.values()
        obstacles = {obstacle.kind for obstacle in plant.obstacles.values()}
        most = max((arrow.trips for arrow in self.scene.arrows), default=0)
        keys: list[tuple[object, _Swatch, str]] = [
            (any(not m.cell for m in machines), _plain_swatch(theme.shades(None)), "Machine outside the cells"),
            (any(m.clearance for m in machines), _clearance_swatch, "Clearance round a machine"),
            (plant.aisles, partial(symbols.filled, fill=colours.lane, line=colours.tape, width=2), "Aisle"),
            ("keep_out" in obstacles, symbols.keep_out, "Keep-out area"),
            ("column" in obstacles, _column_swatch, "Column"),
            (
                most,
                _flow_swatch,
                f"Flow (widest: {most:,.0f} trips)" if most >= 10 else f"Flow (widest: {most:.2g} trips)",
            ),
            (any(item.locked for item in plant.items()), _padlock_swatch, "Locked in place"),
            (any(violation.footprints for violation in self.scene.violations), symbols.fault, "Violation"),
        ]
        return ((swatch, text, "") for shown, swatch, text in keys if shown)

    def _fault_lines(self) -> list[str]:
        violations = self.scene.violations
        lines = [violation.describe(self.plant) for violation in violations[:_MOST_VIOLATIONS]]
        return lines + [f"and {len(violations) - _MOST_VIOLATIONS:,} more"] * (len(violations) > _MOST_VIOLATIONS)


def _plain_swatch(shades: theme.Shades) -> _Swatch:
    return partial(symbols.filled, fill=shades.machine, line=shades.line)


def _no_swatch(painter: QPainter, box: QRectF) -> None:
    symbols.filled(painter, box, colours.paper, colours.rule)


def _clearance_swatch(painter: QPainter, box: QRectF) -> None:
    shades = theme.shades(None)
    symbols.filled(painter, box, colours.paper, theme.faded(shades.line, 0.4))
    symbols.filled(painter, box.adjusted(3, 3, -3, -3), shades.machine, shades.line)


def _column_swatch(painter: QPainter, box: QRectF) -> None:
    symbols.filled(painter, box.adjusted(7, 2.5, -7, -2.5), colours.column, colours.ink)


def _flow_swatch(painter: QPainter, box: QRectF) -> None:
    line = QLineF(box.left(), box.center().y(), box.right(), box.center().y())
    symbols.arrow(painter, line, 4, theme.faded(colours.flow, 0.5), two_way=False)


def _padlock_swatch(painter: QPainter, box: QRectF) -> None:
    symbols.padlock(painter, box.topRight() + QPointF(-7, 1))
