"""Read a DXF file as a drawing, with its unit and what there is to say about it."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cmlayout_gui.model.progress import Progress, within
from cmlayout_gui.model.text.wording import listing, measure
from cmlayout_gui.storage.drawings import segments as lines
from cmlayout_gui.storage.drawings.drawing import BlockUse, Drawing, Layer
from cmlayout_gui.storage.drawings.dxf_file import BAD_DATA, Refusal, document_from
from cmlayout_gui.storage.drawings.dxf_tracing import TraceNotes, Tracer
from cmlayout_gui.storage.drawings.figure import Figure
from cmlayout_gui.storage.drawings.reading import ReadDrawing
from cmlayout_gui.storage.drawings.units import Evidence, likely_unit
from cmlayout_gui.storage.files import FileError, read_file
from solvers.problem import Floats

_HEADER = ("$INSUNITS", "$MEASUREMENT", "$LUNITS", "$PROJECTNAME")


def read_dxf(path: Path, progress: Progress) -> ReadDrawing:
    """Raises FileError."""
    progress(f"Reading {path.name}", 0.0)
    findings = TraceNotes(within(progress, 0.6, 0.9))
    try:
        header, figure = _traced(path, findings, within(progress, 0, 0.6))
    except Refusal as error:
        raise FileError(f"Cannot open {path}: {error}.") from error
    except (*BAD_DATA, RecursionError) as error:
        raise FileError(f"Cannot open {path}: it is damaged, or no DXF drawing ({error}).") from error
    progress("Measuring the drawing", 0.9)
    hidden = findings.hidden
    warnings = _warnings(path, findings)
    if not any(stroke.layer not in hidden for stroke in figure.strokes):
        hidden = set()
        warnings.append(f"All layers of {path.name} are off or frozen, and are shown all the same")
    if not len(shown := lines.segments_of([each.points for each in figure.strokes if each.layer not in hidden])):
        raise FileError(". ".join([f"Cannot open {path}: it has no lines", *warnings[:-1]]) + ".")
    bulk = lines.without_strays(shown)
    remarks = []
    if len(bulk) < len(shown):
        remarks.append("What lies far from the rest is not counted in its size")
    named = [s.points for s in figure.strokes if s.layer not in hidden and lines.WALLS.search(s.layer)]
    walls = lines.without_strays(own) if len(own := lines.segments_of(named)) else bulk
    if skew := lines.skew_of(walls):
        remarks.append(f"It is turned by {measure(abs(skew), '').strip()}°, so that its walls are upright")
    cos = math.cos(math.radians(skew))
    sin = math.sin(math.radians(skew))
    turn = np.array([[cos, -sin], [sin, cos]])
    bulk, walls = ((each.reshape(-1, 2) @ turn).reshape(-1, 4) for each in (bulk, walls))
    extent = lines.extent_of(bulk)
    (upright := Figure()).add(figure, np.vstack([turn, [-extent.left, -extent.bottom]]), "0")
    length = max(extent.length, extent.width)
    beside, gaps = lines.doubled(walls, length * 1e-5)
    evidence = Evidence(
        header,
        max(lines.extent_of(walls).length, lines.extent_of(walls).width),
        figure.dimensions,
        _doors(figure, shown, hidden),
        [lines.weighted_median(gaps, lines.lengths_of(beside))] if len(gaps) else [],
        [text.height for layer, text in figure.texts if layer not in hidden],
    )
    drawing = _drawing(upright, max(extent.length, length / 1000), max(extent.width, length / 1000))
    layers = tuple(name for name in drawing.layers if name in hidden)
    corner = None if skew else (extent.left, extent.bottom)
    return ReadDrawing(path.name, drawing, drawing.encoded(), layers, corner, likely_unit(evidence), remarks, warnings)


def _traced(path: Path, findings: TraceNotes, progress: Progress) -> tuple[dict[str, Any], Figure]:
    data = read_file(path)
    document = document_from(data, progress)
    # For a file without a header, ezdxf makes one up.
    header = {key: document.header.get(key) for key in _HEADER if key.encode() in data or b"\0" in data[:4]}
    return header, Tracer(document, path, findings).trace()


def _warnings(path: Path, findings: TraceNotes) -> list[str]:
    warnings = []
    if missing := list(findings.missing):
        warnings.append(
            f"{path.name} refers to {listing(missing, 20)}, which {'is' if len(missing) == 1 else 'are'} missing and "
            "not shown. Bind the reference in your CAD program, or save it as a DXF of the same name in the same folder"
        )
    skipped = [*findings.pictures, *(f"{amount:,} {kind}" for kind, amount in findings.skipped.most_common())]
    return [*warnings, f"Not shown of {path.name}: {listing(skipped, 8)}"] if skipped else warnings


def _doors(figure: Figure, shown: Floats, hidden: set[str]) -> list[float]:
    """The radii of quarter circles that have a leaf from the hinge to one end. A rounded corner has none."""
    swings = [swing for swing in figure.swings if swing.layer not in hidden][:2000]
    if not swings:
        return []
    radii = np.array([math.dist(*swing.points[:2]) for swing in swings])
    leaves = shown[(lines.lengths_of(shown) > 0.8 * radii.min()) & (lines.lengths_of(shown) < 1.2 * radii.max())]
    tree = shapely.STRtree(shapely.points((leaves[:, :2] + leaves[:, 2:]) / 2))
    lengths = lines.lengths_of(leaves)
    doors = []
    for (layer, (hinge, *ends), _), radius in zip(swings, radii.tolist(), strict=True):
        near = tree.query(shapely.points((hinge + np.array(ends)) / 2), "dwithin", 0.1 * radius)[1]
        if lines.OPENINGS.search(layer) or (np.abs(lengths[near] - radius) < 0.15 * radius).any():
            doors.append(radius)
    return doors


def _drawing(figure: Figure, length: float, width: float) -> Drawing:
    layers = defaultdict[str, Layer](lambda: Layer([], []))
    aids = defaultdict[str, list[int]](list)
    places = []
    for layer, points, aid in figure.strokes:
        places.append(len(layers[layer].lines))
        layers[layer].lines.append(points)
        if aid:
            aids[layer].append(places[-1])
    for layer, text in figure.texts:
        layers[layer].texts.append(text)
    blocks = []
    for name, tags, angle, depth, first, last in figure.references:
        spans: dict[str, tuple[int, int]] = {}
        for stroke, place in zip(figure.strokes[first:last], places[first:last], strict=True):
            spans[stroke.layer] = (spans.get(stroke.layer, (place,))[0], place + 1)
        if spans:
            blocks.append(BlockUse(name, tags, angle, depth, spans))
    ordered = {name: layers[name]._replace(aids=aids[name]) for name in sorted(layers, key=str.casefold)}
    return Drawing(length, width, ordered, blocks)
