"""The ways to show flows on a plan."""

from typing import Literal

from cmlayout_gui.model.plant import Plant

FlowDetail = Literal["none", "cells", "machines", "routes", "traffic"]
ROUTED = ("routes", "traffic")
"""These follow the cart's ways, and so have no arrows."""


def usual_detail(plant: Plant) -> FlowDetail:
    return "traffic" if plant.passage else "cells"
