"""What the search must know about a layout, whichever engine made it."""

from typing import Protocol

from solvers.problem import Bools, Floats, Layout

Rank = tuple[float, ...]
"""A key by which states are sorted, the best first.

The last entry is the value that is minimised. The entries before it measure what makes a state unacceptable, such as
its number of violations. A state is feasible if all of those are zero.
"""


class State(Protocol):
    """A layout with its evaluation. It never changes. Each member may be worked out when it is first read."""

    @property
    def layout(self) -> Layout: ...

    @property
    def cost(self) -> float:
        """The handling cost by the plant's objective."""

    @property
    def link_costs(self) -> Floats:
        """The cost of each of the problem's links."""

    @property
    def overlapping(self) -> Bools:
        """The items that overlap something or leave their room. This is quick to find, unlike `violating`."""

    @property
    def violating(self) -> Bools:
        """The items that take part in a violation of any kind."""

    @property
    def valid(self) -> bool: ...

    @property
    def rank(self) -> Rank:
        """The number of violations, and then the cost."""
