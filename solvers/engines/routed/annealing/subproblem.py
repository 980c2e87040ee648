"""Cut the part of a plant that one annealing run works on out of a layout, and put the run's result back."""

import numpy as np

from solvers.engines.routed.annealing.legs import pack_legs, pack_routing, select_legs
from solvers.engines.routed.annealing.nodes import Nodes
from solvers.engines.routed.annealing.rules import pack_rules, select_clauses
from solvers.engines.routed.annealing.selection import Scope, Selection
from solvers.engines.routed.kernels.arrays import EPSILON, FOOTPRINT, KEPT_IN_CELL, POSE_TURN, RIGID, Instance
from solvers.engines.routed.shapes import POSE_HALF_SIDES, POSE_XY, rectangle
from solvers.engines.routed.state import State
from solvers.geometry.rectangles import HIGH, LOW, X, Y, sizes_of
from solvers.problem import Bools, Floats


class Subproblem:
    """The free items of a layout, with all that their moves can affect. It numbers its nodes in its own way.

    `routed` says whether legs follow the cart's paths. If they do not, stands are still kept uncovered, but they may
    be walled in. A subproblem serves one run, because the run resizes the shapes in its instance.
    """

    def __init__(self, base: State, free: Bools, scope: Scope, routed: bool) -> None:
        self.base = base
        self.data = base.data
        self.routed = routed and len(self.data.access_stands) > 0
        selection = Selection(base, free, scope)
        self._hidden = selection.hidden

        hub = self._add_hub(selection) if self.routed else None
        # A hub that is a marker has a box too, so that it is kept uncovered like a stand.
        boxed_count = len(selection.plant_nodes)
        legs, routed_count = select_legs(selection, hub)
        self.clauses = list(select_clauses(selection))
        nodes = Nodes(selection, boxed_count)
        self._nodes = nodes

        self.instance = Instance(
            shapes=nodes.pack_shapes(self.routed),
            rooms=nodes.pack_rooms(),
            legs=pack_legs(selection, legs),
            routing=pack_routing(selection, legs.points[:routed_count], nodes.cell),
            rules=pack_rules(self.clauses, len(nodes.cell)),
            sizes=nodes.pack_sizes(),
            floor=(float(self.data.problem.floor[X]), float(self.data.problem.floor[Y])),
            grid_step=self.data.grid_step,
        )
        self.poses = nodes.poses
        """The poses from which the run starts."""
        self.was_turned = self._turn_to_fit()
        """Whether those poses differ from the layout's, because some node did not fit in the turn that it had."""

    @property
    def free_items(self) -> dict[int, int]:
        """The plant's item for each free node."""
        return {node: int(self._nodes.plant_nodes[node]) for node in np.flatnonzero(self._nodes.is_free).tolist()}

    def poses_with(self, node_poses: Floats) -> Floats:
        """The poses of the whole plant, given those of the subproblem's nodes. Hidden machines go with their cells."""
        plant_nodes = self._nodes.plant_nodes
        is_free = self._nodes.is_free
        is_resizable = self.instance.sizes.limits["sizing"] != RIGID
        poses = self.base.poses.copy()
        poses[plant_nodes[is_free], POSE_XY] = node_poses[is_free, POSE_XY]
        poses[plant_nodes[is_free], POSE_TURN] = node_poses[is_free, POSE_TURN]
        poses[plant_nodes[is_resizable], POSE_HALF_SIDES] = node_poses[is_resizable, POSE_HALF_SIDES]
        cells = self.data.cell_of[self._hidden]
        poses[self._hidden, POSE_XY] += poses[cells, POSE_XY] - self.base.poses[cells, POSE_XY]
        return poses

    def _add_hub(self, selection: Selection) -> int:
        """The point at which the access legs end. In the plant it is a machine's stand, or a mere place."""
        hub = self.base.hub
        if isinstance(hub, int):
            return selection.add_point(hub)
        return selection.add_marker(tuple(hub))

    def _turn_to_fit(self) -> bool:
        """Give each node that cannot fit in its present turn the first in which it can. Returns whether any turns.

        A machine may have been packed facing a wall that is too near, or have stayed as it was in a cell that turned.
        """
        offsets = self.instance.shapes.offsets
        limits = self.instance.shapes.limits
        turns = self.poses[:, POSE_TURN].astype(np.int64)
        fits = np.all(limits[..., LOW] <= limits[..., HIGH] + EPSILON, axis=2)  # by node and turn

        machines = np.flatnonzero(self._nodes.is_confined)
        cells = self._nodes.cell[machines]
        cell_sides = sizes_of(rectangle(offsets[cells, turns[cells]], FOOTPRINT))
        needed_sides = sizes_of(rectangle(offsets[machines], KEPT_IN_CELL))
        fits[machines] &= np.all(needed_sides <= cell_sides[:, None] + EPSILON, axis=2)

        must_turn = ~fits[np.arange(len(turns)), turns] & fits.any(axis=1)
        self.poses[must_turn, POSE_TURN] = fits[must_turn].argmax(axis=1)
        return bool(must_turn.any())
