"""Which hue each cell has, and each department outside the cells."""

import cmath
import colorsys
from collections import Counter
from collections.abc import Mapping
from functools import cache, lru_cache

import networkx as nx
import numpy as np
import shapely

from cmlayout_gui.canvas.look.theme import HUES
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Cell, Machine, Plant, Ref

_REACH = 0.2
"""Each item is grown by this share of its shorter side to find its neighbours, so that those across an aisle count."""
_ALIKE = 0.25
"""Two hues look alike if their distance on the colour wheel, whose radius is 1, is at most this."""
_UNLIKE = 0.7
"""Beyond this distance on the colour wheel, no hue contrasts better than another."""
_GREY = 0.25
"""Below this saturation, a colour's hue does not show."""


def own_hues(plant: Plant) -> dict[Ref, str]:
    """Give each item the colour that the user chose, or else the next automatic hue, regardless of its neighbours."""
    return {item.ref: item.plan_colour or HUES[n % len(HUES)] for n, item in enumerate(_coloured(plant))}


def hues_of(plant: Plant) -> Mapping[Ref, str]:
    """Give each item its own hue unless a neighbour's looks alike, so that an edit changes few colours, or none."""
    own = own_hues(plant)
    placed = tuple((i.ref, own[i.ref], bool(i.plan_colour), i.body) for i in _coloured(plant) if i.placed)
    return own | _unlike_neighbours(placed)


def _coloured(plant: Plant) -> list[Cell | Machine]:
    return [*plant.cells.values(), *(m for m in plant.machines.values() if m.resizable and not m.cell)]


@lru_cache(maxsize=4)
def _unlike_neighbours(items: tuple[tuple[Ref, str, bool, Rect], ...]) -> dict[Ref, str]:
    """Colour the graph of neighbours greedily.

    Each item is its ref, its own hue, whether the user chose that, and its body.
    """
    graph = _neighbours([body for *_, body in items])
    given = {n: hue for n, (_, hue, chosen, _) in enumerate(items) if chosen}

    def contrast(n: int, hue: str, hues: Mapping[int, str]) -> float:
        others = (_on_the_wheel(hues[other]) for other in graph[n] if other in hues)
        return min([_UNLIKE, *(abs(_on_the_wheel(hue) - other) for other in others)])

    # While there are enough hues for all, an item gives up its own only for a colour that the user chose, so the
    # rivals are a snapshot. Otherwise they are `given` itself, which grows in the loop below.
    automatic = [hue for _, hue, chosen, _ in items if not chosen]
    rivals = given if len(set(automatic)) < len(automatic) else given.copy()
    for n, (_, hue, chosen, _) in enumerate(items):
        if not chosen and contrast(n, hue, rivals) > _ALIKE:
            given[n] = hue
    uses = Counter(given.values())
    for n in nx.coloring.strategy_largest_first(graph, given):
        if n not in given:
            given[n] = max((contrast(n, hue, given), -uses[hue], hue) for hue in HUES)[-1]
            uses[given[n]] += 1
    return {items[n][0]: hue for n, hue in given.items()}


def _neighbours(bodies: list[Rect]) -> "nx.Graph[int]":
    reaches = [body.grown(_REACH * min(body.length, body.width)) for body in bodies]
    boxes = shapely.box(*np.reshape(reaches, (-1, 4)).T)
    graph: nx.Graph[int] = nx.empty_graph(len(bodies))
    graph.add_edges_from((a, b) for a, b in shapely.STRtree(boxes).query(boxes).T.tolist() if a < b)
    return graph


@cache
def _on_the_wheel(colour: str) -> complex:
    """Return a colour's place on the unit circle of hues, or 0 for a grey.

    Lightness is left out, as the plan's pale tints keep little of it.
    """
    hue, saturation, _ = colorsys.rgb_to_hsv(*bytes.fromhex(colour[1:]))
    return cmath.rect(saturation >= _GREY, cmath.tau * hue)
