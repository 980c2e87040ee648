"""A layout as the cart sees it."""

from dataclasses import dataclass

import numpy as np

from solvers.problem import Floats, Ints

PICKUP = 0
"""The index of the stand at which the cart picks parts up from a machine."""
DROPOFF = 1
"""The index of the stand at which the cart drops parts off."""


@dataclass(frozen=True, eq=False)
class Hall:
    """All that routing needs to know of a layout. A rectangle is a row of left, bottom, right and top."""

    floor: tuple[float, float]
    """The floor's length and width."""
    passage: float
    """The width of the cart."""
    blocks: Floats
    """(blocks, 4): what the cart cannot drive through, which is the machines' bodies and the obstacles."""
    cells: Floats
    """(cells, 4): the cart's centre may enter a cell only on a path to or from one of that cell's machines."""
    aisles: Floats
    """(aisles, 4): if there are any, a machine has access only if the cart can get from it to an aisle."""
    stands: Floats
    """(machines, 2, 2): x and y of the cart's centre at each machine's PICKUP and DROPOFF."""
    cell_of: Ints
    """(machines,): each machine's row in `cells`, or FLOOR."""

    @property
    def barred(self) -> Floats:
        """The blocks, grown by half a passage. The cart's centre may touch these rectangles but not enter them."""
        return self.blocks + self._margin

    @property
    def bounds(self) -> Floats:
        """The floor, shrunk by half a passage. The cart's centre must stay in this rectangle."""
        return np.asarray((0.0, 0.0, *self.floor) - self._margin)

    @property
    def _margin(self) -> Floats:
        half = self.passage / 2
        return np.array([-half, -half, half, half])
