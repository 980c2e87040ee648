"""One annealing run on a slicing tree."""

import math

import numpy as np

from solvers.engines.blocks.data import ProblemData
from solvers.engines.blocks.kernels.tiling import BEST, COST, Slicing, Tiling, anneal_tree, lay_out
from solvers.engines.blocks.kernels.trees import AXIS, HIGH, LOW, PARENT, Tree
from solvers.problem import Distance, Floats, Layout

MOVES = 0.45, 0.45, 0.1, 0.2  # shares of swaps, grafts, reflections and, where there is spare area, gifts of it
# from where large branches still change places to where it has frozen
FRESH_TEMPERATURE = 0.9
COLD = 0.04
_LINKED = 0.8  # of the grafts go next to a partner or stay nearby, as few of the others succeed
_MISFITS = 1.0  # so many leaves do not fit on average, which opens ways between the trees in which all do
_FOCUS = 0.2  # of the moves try to make a leaf fit, or a large plant would seldom draw one that does not
_RISE = 0.025  # of a price at each review: slow beside the moves, and quick beside the cooling
_FIRST_PRICE = 0.04  # for each leaf, as a large tree has too few moves to learn its prices from far below
# from this share of spare area on it goes to voids, of which there are so many a block
LEAST_SPARE_FOR_VOIDS = 0.005
_VOIDS = 0.2
_BATCH_WORK = 4_000_000  # moves times nodes and links: some tens of milliseconds


def random_tree(data: ProblemData, rng: np.random.Generator) -> Tree:
    """Each cut halves the longer side as nearly as it can, so that most leaves fit from the start."""
    needs = data.least_areas
    floor = float(np.prod(data.arrays.floor))
    if data.spare > LEAST_SPARE_FOR_VOIDS:
        voids = 1 + math.ceil(_VOIDS * len(needs))
        area = np.concatenate([needs, rng.dirichlet(np.ones(voids)) * data.spare * floor])
    else:
        area = needs * floor / needs.sum()
        area = np.append(area, 0.0) if len(area) == 1 else area  # a tree has at least one cut
    leaves = len(area)
    nodes = np.full((2 * leaves, 5), -1, np.int64)
    nodes[-1, AXIS] = 0
    cut = leaves
    parts = [(rng.permutation(leaves), np.array(data.arrays.floor), 2 * leaves - 1, LOW)]
    for members, size, parent, side in parts:
        node = members[0] if len(members) == 1 else cut
        nodes[parent, side] = node
        nodes[node, PARENT] = parent
        if len(members) > 1:
            shares = np.cumsum(area[members])[:-1] / area[members].sum()
            middle = np.abs(shares - 0.5).argmin()
            axis = size.argmax()
            low = np.where(np.arange(2) == axis, shares[middle], 1.0)
            high = np.where(np.arange(2) == axis, 1 - shares[middle], 1.0)
            parts += [(members[: middle + 1], size * low, cut, LOW), (members[middle + 1 :], size * high, cut, HIGH)]
            nodes[cut, AXIS] = axis
            cut = cut + 1
    return Tree(nodes, np.concatenate([area, np.zeros(leaves)]), np.zeros(2 * leaves, np.int64))


class SlicingRun:
    """A `Run`."""

    has_floor = True

    def __init__(self, data: ProblemData, tree: Tree, hot: float, rng: np.random.Generator) -> None:
        self.data = data
        self.share = 0.0
        self._hot = hot
        site = data.arrays
        self.tree = tree = Tree(tree.nodes.copy(), tree.area.copy(), tree.stack.copy())
        nodes = len(tree.nodes)
        needs = data.least_areas
        blocks = len(site.shape)
        self.batch = max(1, _BATCH_WORK // (nodes + len(site.weight) // 4))
        box = np.zeros((nodes, 5))
        box[-1, 2:4] = site.floor
        self.tiling = Tiling(
            box,
            box.copy(),
            np.zeros(nodes, np.int64),
            np.vstack([np.zeros((blocks, 2)), site.anchors]),
            np.concatenate([needs, np.zeros(nodes // 2 - len(needs))]),
            np.full(len(needs), max(1.0, _FIRST_PRICE * len(needs))),
            np.array([0.0, np.finfo(float).max]),
            tree.nodes.copy(),
            tree.area.copy(),
            rng.integers(2**63, size=1, dtype=np.uint64),
        )
        lay_out(site, tree, self.tiling)
        xy = self.tiling.xy
        self.tiling.totals[COST] = site.weight @ Distance(site.distance).of(xy[site.ends[:, 0]] - xy[site.ends[:, 1]])
        shares = np.cumsum(np.array(MOVES) * [1, 1, 1, data.spare > LEAST_SPARE_FOR_VOIDS])
        odds = _MISFITS / len(needs)
        self._plan = Slicing(shares / shares[-1], math.exp(_RISE), math.exp(-_RISE * odds), _LINKED, _FOCUS)

    @property
    def temperature(self) -> float:
        return float(self._hot * (COLD / self._hot) ** self.share)

    @property
    def boxes(self) -> Floats:
        return self.tiling.box[: len(self.data.items), :4].copy()

    def advance(self, share: float, moves: int) -> None:
        hot = self.temperature
        self.share = share
        anneal_tree(self.data.arrays, self.tree, self.tiling, self._plan, hot, self.temperature, moves)

    def view(self) -> tuple[Layout, float]:
        layout = self.data.layout(self.data.trimmed(self.boxes))
        return layout, self.data.problem.cost(layout)

    def return_to_best(self) -> None:
        """To the cheapest tree in which all fitted, if there was one."""
        tiling = self.tiling
        if tiling.totals[BEST] < np.finfo(float).max:
            self.tree.nodes[:] = tiling.best_nodes
            self.tree.area[:] = tiling.best_area
            tiling.totals[COST] = tiling.totals[BEST]
            lay_out(self.data.arrays, self.tree, tiling)
