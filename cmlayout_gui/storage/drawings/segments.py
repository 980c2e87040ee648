"""A drawing's lines as rows of x, y, x, y, and what they tell at any scale."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cmlayout_gui.model.geometry import Rect
from solvers.problem import Floats

# What layers are called, in the languages that are most often met.
WALLS = re.compile(
    r"wall|wand|wänd|mauer|(?<![a-z])mur|pared|[sś]cian|st[eě]n[ay]|duvar|vägg|стен|墙|壁|벽|fa[cç]ade|fassade|^floor$",
    re.IGNORECASE,
)
OPENINGS = re.compile(
    r"door|gate|t[üu]e?r(?:en)?\b|\btore?\b|port[ea]|puerta|drzwi|deur|двер|门|"
    r"window|glaz|fenst|fen[eê]t|ventan|finestr|janela|okn|окн|窗",
    re.IGNORECASE,
)
COLUMNS = re.compile(
    r"colu|colon|(?<![a-z])cols?(?![a-z])|pill?[ae]|pilier|st(?:ü|ue?)tze|s[äa]e?ule|poteau|s[lł]o?up|kolo[mn]|колон|柱|기둥",
    re.IGNORECASE,
)
NOT_BUILT = re.compile(
    r"(?<![a-z])(?:dim|cot[aes]|axe|axis|eje|achs|anno|road|tree|site|topo|park(?:ing)?|plot)|grid|raster|bema|title|ttlb|"
    r"border|frame$|rahmen|cartouche|sheet|defpoints|fence|zaun|property|boundary|landsc|north|legend|轴|标注|图框|оси",
    re.IGNORECASE,
)
FITTINGS = re.compile(
    r"light|lamp|lum|leucht|[ée]clair|sprink|ele[ck]|hvac|diffus|ceil|plafond|drain|furn|m[öo]bel|mobil|equip|mach|masch",
    re.IGNORECASE,
)
_LONGEST = 1500  # so many of the longest lines tell where the walls are
_SKEW = 0.005  # the slope up to which a line counts as level


def segments_of(lines: Sequence[Floats]) -> Floats:
    if not lines:
        return np.empty((0, 4))
    points = np.vstack(lines)
    within = np.ones(len(points) - 1, bool)
    within[np.cumsum([len(line) for line in lines])[:-1] - 1] = False
    segments: Floats = np.hstack([points[:-1], points[1:]])[within]
    return segments[lengths_of(segments) > 0]


def lengths_of(segments: Floats) -> Floats:
    lengths: Floats = np.hypot(*(segments[:, 2:] - segments[:, :2]).T)
    return lengths


def ink_of(segments: Floats) -> Floats:
    """How much each line counts. Neither one endless line nor a cloud of tiny ones should outweigh a building."""
    return np.sqrt(lengths_of(segments))


def longest(segments: Floats, most: int) -> Floats:
    return segments[np.argsort(-lengths_of(segments), kind="stable")[:most]]


def extent_of(segments: Floats) -> Rect:
    points = segments.reshape(-1, 2)
    return Rect(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())


def without_strays(segments: Floats) -> Floats:
    """A stray is further from the bulk of the drawing than that is large, or is a line that leads so far away."""
    ends = segments.reshape(-1, 2)
    lengths = lengths_of(segments)
    ink = np.repeat(np.sqrt(np.minimum(lengths, np.quantile(lengths, 0.95))), 2)
    kept = np.ones(len(ends), bool)
    while True:
        before = kept.sum()
        for axis in (0, 1):
            kept = _bulk(ends, ink, kept, axis)
        if kept.sum() == before:
            break
    whole = kept.reshape(-1, 2).all(axis=1)
    return segments[whole] if whole.any() else segments


def _bulk(ends: Floats, ink: Floats, kept: NDArray[np.bool_], axis: int) -> NDArray[np.bool_]:
    """What is left on the heavier side of the widest gap, if the other side is far off."""
    values = np.sort(ends[kept, axis])
    if len(values) < 8 or (gap := np.diff(values)).max() <= 0:
        return kept
    low = kept & (ends[:, axis] <= values[gap.argmax()])
    heavy = max(low, kept & ~low, key=lambda side: ink[side].sum())
    # The ends of lines that span the gap, as those of a frame or of a bare hall do, are no strays.
    spanning = (low.reshape(-1, 2).sum(axis=1) == 1) & kept.reshape(-1, 2).all(axis=1)
    size = np.ptp(ends[heavy], axis=0)
    far = gap.max() > (20 if spanning.any() else 1.5) * size.max() and size.min() > 0
    return heavy if far and (spanning.sum() < 2 or ink[heavy].sum() > 4 * ink[kept & ~heavy].sum()) else kept


def skew_of(segments: Floats) -> float:
    """The angle in degrees, within 45 of level, that most lines follow. It is 0 if many are level or upright."""
    along = segments[:, 2:] - segments[:, :2]
    lengths = lengths_of(segments)
    angles = (np.degrees(np.arctan2(along[:, 1], along[:, 0])) + 45) % 90 - 45
    shares, edges = np.histogram(angles, 181, (-45.25, 45.25), weights=lengths / lengths.sum())
    near = np.abs(angles - edges[shares.argmax()] - 0.25) < 0.5
    if lengths[near].sum() < max(0.5 * lengths.sum(), 3 * lengths[np.abs(angles) < 0.05].sum()):
        return 0.0
    skew = weighted_median(angles[near], lengths[near])
    return skew if abs(skew) > 0.05 else 0.0


def doubled(segments: Floats, least: float, most: float = math.inf) -> tuple[Floats, Floats]:
    """The long level and upright lines that have another beside them, within these distances; and the nearest's."""
    found = [np.empty((0, 4))]
    gaps = [np.empty(0)]
    for axis in (0, 1):
        level = np.abs(segments[:, 3 - axis] - segments[:, 1 - axis]) <= _SKEW * lengths_of(segments)
        if len(lines := longest(segments[level], _LONGEST)):
            low, high = np.sort(lines[:, [axis, axis + 2]], axis=1).T
            shared = np.minimum.outer(high, high) - np.maximum.outer(low, low)
            apart = np.abs(np.subtract.outer(lines[:, 1 - axis], lines[:, 1 - axis]))
            beside = (apart > least) & (shared > 3 * apart) & (shared > 0.5 * np.minimum.outer(high - low, high - low))
            nearest = np.where(beside, apart, math.inf).min(axis=1)
            found.append(lines[nearest < most])
            gaps.append(nearest[nearest < most])
    return np.vstack(found), np.concatenate(gaps)


def weighted_median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
