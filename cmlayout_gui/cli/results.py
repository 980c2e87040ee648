"""Write results that took long to find, and save them elsewhere if that fails."""

import contextlib
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from secrets import token_hex

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.project.project_file import write_project
from cmlayout_gui.storage.user_files import user_folder


def write_results(plants: Mapping[Path, Plant]) -> None:
    """Write each plant to its path. If any write fails, raise a FileError that says where that result went instead."""
    failures = []
    for path, plant in plants.items():
        try:
            write_project(plant, path)
        except FileError as error:
            failures.append(f"{error}\n{_rescue(plant, path)}")
    if failures:
        raise FileError("\n".join(failures))


def _rescue(plant: Plant, path: Path) -> str:
    """Save the plant in the user's folder or else the temporary one, and return a sentence that says where it went."""
    for folder in (user_folder() / "results", Path(tempfile.gettempdir())):
        with contextlib.suppress(OSError, FileError):
            folder.mkdir(parents=True, exist_ok=True)
            kept = folder / f"{path.stem}-{time.strftime('%Y%m%d')}-{token_hex(3)}.json"
            write_project(plant, kept)
            return f"The result is in {kept} instead."
    return "No other folder could take the result either."
