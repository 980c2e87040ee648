"""What a block, or a whole drawing, shows."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cmlayout_gui.storage.drawings.drawing import Lettering
from solvers.problem import Floats


class Stroke(NamedTuple):
    layer: str
    points: Floats
    aid: bool = False


class TracedBlock(NamedTuple):
    name: str
    tags: list[str]
    angle: float
    depth: int
    first: int  # its slice of the strokes
    last: int


@dataclass
class Figure:
    """A matrix is 3 × 2: where the x axis, the y axis and the origin go."""

    strokes: list[Stroke] = field(default_factory=list)
    texts: list[tuple[str, Lettering]] = field(default_factory=list)  # with their layers
    references: list[TracedBlock] = field(default_factory=list)
    swings: list[Stroke] = field(default_factory=list)  # quarter circles, each as its centre and its two ends
    dimensions: list[tuple[float, str]] = field(default_factory=list)  # what each measures, and what it reads
    points: int = 0

    def add(self, other: "Figure", matrix: Floats, layer: str, whole: bool = False) -> None:
        """Its layer 0 becomes this layer; with `whole`, all its layers do."""
        linear = matrix[:2]
        shift = matrix[2]
        start = len(self.strokes)
        scale = math.sqrt(abs(_determinant(matrix)))

        def on(own: str) -> str:
            return layer if whole or own == "0" else own

        for mine, theirs in ((self.strokes, other.strokes), (self.swings, other.swings)):
            mine += [Stroke(on(own), points @ linear + shift, aid) for own, points, aid in theirs]
        self.texts += [(on(own), _moved(text, matrix)) for own, text in other.texts]
        self.references += [
            TracedBlock(name, tags, turned(angle, matrix), depth, first + start, last + start)
            for name, tags, angle, depth, first, last in other.references
        ]
        self.dimensions += [(length * scale, text) for length, text in other.dimensions]
        self.points += other.points

    def clipped(self, region: BaseGeometry, inverted: bool) -> "Figure":
        """A text shows whole or not at all, by the point that it is set at."""
        shapely.prepare(region)

        def shows(x: float, y: float) -> bool:
            return bool(shapely.intersects_xy(region, x, y)) != inverted

        kept = list[Stroke]()
        starts = []
        for stroke in self.strokes:
            starts.append(len(kept))
            line = shapely.LineString(stroke.points)
            if region.disjoint(line) if inverted else region.covers(line):
                kept.append(stroke)
            elif inverted or region.intersects(line):
                pieces = shapely.get_parts(line.difference(region) if inverted else line.intersection(region))
                kept += [stroke._replace(points=shapely.get_coordinates(piece)) for piece in pieces if piece.length]
        starts.append(len(kept))
        return Figure(
            kept,
            [(layer, text) for layer, text in self.texts if shows(text.x, text.y)],
            [each._replace(first=starts[each.first], last=starts[each.last]) for each in self.references],
            [swing for swing in self.swings if shows(*swing.points[0])],
            self.dimensions,
            self.points,
        )


def turned(angle: float, matrix: Floats) -> float:
    """Where the back of something at this angle points afterwards decides, so a mirrored machine keeps its front."""
    x, y = np.array([-math.sin(math.radians(angle)), math.cos(math.radians(angle))]) @ matrix[:2]
    return round(math.degrees(math.atan2(-x, y)), 6) % 360


def _determinant(matrix: Floats) -> float:
    return float(matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0])


def _moved(text: Lettering, matrix: Floats) -> Lettering:
    """It stays readable in a mirrored block."""
    x, y = (np.array([text.x, text.y, 1.0]) @ matrix).tolist()
    up = np.array([-math.sin(math.radians(text.angle)), math.cos(math.radians(text.angle))]) @ matrix[:2]
    along = 1 - text.along if _determinant(matrix) < 0 else text.along
    return Lettering(text.text, x, y, text.height * math.hypot(*up), turned(text.angle, matrix), along, text.up)
