"""The ways to show flows on a plan."""

from typing import Literal

from cmlayout_gui.model.plant import Plant

FlowDetail = Literal["none", "cells", "machines", "routes", "traffic"]
ROUTED = ("routes", "traffic")
"""These follow the cart's ways, and so have no arrows."""
MOST_ROUTES = 400


def usual_detail(plant: Plant) -> FlowDetail:
    return "traffic" if plant.passage else "cells"


def share_text(part: float, whole: float) -> str:
    """Return the share of the trips that are drawn. It never rounds to none or to all."""
    share = part / whole
    if 0 < share < 0.01:
        return "under 1%"
    if 0.99 < share < 1:
        return "over 99%"
    return f"{share:.0%}"
