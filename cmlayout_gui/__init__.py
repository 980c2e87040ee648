"""cmlayout's scripting API. What `__all__` names is stable; the modules below this one are internal."""

import logging
import os
import warnings
from pathlib import Path

from cmlayout_gui.exports import formats
from cmlayout_gui.exports.options import PlanOptions, paper_named
from cmlayout_gui.model.checks.assessment import Assessment, Report, check
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.references import NO_PASSAGE
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.solving.result import Result
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.project.project_file import read_project, write_project
from solvers import DEFAULT_METHOD, CannotFit, NoLayout, NotFound, Settings, Unsuitable

__all__ = [
    "CannotFit",
    "FileError",
    "NoLayout",
    "NotFound",
    "Plant",
    "Report",
    "Result",
    "Unsuitable",
    "check",
    "export",
    "load",
    "save",
    "solve",
]


def load(path: str | os.PathLike[str]) -> Plant:
    """Read a project file. Raises FileError, and warns of unknown keys."""
    plant, remarks = read_project(Path(path))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return plant


def save(plant: Plant, path: str | os.PathLike[str]) -> None:
    """Write a project file, whole or not at all. Raises FileError."""
    write_project(plant, Path(path))


def solve(
    plant: Plant,
    *,
    method: str = DEFAULT_METHOD,
    from_layout: bool = False,
    seed: int | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    freedom: float = 1.0,
    alternatives: int = 0,
    max_moves: int | None = None,
    budget: float | None = None,
    horizon: float | None = None,
    threads: int | None = None,
) -> Result:
    """Find a valid layout, as `cmlayout solve` does. Raises CannotFit or NotFound (both NoLayout), or Unsuitable."""
    settings = Settings(
        method=method,
        from_layout=from_layout,
        max_moves=max_moves,
        budget=budget,
        horizon=horizon,
        seed=seed,
        seconds=seconds,
        iterations=iterations,
        freedom=freedom,
        alternatives=alternatives,
        threads=threads,
    )
    if plant.objective == "travel" and plant.passage is None:
        raise Unsuitable(f"Cannot solve: {NO_PASSAGE}.")
    return Optimisation(plant, settings).run()


def export(
    plant: Plant,
    path: str | os.PathLike[str],
    *,
    width: int | None = None,
    paper: str = "A3",
    scale: float | None = None,
) -> None:
    """Write what `cmlayout export` does, by the path's suffix. A `scale` of 100 is 1:100. Raises FileError.

    What cannot be read on a plan is logged. A Python warning would stop a program that treats those as errors.
    """
    options = PlanOptions(width=width, paper=paper_named(paper), scale=scale)
    for remark in formats.export(Assessment(plant), Path(path), options):
        logging.getLogger(__name__).warning("%s: %s", path, remark)
