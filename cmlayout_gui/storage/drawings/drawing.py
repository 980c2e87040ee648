"""A drawing reduced to lines and text, and the form in which a project holds it."""

import base64
import json
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.problem import Floats

_MOST_UNPACKED = 400 * 2**20


class Lettering(NamedTuple):
    text: str
    x: float
    y: float
    height: float  # of a capital
    angle: float  # in degrees, anticlockwise
    along: float  # where (x, y) is in the text: from 0 at the left to 1 at the right
    up: float  # and from 0 at the bottom to 1 at the top


class Layer(NamedTuple):
    lines: list[Floats]  # each is (points, 2)
    texts: list[Lettering]
    aids: Sequence[int] = ()  # those of its lines that show nothing built: dimensions, leaders and axes


class BlockUse(NamedTuple):
    """One reference to a block."""

    name: str
    tags: list[str]  # the values of its attributes, with the one that is most like a name first
    angle: float  # in degrees, anticlockwise
    depth: int  # how many blocks it lies in
    spans: dict[str, tuple[int, int]]  # the slice of each layer's lines that draws it


class Drawing(NamedTuple):
    """Its lower left corner is at the origin. Hidden layers, and strays far from the rest, may lie beyond its size."""

    length: float
    width: float
    layers: dict[str, Layer]
    blocks: Sequence[BlockUse] = ()

    def encoded(self) -> str:
        digits = 8 - int(np.log10(max(self.length, self.width)))
        layers = {
            name: {"lines": [line.round(digits).ravel().tolist() for line in layer.lines], "texts": layer.texts}
            | ({"aids": layer.aids} if layer.aids else {})
            for name, layer in self.layers.items()
        }
        content = {"length": self.length, "width": self.width, "layers": layers, "blocks": self.blocks}
        text = json.dumps(content, separators=(",", ":"))
        return base64.b64encode(zlib.compress(text.encode())).decode()

    @classmethod
    def decoded(cls, data: str) -> "Drawing":
        """Raises ValueError."""
        try:
            content = json.loads(zlib.decompressobj().decompress(base64.b64decode(data), _MOST_UNPACKED))
            layers = {
                name: Layer(
                    [np.array(line, float).reshape(-1, 2) for line in layer["lines"]],
                    [Lettering(str(text), *map(float, figures)) for text, *figures in layer["texts"]],
                    list(map(int, layer.get("aids", ()))),
                )
                for name, layer in content["layers"].items()
            }
            blocks = [
                BlockUse(
                    str(name),
                    list(map(str, tags)),
                    float(angle) % 360,
                    int(depth),
                    {key: (int(first), int(last)) for key, (first, last) in spans.items() if key in layers},
                )
                for name, tags, angle, depth, spans in content.get("blocks", ())
            ]
            drawing = cls(float(content["length"]), float(content["width"]), layers, blocks)
        except (zlib.error, TypeError, KeyError, AttributeError, OverflowError, RecursionError) as error:
            raise ValueError(str(error)) from None
        if not (0 < drawing.length < np.inf and 0 < drawing.width < np.inf):
            raise ValueError("it has no size")
        return drawing
