"""Paint the violations: the region at fault and, for access and rules, who is involved and what is missing."""

import math
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely
from PySide6.QtCore import QByteArray, QDataStream, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QTransform
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.text import draw_text, elided, text_width
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.canvas.plan.labels import Label, Occupied
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.checks.access import NoAccess
from cmlayout_gui.model.checks.check import Violation, mention
from cmlayout_gui.model.checks.rules import BrokenRule
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.text.wording import listing, measure

_MOST_FAULTS = 2000
_MOST_EXPLAINED = 6
_SLIVER = 4.0
_TAG_TEXT = 11
_TAG_HEIGHT = 17
_WIDEST_TAG = 380


def paint_reach(painter: QPainter, scene: Scene, viewport: Viewport) -> None:
    """Where the cart can still go, while there is a machine that it cannot get to."""
    if scene.reach:
        painter.save()
        painter.setTransform(QTransform(viewport.scale, 0, 0, -viewport.scale, viewport.x, viewport.y), combine=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillPath(_reach_path(scene.reach), colours.reach)
        painter.restore()


@lru_cache(maxsize=1)
def _reach_path(travel: Travel) -> QPainterPath:
    """Through Qt's serial form of a path, as making thousands of points one by one would cost a frame."""
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(travel.region)), return_index=True)
    elements = np.empty(len(xy), [("draws", ">i4"), ("xy", ">f8", 2)])
    path = QPainterPath()
    elements["draws"] = np.diff(ring, prepend=-1) == 0
    elements["xy"] = xy
    start_and_fill_rule = bytes(8)
    QDataStream(QByteArray(len(xy).to_bytes(4, "big") + elements.tobytes() + start_and_fill_rule)) >> path
    return path


class FaultPainter:
    def __init__(self, painter: QPainter, scene: Scene, viewport: Viewport, area: QRectF, clip: QRectF) -> None:
        self.painter = painter
        self.scene = scene
        self.viewport = viewport
        self.area = area
        self.clip = clip

    def paint(self, labels: dict[Ref, Label], first: Collection[Ref]) -> None:
        """Only a few are explained, lest the words hide the plan. Those that involve the `first` items lead."""
        painter = self.painter
        plant = self.scene.plant
        violations = [violation for violation in self.scene.violations if violation.footprints][:_MOST_FAULTS]
        refs = dict.fromkeys(ref for v in violations for ref in v.parties if ref.kind in ("cells", "machines"))
        # The hatching goes between a label's backing and its text.
        covered = [labels[ref] for ref in refs if ref in labels and ref.kind == "machines"]
        for label in covered:
            label.draw_backing(painter)
        for rect in (rect for violation in violations for rect in _hatched(violation)):
            box = self.viewport.box(rect)
            # A sliver of a rounding error must show too.
            grow_x = max(0.0, _SLIVER - box.width()) / 2
            grow_y = max(0.0, _SLIVER - box.height()) / 2
            box = box.adjusted(-grow_x, -grow_y, grow_x, grow_y).intersected(self.clip)
            if not box.isEmpty():
                symbols.fault(painter, box)
        self._outline([plant.item(ref).body for ref in refs], Qt.PenStyle.SolidLine)
        for violation in violations:
            if isinstance(violation, NoAccess) and self._box(violation).intersects(self.clip):
                symbols.cart(painter, self.viewport.box(violation.obstruction.cart))
        told = [v for v in violations if isinstance(v, NoAccess | BrokenRule) and self._box(v).intersects(self.area)]
        told = sorted(told, key=lambda violation: not any(ref in first for ref in _involved(violation)))
        notes = [self._explain(violation) for violation in told[:_MOST_EXPLAINED]]
        for label in covered:
            label.draw(painter)
        if notes and self.scene.labelled:
            taken = Occupied(self.area)
            wanted = [*(label.box for label in labels.values()), *(near for _, near in notes)]
            for text, near in notes:
                self._tag(text, near, taken, wanted)

    def _box(self, violation: Violation) -> QRectF:
        body = self.scene.plant.item(violation.refs[0]).body
        return self.viewport.box(Rect.around([body, violation.footprints[0]]))

    def _outline(self, rects: list[Rect], style: Qt.PenStyle) -> None:
        self.painter.setPen(theme.pen(colours.fault, 1.6, style))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        boxes = (self.viewport.box(rect).intersected(self.clip) for rect in rects)
        self.painter.drawRects([box for box in boxes if not box.isEmpty()])

    def _explain(self, violation: NoAccess | BrokenRule) -> tuple[str, QRectF]:
        """Draws what it takes. Returns the words, and what they belong beside."""
        if isinstance(violation, BrokenRule):
            return self._rule(violation)
        found = violation.obstruction
        rects = self.scene.footprints.rects
        self._outline(
            [self.scene.plant.item(i.ref).body for i in found.items[:8] if i.ref in rects], Qt.PenStyle.DashLine
        )
        names = listing([*map(mention, found.items), *(["the wall"] if found.wall else [])], 3)
        name = found.machine.id
        if found.covered:
            return f"No room for the cart at {name}: {names} in the way", self._box(violation)
        return f"{name} is walled in by {names}" if found.items else f"The cart cannot get to {name}", self._box(
            violation
        )

    def _rule(self, violation: BrokenRule) -> tuple[str, QRectF]:
        painter = self.painter
        viewport = self.viewport
        rule = violation.rule
        near = self._box(violation)
        if math.isinf(violation.missing):
            return f"{rule.id}: there is no other {rule.other}", near
        self._outline(list(violation.footprints[1:]), Qt.PenStyle.SolidLine)
        if gap := violation.gap:
            limit = viewport.box(violation.footprints[1].grown(rule.distance))
            radius = viewport.scale * rule.distance
            # Dashing a line that is far longer than the view would take seconds.
            if rule.kind != "wall" and radius and max(limit.width(), limit.height()) < 4 * self.clip.width():
                painter.save()
                painter.setClipRect(viewport.box(self.scene.plant.floor.rect))
                painter.setPen(theme.pen(theme.faded(colours.fault, 0.7), 1, Qt.PenStyle.DashLine))
                painter.drawRoundedRect(limit, radius, radius)
                painter.restore()
            symbols.dimension(painter, QLineF(viewport.pixel(gap[0]), viewport.pixel(gap[1])), colours.fault, 1.8)
        fault = {"apart": "too close", "inside": "outside"}.get(rule.kind, "too far")
        missing = measure(violation.missing, self.scene.plant.units)
        return f"{violation.refs[0].id} is {missing} {fault}: {rule.id}", near

    def _tag(self, text: str, near: QRectF, taken: Occupied, wanted: list[QRectF]) -> None:
        """In the free place nearby that hides the least of what is wanted. Without one, it is left out."""
        text = elided(text, _WIDEST_TAG, _TAG_TEXT)
        area = self.area
        width = text_width(text, _TAG_TEXT) + 10
        near = near.intersected(area)
        middle = near.center().x() - width / 2
        level = near.center().y() - _TAG_HEIGHT / 2
        above = near.top() - _TAG_HEIGHT - 4
        below = near.bottom() + 4
        corners = [(x, y) for x in (middle, near.left(), near.right() - width) for y in (below, above)]
        corners += [(near.right() + 4, level), (near.left() - 4 - width, level)]
        spots = [QRectF(min(max(x, area.left()), area.right() - width), y, width, _TAG_HEIGHT) for x, y in corners]
        if not (free := [spot for spot in spots if area.contains(spot) and not taken.meets(spot)]):
            return
        wanted = list(filter(near.adjusted(-width, -30, width, 30).intersects, wanted))
        taken.add(tag := min(free, key=lambda spot: sum(map(spot.intersects, wanted))))
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(colours.fault)
        self.painter.drawRoundedRect(tag, 3, 3)
        draw_text(self.painter, tag.center() + QPointF(0, 4), text, _TAG_TEXT, colours.paper, align=0.5)


def _involved(violation: Violation) -> Iterator[Ref]:
    yield from violation.parties
    if isinstance(violation, NoAccess):
        yield from (item.ref for item in violation.obstruction.items)


def _hatched(violation: Violation) -> list[Rect]:
    """The cart has a mark of its own, and so has the distance that a rule is about."""
    if isinstance(violation, NoAccess):
        return []
    if isinstance(violation, BrokenRule) and violation.rule.kind != "inside":
        return [violation.footprints[0]] if violation.refs[0].kind == "machines" else []
    return _rectangles(violation.region) if violation.region else []


def _rectangles(region: BaseGeometry) -> list[Rect]:
    """Cut a region with axis-parallel edges into upright strips."""
    corners = shapely.get_coordinates(region)
    if len(corners) <= 5:
        return [Rect(*region.bounds)] if len(corners) else []
    xs = np.unique(corners[:, 0])
    _, bottom, _, top = region.bounds
    bands = [shapely.box(left, bottom, right, top) for left, right in pairwise(xs.tolist())]
    strips = shapely.get_parts(shapely.intersection(bands, region))
    return [Rect(*strip.bounds) for strip in strips if strip.area > 0]
