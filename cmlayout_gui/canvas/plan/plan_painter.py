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
from cmlayout_gui.canvas.plan import ghosts, sides, symbols, traffic, violations
from cmlayout_gui.canvas.plan.arrows import OPACITY, ArrowShape, paint_arrows, route_arrows
from cmlayout_gui.canvas.plan.labels import Label
from cmlayout_gui.canvas.plan.obstacles import OBSTACLE_STYLES
from cmlayout_gui.canvas.plan.plan_labels import place_labels
from cmlayout_gui.canvas.plan.scene import Scene, WidthScale
from cmlayout_gui.canvas.plan.underlay import picture_of
from cmlayout_gui.model.geometry import Rect, round_step
from cmlayout_gui.model.plant import Machine, Ref

_WALL_WIDTH = 2.5
"""Walls are drawn this many pixels wide."""
_LEAST_CLEARANCE = 3.5
"""A clearance of fewer pixels than this is not drawn, as it would only blur its machine's edge."""


class PlanPainter:
    """Paints the part of a scene that falls in `area`, in pixels. Lines and text keep their size at every zoom.

    The picture has four layers, so that the canvas can cache the lower ones. The ground is the floor and its underlay.
    The base has all items but the `moving` ones, so it lasts for a whole drag. The cart layer has the cart's reach and
    the highlighted ways, which change only when their thread has an answer. The top has the moving items, the markup
    and the violations, and is painted in every frame.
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
        self.boxes: dict[Ref, QRectF] = {}  # These are the visible items of the layer being painted, in pixels.
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def paint(self) -> None:
        self.paint_ground(fine_grid=False)
        labels = self.paint_base()
        self.paint_cart()
        self.paint_top(labels)

    def paint_ground(self, fine_grid: bool) -> None:
        self._paint_floor(fine_grid)
        underlay = self.scene.plant.underlay
        if underlay and self.scene.labelled and (picture := picture_of(underlay)):
            picture.paint(self.painter, underlay, self.viewport, self.area)

    def paint_base(self, moving: Collection[Ref] = ()) -> dict[Ref, Label]:
        """Paint all that stands still, and return its labels, which the top layer needs."""
        scene = self.scene
        self._paint_aisles()
        still = [arrow for arrow in scene.arrows if arrow.source not in moving and arrow.target not in moving]
        refs = (ref for ref in scene.footprints.rects if ref not in moving)
        return self._paint_items(refs, still, {}, is_base=True)

    def paint_cart(self) -> None:
        scene = self.scene
        violations.paint_reach(self.painter, scene, self.viewport)
        if scene.chosen_ways:
            traffic.paint_chosen_ways(self.painter, scene.chosen_ways, self.viewport, self.clip)

    def paint_top(self, labels: dict[Ref, Label], moving: Collection[Ref] = ()) -> dict[Ref, Label]:
        """Paint the top layer over a base that has these `labels`, and return the labels of both."""
        scene = self.scene
        arrows = [arrow for arrow in scene.arrows if arrow.source in moving or arrow.target in moving]
        if moving:
            labels = self._paint_items((ref for ref in moving if ref in scene.footprints.rects), arrows, labels)
        # A step of a drag has no time to steer round the labels that stand still.
        chosen = self._route_arrows(scene.highlighted, scene.highlighted, labels, {} if moving else labels)
        paint_arrows(self.painter, chosen, theme.faded(colours.accent, 0.85))
        ghosts.paint_ghosts(self.painter, scene, self.viewport, self.area)
        names = (label.box for label in labels.values())
        ghosts.paint_numbers(self.painter, scene, self.viewport, self.area, names, self.largest_text - 2)
        if scene.labelled and not scene.muted:
            paint_markup(self.painter, scene.plant, self.viewport, self.area, self.largest_text - 1)
        violations.ViolationPainter(self.painter, scene, self.viewport, self.area, self.clip).paint(
            labels, scene.selection
        )
        return labels

    def _paint_items(
        self, refs: Iterable[Ref], arrows: list[Arrow], other_labels: dict[Ref, Label], is_base: bool = False
    ) -> dict[Ref, Label]:
        """Paint items with their arrows and labels, and return those labels together with `other_labels`.

        Only the base layer has the cart's ways, and only it has the time to place labels beside their machines.
        """
        scene = self.scene
        self.boxes = self._visible_boxes(refs)
        new_labels = self._place_labels(is_base)
        labels = other_labels | new_labels
        self._paint_bodies(with_ways=is_base)
        shapes = self._route_arrows(arrows, scene.arrows, labels, new_labels)
        # A label's backing normally hides the arrows under it, but it must not hide an arrowhead.
        under_arrows = {ref for shape in shapes for ref in shape.labels_under_head}
        for ref, label in new_labels.items():
            if ref in under_arrows:
                label.draw_backing(self.painter)
        paint_arrows(self.painter, shapes, theme.faded(colours.flow, 0.1 if scene.highlighted else OPACITY))
        if is_base and scene.ways:
            colour = theme.faded(colours.flow, 0.15 if scene.fades else 0.6)
            traffic.paint_blocked(self.painter, scene.ways.blocked, self.viewport, colour)
        for ref, label in new_labels.items():
            if ref not in under_arrows:
                label.draw_backing(self.painter)
            label.draw(self.painter)
        if not scene.muted:
            self._paint_sides()
        self._paint_padlocks(labels)
        return labels

    def _visible_boxes(self, refs: Iterable[Ref]) -> dict[Ref, QRectF]:
        viewport = self.viewport
        rects = self.scene.footprints.rects
        machines = self.scene.plant.machines
        seen = viewport.rect(self.area)
        boxes = {}
        for ref in refs:
            rect = rects[ref]
            if rect.left < seen.right and rect.right > seen.left and rect.bottom < seen.top and rect.top > seen.bottom:
                boxes[ref] = viewport.box(machines[ref.id].body if ref.kind == "machines" else rect)
        return boxes

    def _place_labels(self, is_base: bool) -> dict[Ref, Label]:
        scene = self.scene
        floor = self.viewport.box(scene.plant.floor.rect)
        bands = traffic.band_boxes(scene.ways, self.viewport) if is_base and scene.ways else ()
        boxes = self.boxes if scene.labelled else {}
        markup = covered_boxes(scene.plant, self.viewport, self.largest_text - 1)
        return place_labels(scene, boxes, floor, self.area, self.largest_text, bands, markup, at_rest=is_base)

    def _paint_bodies(self, with_ways: bool) -> None:
        # Boxes a few pixels across are quicker, and clearer, without smoothing.
        smooth = len(self.boxes) < 500 or self.viewport.scale * self.scene.plant.floor.length > 2000
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
        self._paint_cells()
        self._paint_obstacles(upright=False)
        for ref, box in self.boxes.items():
            if ref.kind == "areas":
                symbols.area(self.painter, box.intersected(self.clip))
        if with_ways:
            traffic.paint_ways(self.painter, self.scene, self.viewport, self.clip)
        self._paint_machines()
        self._paint_obstacles(upright=True)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _paint_floor(self, fine_grid: bool) -> None:
        painter = self.painter
        viewport = self.viewport
        floor = self.scene.plant.floor.rect
        box = viewport.box(floor).intersected(self.clip)
        painter.fillRect(box, colours.paper)
        seen = viewport.rect(box)
        fine = viewport.grid_step
        # The major step must be a multiple of the fine one, and a round number too.
        first_digit = f"{fine:e}"[0]
        major = 10 * fine if first_digit == "5" else round_step(5 * fine)
        grids = [(fine, colours.grid), (major, colours.major_grid)] if fine_grid else [(major, colours.grid)]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not fine_grid)
        for step, colour in grids:
            xs = (viewport.x + viewport.scale * x for x in multiples(step, seen.left, seen.right))
            ys = (viewport.y - viewport.scale * y for y in multiples(step, seen.bottom, seen.top))
            painter.setPen(theme.pen(colour))
            painter.drawLines(
                [QLineF(x, box.top(), x, box.bottom()) for x in xs]
                + [QLineF(box.left(), y, box.right(), y) for y in ys]
            )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_walls()

    def _paint_walls(self) -> None:
        """Draw the walls just beyond the hall's floor, which is the floor's rectangle less its outside parts."""
        painter = self.painter
        viewport = self.viewport
        plant = self.scene.plant
        for rect in self.scene.outside:
            painter.fillRect(viewport.box(rect).adjusted(-1, -1, 1, 1).intersected(self.clip), colours.desk)
        hall = shapely.box(*plant.floor.rect).difference(
            shapely.union_all([shapely.box(*r) for r in self.scene.outside])
        )
        painter.setPen(theme.pen(colours.ink, _WALL_WIDTH))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for ring in _rings(hall.buffer(1.2 / viewport.scale, join_style="mitre")):
            painter.drawPolygon([self._clamped(viewport.pixel(point)) for point in ring])

    def _paint_aisles(self) -> None:
        """Fill the aisles, and draw floor tape round their union, so that no tape runs across a crossing."""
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

    def _paint_cells(self) -> None:
        for ref, box in self.boxes.items():
            if ref.kind == "cells":
                shades = self.scene.shades[ref.id]
                symbols.filled(self.painter, box.intersected(self.clip), shades.floor, shades.line, 1.6)

    def _paint_obstacles(self, upright: bool) -> None:
        for ref, box in self.boxes.items():
            if ref.kind == "obstacles":
                style = OBSTACLE_STYLES[self.scene.plant.obstacles[ref.id].kind]
                if style.upright == upright:
                    style.paint(self.painter, box.intersected(self.clip))

    def _paint_machines(self) -> None:
        painter = self.painter
        viewport = self.viewport
        machines = self.scene.plant.machines
        # Machines that have the same cell and colour look alike, and are painted in one call.
        shades: dict[tuple[str, str], theme.Shades] = {}
        bodies: defaultdict[tuple[str, str], list[QRectF]] = defaultdict(list)
        clearances: defaultdict[tuple[str, str], list[QRectF]] = defaultdict(list)
        outlined: list[tuple[Machine, QRectF]] = []
        # Clipping the boxes takes most of the time, and is needless while the whole floor is in sight.
        zoomed = not self.clip.contains(viewport.box(self.scene.plant.floor.rect))
        rects = self.scene.footprints.rects
        least_clearance = _LEAST_CLEARANCE / viewport.scale
        for ref, box in self.boxes.items():
            if ref.kind == "machines":
                machine = machines[ref.id]
                style = (machine.cell, machine.plan_colour)
                if style not in shades:
                    shades[style] = (
                        self.scene.shades_of(machine) if machine.plan_colour else self.scene.shades[machine.cell]
                    )
                if machine.placeholders:
                    symbols.placeholder(painter, box.intersected(self.clip), shades[style])
                elif machine.resizable:
                    symbols.department(painter, box.intersected(self.clip), self.scene.shades_of(machine))
                elif machine.outline_path and box.width() > 8:
                    outlined.append((machine, box))
                else:
                    bodies[style].append(box.intersected(self.clip) if zoomed else box)
                if max(machine.clearances) >= least_clearance and not self.scene.muted:
                    clearances[style].append(viewport.box(rects[ref]).intersected(self.clip))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for style, boxes in clearances.items():
            painter.setPen(theme.pen(theme.faded(shades[style].line, 0.3)))
            painter.drawRects(boxes)
        for style, boxes in bodies.items():
            painter.setPen(theme.pen(shades[style].line))
            painter.setBrush(shades[style].machine)
            painter.drawRects(boxes)
        for machine, box in outlined:
            lines = [[viewport.pixel(machine.on_floor(point)) for point in line] for line in machine.outline()]
            symbols.outlined(painter, box.intersected(self.clip), lines, self.scene.shades_of(machine))

    def _paint_sides(self) -> None:
        plant = self.scene.plant
        for ref, box in self.boxes.items():
            if ref.kind == "machines" and sides.show_on(box):
                machine = plant.machines[ref.id]
                if plant.has_sides(machine):
                    sides.paint_sides(self.painter, machine, box, self.viewport, self.scene.shades_of(machine).text)

    def _route_arrows(
        self, arrows: Sequence[Arrow], among: Sequence[Arrow], labels: dict[Ref, Label], avoided: dict[Ref, Label]
    ) -> list[ArrowShape]:
        """Shape the arrows. Unless the scene has a scale, the busiest arrow `among` those given is the widest."""
        scene = self.scene
        most = max((arrow.trips for arrow in among), default=1.0)
        widest = min(0.6 * self.largest_text, max(3.0, self.viewport.scale * scene.plant.floor.length / 90))
        width_scale = scene.width_scale or WidthScale(most, widest, 1.0)
        return route_arrows(arrows, width_scale, scene, self.viewport, labels, avoided, self.area)

    def _paint_padlocks(self, labels: dict[Ref, Label]) -> None:
        for ref, box in self.boxes.items():
            if box.width() >= 6 and box.height() >= 6 and self.scene.plant.item(ref).locked:
                corner = box.topRight() + QPointF(-3, 3)
                covers_label = ref in labels and labels[ref].box.intersects(QRectF(corner.x() - 8, corner.y(), 8, 10))
                if covers_label or min(box.width(), box.height()) < 16:
                    corner = box.topRight() + QPointF(3, -8)
                symbols.padlock(self.painter, corner)


def multiples(step: float, low: float, high: float) -> list[float]:
    """Return the multiples of `step` from `low` to `high`."""
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


@lru_cache(maxsize=4)
def _outlines(rects: tuple[Rect, ...]) -> list[list[tuple[float, float]]]:
    return _rings(shapely.union_all([shapely.box(*rect) for rect in rects]))


def _rings(region: BaseGeometry) -> list[list[tuple[float, float]]]:
    rings = shapely.get_rings(shapely.get_parts(region))
    return [[(x, y) for x, y in shapely.get_coordinates(ring).tolist()] for ring in rings]
