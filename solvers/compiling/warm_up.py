"""Call once every kernel that Python calls, which compiles it or loads it from the cache."""

import contextlib
import sys
from importlib import import_module

from solvers.compiling.compiler import cache_folder

_PACKAGES = {
    "grouping": ("cells",),
    "ways": ("routing",),
    "blocks": ("engines.blocks",),
    "workable": ("routing", "start", "engines.routed"),
    "chapter": ("start", "chapter"),
    "anneal": ("start", "engines.rectangles"),
    "few_moves": ("start", "engines.rectangles", "engines.rectangles.ruin_recreate"),
}


def warm_up(family: str) -> None:
    for package in _PACKAGES[family]:
        import_module(f"solvers.{package}.warm_up").warm_up()
    with contextlib.suppress(OSError):
        (cache_folder() / family).touch()


if __name__ == "__main__":
    warm_up(sys.argv[1])
