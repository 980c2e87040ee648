"""The hall's drawing or picture, under the plan."""

import base64
import math
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QBuffer, QByteArray, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from cmlayout_gui.canvas.look.text import draw_text
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant, Underlay
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.drawings.drawing import Drawing, Layer, Lettering
from cmlayout_gui.storage.drawings.opening import CAD_SUFFIXES, PICTURE_SUFFIXES, read_drawing
from cmlayout_gui.storage.drawings.reading import check_storable
from cmlayout_gui.storage.drawings.segments import segments_of
from cmlayout_gui.storage.files import FileError, read_file
from solvers.problem import Floats

SUFFIXES = (*CAD_SUFFIXES, *PICTURE_SUFFIXES)
MOST_PIXELS = 150_000_000
"""A picture with more pixels than this is refused, to bound the memory that it takes."""
_CAPITAL = 0.72
"""The height of a capital letter, as a share of the font's size. A drawing gives text by that height."""
_FONT = 40
"""A drawing's text is set in this size, and then scaled to its own."""


class UnderlayPicture:
    """An underlay's data, ready to paint. Raises ValueError if it is damaged."""

    def __init__(self, kind: str, data: str) -> None:
        self.layers: dict[str, Layer] = {}
        self.drawing: Drawing | None = None
        self._paths: dict[str, QPainterPath] = {}
        self._images: list[QImage] = []  # This is a mipmap: each image is half as wide as the one before.
        if kind == "image":
            image = _image(base64.b64decode(data))
            self._images.append(image)
            self.length = float(image.width())
            self.width = float(image.height())
        else:
            drawing = Drawing.decoded(data)
            self.drawing = drawing
            self.length = drawing.length
            self.width = drawing.width
            self.layers = drawing.layers

    def rect(self, underlay: Underlay) -> Rect:
        x = underlay.x
        y = underlay.y
        scale = underlay.scale
        return Rect(x, y, x + scale * self.length, y + scale * self.width)

    def straight_lines(self, underlay: Underlay) -> Floats:
        """Return the level and upright lines to snap to, as rows of left, bottom, right and top on the floor."""
        return _straight_lines(self, underlay.hidden_layers) * underlay.scale + [underlay.x, underlay.y] * 2

    def paint(self, painter: QPainter, underlay: Underlay, viewport: Viewport, area: QRectF) -> None:
        box = viewport.box(self.rect(underlay))
        scale = viewport.scale * underlay.scale
        painter.save()
        painter.setClipRect(area)
        painter.setOpacity(underlay.opacity)
        if self._images:
            self._paint_image(painter, box, area)
        for name, layer in self.layers.items():
            if name not in underlay.hidden_layers:
                if layer.lines:
                    self._paint_lines(painter, name, box.bottomLeft(), scale)
                for text in layer.texts:
                    _paint_text(painter, text, box.bottomLeft(), scale, area)
        painter.restore()

    def _paint_image(self, painter: QPainter, box: QRectF, area: QRectF) -> None:
        """Paint the image from the level of the mipmap that suits the zoom.

        Qt's smoothing reads only four pixels, so it loses thin lines in a picture that is reduced by more than half.
        """
        level = max(0, int(math.log2(self.length / max(1.0, box.width() * painter.deviceTransform().m11()))))
        while len(self._images) <= level and min(self._images[-1].width(), self._images[-1].height()) > 8:
            last = self._images[-1]
            self._images.append(last.scaledToWidth(last.width() // 2, Qt.TransformationMode.SmoothTransformation))
        image = self._images[: level + 1][-1]
        seen = box.intersected(area)
        across = image.width() / box.width()
        down = image.height() / box.height()
        source = QRectF(
            (seen.x() - box.x()) * across, (seen.y() - box.y()) * down, seen.width() * across, seen.height() * down
        )
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        if not seen.isEmpty():
            painter.drawImage(seen, image, source)

    def _paint_lines(self, painter: QPainter, name: str, origin: QPointF, scale: float) -> None:
        if name not in self._paths:
            path = QPainterPath()
            for line in self.layers[name].lines:
                path.addPolygon(QPolygonF([QPointF(x, y) for x, y in line.tolist()]))
            self._paths[name] = path
        # A cosmetic pen is quicker, but some viewers of an SVG would scale it with the drawing.
        on_screen = isinstance(painter.device(), QPixmap)
        pen = QPen(colours.ink, 1 if on_screen else 1 / scale)
        pen.setCosmetic(on_screen)
        painter.save()
        painter.translate(origin)
        painter.scale(scale, -scale)
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(self._paths[name])
        painter.restore()


def picture_of(underlay: Underlay | None) -> UnderlayPicture | None:
    """Return the decoded underlay, or None if there is none or it is damaged."""
    picture = _picture(underlay.kind, underlay.data) if underlay else None
    return picture if isinstance(picture, UnderlayPicture) else None


@lru_cache(maxsize=2)
def _picture(kind: str, data: str) -> UnderlayPicture | str:
    """Decode an underlay, or return what is wrong with it, so that a failure is cached too."""
    try:
        return UnderlayPicture(kind, data)
    except ValueError as error:
        return str(error)


@lru_cache(maxsize=1)
def _straight_lines(picture: UnderlayPicture, hidden: tuple[str, ...]) -> Floats:
    lines = (line for name, layer in picture.layers.items() if name not in hidden for line in layer.lines)
    starts, ends = np.hsplit(segments_of([line for line in lines if len(line)]), 2)
    along_an_axis = np.abs(starts - ends).min(axis=1) <= 1e-6 * picture.length
    rects: Floats = np.hstack([np.minimum(starts, ends), np.maximum(starts, ends)])[along_an_axis]
    return rects


class LoadedUnderlay(NamedTuple):
    underlay: Underlay
    remark: str
    """A sentence that tells the user what was assumed."""
    warnings: Sequence[str] = ()


def read_underlay(path: Path, plant: Plant, progress: Progress) -> LoadedUnderlay:
    """Read a drawing or a picture, and place it under the plant. Raises FileError."""
    if path.suffix.lower() in CAD_SUFFIXES:
        reading = read_drawing(path, progress)
        loaded = LoadedUnderlay(*reading.under(plant), reading.warnings)
        picture_of(loaded.underlay)  # This fills the cache in the background, so that the first paint need not.
        return loaded
    data = base64.b64encode(read_file(path)).decode()
    check_storable(str(path), data)
    picture = _picture("image", data)
    if isinstance(picture, str):
        raise FileError(f"Cannot open {path}: {picture}.")
    scale = min(plant.floor.length / picture.length, plant.floor.width / picture.width)
    remark = f"{path.name} is only fitted to the floor. Calibrate it with two points whose distance you know."
    return LoadedUnderlay(Underlay(name=path.name, kind="image", scale=scale, data=data), remark)


def _image(data: bytes) -> QImage:
    buffer = QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)  # a phone notes which way up it was held
    QImageReader.setAllocationLimit(4 * MOST_PIXELS // 2**20 + 1)
    if not data.startswith((b"\x89PNG", b"\xff\xd8")):
        raise ValueError("it is no PNG or JPEG picture, and no DXF drawing")
    size = reader.size()
    if size.width() * size.height() > MOST_PIXELS:
        raise ValueError(f"it has {size.width():,} × {size.height():,} pixels, and the limit is {MOST_PIXELS:,} in all")
    image = reader.read()
    if image.isNull():
        raise ValueError(f"it is damaged ({reader.errorString()})")
    return image


def _paint_text(painter: QPainter, text: Lettering, origin: QPointF, scale: float, area: QRectF) -> None:
    size = text.height * scale / _CAPITAL
    at = origin + QPointF(text.x * scale, -text.y * scale)
    reach = size * len(text.text)
    if not (3 < size < 2000 and area.adjusted(-reach, -reach, reach, reach).contains(at)):
        return
    lines = text.text.splitlines()
    height = _FONT * (_CAPITAL + 1.2 * (len(lines) - 1))
    painter.save()
    painter.translate(at)
    painter.rotate(-text.angle)
    painter.scale(size / _FONT, size / _FONT)
    for number, line in enumerate(lines):
        draw_text(
            painter,
            QPointF(0, _FONT * (_CAPITAL + 1.2 * number) - (1 - text.up) * height),
            line,
            _FONT,
            align=text.along,
        )
    painter.restore()
