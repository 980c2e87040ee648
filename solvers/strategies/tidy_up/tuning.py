"""The lengths and the weights that say what tidy means."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.problem import Problem


@dataclass(frozen=True)
class Lengths:
    """The defaults are in metres. `of` gives them in a plant's own unit."""

    reach: float = 0.7
    """The most that an item moves along each axis. Along both at once, that is just under 1 m."""
    neighbourhood: float = 3.0
    """Items within this distance keep their sides. It is more than two reaches, so no others can meet."""
    row_gap: float = 5.0
    """Items within this distance can be in one row, which thus carries on across an aisle."""
    nearly_in_line: float = 0.5
    """Edges that are out of line by no more than this are taken to be meant in line."""
    small_gap: float = 0.5
    """A gap up to this width has no use, unless the cart or a rule needs it."""
    grid_step: float = 0.16
    """Positions are rounded to at most this. It gives steps of 0.1 m, half a foot and 5 inches."""

    @classmethod
    def of(cls, problem: Problem) -> "Lengths":
        """Where a typical item is narrower than a metre, as on a bench, all the lengths shrink with it."""
        defaults = cls()
        typical_side = float(np.median(problem.size.min(axis=1)))
        scale = min(problem.metre, typical_side)
        return cls(
            reach=defaults.reach * scale,
            neighbourhood=defaults.neighbourhood * scale,
            row_gap=defaults.row_gap * scale,
            nearly_in_line=defaults.nearly_in_line * scale,
            small_gap=defaults.small_gap * scale,
            grid_step=_round_down(defaults.grid_step * scale),
        )


def _round_down(length: float) -> float:
    """The largest of …, 0.1, 0.5, 1, 5, 10, … that is at most this length."""
    power = 10.0 ** math.floor(math.log10(length))
    return 5 * power if 5 * power <= length else power


@dataclass(frozen=True)
class Priorities:
    """The weights of the program's pulls. A weight of 1 is about as strong as all the links of the items concerned."""

    line: float
    """Draws edges that are nearly in line into line."""
    gap: float
    """Closes small gaps."""
    home: float
    """Holds an item on the round position nearest to where it is, so that it does not move for next to no gain."""
    link: float = 1.0
    """Shortens the links. At 1, they have their true weights."""


PRIORITIES = (
    # Looks come first, and the links use the freedom that is left.
    Priorities(line=20.0, gap=2.0, home=0.05),
    # Gaps close only where that costs little, which leaves more to spend on the lines.
    Priorities(line=20.0, gap=0.1, home=0.02),
    # Items move as little as will line them up. This helps where the cart's paths are not as straight as the links.
    Priorities(line=20.0, gap=0.0, home=1.0, link=0.5),
    # Only the cheaper lines are made, and then only those that cost next to nothing.
    Priorities(line=0.2, gap=0.02, home=0.005),
    Priorities(line=0.002, gap=0.0005, home=0.0001),
)
"""What to try, in this order, until a result is no dearer than the start."""
