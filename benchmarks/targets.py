"""Whether `anneal` meets the targets in references.csv, and how soon, beside another checkout in the same run.

Each run is planned for the instance's full time, and stopped as soon as it reaches the target, unless `--full` is
given. The two checkouts take turns, seed by seed, so that a change in the machine's speed affects both alike.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from benchmarks.quality import references_and_files

_ROUNDING = 1e-7
"""A reference cost is given to a few decimals only, so a cost may exceed its target by this share."""


class Outcome(NamedTuple):
    cost: float
    reached_after: float | None
    """The seconds until the target was reached, or None if the run was not stopped there."""


class Checkout:
    """A process that makes runs with the cmlayout of one checkout."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        command = [sys.executable, "-P", str(Path(__file__).with_name("target_run.py"))]
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self._process = stack.enter_context(process)

    def run(self, path: Path, seconds: float, seed: int, reference: float, limit: float) -> Outcome:
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        request = {
            "path": str(path.resolve()),
            "seconds": seconds,
            "seed": seed,
            "reference": reference,
            "limit": limit,
        }
        print(json.dumps(request), file=self._process.stdin, flush=True)
        return Outcome(**json.loads(self._process.stdout.readline()))


def summary(outcomes: list[Outcome], reference: float, limit: float, full: bool) -> str:
    """Return the cells for one checkout: the seeds that met the target, and their median time or cost."""
    met = sum(outcome.cost <= limit for outcome in outcomes)
    worst = max(outcome.cost for outcome in outcomes) / reference
    if full:
        middle = f"{statistics.median(outcome.cost for outcome in outcomes) / reference:.4f}"
    else:
        seconds = statistics.median(outcome.reached_after or math.inf for outcome in outcomes)
        middle = f"{seconds:.1f}" if seconds < math.inf else "–"
    missed = "" if met == len(outcomes) else f" (worst {worst:.4f})"
    return f"{met} of {len(outcomes)}{missed} | {middle}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="project files, or folders of them")
    parser.add_argument("--baseline", type=Path, metavar="CHECKOUT", help="a checkout of another version")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--full", action="store_true", help="use all of the time, and give the median cost")
    arguments = parser.parse_args()
    references, files = references_and_files(arguments.paths)
    folders = [Path(__file__).parents[1], *([arguments.baseline] if arguments.baseline else [])]

    figure = "Median" if arguments.full else "After, s"
    headings = ["Instance", "Seconds", "Reference", "Target", "Met", figure]
    if arguments.baseline:
        headings += ["Baseline: met", figure]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    with ExitStack() as stack:
        checkouts = [Checkout(folder, stack) for folder in folders]
        for path in files:
            if path.stem not in references:
                continue
            row = references[path.stem]
            reference = float(row["cost"]) * (1 + _ROUNDING)
            limit = reference * float(row["target"])
            stop_at = -1.0 if arguments.full else limit
            outcomes: list[list[Outcome]] = [[] for _ in checkouts]
            for seed in range(arguments.seeds):
                for checkout, own in zip(checkouts, outcomes, strict=True):
                    own.append(checkout.run(path, float(row["seconds"]), seed, reference, stop_at))
            cells = [path.stem, row["seconds"], f"{float(row['cost']):,.10g} {row['source']}", row["target"]]
            cells += [summary(own, reference, limit, arguments.full) for own in outcomes]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
