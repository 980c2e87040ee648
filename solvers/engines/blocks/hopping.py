"""One annealing run by basin hopping, which reaches layouts that no slicing tree has, such as a pinwheel.

The blocks are soft: links pull them together, overlaps push them apart, and each takes the shape that suits it. A hop
makes one move and lets all blocks settle by L-BFGS before the move is judged. The results still overlap a little, so
`sizing.optimise_sizes` must make them valid.

The loop is in `kernels/basin_hopping.py`. The moves, and how to add one, are in `kernels/hop_moves.py`.
"""

from dataclasses import astuple, dataclass

import numpy as np

from solvers.engines.blocks.data import ProblemData, boxes_around
from solvers.engines.blocks.kernels.arrays import AREA, BlockArrays
from solvers.engines.blocks.kernels.basin_hopping import HoppingParameters, HoppingState, SoftLayout, hop
from solvers.engines.blocks.kernels.energy import HUGE, VARIABLE_ROWS, SoftBlocks
from solvers.engines.blocks.kernels.relaxation import MEMORY, Lbfgs
from solvers.geometry.rectangles import centres_of, sizes_of
from solvers.problem import Floats, Layout


@dataclass(frozen=True)
class MoveShares:
    """How often each move is tried, relative to the others.

    The fields are in the order of the kinds in `kernels/hop_moves.py`.
    """

    exchange: float = 0.35
    """Two blocks exchange their places."""
    join_partner: float = 0.3
    """A block jumps next to one that it is linked to."""
    reshape: float = 0.1
    """A block takes a new shape."""
    mirror_group: float = 0.2
    """The blocks in a rectangle are mirrored or turned together."""
    shift_group: float = 0.05
    """The blocks in a rectangle shift together."""


@dataclass(frozen=True)
class Stage:
    """One stage of the relaxation in a hop."""

    softness: float
    """About how deeply blocks overlap, in typical sides."""
    tolerance: float
    """The stage ends when a few steps of L-BFGS together gain less than this."""
    margin: float
    """How far a trial may exceed the acceptance threshold and still go on, as an early estimate is only rough."""


MOVE_SHARES = MoveShares()
_STAGES = (
    Stage(softness=0.15, tolerance=0.01, margin=0.2),
    Stage(softness=0.02, tolerance=0.003, margin=0.05),
    Stage(softness=0.002, tolerance=0.001, margin=0.0),
)
"""Soft blocks slip past each other and settle soon. Stiff ones show what a layout truly costs."""

MOVES_A_HOP = 200
"""A hop counts as so many moves, since it takes about as long as these do on a slicing tree."""
_FINAL_TEMPERATURE = 0.02
"""At this temperature hardly any hop uphill is accepted."""
_BASE_STIFFNESS = 0.3
"""The share of a block's stiffness that is the same for all, as even a block without links is pushed by others."""
_BATCH_WORK = 100_000
"""The hops in a batch times the pairs of blocks. So much takes some tens of milliseconds."""
_HOP_OVERHEAD = 10
"""In that reckoning, a hop's other work counts as so many more blocks."""


class HoppingRun:
    """An `AnnealingRun` that starts from the given boxes, which may overlap, and cools from the given temperature."""

    has_floor = True

    def __init__(self, data: ProblemData, boxes: Floats, initial_temperature: float, rng: np.random.Generator) -> None:
        self.data = data
        self.share = 0.0
        self.batch = MOVES_A_HOP * max(1, _BATCH_WORK // (len(boxes) + _HOP_OVERHEAD) ** 2)
        self.records: list[Floats] = []
        """The boxes of the best layout after each batch that improved on it, so the last is the best."""

        self._initial_temperature = initial_temperature
        self._soft = _soft_blocks(data.arrays)
        self._lbfgs = _lbfgs(VARIABLE_ROWS * len(boxes))
        self._parameters = _parameters()
        variables = _variables_of(data, data.trimmed(boxes))
        self.state = HoppingState(
            current=_unrelaxed(variables),
            trial=_unrelaxed(variables),
            best=_unrelaxed(variables),
            rng_state=rng.integers(2**63, size=1, dtype=np.uint64),
        )

    @property
    def temperature(self) -> float:
        """In scaled units. A run that starts below the final temperature stays where it starts."""
        cooling = min(1.0, _FINAL_TEMPERATURE / self._initial_temperature)
        return float(self._initial_temperature * cooling**self.share)

    def advance(self, share: float, moves: int) -> None:
        """Go on to this share of the schedule, and make so many moves there, but at least one hop."""
        self.share = share
        best = self.state.best
        cost_before = best.estimates[-1]
        hops = max(1, moves // MOVES_A_HOP)
        hop(self.data.arrays, self._soft, self._lbfgs, self.state, self._parameters, self.temperature, hops)
        if best.estimates[-1] < cost_before:
            self.records.append(_boxes_of(self.data, best.variables))

    def view(self) -> tuple[Layout, float]:
        """The current layout, with its slight overlaps, and its cost."""
        layout = self.data.layout(_boxes_of(self.data, self.state.current.variables))
        return layout, self.data.problem.cost(layout)


def _variables_of(data: ProblemData, boxes: Floats) -> Floats:
    """The centres and stretches of the blocks with these footprints."""
    x, y = centres_of(boxes).T
    length, width = (sizes_of(boxes) - data.clearances).T
    return np.array([x, y, (length - width) / 2])


def _boxes_of(data: ProblemData, variables: Floats) -> Floats:
    """The footprints of the blocks with these centres and stretches."""
    x, y, stretch = variables
    mean_side = np.sqrt(stretch**2 + data.arrays.shapes[:, AREA])
    bodies = np.column_stack([mean_side + stretch, mean_side - stretch])
    return boxes_around(np.column_stack([x, y]), bodies + data.clearances)


def _unrelaxed(variables: Floats) -> SoftLayout:
    return SoftLayout(variables.copy(), np.full(len(_STAGES), HUGE))


def _soft_blocks(arrays: BlockArrays) -> SoftBlocks:
    """A block is as stiff as its links are heavy, so that busy blocks overlap no more deeply than idle ones."""
    blocks = len(arrays.shapes)
    points = blocks + len(arrays.anchors)
    link_weights = np.bincount(arrays.ends.ravel(), np.repeat(arrays.weight, 2), points)[:blocks]
    stiffness = _BASE_STIFFNESS * (link_weights.mean() or 1.0) + (1 - _BASE_STIFFNESS) * link_weights
    centres = np.zeros((2, points))
    centres[:, blocks:] = arrays.anchors.T
    return SoftBlocks(
        compliance=1 / stiffness,
        centres=centres,
        halves=np.zeros((2, blocks)),
        compression=np.zeros((2, blocks)),
        depths=np.zeros(blocks),
    )


def _lbfgs(size: int) -> Lbfgs:
    return Lbfgs(
        gradient=np.zeros(size),
        previous_variables=np.zeros(size),
        previous_gradient=np.zeros(size),
        direction=np.zeros(size),
        steps=np.zeros((MEMORY, size)),
        gradient_changes=np.zeros((MEMORY, size)),
        inverse_curvatures=np.zeros(MEMORY),
        alphas=np.zeros(MEMORY),
    )


def _parameters() -> HoppingParameters:
    cumulative_shares = np.cumsum(astuple(MOVE_SHARES))
    return HoppingParameters(
        cumulative_shares=cumulative_shares / cumulative_shares[-1],
        softness=np.array([stage.softness for stage in _STAGES]),
        tolerance=np.array([stage.tolerance for stage in _STAGES]),
        margin=np.array([stage.margin for stage in _STAGES]),
    )
