"""One annealing run on soft blocks."""

import numpy as np

from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.kernels.arrays import AREA, PAD_X, PAD_Y
from solvers.engines.blocks.kernels.hopping import BEST, NOW, UNKNOWN, Hopping, Wander, hop
from solvers.engines.blocks.kernels.relaxation import MEMORY, Press
from solvers.problem import Floats, Layout

MOVES = 0.35, 0.3, 0.1, 0.2, 0.05  # shares of exchanges, joins, new shapes, and groups that are mirrored or carried
MOVES_A_HOP = 200  # moves: a hop counts as so many, as it takes about as long
COLD = 0.02  # hardly any step uphill passes

# By stage. Soft blocks slip past each other and settle soon; firm ones show what a layout truly costs.
_SOFTNESS = 0.15, 0.02, 0.002
_ENOUGH = 0.01, 0.003, 0.001
_DOUBT = 0.2, 0.05, 0.0
_IDLE = 0.3  # a pull that every block is taken to have, as even one without links is pushed by others
_BATCH_WORK = 100_000  # hops times pairs of blocks: some tens of milliseconds


class HoppingRun:
    """A `Run`."""

    has_floor = True

    def __init__(self, data: ProblemData, boxes: Floats, hot: float, rng: np.random.Generator) -> None:
        self.data = data
        self.share = 0.0
        self._hot = hot
        site = data.arrays
        blocks = len(boxes)
        points = len(boxes) + len(site.anchors)
        self.batch = MOVES_A_HOP * max(1, _BATCH_WORK // (blocks + 10) ** 2)
        boxes = data.trimmed(boxes)
        size = boxes[:, 2:] - boxes[:, :2] - site.shape[:, [PAD_X, PAD_Y]]
        state = np.concatenate([*(boxes[:, :2] + boxes[:, 2:]).T / 2, (size[:, 0] - size[:, 1]) / 2])
        bits = rng.integers(2**63, size=1, dtype=np.uint64)
        self.walk = Wander(np.tile(state, (3, 1)), np.full((3, len(_SOFTNESS)), UNKNOWN), bits)
        pull = np.bincount(site.ends.ravel(), np.repeat(site.weight, 2), points)[:blocks]
        body = np.zeros((6, points))
        body[:2, blocks:] = site.anchors.T
        vectors, steps, bends = (np.zeros((rows, len(state))) for rows in (4, MEMORY, MEMORY))
        give = 1 / (_IDLE * (pull.mean() or 1.0) + (1 - _IDLE) * pull)
        self._press = Press(give, body, np.zeros(blocks), vectors, steps, bends, np.zeros((2, MEMORY)))
        shares = np.cumsum(MOVES)
        self._plan = Hopping(shares / shares[-1], np.array(_SOFTNESS), np.array(_ENOUGH), np.array(_DOUBT))
        self.records: list[Floats] = []  # ever better rectangles, which still overlap a little

    @property
    def temperature(self) -> float:
        return float(self._hot * min(1.0, COLD / self._hot) ** self.share)

    def advance(self, share: float, moves: int) -> None:
        self.share = share
        best = self.walk.costs[BEST, -1]
        hop(self.data.arrays, self._press, self.walk, self._plan, self.temperature, max(1, moves // MOVES_A_HOP))
        if self.walk.costs[BEST, -1] < best:
            self.records.append(self._boxes(BEST))

    def view(self) -> tuple[Layout, float]:
        layout = self.data.layout(self._boxes(NOW))
        return layout, self.data.problem.cost(layout)

    def _boxes(self, which: int) -> Floats:
        shape = self.data.arrays.shape
        x, y, stretch = self.walk.states[which].reshape(3, -1)
        mean = np.sqrt(stretch**2 + shape[:, AREA])
        half_x = (mean + stretch + shape[:, PAD_X]) / 2
        half_y = (mean - stretch + shape[:, PAD_Y]) / 2
        return np.column_stack([x - half_x, y - half_y, x + half_x, y + half_y])
