"""The reasons why a search can end without a layout. Each message is written for the planner."""

from collections.abc import Iterable


class NoLayout(Exception):
    """The search has no valid layout. Its subclasses say whether that is proven."""

    cells: tuple[int, ...]
    """The rows of the cells of fixed size that are too small, or in which the search failed. The application offers
    to enlarge them."""
    enough: tuple[int, float] | None = None
    """If a limit on relocations is the cause, the number of machines and the budget that would be enough."""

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
    """The search ended before it found a valid layout, though one may exist."""


class Unsuitable(ValueError):
    """The chosen method cannot take this plant, though another may."""


class CompileError(Exception):
    """The kernels could not be compiled or loaded. The message gives the cause and a next step."""

    REINSTALL = "If this happens again, install cmlayout anew."

    def __init__(self, cause: str, next_step: str) -> None:
        super().__init__(f"The solver could not be compiled: {cause}. {next_step}")
