"""One annealing run on a slicing tree, which finds layouts even where the blocks fill the whole floor.

A slicing tree cuts the floor in two, and each part again, in proportion to the areas. So no move can make an overlap.
A tile may be too narrow for its block, though. The run allows that, at a penalty that rises for as long as it lasts.

The loop is in `kernels/tree_annealing.py`. The moves, and how to add one, are in `kernels/tree_moves.py`.
"""

import math
from collections import deque
from dataclasses import astuple, dataclass, replace

import numpy as np

from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.kernels.arrays import EDGES, BlockArrays
from solvers.engines.blocks.kernels.tiling import TILE_COLUMNS, Tiling, lay_out
from solvers.engines.blocks.kernels.tree_annealing import BEST, CURRENT, TreeParameters, TreeState, anneal_tree
from solvers.engines.blocks.kernels.trees import AXIS, HIGH, LOW, NO_NODE, NODE_COLUMNS, PARENT, Tree
from solvers.geometry.rectangles import RIGHT, TOP, X
from solvers.problem import Distance, Floats, Layout


@dataclass(frozen=True)
class MoveShares:
    """How often each move is tried, relative to the others.

    The fields are in the order of the kinds in `kernels/tree_moves.py`.
    """

    swap: float = 0.45
    """Two subtrees exchange their places."""
    regraft: float = 0.45
    """A subtree is pruned, and put beside another."""
    reflect: float = 0.1
    """A subtree is mirrored."""
    transfer: float = 0.2
    """A leaf passes spare area to another. This is tried only in a tree with voids."""


@dataclass(frozen=True)
class PenaltySchedule:
    """How a run adapts each leaf's penalty weight. The weight rises while the leaf is in violation, or else falls."""

    mean_violations: float = 1.0
    """Rise and fall balance with so many leaves in violation, which opens paths between the trees without any."""
    rise: float = 0.025
    """The relative rise at each update. It is slow beside the moves, and quick beside the cooling."""
    initial_weight_a_leaf: float = 0.04
    """The weights start at this times the leaves, or at 1. A large tree has no time to learn them from far below."""


MOVE_SHARES = MoveShares()
_PENALTIES = PenaltySchedule()

FRESH_TEMPERATURE = 0.9
"""The first temperature for a random tree. At it, large subtrees still change places."""
_FINAL_TEMPERATURE = 0.04
"""At this temperature the tree has frozen."""
LEAST_SPARE_FOR_VOIDS = 0.005
"""With more than this share of the floor to spare, the spare area goes to voids. With less, all leaves share it."""
_VOIDS_A_LEAF = 0.2
"""The number of voids for each block and obstacle."""
_BATCH_WORK = 4_000_000
"""The moves in a batch times the nodes and a quarter of the links. So much takes some tens of milliseconds."""
_NO_BEST = float(np.finfo(float).max)
"""The best cost until the run has met a tree without a violation."""


class SlicingRun:
    """An `AnnealingRun` that starts from a copy of the given tree, and cools from the given temperature."""

    has_floor = True

    def __init__(self, data: ProblemData, tree: Tree, initial_temperature: float, rng: np.random.Generator) -> None:
        arrays = data.arrays
        self.data = data
        self.share = 0.0
        self.batch = max(1, _BATCH_WORK // (len(tree.nodes) + len(arrays.weight) // 4))
        self._initial_temperature = initial_temperature
        self.parameters = _parameters(data, leaves=len(tree.nodes) // 2)

        self.tree = Tree(tree.nodes.copy(), tree.area.copy(), tree.stack.copy())
        self.tiling = _empty_tiling(arrays, len(tree.nodes))
        lay_out(arrays, self.tree, self.tiling)

        penalised_leaves = len(arrays.shapes) + len(arrays.obstacles)
        initial_weight = max(1.0, _PENALTIES.initial_weight_a_leaf * penalised_leaves)
        self.state = TreeState(
            penalty_weights=np.full(penalised_leaves, initial_weight),
            costs=np.array([_link_cost(arrays, self.tiling.points), _NO_BEST]),
            best_nodes=tree.nodes.copy(),
            best_area=tree.area.copy(),
            rng_state=rng.integers(2**63, size=1, dtype=np.uint64),
        )

    @property
    def temperature(self) -> float:
        """In scaled units."""
        return float(self._initial_temperature * (_FINAL_TEMPERATURE / self._initial_temperature) ** self.share)

    @property
    def boxes(self) -> Floats:
        """The blocks' current tiles, which may be larger than the blocks, or too narrow for them."""
        return self.tiling.tiles[: len(self.data.items), :EDGES].copy()

    def advance(self, share: float, moves: int) -> None:
        """Make so many moves while the schedule goes on to this share."""
        first = self.temperature
        self.share = share
        last = self.temperature
        anneal_tree(self.data.arrays, self.tree, self.tiling, self.state, self.parameters, first, last, moves)

    def view(self) -> tuple[Layout, float]:
        """The current layout, in which a block may stick out of a narrow tile, and its cost."""
        layout = self.data.layout(self.data.trimmed(self.boxes))
        return layout, self.data.problem.cost(layout)

    def return_to_best(self) -> None:
        """Go back to the cheapest tree without a violation, if the run has met one."""
        state = self.state
        if state.costs[BEST] < _NO_BEST:
            self.tree.nodes[:] = state.best_nodes
            self.tree.area[:] = state.best_area
            state.costs[CURRENT] = state.costs[BEST]
            lay_out(self.data.arrays, self.tree, self.tiling)


def random_tree(data: ProblemData, rng: np.random.Generator) -> Tree:
    """A tree of the leaves in a random order.

    Each cut halves the longer side of its rectangle as nearly as it can, so that most blocks fit from the start.
    """
    leaf_areas = _leaf_areas(data, rng)
    leaves = len(leaf_areas)
    header = 2 * leaves - 1
    nodes = np.full((2 * leaves, NODE_COLUMNS), NO_NODE, np.int64)
    nodes[header, AXIS] = X
    next_cut = leaves
    waiting = deque([(rng.permutation(leaves), np.array(data.arrays.floor), header, LOW)])
    while waiting:
        members, size, parent, side = waiting.popleft()
        if len(members) == 1:
            node = members[0]
        else:
            node = next_cut
            next_cut += 1
            low_shares = np.cumsum(leaf_areas[members])[:-1] / leaf_areas[members].sum()
            last_low = np.abs(low_shares - 0.5).argmin()
            axis = size.argmax()
            low_size = size.copy()
            high_size = size.copy()
            low_size[axis] *= low_shares[last_low]
            high_size[axis] *= 1 - low_shares[last_low]
            waiting.append((members[: last_low + 1], low_size, node, LOW))
            waiting.append((members[last_low + 1 :], high_size, node, HIGH))
            nodes[node, AXIS] = axis
        nodes[parent, side] = node
        nodes[node, PARENT] = parent
    areas = np.concatenate([leaf_areas, np.zeros(leaves)])  # `lay_out` sums up those of the cuts
    return Tree(nodes, areas, stack=np.zeros(2 * leaves, np.int64))


def _leaf_areas(data: ProblemData, rng: np.random.Generator) -> Floats:
    """The areas of the blocks, the obstacles and any voids, which add up to the floor's."""
    least_areas = data.least_areas
    floor_area = float(np.prod(data.arrays.floor))
    if data.spare > LEAST_SPARE_FOR_VOIDS:
        voids = 1 + math.ceil(_VOIDS_A_LEAF * len(least_areas))
        return np.concatenate([least_areas, rng.dirichlet(np.ones(voids)) * data.spare * floor_area])
    areas: Floats = least_areas * floor_area / least_areas.sum()
    if len(areas) == 1:  # the moves need at least one cut
        return np.append(areas, 0.0)
    return areas


def _empty_tiling(arrays: BlockArrays, nodes: int) -> Tiling:
    """A tiling in which only the header has its tile, and only the anchors have their points."""
    tiles = np.zeros((nodes, TILE_COLUMNS))
    tiles[-1, [RIGHT, TOP]] = arrays.floor
    return Tiling(
        tiles=tiles,
        previous_tiles=tiles.copy(),
        changed=np.zeros(nodes, np.int64),
        points=np.vstack([np.zeros((len(arrays.shapes), 2)), arrays.anchors]),
    )


def _parameters(data: ProblemData, leaves: int) -> TreeParameters:
    shares = MOVE_SHARES if data.spare > LEAST_SPARE_FOR_VOIDS else replace(MOVE_SHARES, transfer=0.0)
    cumulative_shares = np.cumsum(astuple(shares))
    least_areas = data.least_areas
    violation_odds = _PENALTIES.mean_violations / len(least_areas)
    return TreeParameters(
        cumulative_shares=cumulative_shares / cumulative_shares[-1],
        least_areas=np.concatenate([least_areas, np.zeros(leaves - len(least_areas))]),
        penalty_rise=math.exp(_PENALTIES.rise),
        penalty_fall=math.exp(-_PENALTIES.rise * violation_odds),
    )


def _link_cost(arrays: BlockArrays, points: Floats) -> float:
    a, b = arrays.ends.T
    return float(arrays.weight @ Distance(arrays.distance).of(points[a] - points[b]))
