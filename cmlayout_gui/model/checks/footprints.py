"""A spatial index of the placed items."""

from collections.abc import Collection, Sequence

import numpy as np
import shapely

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant, Ref

_MOST_MOVED = 200
"""The main tree is rebuilt once more than this many items have changed since it was built."""


class _Tree:
    def __init__(self, rects: dict[Ref, Rect]) -> None:
        self._refs = list(rects)
        self._tree = shapely.STRtree(_boxes(list(rects.values())))

    def query(self, boxes: np.ndarray) -> list[tuple[int, Ref]]:
        return [(position, self._refs[row]) for position, row in self._tree.query(boxes).T.tolist()]


def _boxes(rects: Sequence[Rect]) -> np.ndarray:
    return np.asarray(shapely.box(*np.reshape(rects, (-1, 4)).T))


class Footprints:
    """Finds the items whose footprints meet a rectangle.

    An STRtree cannot change, so the items that have moved since the main one was built get a small tree of their own.
    """

    def __init__(self, plant: Plant) -> None:
        self.rects = {item.ref: item.footprint for item in plant.items() if item.placed}
        self._moved_refs: set[Ref] = set()
        self._main_tree: _Tree | None = None
        self._moved_tree: _Tree | None = None

    def update(self, plant: Plant, refs: Collection[Ref]) -> None:
        for ref in refs:
            item = plant.of_kind(ref.kind).get(ref.id)
            if item is not None and item.placed:
                self.rects[ref] = item.footprint
            else:
                self.rects.pop(ref, None)
        self._moved_refs.update(refs)
        self._moved_tree = None
        if len(self._moved_refs) > _MOST_MOVED:
            self._main_tree = None

    def touching(self, rects: Sequence[Rect]) -> list[tuple[int, Ref]]:
        """Pairs of a position in `rects` and an item whose footprint meets that rectangle."""
        if self._main_tree is None:
            self._main_tree = _Tree(self.rects)
            self._moved_tree = None
            self._moved_refs = set()
        if self._moved_tree is None:
            self._moved_tree = _Tree({ref: self.rects[ref] for ref in self._moved_refs if ref in self.rects})
        boxes = _boxes(rects)
        unmoved = [(position, ref) for position, ref in self._main_tree.query(boxes) if ref not in self._moved_refs]
        return unmoved + self._moved_tree.query(boxes)
