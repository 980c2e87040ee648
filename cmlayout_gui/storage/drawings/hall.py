"""Find the building in a drawing: its outline, its columns, and what lies outside it. The work is done in metres."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.storage.drawings import segments as lines
from cmlayout_gui.storage.drawings.drawing import Drawing
from solvers.problem import Floats

_GATES = (0.05, 3.1, 6.5)  # half of the widest opening that is bridged, in turn
_PORCH = 1.3  # half the width of what may stick out of a hall and be no part of it
_WALL = (0.07, 0.85)  # thickness
_USUAL_WALL = 0.45  # at most; the two lines of a sheet's frame are further apart
_COLUMN = (0.14, 1.6)  # side
_BAY = 4.4  # the least spacing of columns that only their rows give away; lamps and radiators stand closer
_MOST_SEGMENTS = 1500
_MOST_COLUMNS = 2000
_STEP = 0.5  # of the stairs that stand for a slanting wall, and the least side of an outside corner


class FoundHall(NamedTuple):
    """In the drawing's coordinates."""

    rect: Rect  # over its walls
    walled: bool  # or else no walls were made out, and it is only what the lines enclose or span
    others: int  # further buildings or plans of a like size
    corners: list[Rect]  # the parts of `rect` that are outside it
    columns: list[Rect]
    walls: list[Rect]  # the outer ones, which lie within `rect`


def find_hall(drawing: Drawing, metres: float, hidden: Collection[str]) -> FoundHall:
    """`metres` is the length of one of the drawing's units."""
    shown = {}
    for name, layer in drawing.layers.items():
        if name not in hidden:
            aids = set(layer.aids)
            shown[name] = [line for number, line in enumerate(layer.lines) if number not in aids and len(line) > 1]
    built = {name: own for name, own in shown.items() if _is_built(name)}
    whole = Rect(0.0, 0.0, drawing.length, drawing.width)
    for layers in (built, shown, {name: layer.lines for name, layer in drawing.layers.items() if name not in hidden}):
        by_layer = {name: _within(lines.segments_of(own), whole) * metres for name, own in layers.items()}
        drawn = np.vstack([np.empty((0, 4)), *by_layer.values()])
        # Without a building, as where its reference is missing, the grid tells more than a few machines do.
        if (found := _outline(by_layer)) and (found[1] or _may_be_a_hall(found[0][0], drawn, whole, metres)):
            break
    if not found:
        return FoundHall(whole, False, 0, [], [], [])
    (outline, *others), walled = found

    def back(rect: Rect) -> Rect:
        return Rect(*(value / metres for value in rect))

    corners = list(map(back, _corners(outline))) if walled or len(outline.exterior.coords) < 14 else []
    columns = list(map(back, _columns(built, metres, outline)))
    alike = sum(other.area > 0.4 * outline.area for other in others)
    return FoundHall(
        back(Rect(*outline.bounds)), walled, alike, corners, columns, list(map(back, _walls(outline, drawn)))
    )


def _is_built(layer: str) -> bool:
    name = layer.rpartition("|")[2]
    return bool(lines.WALLS.search(name) or not lines.NOT_BUILT.search(name))


def _may_be_a_hall(outline: Polygon, segments: Floats, whole: Rect, metres: float) -> bool:
    """It is not tiny, and is drawn rather than bridged."""
    tree = shapely.STRtree(np.asarray(shapely.linestrings(lines.longest(segments, _MOST_SEGMENTS).reshape(-1, 2, 2))))
    spots = shapely.line_interpolate_point(outline.exterior, np.linspace(0, 1, 200), normalized=True)
    on_a_line = len(np.unique(tree.query(spots, "dwithin", 0.1)[0])) / len(spots)
    return bool(on_a_line > 0.6 and outline.envelope.area > 0.02 * whole.length * whole.width * metres**2)


def _within(segments: Floats, rect: Rect) -> Floats:
    grown = rect.grown(1e-6 * max(rect.length, rect.width))
    return segments[((segments >= grown[:2] * 2) & (segments <= grown[2:] * 2)).all(axis=1)]


def _outline(by_layer: dict[str, Floats]) -> tuple[list[Polygon], bool] | None:
    """What the walls enclose, with the hall first; and whether walls were told from other lines."""

    def gathered(*names: str) -> Floats:
        return np.vstack([np.empty((0, 4)), *(by_layer[name] for name in names)])

    if not len(everything := gathered(*by_layer)):
        return None
    sample = lines.longest(everything, 20 * _MOST_SEGMENTS)
    middles = (sample[:, :2] + sample[:, 2:]) / 2
    ink = lines.ink_of(sample)

    def held(region: Polygon) -> float:
        shapely.prepare(grown := region.buffer(0.1))
        return float(ink[shapely.intersects_xy(grown, *middles.T)].sum())

    def enclosed(segments: Floats) -> list[Polygon]:
        return sorted(_enclosures(segments), key=held, reverse=True)

    def unframed(segments: Floats) -> list[Polygon]:
        """Without a sheet's frame or a site's fence: a ring that stands clear of a building which holds all else."""
        regions = enclosed(segments)
        while regions and (bare := _ring_depth(regions[0], segments)):
            outer = regions[0]
            shapely.prepare(inside := outer.buffer(-bare))
            segments = segments[shapely.contains_xy(inside, *segments[:, :2].T)]
            segments = segments[shapely.contains_xy(inside, *segments[:, 2:].T)]
            inner = enclosed(segments)
            if not inner or inner[0].area < 0.02 * outer.area or held(inner[0]) < 0.6 * held(inside):
                break
            if not _has_thick_walls(inner[0], segments) or inner[0].distance(outer.exterior) < bare + 0.5:
                break
            regions = inner
        return regions

    walls = [name for name in by_layer if lines.WALLS.search(name.rpartition("|")[2])]
    openings = [name for name in by_layer if lines.OPENINGS.search(name) and name not in walls]
    if len(drawn := gathered(*walls)):  # doors and windows close its gaps, but may swing out beyond it
        drawn = np.vstack([drawn, _within(gathered(*openings), lines.extent_of(drawn))])
    named = enclosed(drawn)
    if named and held(named[0]) > 0.7 * ink.sum():
        return named, True
    loose = unframed(everything)
    # The partitions of an office in a corner are walls too, but hold little of the drawing.
    if named and (not loose or held(named[0]) > 0.4 * held(loose[0])):
        return named, True
    # Racks and conveyors are double lines too, but do not run round most of the drawing.
    thick = unframed(lines.doubled(everything, *_WALL)[0])
    if thick and _has_thick_walls(thick[0], everything) and (not loose or thick[0].area > 0.45 * loose[0].area):
        return thick, True
    return (loose, False) if loose else None


def _ring_depth(region: Polygon, segments: Floats) -> float:
    """For an outline that is drawn all the way round in a few long lines, the depth within which they lie. Else 0."""
    if _has_thick_walls(region, segments, _USUAL_WALL):
        return 0.0
    long = segments[lines.lengths_of(segments) > region.length / 40]
    long = long[shapely.dwithin(region.exterior, shapely.points(long[:, :2]), 0.2)]
    drawn = shapely.MultiLineString(long.reshape(-1, 2, 2).tolist()).buffer(0.1, quad_segs=1)
    return 0.01 * region.length if region.exterior.difference(drawn).length < 0.5 else 0.0


def _has_thick_walls(region: Polygon, segments: Floats, most: float = _WALL[1]) -> bool:
    walls = lines.doubled(segments, _WALL[0], most)[0]
    on_edge = shapely.dwithin(region.exterior, shapely.points((walls[:, :2] + walls[:, 2:]) / 2), 0.1)
    return bool(lines.lengths_of(walls[on_edge]).sum() > 0.5 * region.length)


def _enclosures(segments: Floats) -> list[Polygon]:
    """Openings are bridged no further than it takes, so that what stands near the hall stays apart from it."""
    # The short pieces of curves would only blunt the corners.
    level = np.abs(segments[:, :2] - segments[:, 2:]).min(axis=1) < 0.001
    if not len(segments := segments[level | (lines.lengths_of(segments) > _STEP)]):
        return []
    distinct = np.unique(lines.longest(segments, 4 * _MOST_SEGMENTS).round(4), axis=0)
    strokes = shapely.linestrings(lines.longest(distinct, _MOST_SEGMENTS).reshape(-1, 2, 2))
    best: list[Polygon] = []
    for reach in _GATES:
        grown = shapely.union_all(shapely.buffer(strokes, reach, cap_style="square"))
        filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(grown))))
        core = filled.buffer(-reach - _PORCH, join_style="mitre").buffer(_PORCH, join_style="mitre")
        regions = [Polygon(part.exterior) for part in shapely.get_parts(core.simplify(0.02)) if part.area > 9]
        if max((each.area for each in regions), default=0) > 1.6 * max((each.area for each in best), default=0):
            best = regions
    return best


def _walls(outline: Polygon, segments: Floats) -> Iterator[Rect]:
    """A strip within each level or upright edge that is drawn as a double line."""
    doubled, gaps = lines.doubled(segments, *_WALL)
    middles = shapely.points((doubled[:, :2] + doubled[:, 2:]) / 2)
    lengths = lines.lengths_of(doubled)
    for start, end in pairwise(shapely.get_coordinates(shapely.orient_polygons(outline)).tolist()):
        edge = Rect.between(start, end)
        on_it = shapely.dwithin(shapely.LineString([start, end]), middles, 0.03)
        if min(edge.length, edge.width) < 0.02 and lengths[on_it].sum() > 0.5 * (long := math.dist(start, end)):
            share = lines.weighted_median(gaps[on_it], lengths[on_it]) / long
            dx = share * (end[0] - start[0])
            dy = share * (end[1] - start[1])
            # It runs on by its thickness, so that two walls meet at an inner corner.
            yield Rect.around([edge, edge.moved(dx - dy, dy + dx)]).shared(Rect(*outline.bounds))


def _corners(outline: Polygon) -> Iterator[Rect]:
    """Rectangles, each wholly outside."""
    for part in shapely.get_parts(outline.envelope.difference(outline)):
        if part.is_empty or part.buffer(-_STEP / 2).is_empty:
            continue
        points = shapely.get_coordinates(part)
        cuts = set(points[:, 0].round(3).tolist())
        for (x, y), (to_x, to_y) in pairwise(points.tolist()):
            if min(abs(to_x - x), abs(to_y - y)) > _STEP:
                cuts.update(np.linspace(x, to_x, 2 + min(6, int(abs(to_x - x) / 2))).round(3).tolist())
        rects: list[Rect] = []
        for left, right in pairwise(sorted(cuts)):
            inset = min(0.002, (right - left) / 4)
            strip = shapely.box(left + inset, part.bounds[1], right - inset, part.bounds[3])
            taken = sorted(piece.bounds[1::2] for piece in shapely.get_parts(strip.difference(part)) if piece.area)
            edges = [part.bounds[1], *(edge for span in taken for edge in span), part.bounds[3]]
            for bottom, top in zip(edges[::2], edges[1::2], strict=True):
                same = (r for r in rects if r.right == left and abs(r.bottom - bottom) + abs(r.top - top) < 0.05)
                if before := next(same, None):
                    rects[rects.index(before)] = before._replace(right=right)
                else:
                    rects.append(Rect(left, bottom, right, top))
        yield from (rect for rect in rects if min(rect.length, rect.width) >= _STEP)


def _columns(layers: dict[str, list[Floats]], metres: float, outline: Polygon) -> list[Rect]:
    """Small shapes on a layer of columns; without such a layer, equal ones that stand in rows, a bay apart."""
    named = [line for name, own in layers.items() if lines.COLUMNS.search(name) for line in own]
    if not (found := _small_shapes(named, metres, outline)):
        groups = defaultdict[tuple[str, float, float], list[Rect]](list)
        for name, own in layers.items():
            for rect in (
                []
                if lines.OPENINGS.search(name) or lines.FITTINGS.search(name)
                else _small_shapes(own, metres, outline)
            ):
                short, long = sorted((rect.length, rect.width))
                if long <= 1.05:
                    groups[name, round(short * 20), round(long * 20)].append(rect)
        grids = [_on_a_grid(group, Rect(*outline.bounds)) for group in groups.values()]
        found = max(grids, key=len, default=[])
    return sorted(found, key=lambda rect: (round(rect.centre[1], 1), rect.left))[:_MOST_COLUMNS]


def _small_shapes(drawn: list[Floats], metres: float, outline: Polygon) -> list[Rect]:
    """Lines that touch, such as four sides and a hatch, make one shape."""
    if not drawn:
        return []
    points = np.vstack(drawn) * metres
    starts = np.cumsum([0, *map(len, drawn[:-1])])
    boxes = np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])
    boxes = np.unique(boxes[(boxes[:, 2:] - boxes[:, :2]).max(axis=1) <= _COLUMN[1]].round(4), axis=0)
    if not 0 < len(boxes) <= 10 * _MOST_COLUMNS:
        return []
    slack = 0.005
    merged = shapely.get_parts(shapely.union_all(shapely.box(*(boxes + np.array([-1, -1, 1, 1]) * slack).T)))
    rects = [Rect(*part.bounds).grown(-slack) for part in merged]
    inside = outline.buffer(-0.05)
    return [
        rect
        for rect in rects
        if _COLUMN[0] <= min(rect.length, rect.width) <= max(rect.length, rect.width) <= _COLUMN[1]
        and max(rect.length, rect.width) < 4 * min(rect.length, rect.width)
        and shapely.contains_xy(inside, *rect.centre)
    ]


def _on_a_grid(rects: list[Rect], hall: Rect) -> list[Rect]:
    if not 3 <= len(rects) <= _MOST_COLUMNS:
        return []
    centres = np.array([rect.centre for rect in rects])
    apart = np.abs(centres[:, None] - centres[None])
    distances = apart.max(axis=2) + np.diag(np.full(len(rects), np.inf))
    in_rows = ((apart < 0.1).sum(axis=1) - 1).sum(axis=1) >= 2
    good = in_rows & (distances.min(axis=1) >= _BAY)
    spread = good.any() and (np.ptp(centres[good], axis=0) / (hall.length, hall.width)).max() > 0.4
    return [rect for rect, keep in zip(rects, good, strict=True) if keep] if spread and good.mean() > 0.6 else []
