"""A layout as the cart meets it."""

from dataclasses import dataclass

import numpy as np

from solvers.problem import Floats, Ints

PICKUP = 0
DROPOFF = 1


@dataclass(frozen=True, eq=False)
class Hall:
    """Rectangles are rows of left, bottom, right and top."""

    floor: tuple[float, float]
    passage: float
    blocks: Floats  # machines' bodies and obstacles
    cells: Floats
    aisles: Floats
    stands: Floats  # (machines, 2, 2): the cart's centre at the pick-up point and at the drop-off point
    cell_of: Ints  # each machine's row in `cells`, or FLOOR

    @property
    def barred(self) -> Floats:
        """The blocks, grown to where the cart's centre may touch but not enter."""
        return self.blocks + self._margin

    @property
    def bounds(self) -> Floats:
        """The floor, shrunk to where the cart's centre may be."""
        return np.asarray((0.0, 0.0, *self.floor) - self._margin)

    @property
    def _margin(self) -> Floats:
        half = self.passage / 2
        return np.array([-half, -half, half, half])
