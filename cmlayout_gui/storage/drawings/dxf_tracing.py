"""Unfold the entities of a DXF into lines and texts.

ezdxf's own drawing front end needs Pillow, turns text into outlines, and drops the layers that are off.
So this walks the blocks itself, each once, and leaves curves, clipping paths and dimensions to ezdxf.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import ezdxf.path
import numpy as np
import shapely
from ezdxf.document import Drawing as Document
from ezdxf.math import bulge_center
from ezdxf.xclip import XClip

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.drawings.dxf_file import BAD_DATA, MOST_ENTITIES, Refusal, document_from, referred_file
from cmlayout_gui.storage.drawings.dxf_text import lettering, unescaped, words_of
from cmlayout_gui.storage.drawings.figure import Figure, Stroke, TracedBlock, turned
from cmlayout_gui.storage.files import FileError, read_file
from solvers.problem import Floats

MOST_POINTS = 4_000_000
_MOST_DEPTH = 50
_AIDS = {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MULTILEADER", "MLEADER", "ACAD_TABLE"}
_COMPOUND = {"MLINE", "ACAD_PROXY_ENTITY"}
_UNSEEN = {"POINT", "VIEWPORT", "WIPEOUT"}
_AXIS = re.compile("cent|dashdot|phantom|iso(?:0[4589]|1[0-5])|mitte|strichpunkt|axe", re.IGNORECASE)  # line types
_NAMING_TAG = re.compile("name|tag|id$|^id|no$|nr|num|asset|mach|masch|equip|bez|label|nom|code", re.IGNORECASE)
_SWING = (75, 105)  # degrees, of a door's arc
_UNMOVED = np.eye(3, 2)


@dataclass
class TraceNotes:
    """What tracing learns on the way, in the drawing and in those that it refers to."""

    progress: Progress
    hidden: set[str] = field(default_factory=set)
    skipped: Counter[str] = field(default_factory=Counter)
    missing: dict[str, None] = field(default_factory=dict)  # the files of external references
    pictures: dict[str, None] = field(default_factory=dict)
    files: dict[Path, Figure] = field(default_factory=dict)
    entities: int = 0


class Tracer:
    """`prefix` comes before the layers of an external reference, as in CAD."""

    def __init__(self, document: Document, path: Path, findings: TraceNotes, prefix: str = "") -> None:
        self._document = document
        self._path = path
        self._findings = findings
        self._prefix = prefix
        self._blocks: dict[str, Figure] = {}
        self._sizes: dict[str, int] = {}
        self._names: dict[str, str] = {}
        self._frozen = set[str]()
        self._axes = set[str]()
        for layer in document.layers:
            name = self._layer(layer.dxf.name)
            if layer.is_frozen():
                self._frozen.add(name)
            if (layer.is_off() or layer.is_frozen()) and not (prefix and name == "0"):
                findings.hidden.add(name)
            if _AXIS.search(layer.dxf.linetype):
                self._axes.add(name)

    def trace(self) -> Figure:
        """Raises Refusal, or one of BAD_DATA."""
        layouts = (self._document.modelspace(), *self._document.layouts)
        space: Any = next((layout for layout in layouts if len(layout)), [])
        self._findings.files[self._path.resolve()] = Figure()  # for a reference that leads back here
        self._findings.entities += self._count(space, 0, self._findings.entities)
        self._add_all(figure := Figure(), space, top=True)
        self._findings.files[self._path.resolve()] = figure
        return figure

    def _count(self, entities: Iterable[Any], depth: int, before: int = 0) -> int:
        """With every block unfolded, but without unfolding any."""
        if depth > _MOST_DEPTH:
            raise Refusal("its blocks contain themselves, or are nested too deeply")
        total = 0
        for entity in entities:
            total += 1
            if entity.dxftype() == "INSERT":
                if (name := entity.dxf.get("name", "")) not in self._sizes:
                    self._sizes[name] = self._count(self._document.blocks.get(name) or (), depth + 1)
                total += (self._sizes[name] + 1) * entity.mcount - 1
        if before + total > MOST_ENTITIES:
            raise Refusal(f"it has more than {MOST_ENTITIES:,} entities with its blocks unfolded, which is the limit")
        return total

    def _layer(self, name: str) -> str:
        """Letter case does not count, so the table's spelling is used."""
        if (key := name.casefold()) not in self._names:
            self._names[key] = name if name == "0" else self._prefix + unescaped(name)
        return self._names[key]

    def _add_all(self, figure: Figure, entities: Any, top: bool = False) -> None:
        for done, entity in enumerate(entities):
            if done % 500 == 499:
                self._findings.progress("Tracing the drawing", done / len(entities) if top else 0.0)
            kind = entity.dxftype()
            try:
                if kind not in _UNSEEN and not entity.dxf.get("invisible", 0):
                    self._add(figure, entity, kind, self._layer(entity.dxf.layer), top)
            except (*BAD_DATA, shapely.errors.ShapelyError):
                self._findings.skipped[kind] += 1
            _check_size(figure)

    def _add(self, figure: Figure, entity: Any, kind: str, layer: str, top: bool) -> None:
        # Freezing a reference's layer hides all of it. In a block, layer 0 stands for that of the block's reference.
        frozen = layer in self._frozen and (top or layer != "0")
        if kind == "INSERT":
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                self._add_reference(figure, each, XClip(entity), layer, frozen)
                _check_size(figure)
        elif kind in _AIDS or kind in _COMPOUND:
            self._add_all(parts := Figure(), list(entity.virtual_entities()))
            if kind in _AIDS:
                parts.strokes = [s._replace(aid=True) for s in parts.strokes]
                parts.references = []
                parts.swings = []
            if kind == "DIMENSION" and entity.dimtype in (0, 1) and parts.texts:
                parts.dimensions.append((_measured(entity), parts.texts[0][1].text))
            figure.add(parts, _UNMOVED, layer, frozen)
        elif kind in ("TEXT", "ATTRIB", "MTEXT", "ATTDEF"):
            shown = kind in ("TEXT", "MTEXT") or (not entity.is_invisible and (kind == "ATTRIB" or entity.is_const))
            if shown and (text := lettering(entity)).text.strip() and np.isfinite(text[1:]).all():
                figure.texts.append((layer, text))
        elif kind in ("IMAGE", "PDFUNDERLAY", "PDFREFERENCE", "DWFUNDERLAY", "DGNUNDERLAY"):
            source = entity.image_def if kind == "IMAGE" else entity.get_underlay_def()
            self._findings.pictures[PureWindowsPath(unescaped(source.dxf.filename)).name] = None
        elif kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
            self._add_all(parts := Figure(), list(entity.virtual_entities()))
            figure.add(parts, _UNMOVED, layer)
        else:
            style = entity.dxf.linetype
            aid = layer in self._axes if style.upper() == "BYLAYER" else bool(_AXIS.search(style))
            for line in _lines(entity, kind):
                if len(line) > 1 and np.abs(line).max() < 1e15:
                    figure.strokes.append(Stroke(layer, line, aid))
                    figure.points += len(line)
            figure.swings += [Stroke(layer, swing) for swing in _swings(entity, kind)]

    def _add_reference(self, figure: Figure, insert: Any, clip: XClip, layer: str, frozen: bool) -> None:
        block = insert.block()
        if block.block.is_xref and not len(block) and frozen:
            return
        content = self._content(block)
        if clip.has_clipping_path and clip.is_clipping_enabled:
            path = clip.get_block_clipping_path()
            region = shapely.make_valid(shapely.Polygon([(point.x, point.y) for point in path.inner_polygon()]))
            content = content.clipped(region, path.is_inverted_clip)
        matrix = np.array(list(insert.matrix44().rows()))[[0, 1, 3], :2]
        if not np.abs(matrix).max() < 1e15:
            raise ValueError("it is nowhere")
        first = len(figure.strokes)
        inner = len(figure.references)
        figure.add(content, matrix, layer, frozen)
        self._add_all(labels := Figure(), insert.attribs)
        figure.add(labels, _UNMOVED, layer, frozen)
        # One that only gathers other blocks is a group, and its members are what can be picked.
        members = [each for each in content.references if each.depth == 0]
        gathers = len(members) > 1 and sum(each.last - each.first for each in members) == len(content.strokes)
        if not block.block.is_xref and (insert.attribs or not gathers):
            figure.references[inner:] = [each._replace(depth=each.depth + 1) for each in figure.references[inner:]]
            attributes = sorted(insert.attribs, key=lambda each: not _NAMING_TAG.search(each.dxf.get("tag", "")))
            tags = [text for each in attributes if (text := " ".join(words_of(each).split()))]
            figure.references.append(
                TracedBlock(self._name(block), tags, turned(0, matrix), 0, first, len(figure.strokes))
            )

    def _content(self, block: Any) -> Figure:
        if block.name not in self._blocks:
            self._blocks[block.name] = figure = Figure()
            if block.block.is_xref and not len(block):
                self._blocks[block.name] = self._external(block)
            else:
                self._add_all(figure, block)
        return self._blocks[block.name]

    def _external(self, block: Any) -> Figure:
        findings = self._findings
        reference = unescaped(block.block.dxf.get("xref_path", "") or block.name)
        if (path := referred_file(self._path.parent, reference)) and path != self._path.resolve():
            try:
                if path not in findings.files:
                    document = document_from(read_file(path), findings.progress)
                    Tracer(document, path, findings, f"{unescaped(block.name)}|").trace()
                return findings.files[path]
            except (*BAD_DATA, FileError, Refusal) as error:
                reference = f"{reference} ({path.name} cannot be read: {error})"
        findings.missing[reference] = None
        return Figure()

    def _name(self, block: Any) -> str:
        """A dynamic block that was stretched is an anonymous copy, which points to the original."""
        record = block.block_record
        if record.has_xdata("AcDbBlockRepBTag"):
            handle = record.get_xdata("AcDbBlockRepBTag").get_first_value(1005, "")
            record = self._document.entitydb.get(handle) or record
        name = unescaped(record.dxf.get("name", ""))
        return "" if name.startswith(("*", "A$C")) else re.split(r"\||\$\d+\$", name)[-1]


def _check_size(figure: Figure) -> None:
    if figure.points > MOST_POINTS or len(figure.strokes) + len(figure.texts) > 2 * MOST_ENTITIES:
        raise Refusal(
            f"unfolded, it is beyond the limit of {MOST_POINTS:,} points and {2 * MOST_ENTITIES:,} lines and texts. "
            "Save the hall alone as a DXF"
        )


def _measured(dimension: Any) -> float:
    span = dimension.dxf.defpoint3 - dimension.dxf.defpoint2
    angle = math.radians(dimension.dxf.get("angle", 0))
    return float(span.magnitude if dimension.dimtype else abs(span.x * math.cos(angle) + span.y * math.sin(angle)))


def _lines(entity: Any, kind: str) -> list[Floats]:
    if kind == "LINE":
        return [np.array([entity.dxf.start.xyz[:2], entity.dxf.end.xyz[:2]])]
    if kind == "LWPOLYLINE" and not entity.has_arc:
        corners = [vertex.xyz[:2] for vertex in entity.vertices_in_wcs()]
        lines = [np.array(corners + corners[:1] if entity.closed else corners)]
    else:
        lines = []
        for part in ezdxf.path.make_path(entity).sub_paths():
            if reach := max(part.start.distance(vertex) for vertex in part.control_vertices() or [part.start]):
                lines.append(np.array([vertex.xyz[:2] for vertex in part.flattening(reach / 1000, segments=2)]))
    if kind == "LWPOLYLINE" and (width := entity.dxf.const_width) > 0 and lines and len(lines[0]) > 1:
        line = shapely.LinearRing(lines[0]) if entity.closed and len(lines[0]) > 3 else shapely.LineString(lines[0])
        band = line.buffer(width / 2, cap_style="flat", join_style="mitre")
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(band))]
    return lines


def _swings(entity: Any, kind: str) -> list[Floats]:
    arcs = []
    if kind == "ARC" and _SWING[0] < (entity.dxf.end_angle - entity.dxf.start_angle) % 360 < _SWING[1]:
        arcs = [(entity.ocs().to_wcs(entity.dxf.center), entity.start_point, entity.end_point)]
    elif kind == "LWPOLYLINE" and entity.has_arc and len(entity) < 8:
        corners = entity.get_points("xyb")
        ocs = entity.ocs()
        arcs = [
            (ocs.to_wcs(bulge_center(start[:2], end[:2], start[2]).vec3), ocs.to_wcs(start[:2]), ocs.to_wcs(end[:2]))
            for start, end in zip(corners, corners[1:] + corners[:1], strict=True)
            if _SWING[0] < math.degrees(4 * math.atan(abs(start[2]))) < _SWING[1] and start[:2] != end[:2]
        ]
    return [np.array([(point[0], point[1]) for point in arc]) for arc in arcs]
