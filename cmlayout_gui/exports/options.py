"""What can be chosen about an exported plan. It needs no Qt, so that the command line can offer it."""

import math
from dataclasses import dataclass

from cmlayout_gui.analysis.flow_detail import FlowDetail

PAPERS = ("A4", "A3", "A2", "A1", "A0", "Letter")


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    flows: FlowDetail | None = None  # None is as suits the plant
    width: int | None = None  # of a PNG
    paper: str = "A3"
    scale: float | None = None  # 100 for 1:100, and None to fit

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise ValueError(f"paper must be one of {', '.join(PAPERS)}, not {self.paper!r}")
        if self.scale is not None and not 0 < self.scale < math.inf:
            raise ValueError(f"scale must be above 0, not {self.scale}")
