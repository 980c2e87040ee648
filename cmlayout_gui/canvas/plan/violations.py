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
from cmlayout_gui.canvas.plan.labels import BoxIndex, Label
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.checks.access import NoAccess
from cmlayout_gui.model.checks.check import Violation, mention
from cmlayout_gui.model.checks.rules import BrokenRule
from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.model.text.wording import listing, measure

_MOST_PAINTED = 2000
"""Only this many violations are painted, so that a layout with very many stays quick to draw."""
_MOST_EXPLAINED = 6
"""Only this many violations get a tag that explains them, so that the words do not hide the plan."""
_LEAST_HATCHED = 4.0
"""A hatched region is drawn at least this many pixels wide and high, so that the smallest overlap shows."""
_TAG_TEXT = 11
"""The size of a tag's text, in pixels."""
_TAG_HEIGHT = 17
"""The height of a tag, in pixels."""
_WIDEST_TAG = 380
"""A tag's text is elided beyond this many pixels."""


def paint_reach(painter: QPainter, scene: Scene, viewport: Viewport) -> None:
    """Shade where the cart can still go, while there is a machine that it cannot get to."""
    if scene.reach:
        painter.save()
        painter.setTransform(QTransform(viewport.scale, 0, 0, -viewport.scale, viewport.x, viewport.y), combine=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillPath(_reach_path(scene.reach), colours.reach)
        painter.restore()


@lru_cache(maxsize=1)
def _reach_path(travel: Travel) -> QPainterPath:
    """Convert the cart's reachable region to a path.

    Adding thousands of points one by one would cost a frame. So this writes the bytes that QDataStream uses for a
    path: the number of elements, then the type (0 moves, 1 draws a line) and point of each, and two closing integers.
    """
    rings = shapely.get_rings(shapely.get_parts(travel.region))
    xy, ring_of_point = shapely.get_coordinates(rings, return_index=True)
    elements = np.empty(len(xy), [("draws", ">i4"), ("xy", ">f8", 2)])
    elements["draws"] = np.diff(ring_of_point, prepend=-1) == 0
    elements["xy"] = xy
    start_and_fill_rule = bytes(8)
    path = QPainterPath()
    QDataStream(QByteArray(len(xy).to_bytes(4, "big") + elements.tobytes() + start_and_fill_rule)) >> path
    return path


class ViolationPainter:
    """Marks the violations of a scene in red. Missing access and broken rules also get a tag that explains them."""

    def __init__(self, painter: QPainter, scene: Scene, viewport: Viewport, area: QRectF, clip: QRectF) -> None:
        self.painter = painter
        self.scene = scene
        self.viewport = viewport
        self.area = area
        self.clip = clip

    def paint(self, labels: dict[Ref, Label], first: Collection[Ref]) -> None:
        """Paint over the items and their `labels`. Violations that involve the `first` items are explained first."""
        painter = self.painter
        plant = self.scene.plant
        violations = [violation for violation in self.scene.violations if violation.footprints][:_MOST_PAINTED]
        refs = dict.fromkeys(ref for v in violations for ref in v.parties if ref.kind in ("cells", "machines"))
        # The hatching goes between a label's backing and its text.
        covered = [labels[ref] for ref in refs if ref in labels and ref.kind == "machines"]
        for label in covered:
            label.draw_backing(painter)
        for rect in (rect for violation in violations for rect in _hatched_rects(violation)):
            box = self.viewport.box(rect)
            # An overlap as thin as a rounding error must show too.
            grow_x = max(0.0, _LEAST_HATCHED - box.width()) / 2
            grow_y = max(0.0, _LEAST_HATCHED - box.height()) / 2
            box = box.adjusted(-grow_x, -grow_y, grow_x, grow_y).intersected(self.clip)
            if not box.isEmpty():
                symbols.fault(painter, box)
        self._paint_outlines([plant.item(ref).body for ref in refs], Qt.PenStyle.SolidLine)
        for violation in violations:
            if isinstance(violation, NoAccess) and self._violation_box(violation).intersects(self.clip):
                symbols.cart(painter, self.viewport.box(violation.obstruction.cart))
        explained = [
            v
            for v in violations
            if isinstance(v, NoAccess | BrokenRule) and self._violation_box(v).intersects(self.area)
        ]
        explained = sorted(explained, key=lambda violation: not any(ref in first for ref in _involved(violation)))
        notes = [self._explain(violation) for violation in explained[:_MOST_EXPLAINED]]
        for label in covered:
            label.draw(painter)
        if notes and self.scene.labelled:
            taken = BoxIndex(self.area)
            keep_visible = [*(label.box for label in labels.values()), *(near for _, near in notes)]
            for text, near in notes:
                self._paint_tag(text, near, taken, keep_visible)

    def _violation_box(self, violation: Violation) -> QRectF:
        """Return the box round the item at fault and the first footprint that the violation names."""
        body = self.scene.plant.item(violation.refs[0]).body
        return self.viewport.box(Rect.around([body, violation.footprints[0]]))

    def _paint_outlines(self, rects: list[Rect], style: Qt.PenStyle) -> None:
        self.painter.setPen(theme.pen(colours.fault, 1.6, style))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        boxes = (self.viewport.box(rect).intersected(self.clip) for rect in rects)
        self.painter.drawRects([box for box in boxes if not box.isEmpty()])

    def _explain(self, violation: NoAccess | BrokenRule) -> tuple[str, QRectF]:
        """Draw what shows the cause of a violation. Return the text of its tag, and the box that the tag belongs to."""
        if isinstance(violation, BrokenRule):
            return self._explain_rule(violation)
        obstruction = violation.obstruction
        placed = self.scene.footprints.rects
        blockers = [self.scene.plant.item(item.ref).body for item in obstruction.items[:8] if item.ref in placed]
        self._paint_outlines(blockers, Qt.PenStyle.DashLine)
        causes = [mention(item) for item in obstruction.items]
        if obstruction.wall:
            causes.append("the wall")
        names = listing(causes, 3)
        machine = obstruction.machine.id
        if obstruction.covered:
            text = f"No room for the cart at {machine}: {names} in the way"
        elif obstruction.items:
            text = f"{machine} is walled in by {names}"
        else:
            text = f"The cart cannot get to {machine}"
        return text, self._violation_box(violation)

    def _explain_rule(self, violation: BrokenRule) -> tuple[str, QRectF]:
        painter = self.painter
        viewport = self.viewport
        rule = violation.rule
        near = self._violation_box(violation)
        if math.isinf(violation.missing):
            return f"{rule.id}: there is no other {rule.other}", near
        self._paint_outlines(list(violation.footprints[1:]), Qt.PenStyle.SolidLine)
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

    def _paint_tag(self, text: str, near: QRectF, taken: BoxIndex, keep_visible: list[QRectF]) -> None:
        """Paint a tag beside the box `near`, clear of the tags that are `taken`.

        Of the free places, the one that covers the fewest of `keep_visible` is used. If none is free, the tag is left
        out.
        """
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
        free = [spot for spot in spots if area.contains(spot) and not taken.meets(spot)]
        if not free:
            return
        keep_visible = list(filter(near.adjusted(-width, -30, width, 30).intersects, keep_visible))
        tag = min(free, key=lambda spot: sum(map(spot.intersects, keep_visible)))
        taken.add(tag)
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(colours.fault)
        self.painter.drawRoundedRect(tag, 3, 3)
        draw_text(self.painter, tag.center() + QPointF(0, 4), text, _TAG_TEXT, colours.paper, align=0.5)


def _involved(violation: Violation) -> Iterator[Ref]:
    yield from violation.parties
    if isinstance(violation, NoAccess):
        yield from (item.ref for item in violation.obstruction.items)


def _hatched_rects(violation: Violation) -> list[Rect]:
    """Return what to hatch for a violation. Missing access and a rule's distance have marks of their own instead."""
    if isinstance(violation, NoAccess):
        return []
    if isinstance(violation, BrokenRule) and violation.rule.kind != "inside":
        return [violation.footprints[0]] if violation.refs[0].kind == "machines" else []
    return _cut_into_strips(violation.region) if violation.region else []


def _cut_into_strips(region: BaseGeometry) -> list[Rect]:
    """Cut a region with axis-parallel edges into upright strips."""
    corners = shapely.get_coordinates(region)
    if len(corners) <= 5:
        return [Rect(*region.bounds)] if len(corners) else []
    corner_xs, _ = corners.T
    xs = np.unique(corner_xs)
    _, bottom, _, top = region.bounds
    bands = [shapely.box(left, bottom, right, top) for left, right in pairwise(xs.tolist())]
    strips = shapely.get_parts(shapely.intersection(bands, region))
    return [Rect(*strip.bounds) for strip in strips if strip.area > 0]
