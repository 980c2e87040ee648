"""How `anneal` scales with threads and with the plant's size, and how long its first compile takes."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cmlayout_gui import load
from cmlayout_gui.model.solving.optimisation import Optimisation
from solvers import Settings
from solvers.compiling import compiler

_PLANTS = Path(__file__).with_name("plants")


def moves_a_second(name: str, threads: int, seconds: float) -> float:
    optimisation = Optimisation(load(_PLANTS / f"{name}.json"), Settings(seed=0, seconds=seconds, threads=threads))
    used = optimisation.run().seconds
    return optimisation.control.moves / used


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        for state in ("First compile", "Loading the cache"):
            code = "from solvers.compiling import compiler; compiler.load(['start', 'rectangles'], bool)"
            began = time.monotonic()
            subprocess.check_call([sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache})
            print(f"{state}: {time.monotonic() - began:.1f} s")
    compiler.load(["start", "rectangles"], bool)
    print(
        "\n| Plant | Million moves a second, 1 thread | 2 threads | Ratio | ns a move | Peak MB |\n" + "|---" * 6 + "|"
    )
    for name, seconds in (("carbide-direct", 3), ("plant-200", 6), ("plant-2000", 12)):
        # In turns, so that a busy spell of the machine falls on both.
        rounds = [[moves_a_second(name, threads, seconds) for threads in (1, 2)] for _ in range(3)]
        one, two = (statistics.median(column) for column in zip(*rounds, strict=True))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        print(
            f"| {name} | {one / 1e6:.2f} | {two / 1e6:.2f} | {two / one:.2f} | {1e9 / one:.0f} | {peak:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
