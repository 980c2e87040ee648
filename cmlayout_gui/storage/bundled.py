"""The examples and icons that ship with the product."""

from pathlib import Path
from typing import NamedTuple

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


def is_bundled(path: Path) -> bool:
    return path.resolve().is_relative_to(RESOURCES.resolve())
