"""The document's plan on screen, with zoom and pan. It edits nothing."""

import html
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QHelpEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QRegion,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from cmlayout_gui.canvas import overlays
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.markup import painting
from cmlayout_gui.canvas.name_tags import paint_name_tags
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.labels import Label
from cmlayout_gui.canvas.plan.obstacles import OBSTACLE_STYLES
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.canvas.scene_builder import SceneBuilder
from cmlayout_gui.document.document import Document, Selectable
from cmlayout_gui.model.change import Change
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import Area, Item, Machine, Obstacle, Plant, Ref, noun
from cmlayout_gui.model.text.wording import measure, number

_FLOOR_PIXELS = (60, 2_000_000)
"""The floor's longer side can be zoomed to between these numbers of pixels."""
_SETTLING_MILLISECONDS = 150
"""A plant of many machines gets all its labels only once zooming and panning have paused for this long."""
_MANY_MACHINES = 100
"""A plant of up to this many machines gets all its labels at once."""
_REACH = 3
"""A click may miss a tiny item by this many pixels."""


class _BaseLayer(NamedTuple):
    """The plan's base layer, and what it was painted from."""

    plant: Plant
    key: object
    pixmap: QPixmap
    labels: dict[Ref, Label]


class PlanView(QWidget):
    """Draws the document's plan. It caches the lower layers of `PlanPainter` as pixmaps."""

    view_changed = Signal()

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.viewport = Viewport(1, 0, 0)
        self._fitted = True  # The plan is kept fitted to the window until the user zooms or pans.
        self._scene_builder = SceneBuilder(document)
        self._ground: tuple[object, QPixmap] | None = None
        self._base: _BaseLayer | None = None
        self._pointed_at: list[Ref] = []  # the machine under the pointer, if any
        self._cart: tuple[object, QPixmap] | None = None
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING_MILLISECONDS)
        self._settling.timeout.connect(self.update)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 220)
        self.setAccessibleName("Floor plan")
        document.opened.connect(self.fit)
        document.opened.connect(self._start_afresh)
        document.busy_changed.connect(self._start_afresh)
        document.changed.connect(self._follow)
        document.view.fit_requested.connect(self.fit)
        document.view.zoom_requested.connect(self.zoom)
        document.view.frame_requested.connect(self.zoom_to)
        signals = (document.selection_changed, document.routed, document.edited, document.busy_changed)
        for signal in (*signals, document.assessed, document.view.changed):
            signal.connect(self.update)

    @property
    def area(self) -> QRectF:
        """The part within the rulers."""
        return QRectF(self.rect()).adjusted(overlays.RULER, overlays.RULER, 0, 0)

    def scene(self) -> Scene:
        return self._scene_builder.scene(self.viewport, self.area, navigating=self._settling.isActive())

    def fit(self) -> None:
        extent = Scene(self.document.shown, self.document.assessment.footprints).extent
        self.set_viewport(Viewport.fitting(extent, self.area.adjusted(20, 20, -20, -34)))
        self._fitted = True

    def zoom(self, factor: float, at: QPointF | None = None) -> None:
        floor = self.document.shown.floor
        pixels = self.viewport.scale * max(floor.length, floor.width)
        factor = min(max(factor, min(1.0, _FLOOR_PIXELS[0] / pixels)), max(1.0, _FLOOR_PIXELS[1] / pixels))
        self.set_viewport(self.viewport.zoomed(factor, self.area.center() if at is None else at))

    def zoom_to(self, rect: Rect, margin: float) -> None:
        """Show a rectangle with some of its surroundings."""
        self.set_viewport(Viewport.fitting(rect.grown(margin * max(rect.length, rect.width)), self.area))

    def centre_on(self, point: Point) -> None:
        self.set_viewport(self.viewport.panned(self.area.center() - self.viewport.pixel(point)))

    def set_viewport(self, viewport: Viewport) -> None:
        self.viewport = viewport
        self._fitted = False
        if len(self.document.shown.machines) > _MANY_MACHINES:
            self._settling.start()
        self.update()
        self.view_changed.emit()

    def item_at(self, pixel: QPointF, to_drag: bool = False) -> Item | None:
        """Return the item that a click at this pixel picks.

        Machines and columns come before cells, those before aisles, and areas last. Among equals, a selected item wins,
        and then the smallest. An area that is not selected can be dragged only by its edge, so that a rubber band can
        start on it.
        """
        plant = self.document.shown
        point = self.viewport.point(pixel)
        reach = _REACH / self.viewport.scale
        near = self.document.assessment.footprints.touching([Rect(*point, *point).grown(reach)])
        items = [plant.item(ref) for _, ref in near]
        selected = self.document.selection
        edges = [i for i in items if isinstance(i, Area) and not i.body.grown(-reach).holds(point)]
        hits = [i for i in items if i in edges or i.body.grown(reach if min(i.extent) < 3 * reach else 0).holds(point)]
        if to_drag:
            hits = [i for i in hits if not isinstance(i, Area) or i in edges or i.ref in selected]
        return min(
            hits,
            key=lambda i: (1 if i in edges else _depth(i), i.ref not in selected, i.length * i.width),
            default=None,
        )

    def ref_at(self, pixel: QPointF, to_drag: bool = False) -> Selectable | None:
        """Return what a click at this pixel picks. Notes and dimensions lie over the items."""
        if markup := painting.markup_at(pixel, self.document.shown, self.viewport):
            return markup
        item = self.item_at(pixel, to_drag)
        return item.ref if item else None

    def resizable_item(self) -> Item | None:
        document = self.document
        if len(document.selection) != 1 or document.selected_markup or document.busy:
            return None
        item = document.shown.item(document.selection[0])
        return item if item.placed and not item.locked else None

    def paintEvent(self, event: QPaintEvent) -> None:
        plant = self.document.shown
        area = self.area
        with QPainter(self) as painter:
            scene = self.scene()
            moving = self._moving()
            base = self._base_for(scene, moving)
            painter.drawPixmap(0, 0, self._with_cart(base, scene))
            labels = PlanPainter(painter, scene, self.viewport, area).paint_top(base.labels, moving)
            boxes = [self.viewport.box(item.body) for item in map(plant.item, self.document.selection) if item.placed]
            overlays.paint_selection(painter, boxes, area, self.resizable_item() is not None)
            for markup in map(plant.markup, self.document.selected_markup):
                painting.paint_selected(painter, markup, plant, self.viewport, area)
            building_items = len(plant.aisles) + len(plant.obstacles) + len(plant.areas)
            if len(self.document.assessment.footprints.rects) == building_items:  # No cell or machine is placed.
                self._paint_hint(painter)
            paint_name_tags(painter, plant, [*self._pointed_at, *scene.selection], labels, self.viewport, area)
            self.paint_gesture(painter)
            self._paint_remarks(painter, scene)
            symbols.scale_bar(painter, area.bottomRight() - QPointF(14, 7), self.viewport.scale, plant.units, 60)
            # The rulers are part of the base. This takes back what was painted over them.
            painter.setClipRegion(QRegion(self.rect()).subtracted(QRegion(area.toRect())))
            painter.drawPixmap(0, 0, base.pixmap)

    def paint_gesture(self, painter: QPainter) -> None:
        """For a subclass to draw over the plan and under the rulers."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitted:
            self.fit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0015 ** event.angleDelta().y(), event.position())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.tip_at(QPointF(event.pos())), self)
            return True
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom(1 + event.value(), event.position())
            return True
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseMove:
            self._point_to(None if event.buttons() or self.document.busy else self.item_at(event.position()))
        elif event.type() == QEvent.Type.Leave:
            self._point_to(None)
        return super().event(event)

    def _point_to(self, item: Item | None) -> None:
        refs = [item.ref] if isinstance(item, Machine) else []
        if refs != self._pointed_at:
            self._pointed_at = refs
            self.update()

    def _moving(self) -> list[Ref]:
        """Return the cells and machines that a drag has moved, or none if the whole base layer must be repainted."""
        document = self.document
        refs = () if document.busy or document.view.proposing else document.previewed
        return sorted(refs) if all(ref.kind in ("cells", "machines") for ref in refs) else []

    def _base_for(self, scene: Scene, moving: list[Ref]) -> _BaseLayer:
        document = self.document
        ratio = self.devicePixelRatioF()
        only_markup = document.selected_markup and not (document.previewed or document.busy or document.view.proposing)
        plant = document.plant if moving or only_markup else scene.plant
        view = (self.viewport, self.size(), ratio, colours.dark, scene.plant.floor, scene.outside, scene.plant.underlay)
        if self._ground is None or self._ground[0] != view:
            self._ground = view, QPixmap(self.size() * ratio)
            self._ground[1].setDevicePixelRatio(ratio)
            self._ground[1].fill(colours.desk)
            with QPainter(self._ground[1]) as painter:
                PlanPainter(painter, scene, self.viewport, self.area).paint_ground(fine_grid=True)
        key = (moving, view, scene.arrows, scene.fades, scene.ways, scene.spaghetti, scene.labelling)
        if self._base is None or self._base.plant is not plant or self._base.key != key:
            pixmap = self._ground[1].copy()
            with QPainter(pixmap) as painter:
                labels = PlanPainter(painter, scene, self.viewport, self.area).paint_base(set(moving))
                overlays.paint_rulers(painter, self.viewport, self.area, plant.units)
            self._base = _BaseLayer(plant, key, pixmap, labels)
        return self._base

    def _with_cart(self, base: _BaseLayer, scene: Scene) -> QPixmap:
        if not (scene.reach or scene.chosen_ways):
            self._cart = None
            return base.pixmap
        key = base.pixmap.cacheKey(), scene.reach, scene.chosen_ways
        if self._cart is None or self._cart[0] != key:
            self._cart = key, base.pixmap.copy()
            with QPainter(self._cart[1]) as painter:
                PlanPainter(painter, scene, self.viewport, self.area).paint_cart()
        return self._cart[1]

    def _follow(self, change: Change) -> None:
        if change.settings and self._fitted:
            self.fit()
        self.update()

    def _start_afresh(self) -> None:
        self._scene_builder = SceneBuilder(self.document)

    def _paint_remarks(self, painter: QPainter, scene: Scene) -> None:
        lines = [f"Green: where {scene.reach.cart} can still go."] if scene.reach else scene.remarks
        for row, line in enumerate(reversed(lines)):
            line = elided(line, self.area.width() - 190, 11)
            at = self.area.bottomLeft() + QPointF(8, -6 - 14 * row)
            painter.fillRect(QRectF(at.x() - 3, at.y() - 11, text_width(line, 11) + 6, 14), colours.desk)
            draw_text(painter, at, line, 11, colours.faint_ink)

    def _paint_hint(self, painter: QPainter) -> None:
        plant = self.document.shown
        if self.document.busy or plant.underlay:
            return
        if plant.machines or plant.cells:
            hint = "Press F5 to lay the plant out, or drag its items in from the left"
        else:
            hint = "Drop your tables or hall drawing here, or drag machines in from the Library"
        at = self.viewport.box(plant.floor.rect).center() - QPointF(0, 60)
        draw_text(painter, at, hint, 14, colours.faint_ink, align=0.5)

    def tip_at(self, pixel: QPointF) -> str:
        if painting.markup_at(pixel, self.document.shown, self.viewport):
            return ""
        item = self.item_at(pixel)
        if item is None:
            return ""
        plant = self.document.shown
        document = self.document
        lines = [item.name if isinstance(item, Machine) and item.name else noun(item).capitalize()]
        lines.append(f"{number(item.length)} × {measure(item.width, plant.units)}{', locked' if item.locked else ''}")
        if not document.busy:
            lines += [v.describe(plant) for v in document.assessment.violations if item.ref in v.parties][:5]
        return f"<p style='white-space:pre'><b>{html.escape(item.id)}</b><br>" + "<br>".join(map(html.escape, lines))


def _depth(item: Item) -> int:
    if isinstance(item, Machine) or (isinstance(item, Obstacle) and OBSTACLE_STYLES[item.kind].upright):
        return 0
    return {"cells": 2, "areas": 4}.get(item.list_name, 3)
