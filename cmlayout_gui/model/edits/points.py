"""A machine's pick-up and drop-off points, by the side that they are on."""

import math
from typing import Literal, get_args

from cmlayout_gui.model.geometry import Point
from cmlayout_gui.model.plant import Machine, PointName
from solvers.problem import TOLERANCE

Side = Literal["front", "back", "left", "right"]
SIDES: tuple[Side, ...] = get_args(Side)


def _middles(machine: Machine) -> dict[Side, Point]:
    x = machine.length / 2
    y = machine.width / 2
    return {"front": (0.0, -y), "back": (0.0, y), "left": (-x, 0.0), "right": (x, 0.0)}


def side_of(machine: Machine, key: PointName) -> Side | None:
    """The side in whose middle the point is, if any."""
    point = machine.point(key)
    return next((side for side, middle in _middles(machine).items() if math.dist(middle, point) <= TOLERANCE), None)


def with_point_at(machine: Machine, key: PointName, side: Side) -> Machine:
    """A department stays as it is, since it is always served at its front."""
    if machine.resizable or side_of(machine, key) == side:
        return machine
    return machine.but(**{key: None if side == "front" else _middles(machine)[side]})
