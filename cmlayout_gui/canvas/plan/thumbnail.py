"""A plan as a small picture."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPixmap

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene
from cmlayout_gui.model.checks.footprints import Footprints
from cmlayout_gui.model.plant import Plant


def thumbnail(plant: Plant, size: QSize) -> QPixmap:
    """Painted large and reduced, so that its lines are fine, and without labels, which could not be read."""
    pixmap = QPixmap(size * 2)
    pixmap.fill(colours.paper)
    scene = Scene(plant, Footprints(plant), labelled=False)
    area = QRectF(pixmap.rect())
    with QPainter(pixmap) as painter:
        PlanPainter(painter, scene, Viewport.fitting(scene.extent, area.adjusted(6, 6, -6, -6)), area).paint()
    pixmap.setDevicePixelRatio(2)
    return pixmap
