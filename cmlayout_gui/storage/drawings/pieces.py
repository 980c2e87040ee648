"""What can be picked in a drawing and made a machine: a reference to a block, or else a closed line."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.outlines import outline_text
from cmlayout_gui.model.plant import METRES, Underlay, Unit
from cmlayout_gui.storage.drawings import segments
from cmlayout_gui.storage.drawings.drawing import BlockUse, Drawing
from cmlayout_gui.storage.drawings.reading import rounded
from solvers.problem import Floats

_SIDE = (0.2, 40.0)  # metres, of a machine
_MOST_SHARE = 0.25  # of the drawing's area
_Found = tuple[BlockUse, Rect]


class Piece(NamedTuple):
    """What was picked in the drawing, as it stands on the floor."""

    labels: list[str]  # its attributes, and the texts on it
    block: str
    length: float
    width: float
    x: float
    y: float
    rotation: int
    outline: str
    askew: bool  # it stands at no quarter turn, so its size is that of the upright box round it


class Pieces:
    """Points and boxes are on the floor."""

    def __init__(self, drawing: Drawing, underlay: Underlay, units: Unit) -> None:
        self._underlay = underlay
        self._units = units
        self._layers = {name: layer for name, layer in drawing.layers.items() if name not in underlay.hidden_layers}
        self._aids = {name: set(layer.aids) for name, layer in self._layers.items()}
        self._largest = _MOST_SHARE * drawing.length * drawing.width * underlay.scale**2
        self._blocks = list(self._sized(iter(drawing.blocks)))
        self._loops: list[_Found] | None = None

    def at(self, point: Point) -> list[Piece]:
        """The outermost block there, so a machine and not its motor."""
        hits = [each for each in self._blocks if each[1].holds(point)]
        hits = hits or [each for each in self._closed_lines() if each[1].holds(point)]
        return [self._piece(min(hits, key=lambda hit: (hit[0].depth, hit[1].length * hit[1].width))[0])] if hits else []

    def within(self, box: Rect) -> list[Piece]:
        """Without what lies on another, and without columns and doors. Beside blocks, a closed line needs a label."""

        def inside(found: list[_Found]) -> list[_Found]:
            hits = [each for each in found if each[1].overhang(box) <= 0 and not _is_building(each[0])]
            return sorted(hits, key=lambda hit: (hit[0].depth, -hit[1].length * hit[1].width))

        if not (hits := (blocks := inside(self._blocks)) + inside(self._closed_lines())):
            return []
        shapes = shapely.box(*np.array([rect for _, rect in hits]).T)
        outer, inner = shapely.STRtree(shapes).query(shapes, "covers")
        # A closed line round a block is a cell, or a marking on the floor.
        covered = set(
            np.maximum(outer, inner)[(outer < inner) | (inner < len(blocks)) & (outer >= len(blocks))].tolist()
        )
        return [
            self._piece(block)
            for number, (block, rect) in enumerate(hits)
            if number not in covered and (number < len(blocks) or not blocks or self._labels(rect))
        ]

    def _closed_lines(self) -> list[_Found]:
        if self._loops is None:
            loops = (
                BlockUse("", [], 0.0, 0, {name: (number, number + 1)})
                for name, layer in self._layers.items()
                for number, line in enumerate(layer.lines)
                if len(line) > 3 and (line[0] == line[-1]).all()
            )
            self._loops = list(self._sized(loops))
        return self._loops

    def _sized(self, blocks: Iterator[BlockUse]) -> Iterator[_Found]:
        least, most = (side / METRES[self._units] for side in _SIDE)
        for block in blocks:
            if lines := self._lines(block):
                rect = segments.extent_of(np.vstack(lines))
                short, long = sorted((rect.length, rect.width))
                if least <= short and long <= most and short * long <= self._largest:
                    yield block, rect

    def _lines(self, block: BlockUse) -> list[Floats]:
        underlay = self._underlay
        return [
            line * underlay.scale + (underlay.x, underlay.y)
            for name, (first, last) in block.spans.items()
            if name in self._layers
            for number, line in enumerate(self._layers[name].lines[first:last], first)
            if number not in self._aids[name] and len(line) > 1
        ]

    def _piece(self, block: BlockUse) -> Piece:
        turns = round(block.angle / 90)
        lines = self._lines(block)
        rect = segments.extent_of(np.vstack(lines))
        back = np.linalg.matrix_power(np.array([[0, -1], [1, 0]]), turns % 4)
        sides = np.abs(np.array([rect.length, rect.width]) @ back)
        shares = [shapely.LineString((line - rect.centre) @ back / sides + 0.5).simplify(0.002) for line in lines]
        shares.sort(key=lambda line: -line.length)
        plain = len(shares) == 1 and shares[0].is_closed and math.isclose(shares[0].convex_hull.area, 1, abs_tol=1e-3)
        length, width, x, y = (rounded(value, self._units) for value in (*sides.tolist(), *rect.centre))
        outline = "" if plain else outline_text([(x, y) for x, y in line.coords] for line in shares)
        askew = abs(block.angle - 90 * turns) > 0.5
        return Piece(
            [*block.tags, *self._labels(rect)], block.name, length, width, x, y, turns % 4 * 90, outline, askew
        )

    def _labels(self, rect: Rect) -> list[str]:
        """The texts that stand on it, the largest first."""
        x = self._underlay.x
        y = self._underlay.y
        scale = self._underlay.scale
        texts = (text for layer in self._layers.values() for text in layer.texts)
        on_it = [text for text in texts if rect.holds((x + scale * text.x, y + scale * text.y))]
        labels = (" ".join(text.text.split()) for text in sorted(on_it, key=lambda text: -text.height))
        return [label for label in labels if len(label) <= 60 and any(map(str.isalpha, label))]


def _is_building(block: BlockUse) -> bool:
    kinds = (segments.COLUMNS, segments.OPENINGS, segments.WALLS)
    return all(any(kind.search(layer) for kind in kinds) for layer in block.spans)
