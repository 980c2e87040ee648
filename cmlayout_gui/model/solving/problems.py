"""A plant as the arrays that the solvers take. Its rows are the cells, then the machines."""

from collections.abc import Callable, Sequence, Set
from functools import partial

import numpy as np

import solvers.constraints
from cmlayout_gui.model.costs.cost import CostModel, distance_of
from cmlayout_gui.model.costs.traffic import Traffic
from cmlayout_gui.model.plant import METRES, POINTS, Cell, Machine, Plant, Ref, Rule, Zone
from cmlayout_gui.model.solving.relocation import cost_of_moving
from solvers import Distance, Problem, pose
from solvers.bicliques import SampledProblem
from solvers.constraints import Constraints, ShapeBounds
from solvers.problem import Ints, Sides

_NOWHERE = (np.nan, np.nan, np.nan, np.nan)


def problem_of(plant: Plant, traffic: Traffic, held: Set[Ref], resizing: bool = False) -> Problem:
    """Return the plant as a solver's problem, in which the `held` items count as locked.

    Only if the method is `resizing` does the problem have shape bounds. Otherwise all items keep their present sizes.
    """
    items: list[Cell | Machine] = [*plant.cells.values(), *plant.machines.values()]
    zones: list[Zone] = [*plant.aisles.values(), *plant.obstacles.values()]
    model = CostModel(plant, traffic)
    ends, weight = model.links(plant.objective)
    shape_bounds = _shape_bounds(items, held) if resizing else None
    constraints = None
    if plant.passage or plant.rules or shape_bounds or any(map(_has_uneven_clearance, items)):
        constraints = _constraints(plant, items, len(zones))
    body_offsets = np.array([_body_offset(item) for item in items], float).reshape(-1, 2)
    machine_move_costs = [cost_of_moving(plant, machine) for machine in plant.machines.values()]
    make: Callable[..., Problem] = Problem
    if traffic.unlisted.legs:
        make = partial(SampledProblem, exact_objective=model.exact_objective(plant.objective))
    return make(
        floor=(plant.floor.length, plant.floor.width),
        size=np.array([_footprint_size(item) for item in items], float).reshape(-1, 2),
        start=model.xy - body_offsets,
        parent=model.parent,
        is_cell=np.arange(len(items)) < len(plant.cells),
        # A lock keeps the rotation of an item that has no position to keep.
        rotatable=np.array([item.rotatable and not item.locked for item in items], np.bool_),
        locked=np.array([(item.locked or item.ref in held) and item.placed for item in items], np.bool_),
        zones=np.array([zone.footprint for zone in zones], float).reshape(-1, 4),
        is_column=np.array([zone.is_column for zone in zones], np.bool_),
        ends=ends,
        weight=weight,
        distance=Distance.RECTILINEAR if plant.objective == "travel" else distance_of(plant),
        names=tuple(item.id for item in items),
        has_clearance=np.array([any(item.clearances) for item in items], np.bool_),
        zone_names=tuple(zone.id for zone in zones),
        unit=plant.units,
        constraints=constraints,
        shape_bounds=shape_bounds,
        move_cost=np.array([0.0] * len(plant.cells) + machine_move_costs),
        checked_footprints=np.array([item.footprint if item.placed else _NOWHERE for item in items]).reshape(-1, 4),
        metre=1 / METRES[plant.units],
        sides=_sides(items),
    )


def _sides(items: Sequence[Cell | Machine]) -> Sides:
    facing = np.array([item.turns for item in items], np.int64)
    return Sides(facing, np.array([item.clearances for item in items], float).reshape(-1, 4))


def _shape_bounds(items: Sequence[Cell | Machine], held: Set[Ref]) -> ShapeBounds | None:
    """Return None if no item may be resized."""
    resizable = np.array([item.resizable and not item.locked and item.ref not in held for item in items], np.bool_)
    if not resizable.any():
        return None
    return ShapeBounds(
        resizable=resizable,
        area=np.array([item.area or 0 for item in items], float),
        max_aspect=np.array([item.max_aspect or np.inf for item in items], float),
        min_side=np.array([item.min_side or 0 for item in items], float),
    )


def _has_uneven_clearance(item: Cell | Machine) -> bool:
    """Return whether opposite sides differ, so that a half turn moves the body within its footprint."""
    left, front, right, back = item.clearances
    return left != right or front != back


def _footprint_size(item: Cell | Machine) -> tuple[float, float]:
    """Return the size of the item's footprint along the floor's x and y, as it is turned now."""
    left, front, right, back = item.clearances
    along = item.length + (left + right)
    across = item.width + (front + back)
    return (across, along) if item.turns % 2 else (along, across)


def _body_offset(item: Cell | Machine) -> tuple[float, float]:
    """Return the vector from the centre of the item's footprint to that of its body."""
    left, front, right, back = item.clearances
    return pose.turn((left - right) / 2, (front - back) / 2, item.turns)


def _constraints(plant: Plant, items: Sequence[Cell | Machine], zones: int) -> Constraints:
    parties = plant.parties()
    passage = plant.passage or 0.0
    outside = [obstacle.ref for obstacle in plant.obstacles.values() if obstacle.kind == "outside"]
    rows = {item.ref: row for row, item in enumerate(items)}

    def numbered(refs: Sequence[Ref]) -> Ints:
        """Return the rows of a rule's parties. A zone or an area gets a new row when a rule first names it."""
        return np.array([rows.setdefault(ref, len(rows)) for ref in refs], np.int64)

    def numbered_rule(rule: Rule) -> solvers.constraints.Rule:
        others = outside if rule.kind == "wall" else parties.get(rule.other, [])
        return solvers.constraints.Rule(
            rule.id, rule.kind, numbered(parties.get(rule.item, [])), numbered(others), rule.distance
        )

    rules = tuple(map(numbered_rule, plant.rules.values()))
    places = [plant.item(ref) for ref in list(rows)[len(items) :]]
    stands = [
        pose.stand(item.length, item.width, getattr(item, key, None), passage) for item in items for key in POINTS
    ]
    sides = _sides(items)
    return Constraints(
        facing=sides.facing,
        clearance=sides.clearance,
        stands=np.array(stands, float).reshape(-1, 2, 2),
        passage=float(passage),
        travels=plant.objective == "travel",
        is_aisle=np.arange(zones) < len(plant.aisles),
        places=np.array([place.body for place in places], float).reshape(-1, 4),
        place_names=tuple(place.id for place in places),
        rules=rules,
    )
