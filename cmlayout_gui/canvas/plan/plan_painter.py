"""Paint a scene. The canvas and every export use this, so they cannot differ."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

import shapely
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.analysis.flow_graph import Arrow
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.markup.painting import covered_boxes, paint_markup
from cmlayout_gui.canvas.plan import faults, ghosts, sides, symbols, traffic
from cmlayout_gui.canvas.plan.arrows import OPACITY, Course, lay_arrows, paint_arrows
from cmlayout_gui.canvas.plan.labels import Label
from cmlayout_gui.canvas.plan.obstacles import LOOKS
from cmlayout_gui.canvas.plan.plan_labels import place_labels
from cmlayout_gui.canvas.plan.scene import Gauge, Scene
from cmlayout_gui.canvas.plan.underlay import picture_of
from cmlayout_gui.model.geometry import Rect, round_step
from cmlayout_gui.model.plant import Machine, Ref

_WALL = 2.5
_LEAST_CLEARANCE = 3.5  # pixels. A narrower one would only blur its machine's edge.


class PlanPainter:
    """Paints what falls in `area`, in pixels. Lines and text keep their size at every zoom.

    The picture has four layers. The ground is the floor and its underlay. The base leaves out the `moving` items and
    the violations, so that the screen can keep it for the whole of a drag, and paint only the top again. Between
    those two lie the cart's reach and chosen ways, which change only when their thread has an answer.
    """

    def __init__(
        self, painter: QPainter, scene: Scene, viewport: Viewport, area: QRectF, largest_text: int = 13
    ) -> None:
        self.painter = painter
        self.scene = scene
        self.viewport = viewport
        self.area = area
        self.largest_text = largest_text
        # Shapes are cut to a little more than the area, as a deep zoom would make them millions of pixels long.
        self.clip = area.adjusted(-20, -20, 20, 20)
        self.boxes: dict[Ref, QRectF] = {}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def paint(self) -> None:
        self.paint_ground(fine_grid=False)
        labels = self.paint_base()
        self.paint_cart()
        self.paint_top(labels)

    def paint_ground(self, fine_grid: bool) -> None:
        self._floor(fine_grid)
        underlay = self.scene.plant.underlay
        if underlay and self.scene.labelled and (picture := picture_of(underlay)):
            picture.paint(self.painter, underlay, self.viewport, self.area)

    def paint_base(self, moving: Collection[Ref] = ()) -> dict[Ref, Label]:
        """Returns the labels, which the top layer needs."""
        scene = self.scene
        self._aisles()
        still = [arrow for arrow in scene.arrows if arrow.source not in moving and arrow.target not in moving]
        return self._items((ref for ref in scene.footprints.rects if ref not in moving), still, {}, ways=True)

    def paint_cart(self) -> None:
        scene = self.scene
        faults.paint_reach(self.painter, scene, self.viewport)
        if scene.chosen_ways:
            traffic.paint_chosen_ways(self.painter, scene.chosen_ways, self.viewport, self.clip)

    def paint_top(self, labels: dict[Ref, Label], moving: Collection[Ref] = ()) -> dict[Ref, Label]:
        scene = self.scene
        arrows = [arrow for arrow in scene.arrows if arrow.source in moving or arrow.target in moving]
        if moving:
            labels = self._items((ref for ref in moving if ref in scene.footprints.rects), arrows, labels)
        # A step of a drag has no time to steer round the labels that stand still.
        chosen = self._lay(scene.highlighted, scene.highlighted, labels, {} if moving else labels)
        paint_arrows(self.painter, chosen, theme.faded(colours.accent, 0.85))
        ghosts.paint_ghosts(self.painter, scene, self.viewport, self.area)
        names = (label.box for label in labels.values())
        ghosts.paint_numbers(self.painter, scene, self.viewport, self.area, names, self.largest_text - 2)
        if scene.labelled and not scene.muted:
            paint_markup(self.painter, scene.plant, self.viewport, self.area, self.largest_text - 1)
        faults.FaultPainter(self.painter, scene, self.viewport, self.area, self.clip).paint(labels, scene.selection)
        return labels

    def _items(
        self, refs: Iterable[Ref], arrows: list[Arrow], others: dict[Ref, Label], ways: bool = False
    ) -> dict[Ref, Label]:
        scene = self.scene
        viewport = self.viewport
        rects = self.scene.footprints.rects
        machines = scene.plant.machines
        seen = viewport.rect(self.area)
        self.boxes = {}
        for ref in refs:
            rect = rects[ref]
            if rect.left < seen.right and rect.right > seen.left and rect.bottom < seen.top and rect.top > seen.bottom:
                self.boxes[ref] = viewport.box(machines[ref.id].body if ref.kind == "machines" else rect)
        floor = viewport.box(scene.plant.floor.rect)
        bands = traffic.band_boxes(scene.ways, viewport) if ways and scene.ways else ()
        named = self.boxes if scene.labelled else {}
        covered = covered_boxes(scene.plant, viewport, self.largest_text - 1)
        own = place_labels(scene, named, floor, self.area, self.largest_text, bands, covered, at_rest=ways)
        labels = others | own
        # Boxes a few pixels across are quicker, and clearer, without smoothing.
        self.painter.setRenderHint(
            QPainter.RenderHint.Antialiasing, len(self.boxes) < 500 or viewport.scale * scene.plant.floor.length > 2000
        )
        self._cells()
        self._obstacles(upright=False)
        for ref, box in self.boxes.items():
            if ref.kind == "areas":
                symbols.area(self.painter, box.intersected(self.clip))
        if ways:
            traffic.paint_ways(self.painter, scene, viewport, self.clip)
        self._machines()
        self._obstacles(upright=True)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        courses = self._lay(arrows, scene.arrows, labels, own)
        flow = theme.faded(colours.flow, 0.1 if scene.highlighted else OPACITY)
        crowding = {ref for course in courses for ref in course.crowding}
        for ref in own:
            if ref in crowding:
                own[ref].draw_backing(self.painter)
        paint_arrows(self.painter, courses, flow)
        if ways and scene.ways:
            traffic.paint_blocked(
                self.painter, scene.ways.blocked, viewport, theme.faded(colours.flow, 0.15 if scene.fades else 0.6)
            )
        for ref, label in own.items():
            if ref not in crowding:
                label.draw_backing(self.painter)
            label.draw(self.painter)
        if not scene.muted:
            self._sides()
        self._padlocks(labels)
        return labels

    def _floor(self, fine_grid: bool) -> None:
        painter = self.painter
        viewport = self.viewport
        floor = self.scene.plant.floor.rect
        box = viewport.box(floor).intersected(self.clip)
        painter.fillRect(box, colours.paper)
        seen = viewport.rect(box)
        fine = viewport.grid_step
        grids = [
            (fine, colours.grid),
            (round_step(5 * fine) if f"{fine:e}"[0] != "5" else 10 * fine, colours.major_grid),
        ]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not fine_grid)
        for step, colour in grids if fine_grid else [(grids[1][0], colours.grid)]:
            xs = (viewport.x + viewport.scale * x for x in multiples(step, seen.left, seen.right))
            ys = (viewport.y - viewport.scale * y for y in multiples(step, seen.bottom, seen.top))
            painter.setPen(theme.pen(colour))
            painter.drawLines(
                [QLineF(x, box.top(), x, box.bottom()) for x in xs]
                + [QLineF(box.left(), y, box.right(), y) for y in ys]
            )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._walls()

    def _walls(self) -> None:
        """They go round what is outside the hall, and stand just beyond its floor."""
        painter = self.painter
        viewport = self.viewport
        plant = self.scene.plant
        for rect in self.scene.outside:
            painter.fillRect(viewport.box(rect).adjusted(-1, -1, 1, 1).intersected(self.clip), colours.desk)
        hall = shapely.box(*plant.floor.rect).difference(
            shapely.union_all([shapely.box(*r) for r in self.scene.outside])
        )
        painter.setPen(theme.pen(colours.ink, _WALL))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for ring in _rings(hall.buffer(1.2 / viewport.scale, join_style="mitre")):
            painter.drawPolygon([self._clamped(viewport.pixel(point)) for point in ring])

    def _aisles(self) -> None:
        """Tape runs round the aisles as a whole, so it stops where they cross."""
        painter = self.painter
        viewport = self.viewport
        for aisle in self.scene.plant.aisles.values():
            painter.fillRect(viewport.box(aisle.body).intersected(self.clip), colours.lane)
        painter.setPen(theme.pen(colours.tape, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for ring in _outlines(tuple(aisle.body for aisle in self.scene.plant.aisles.values())):
            painter.drawPolygon([self._clamped(viewport.pixel(point)) for point in ring])

    def _clamped(self, pixel: QPointF) -> QPointF:
        clip = self.clip
        return QPointF(min(max(pixel.x(), clip.left()), clip.right()), min(max(pixel.y(), clip.top()), clip.bottom()))

    def _cells(self) -> None:
        for ref, box in self.boxes.items():
            if ref.kind == "cells":
                shades = self.scene.shades[ref.id]
                symbols.filled(self.painter, box.intersected(self.clip), shades.floor, shades.line, 1.6)

    def _obstacles(self, upright: bool) -> None:
        for ref, box in self.boxes.items():
            if ref.kind == "obstacles" and (look := LOOKS[self.scene.plant.obstacles[ref.id].kind]).upright == upright:
                look.paint(self.painter, box.intersected(self.clip))

    def _machines(self) -> None:
        painter = self.painter
        viewport = self.viewport
        machines = self.scene.plant.machines
        # Those that look alike are painted together.
        looks: dict[tuple[str, str], theme.Shades] = {}
        bodies: defaultdict[tuple[str, str], list[QRectF]] = defaultdict(list)
        clearances: defaultdict[tuple[str, str], list[QRectF]] = defaultdict(list)
        outlined: list[tuple[Machine, QRectF]] = []
        # Where the whole floor is in sight no machine is long enough to need cutting, which takes most of the time.
        zoomed = not self.clip.contains(viewport.box(self.scene.plant.floor.rect))
        rects = self.scene.footprints.rects
        least_clearance = _LEAST_CLEARANCE / viewport.scale
        for ref, box in self.boxes.items():
            if ref.kind == "machines":
                machine = machines[ref.id]
                if (look := (machine.cell, machine.plan_colour)) not in looks:
                    looks[look] = (
                        self.scene.shades_of(machine) if machine.plan_colour else self.scene.shades[machine.cell]
                    )
                if machine.placeholders:
                    symbols.placeholder(painter, box.intersected(self.clip), looks[look])
                elif machine.resizable:
                    symbols.department(painter, box.intersected(self.clip), self.scene.shades_of(machine))
                elif machine.outline_path and box.width() > 8:
                    outlined.append((machine, box))
                else:
                    bodies[look].append(box.intersected(self.clip) if zoomed else box)
                if max(machine.clearances) >= least_clearance and not self.scene.muted:
                    clearances[look].append(viewport.box(rects[ref]).intersected(self.clip))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for look, boxes in clearances.items():
            painter.setPen(theme.pen(theme.faded(looks[look].line, 0.3)))
            painter.drawRects(boxes)
        for look, boxes in bodies.items():
            painter.setPen(theme.pen(looks[look].line))
            painter.setBrush(looks[look].machine)
            painter.drawRects(boxes)
        for machine, box in outlined:
            lines = [[viewport.pixel(machine.on_floor(point)) for point in line] for line in machine.outline()]
            symbols.outlined(painter, box.intersected(self.clip), lines, self.scene.shades_of(machine))

    def _sides(self) -> None:
        plant = self.scene.plant
        for ref, box in self.boxes.items():
            if ref.kind == "machines" and sides.show_on(box) and plant.has_sides(machine := plant.machines[ref.id]):
                sides.paint_sides(self.painter, machine, box, self.viewport, self.scene.shades_of(machine).text)

    def _lay(
        self, arrows: Sequence[Arrow], among: Sequence[Arrow], labels: dict[Ref, Label], avoided: dict[Ref, Label]
    ) -> list[Course]:
        scene = self.scene
        most = max((arrow.trips for arrow in among), default=1.0)
        widest = min(0.6 * self.largest_text, max(3.0, self.viewport.scale * scene.plant.floor.length / 90))
        gauge = scene.gauge or Gauge(most, widest, 1.0)
        return lay_arrows(arrows, gauge, scene, self.viewport, labels, avoided, self.area)

    def _padlocks(self, labels: dict[Ref, Label]) -> None:
        for ref, box in self.boxes.items():
            if box.width() >= 6 and box.height() >= 6 and self.scene.plant.item(ref).locked:
                corner = box.topRight() + QPointF(-3, 3)
                covers_label = ref in labels and labels[ref].box.intersects(QRectF(corner.x() - 8, corner.y(), 8, 10))
                if covers_label or min(box.width(), box.height()) < 16:
                    corner = box.topRight() + QPointF(3, -8)
                symbols.padlock(self.painter, corner)


def multiples(step: float, low: float, high: float) -> list[float]:
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


@lru_cache(maxsize=4)
def _outlines(rects: tuple[Rect, ...]) -> list[list[tuple[float, float]]]:
    return _rings(shapely.union_all([shapely.box(*rect) for rect in rects]))


def _rings(region: BaseGeometry) -> list[list[tuple[float, float]]]:
    rings = shapely.get_rings(shapely.get_parts(region))
    return [[(x, y) for x, y in shapely.get_coordinates(ring).tolist()] for ring in rings]
