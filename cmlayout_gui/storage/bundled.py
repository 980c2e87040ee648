"""The examples, tables and icons that ship with the product."""

import shutil
from pathlib import Path
from typing import NamedTuple

from cmlayout_gui.storage.files import FileError

_PACKAGE = Path(__file__).parents[1]
# A wheel holds the folder inside the package; a checkout has it at the top level.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"


class Example(NamedTuple):
    title: str
    path: Path


EXAMPLES = (
    Example("Sheet-metal job shop", RESOURCES / "examples" / "job-shop.json"),
    Example("Carbide inserts", RESOURCES / "examples" / "carbide.json"),
    Example("Carbide inserts, two-level cost", RESOURCES / "examples" / "carbide-two-level.json"),
    Example("Carbide inserts, with a cart", RESOURCES / "examples" / "carbide-travel.json"),
    Example("Furniture works, a block layout", RESOURCES / "examples" / "furniture-blocks.json"),
)
TEMPLATES = tuple(sorted((RESOURCES / "templates").glob("*.csv")))
TUTORIAL = tuple(RESOURCES / "tutorial" / name for name in ("machines.csv", "operations.csv", "hall.dxf"))


def copy_into(folder: Path, files: tuple[Path, ...]) -> None:
    """Copy the files into a folder. Raises FileError, before anything is written if a user's file is in the way."""
    try:
        for file in files:
            target = folder / file.name
            if target.exists() and target.read_bytes() != file.read_bytes():
                raise FileError(
                    f"{folder} already has a file {file.name}, which is left as it is. Choose another folder."
                )
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)
    except OSError as error:
        raise FileError(f"Cannot write into {folder}: {error.strerror or error}.") from error


def is_bundled(path: Path) -> bool:
    return path.resolve().is_relative_to(RESOURCES.resolve())
