"""`anneal` on plants with a cart or with resizable items, beside what it does when it is not told of that."""

import argparse
import statistics
from pathlib import Path

from benchmarks import contestants
from benchmarks.quality import median, references_and_files
from cmlayout_gui import load

_HEADINGS = (
    "Instance",
    "Seconds",
    "Reference",
    "anneal",
    "Worst",
    "Baseline",
    "First valid, s",
    "Time used",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=60, help="for a file that references.csv does not list")
    parser.add_argument("--resizable", action="store_true", help="let every cell change its size")
    parser.add_argument("--baseline", action="store_true", help="one run more: with fixed cells, or minimising direct")
    arguments = parser.parse_args()
    references, files = references_and_files(arguments.paths)
    print(f"| {' | '.join(_HEADINGS)} |\n{'|---' * len(_HEADINGS)}|")
    for path in files:
        plant = load(path)
        reference = references.get(path.stem, {})
        seconds = float(reference.get("seconds", arguments.seconds))
        plainer = plant.but(objective="direct")
        if arguments.resizable:
            plant, plainer = plant.with_items(*(cell.but(resizable=True) for cell in plant.cells.values())), plant
        runs = [contestants.own(plant, "anneal", seconds, seed) for seed in range(arguments.seeds)]
        baseline = contestants.own(plainer, "anneal", seconds, 0, plant.objective) if arguments.baseline else None
        best = float(reference.get("cost", min(run.cost for run in runs)))
        shown = (median(runs), max(runs, key=lambda run: run.cost), baseline)
        cells = [
            path.stem,
            f"{seconds:g}",
            f"{best:,.10g} {reference.get('source', 'here')}",
            *(f"{run.cost / best:.4f}" if run else "–" for run in shown),
            f"{max(run.curve[0][0] for run in runs):.1f}",
            f"{statistics.median(run.seconds for run in runs) / seconds:.0%}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
