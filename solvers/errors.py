"""The ways in which a search ends without a layout."""

from collections.abc import Iterable


class NoLayout(Exception):
    """The search has no valid layout. The message says why, in the planner's words.

    `cells` are the rows of all the cells of a given size that are too small, or in which the search failed.
    """

    enough: tuple[int, float] | None = None
    """Where a limit on relocations is the cause: the number of machines, and the money, that would do."""

    def __init__(self, *args: object, cells: Iterable[int] = ()) -> None:
        super().__init__(*args)
        self.cells = tuple(map(int, cells))


class CannotFit(NoLayout):
    """It is proven that no valid layout exists."""

    def __str__(self) -> str:
        return f"The plant cannot fit. {super().__str__()}"


class Contradiction(CannotFit):
    """It is proven that the rules cannot all be kept, or that the cart cannot reach every machine."""

    def __str__(self) -> str:
        return f"No layout can be valid. {self.args[0]}"


class TooFewMoves(CannotFit):
    """It is proven that the relocations allowed cannot make the layout valid."""

    def __str__(self) -> str:
        return str(self.args[0])


class NotFound(NoLayout):
    """None was found before the search ended, though one may exist."""


class Unsuitable(ValueError):
    """The chosen method cannot take this plant. The message says why."""
