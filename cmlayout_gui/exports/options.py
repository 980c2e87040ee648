"""What can be chosen about an exported plan. It needs no Qt, so that the command line can offer it."""

import math
from dataclasses import dataclass

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.model.text.wording import folded

_ISO = ("A4", "A3", "A2", "A1", "A0")
_AMERICAN = ("Letter", "ARCH A", "Tabloid", "ARCH B", "ARCH C", "ARCH D", "ARCH E")
PAPERS = (*_ISO, "Letter", "Tabloid", *(paper for paper in _AMERICAN if paper.startswith("ARCH")))


def paper_named(text: str) -> str:
    """In any case, and with or without a space or a hyphen. What names no paper stays as it is."""
    return next((paper for paper in PAPERS if folded(paper) == folded(text)), text)


def larger_papers(paper: str) -> tuple[str, ...]:
    """Those that the same office would have, the smallest first."""
    series = _ISO if paper in _ISO else _AMERICAN
    return series[series.index(paper) + 1 :]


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
