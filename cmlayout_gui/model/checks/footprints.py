"""A spatial index of the placed items."""

from collections.abc import Collection, Sequence

import numpy as np
import shapely

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Plant, Ref

_MOST_STRAYS = 200


class _Tree:
    def __init__(self, rects: dict[Ref, Rect]) -> None:
        self.refs = list(rects)
        self.tree = shapely.STRtree(_boxes(list(rects.values())))


def _boxes(rects: Sequence[Rect]) -> np.ndarray:
    return np.asarray(shapely.box(*np.reshape(rects, (-1, 4)).T))


class Footprints:
    """An STRtree cannot change, so the items that moved since it was built get a small tree of their own."""

    def __init__(self, plant: Plant) -> None:
        self.rects = {item.ref: item.footprint for item in plant.items() if item.placed}
        self._strays: set[Ref] = set()
        self._settled: _Tree | None = None
        self._moved: _Tree | None = None

    def update(self, plant: Plant, refs: Collection[Ref]) -> None:
        for ref in refs:
            item = plant.of_kind(ref.kind).get(ref.id)
            if item is not None and item.placed:
                self.rects[ref] = item.footprint
            else:
                self.rects.pop(ref, None)
        self._strays.update(refs)
        self._moved = None
        if len(self._strays) > _MOST_STRAYS:
            self._settled = None

    def touching(self, rects: Sequence[Rect]) -> list[tuple[int, Ref]]:
        """Pairs of a position in `rects` and an item whose footprint meets that rectangle."""
        if self._settled is None:
            self._settled = _Tree(self.rects)
            self._moved = None
            self._strays = set()
        if self._moved is None:
            self._moved = _Tree({ref: self.rects[ref] for ref in self._strays if ref in self.rects})
        boxes = _boxes(rects)
        settled = self._settled
        moved = self._moved
        pairs = [(k, settled.refs[row]) for k, row in settled.tree.query(boxes).T.tolist()]
        pairs = [pair for pair in pairs if pair[1] not in self._strays]
        return pairs + [(k, moved.refs[row]) for k, row in moved.tree.query(boxes).T.tolist()]
