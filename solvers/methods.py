"""The methods that a user can choose. Each is the function of its name in its module, and takes a `Search`."""

from typing import NamedTuple


class Method(NamedTuple):
    module: str
    """It is given by name, because importing it may load numba."""
    families: tuple[str, ...] = ()
    """The families of kernels that it calls. Those of `anneal` depend on the plant, so it has none here."""
    seconds: float | None = None
    """The most time that it takes by default. None is for a method that uses all the time that it is given."""


BY_NAME = {
    "anneal": Method("solvers.anneal"),
    "classic": Method("solvers.chapter.classic", ("start", "chapter"), seconds=60.0),
    "radial": Method("solvers.chapter.classic", ("start", "chapter"), seconds=60.0),
    "exact": Method("solvers.milp.exact", ("start", "rectangles"), seconds=300.0),
}
