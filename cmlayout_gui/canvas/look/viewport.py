"""The mapping between the floor, where y points up, and pixels, where it points down."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF

from cmlayout_gui.model.geometry import Point, Rect, round_step

_GRID_PIXELS = 6
"""Grid lines are at least about this many pixels apart."""


@dataclass(frozen=True)
class Viewport:
    """Converts between the floor and the screen. Points and rects are on the floor, and pixels and boxes on screen."""

    scale: float
    """The number of pixels for each unit of length."""
    x: float
    """With `y`, this is the pixel at which the floor's origin lies."""
    y: float

    @classmethod
    def fitting(cls, rect: Rect, area: QRectF) -> "Viewport":
        scale = min(max(1.0, area.width()) / rect.length, max(1.0, area.height()) / rect.width)
        return cls(scale, area.center().x() - scale * rect.centre[0], area.center().y() + scale * rect.centre[1])

    @property
    def grid_step(self) -> float:
        """The grid follows the zoom, so that what snaps is what is seen."""
        return round_step(_GRID_PIXELS / self.scale)

    def pixel(self, point: Point) -> QPointF:
        return QPointF(self.x + self.scale * point[0], self.y - self.scale * point[1])

    def box(self, rect: Rect) -> QRectF:
        left, bottom, right, top = rect
        scale = self.scale
        return QRectF(self.x + scale * left, self.y - scale * top, scale * (right - left), scale * (top - bottom))

    def point(self, pixel: QPointF) -> Point:
        return (pixel.x() - self.x) / self.scale, (self.y - pixel.y()) / self.scale

    def rect(self, box: QRectF) -> Rect:
        return Rect.between(self.point(box.topLeft()), self.point(box.bottomRight()))

    def panned(self, by: QPointF) -> "Viewport":
        return Viewport(self.scale, self.x + by.x(), self.y + by.y())

    def zoomed(self, factor: float, at: QPointF) -> "Viewport":
        return Viewport(self.scale * factor, at.x() + (self.x - at.x()) * factor, at.y() + (self.y - at.y()) * factor)
