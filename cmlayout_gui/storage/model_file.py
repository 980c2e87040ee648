"""The exact model as a file, for those who own another solver."""

from pathlib import Path

import solvers
from cmlayout_gui.model.optimisation import Optimisation
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.storage.files import FileError, write_atomically

SUFFIXES = (".lp", ".mps")


def write_model(plant: Plant, path: Path) -> None:
    """Raises FileError."""
    try:
        data = solvers.model_file(Optimisation(plant, solvers.Settings()).problem, path.suffix.lower())
    except (solvers.Unsuitable, solvers.CannotFit, OSError) as error:
        raise FileError(f"Cannot write {path}. {error}") from error
    write_atomically(path, data)
