"""Read a DXF file as an underlay."""

import io
import logging
import math
import struct
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ezdxf.path
import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.tagger import binary_tags_loader

from cmlayout_gui.model.geometry import Rect, tidy
from cmlayout_gui.model.plant import LONGEST, METRES, UNIT_NAMES, Plant, Underlay, Unit
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.model.text.wording import listing, size
from cmlayout_gui.storage.drawings.drawing import Drawing, Layer, Lettering
from cmlayout_gui.storage.files import FileError, read_file

MOST_ENTITIES = 300_000
HEADER_UNITS: dict[int, Unit] = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_MOST_LINES, _MOST_DEPTH = 8_000_000, 50
_HALL_METRES = (4, 50, 2000)  # the least, usual and greatest length of a drawing of a hall
_COMPOUND = {
    "INSERT",
    "DIMENSION",
    "ARC_DIMENSION",
    "LEADER",
    "MULTILEADER",
    "MLEADER",
    "MLINE",
    "ACAD_TABLE",
    "ACAD_PROXY_ENTITY",
}
_UNSEEN = {"POINT", "ATTDEF", "VIEWPORT", "WIPEOUT"}
_BAD_DATA = (DXFError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError, struct.error)
_DWG = (
    "it is a DWG, which is a closed format. In your CAD program choose Save As and the type DXF, or convert it with "
    "the free ODA File Converter"
)
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_dxf(path: Path, plant: Plant, progress: Progress) -> tuple[Underlay, str]:
    """Also returns what was assumed, in words. Raises FileError."""
    progress(f"Reading {path.name}", 0.0)
    try:
        document = _document(read_file(path), progress)
        space: Iterable[Any] = next(
            (layout for layout in (document.modelspace(), *document.layouts) if len(layout)), []
        )
        flattener = _Flattener(_count(space, document, {}, 0), progress)
        flattener.add(space, "0")
        hidden = {layer.dxf.name.casefold() for layer in document.layers if layer.is_off() or layer.is_frozen()}
        drawing, left, bottom = flattener.drawing(hidden)
    except (*_BAD_DATA, StopIteration) as error:
        cause = error if type(error) is ValueError else f"it is damaged, or no DXF drawing ({error})"
        raise FileError(f"Cannot open {path}: {cause}.") from error
    stated = HEADER_UNITS.get(document.header.get("$INSUNITS", 0))
    ours = document.header.get("$PROJECTNAME", "") == "cmlayout"
    unit = stated if stated and ours else _likely_unit(max(drawing.length, drawing.width), stated)
    scale = converted(1.0, unit, plant.units)
    if scale * max(drawing.length, drawing.width) > LONGEST:
        raise FileError(
            f"Cannot open {path}: something in it lies very far from the rest. Delete that, and save it again."
        )
    # A drawing that is on the floor already keeps its coordinates. One in a surveyor's is brought to the corner.
    rect = Rect(*(scale * value for value in (left, bottom, left + drawing.length, bottom + drawing.width)))
    shared = rect.shared(plant.floor.rect)
    x, y = rect[:2] if shared.length > 0 and shared.width > 0 else (0.0, 0.0)
    layers = tuple(name for name in drawing.layers if name.casefold() in hidden)
    underlay = Underlay(
        name=path.name, kind="lines", x=tidy(x), y=tidy(y), scale=scale, hidden_layers=layers, data=drawing.encoded()
    )
    source = "as its header says" if unit == stated else f"though its header says {stated}" if stated else "as a guess"
    extent = size(rect.length, rect.width, plant.units)
    remark = (
        f"{path.name} is {extent}, read in {UNIT_NAMES[unit].lower()}, {source}. If not, change the unit or calibrate."
    )
    skipped = [f"{amount:,} {kind}" for kind, amount in flattener.skipped.most_common()]
    return underlay, f"{remark} Not shown: {listing(skipped)}." if skipped else remark


class _Stream(io.BytesIO):
    """ezdxf has no way to report progress or to be cancelled, but it reads line by line."""

    def __init__(self, data: bytes, progress: Progress) -> None:
        super().__init__(data)
        self._size, self._progress, self._lines = len(data), progress, 0

    def readline(self, size: int | None = -1, /) -> bytes:
        self._lines += 1
        if self._lines % 20_000 == 0:
            self._progress("Reading the drawing", self.tell() / self._size)
        return super().readline(size)


def _document(data: bytes, progress: Progress) -> Document:
    if data.startswith((b"AC10", b"AC1.", b"AC2.")):
        raise ValueError(_DWG)
    if data.startswith(b"AutoCAD Binary DXF"):
        return Document.load(binary_tags_loader(data))
    if b"SECTION" not in data[:100_000]:
        raise ValueError("it is no DXF drawing")
    if data.count(b"\nAcDbEntity") > MOST_ENTITIES or data.count(b"\n") > _MOST_LINES:
        raise ValueError(f"it is beyond the limit of {MOST_ENTITIES:,} entities and {_MOST_LINES:,} lines of text")
    return recover.read(_Stream(data, progress))[0]


def _count(entities: Iterable[Any], document: Document, blocks: dict[str, int], depth: int) -> int:
    """With every block unfolded, but without unfolding any."""
    if depth > _MOST_DEPTH:
        raise ValueError("its blocks contain themselves, or are nested too deeply")
    total = 0
    for entity in entities:
        total += 1
        if entity.dxftype() == "INSERT":
            if (name := entity.dxf.name) not in blocks:
                blocks[name] = _count(document.blocks.get(name) or (), document, blocks, depth + 1)
            total += (blocks[name] + 1) * entity.mcount - 1
    if total > MOST_ENTITIES:
        raise ValueError(f"it has more than {MOST_ENTITIES:,} entities with its blocks unfolded, which is the limit")
    return total


def _likely_unit(length: float, stated: Unit | None) -> Unit:
    least, usual, most = _HALL_METRES
    if stated and least <= length * METRES[stated] <= most:
        return stated
    options: list[Unit] = ["in", "ft"] if stated in ("in", "ft") else []
    options = [unit for unit in options if least <= length * METRES[unit] <= most] or ["m", "mm", "cm"]
    return min(options, key=lambda unit: abs(math.log(length * METRES[unit] / usual)) + (unit == "cm"))


class _Flattener:
    def __init__(self, total: int, progress: Progress) -> None:
        self.skipped: Counter[str] = Counter()
        self._layers: defaultdict[str, Layer] = defaultdict(lambda: Layer([], []))
        self._total, self._done, self._progress = total, 0, progress

    def add(self, entities: Iterable[Any], inherited: str) -> None:
        """In a block, layer 0 stands for the layer that the block is placed on."""
        for entity in entities:
            self._done += 1
            if self._done % 500 == 0:
                self._progress("Tracing the drawing", min(1.0, self._done / self._total))
            kind = entity.dxftype()
            try:
                if kind not in _UNSEEN and not entity.dxf.get("invisible", 0):
                    self._add_one(entity, kind, inherited if entity.dxf.layer == "0" else entity.dxf.layer)
            except _BAD_DATA:
                self.skipped[kind] += 1

    def drawing(self, hidden: set[str]) -> tuple[Drawing, float, float]:
        """Also the corner of what is visible, in the file's coordinates."""
        visible = [
            line for name, layer in self._layers.items() if name.casefold() not in hidden for line in layer.lines
        ]
        if not (lines := visible or [line for layer in self._layers.values() for line in layer.lines]):
            raise ValueError("it has no lines")
        points = np.vstack(lines)
        (left, bottom), (length, width) = points.min(axis=0).tolist(), np.ptp(points, axis=0).tolist()
        if max(length, width) <= 0:
            raise ValueError("it has no lines")
        layers = {
            name: Layer(
                [line - (left, bottom) for line in lines], [t._replace(x=t.x - left, y=t.y - bottom) for t in texts]
            )
            for name, (lines, texts) in sorted(self._layers.items(), key=lambda pair: pair[0].casefold())
        }
        return Drawing(length or width / 1000, width or length / 1000, layers), left, bottom

    def _add_one(self, entity: Any, kind: str, layer: str) -> None:
        if kind == "INSERT" and entity.mcount > 1:
            self.add(entity.multi_insert(), layer)
        elif kind in _COMPOUND:
            self.add(entity.virtual_entities(), layer)
            self.add((each for each in getattr(entity, "attribs", ()) if not each.is_invisible), layer)
        elif kind in ("TEXT", "ATTRIB", "MTEXT"):
            self._layers[layer].texts.append(_lettering(entity))
        elif kind == "LINE":
            self._add_line(layer, (entity.dxf.start, entity.dxf.end))
        else:
            for part in ezdxf.path.make_path(entity).sub_paths():
                reach = max(part.start.distance(vertex) for vertex in part.control_vertices() or [part.start])
                self._add_line(layer, part.flattening(reach / 1000, segments=2) if reach else ())

    def _add_line(self, layer: str, vertices: Iterable[Any]) -> None:
        line = np.array([(vertex.x, vertex.y) for vertex in vertices])
        if len(line) > 1 and np.isfinite(line).all():
            self._layers[layer].lines.append(line)


def _lettering(entity: Any) -> Lettering:
    if entity.dxftype() == "MTEXT":
        row, column = divmod(entity.dxf.attachment_point - 1, 3)
        at = entity.dxf.insert
        return Lettering(
            entity.plain_text(), at.x, at.y, entity.dxf.char_height, entity.get_rotation(), column / 2, 1 - row / 2
        )
    horizontal, vertical = entity.dxf.halign, entity.dxf.valign
    at = entity.ocs().to_wcs(entity.get_placement()[1])
    along, up = (
        {1: 0.5, 2: 1.0, 4: 0.5}.get(horizontal, 0.0),
        0.5 if horizontal == 4 else {2: 0.5, 3: 1.0}.get(vertical, 0.0),
    )
    mirrored = entity.dxf.extrusion[2] < 0
    return Lettering(
        entity.plain_text(),
        at.x,
        at.y,
        entity.dxf.height,
        -entity.dxf.rotation if mirrored else entity.dxf.rotation,
        1 - along if mirrored else along,
        up,
    )
