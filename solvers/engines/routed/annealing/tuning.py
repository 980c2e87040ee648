"""How a run cools and how it penalises violations, in scales that it takes from its subproblem."""

from dataclasses import dataclass

import numpy as np

from solvers.engines.routed.annealing.subproblem import Subproblem
from solvers.engines.routed.kernels.arrays import FOOTPRINT, NONE, ROW_LENGTH, UNTURNED, WRAPS_MACHINES, Instance
from solvers.engines.routed.kernels.sweep import NodeScales, PenaltyControl
from solvers.engines.scales import measure_scales
from solvers.geometry.rectangles import RIGHT, TOP
from solvers.problem import SQUARED_EUCLIDEAN, Floats


@dataclass(frozen=True)
class Cooling:
    """A run cools geometrically from its starting temperature to `cold`, and then faster in a short quench."""

    cold: float = 0.03
    """The temperature below which nothing changes but the play between neighbours."""
    quench_share: float = 0.08
    """The last share of the run, which takes out that play."""
    quench_factor: float = 0.02
    """The factor by which the quench lowers the temperature."""
    steps: int = 40
    """The least number of temperatures in a run, so that a short run cools gradually too."""

    def temperature(self, initial: float, share: float) -> float:
        """The temperature after this share of a run. A run that starts below `cold` keeps still until the quench."""
        cooled = min(1.0, share / (1 - self.quench_share))
        quenched = max(0.0, (share - 1 + self.quench_share) / self.quench_share)
        cooling_factor = min(1.0, self.cold / initial)
        return float(initial * cooling_factor**cooled * self.quench_factor**quenched)


@dataclass(frozen=True)
class PenaltySchedule:
    """How a run adapts the penalty weight of each node and clause.

    Letting items overlap early on lets them pass each other. A weight rises while its owner is in violation more often
    than a target rate, and falls otherwise.
    """

    initial_violation_rate: float = 0.3
    """The target at the start of the run."""
    feasible_from: float = 0.9
    """The share of the run by which the target has fallen to zero."""
    min_weight: float = 0.1
    """A node's lowest weight, as a share of its pull. Its legs can then draw it into another node, but not for free."""
    wrapping_weight: float = 0.1
    """What a cell that wraps its machines adds to its lowest weight, as a share of their pull. Together they could
    otherwise spread it across an aisle, and from there no single step helps."""
    no_path: float = 5
    """The penalty of a leg without a path, as a multiple of the mean energy. An access leg costs only this."""
    forbidding: float = 1e6
    """What a run that forbids violations takes for `min_weight` and `no_path`. No gain can pay it."""
    moves_per_node: int = 5
    """The moves for each free node between two updates of the weights, so that each update sees a new layout."""
    total_rise: float = 100
    """The logarithm of the factor by which a weight could rise in a whole run, however long that is."""
    steepest_rise: float = 0.3
    """The limit on that logarithm for one update, which keeps the weights of a short run from swinging."""

    def violation_rate(self, share: float) -> float:
        """The target after this share of a run."""
        return self.initial_violation_rate * max(0.0, 1 - share / self.feasible_from)


COOLING = Cooling()
PENALTIES = PenaltySchedule()


def node_scales(instance: Instance) -> NodeScales:
    """Each node's pull, and its energy, which is about how much a step of its own size changes the cost."""
    rooms = instance.rooms
    unturned = instance.shapes.offsets[:, UNTURNED]
    # Each leg is listed under both of its ends, and is needed once.
    _, first_entries = np.unique(instance.legs.ends["leg"], return_index=True)
    ends = instance.legs.ends[first_entries]
    points = np.column_stack([ends["own_point"], ends["other_point"]]).astype(np.int64)
    scales = measure_scales(
        ends=points // ROW_LENGTH,
        weight=instance.legs.weight,
        cell=rooms.cell,
        room=rooms.cell,
        free=rooms.is_free,
        size=unturned[:, FOOTPRINT + RIGHT] + unturned[:, FOOTPRINT + TOP],
        squared=instance.legs.metric == SQUARED_EUCLIDEAN,
    )
    return NodeScales(energy=scales.temperature, pull=scales.pull)


def penalty_control(subproblem: Subproblem, pull: Floats, forbids_violations: bool) -> PenaltyControl:
    """The lowest penalty weights, with which a run also starts. A clause takes the highest of its nodes'."""
    rooms = subproblem.instance.rooms
    free_pull = np.where(rooms.is_free, pull, 0.0)
    node_weight = (PENALTIES.forbidding if forbids_violations else PENALTIES.min_weight) * free_pull

    in_cell = rooms.cell != NONE
    machines_pull = np.bincount(rooms.cell[in_cell], free_pull[in_cell], len(pull))
    wraps = subproblem.instance.sizes.limits["sizing"] == WRAPS_MACHINES
    node_weight[wraps] += PENALTIES.wrapping_weight * machines_pull[wraps]

    clause_weight = np.array([node_weight[clause.nodes].max() for clause in subproblem.clauses], float)
    return PenaltyControl(node_weight, clause_weight, interval=PENALTIES.moves_per_node * len(rooms.free_nodes))
