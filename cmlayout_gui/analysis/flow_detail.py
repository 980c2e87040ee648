"""The ways to show flows on a plan."""

from typing import Literal

FlowDetail = Literal["none", "cells", "machines", "routes", "traffic"]
ROUTED = ("routes", "traffic")
"""These follow the aisles, and so have no arrows."""
