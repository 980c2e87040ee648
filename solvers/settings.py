"""What the user may choose about a search."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.methods import BY_NAME
from solvers.problem import Problem

METHODS = tuple(BY_NAME)
DEFAULT_METHOD = "anneal"

_CART_TIME_FACTOR = 2
"""A search takes this many times as long by default in a plant with a cart, because its moves are slower to weigh."""

_LONGEST_DEFAULT_SECONDS = 60.0
"""About as long as someone will sit and watch."""


def _require_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 < value < math.inf:
            raise ValueError(f"{name} must be a number above 0, not {value}")


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """The cooling schedule of `classic`. The defaults are the chapter's."""

    temperature: float | None = 10.0
    """The first temperature. None derives it from the costs of two random layouts (E22)."""
    cooling: float = 0.9
    """The factor by which the temperature falls at each step."""
    steps: int = 25
    trials_per_item: int = 100
    """The trials at each temperature, for each item of the room."""

    def __post_init__(self) -> None:
        _require_positive(temperature=self.temperature, steps=self.steps, trials=self.trials_per_item)
        if not 0 < self.cooling <= 1:
            raise ValueError(f"cooling must be above 0 and at most 1, not {self.cooling}")


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: str = DEFAULT_METHOD
    from_layout: bool = False
    """Whether to start from the user's layout, and not from scratch."""
    freedom: float = 1.0
    """How much of the user's layout `anneal` may change. At 0 it only tidies up, and at 1 it rearranges freely.

    In between, it relocates a machine only if that saves enough: see `RelocationCosts.for_freedom`.
    """
    seed: int | None = None
    seconds: float | None = None
    """The time limit, for all runs together."""
    iterations: int | None = None
    """The moves of one run. With a seed and no time limit, they give the same layout every time."""
    effort: float = 1.0
    """Scales the time that `anneal` takes when neither seconds nor iterations are given."""
    alternatives: int = 0
    """How many other good layouts `anneal` should offer."""
    max_moves: int | None = None
    """The most machines that `anneal` may relocate."""
    budget: float | None = None
    """The most that those relocations may cost together."""
    horizon: float | None = None
    """With this, `anneal` minimises the cost of the relocations plus this many periods' handling."""
    runs: int = 1
    """How many independent runs to make."""
    threads: int | None = None
    """None uses all cores."""
    schedule: Schedule = field(default_factory=Schedule)

    @property
    def relocating(self) -> bool:
        """Whether the user limits relocations or has them paid for. Such a search always starts from the layout."""
        return (self.max_moves, self.budget, self.horizon) != (None, None, None)

    @property
    def unrestrained(self) -> "Settings":
        """The same settings without a limit on relocations or a horizon."""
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
            object.__setattr__(self, "freedom", 1.0)  # the limits and the prices decide what stays
        _require_positive(effort=self.effort)
        _require_positive(time=self.seconds, iterations=self.iterations, runs=self.runs, threads=self.threads)


def starts_from_layout(problem: Problem, settings: Settings) -> bool:
    """Say whether the user asked to start from their layout, and something that may move is placed in it."""
    return settings.from_layout and not np.isnan(problem.start[~problem.locked]).all()


def default_seconds(problem: Problem, settings: Settings) -> float:
    """Return the time of one run when neither seconds nor iterations are given.

    `anneal` takes as many seconds as the square root of the number of movable items. Time in proportion to the items
    would leave a small plant too little, or keep the user of a large one waiting for minutes.
    """
    own_limit = BY_NAME[settings.method].seconds
    if own_limit is not None:
        return own_limit
    seconds = math.sqrt(max(1, int((~problem.locked).sum())))
    if problem.constraints is not None and problem.constraints.passage:
        seconds *= _CART_TIME_FACTOR
    return settings.effort * min(_LONGEST_DEFAULT_SECONDS, seconds)
