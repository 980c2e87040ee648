"""What the user may choose about a search."""

import math
from dataclasses import dataclass, field, replace

from solvers.methods import BY_NAME
from solvers.problem import Problem

METHODS = tuple(name for name, method in BY_NAME.items() if method.offered)
DEFAULT_METHOD = "anneal"
_WAYS = 2  # times as long with a cart, whose moves are slower to weigh
_LONGEST_WAIT = 60.0  # seconds: about as long as someone will sit and watch


def _require_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be a number above 0, not {value}")


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """The cooling schedule of `classic`. The defaults are the chapter's."""

    temperature: float | None = 10.0  # None derives it from two random layouts (E22)
    cooling: float = 0.9
    steps: int = 25
    trials_per_item: int = 100

    def __post_init__(self) -> None:
        _require_positive(temperature=self.temperature, steps=self.steps, trials=self.trials_per_item)
        if not 0 < self.cooling <= 1:
            raise ValueError(f"cooling must be above 0 and at most 1, not {self.cooling}")


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: str = DEFAULT_METHOD
    from_layout: bool = False
    freedom: float = 1.0  # from a layout, `anneal` only tidies up at 0, and rearranges freely at 1
    seed: int | None = None
    seconds: float | None = None  # for all levels and all runs together
    iterations: int | None = None  # trials in one run, shared among its levels
    effort: float = 1.0  # scales the time that `anneal` takes without either
    alternatives: int = 0  # how many other layouts `anneal` should offer
    max_moves: int | None = None  # how many machines `anneal` may relocate
    budget: float | None = None  # the most that those relocations may cost together
    horizon: float | None = None  # minimise the cost of the relocations plus so many periods' handling
    runs: int = 1
    threads: int | None = None
    schedule: Schedule = field(default_factory=Schedule)

    @property
    def relocating(self) -> bool:
        """Whether relocations are limited or charged for. Such a search always starts from the layout."""
        return (self.max_moves, self.budget, self.horizon) != (None, None, None)

    @property
    def unrestrained(self) -> "Settings":
        return replace(self, max_moves=None, budget=None, horizon=None)

    @property
    def handles_constraints(self) -> bool:
        """Whether the search considers the cart and the rules. `radial` from a layout is Mend, which does."""
        return self.method == "anneal" or (self.method == "radial" and self.from_layout)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(f"method must be one of {', '.join(METHODS)}, not {self.method!r}")
        if self.seed is not None and self.seed < 0:
            raise ValueError(f"seed must be 0 or more, not {self.seed}")
        if not 0 <= self.freedom <= 1:
            raise ValueError(f"freedom must be from 0 to 1, not {self.freedom}")
        if self.alternatives < 0:
            raise ValueError(f"alternatives must be 0 or more, not {self.alternatives}")
        for name, value in (("max-moves", self.max_moves), ("budget", self.budget), ("horizon", self.horizon)):
            if value is not None and not 0 <= value < math.inf:
                raise ValueError(f"{name} must be a finite number, 0 or more, not {value}")
            if value is not None and self.method != "anneal":
                raise ValueError(f"{name} is for the method anneal, as {self.method} cannot count relocations")
        if self.relocating:
            object.__setattr__(self, "from_layout", True)
            object.__setattr__(self, "freedom", 1.0)  # the limits and the prices say what stays
        _require_positive(effort=self.effort)
        _require_positive(time=self.seconds, iterations=self.iterations, runs=self.runs, threads=self.threads)


def default_seconds(problem: Problem, settings: Settings) -> float:
    """The time of one run when neither seconds nor iterations are given.

    A search that uses it all gets a second for each item along the side of a square plant: four times the items, twice
    the wait. Time in proportion to the items would leave a small plant too little, or keep a large one for minutes.
    """
    side = math.sqrt(max(1, int((~problem.locked).sum()))) * (
        _WAYS if problem.constraints and problem.constraints.passage else 1
    )
    return BY_NAME[settings.method].seconds or settings.effort * min(_LONGEST_WAIT, side)
