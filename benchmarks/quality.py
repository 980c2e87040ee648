"""`anneal`, `classic` and CP-SAT side by side, on project files or folders of them."""

import argparse
import csv
import json
import statistics
from pathlib import Path

from benchmarks import contestants
from benchmarks.contestants import Run
from cmlayout_gui import load

_SPRINT = 1 / 50  # of the peer's time
_HEADINGS = "Instance|Seconds|Reference|anneal|Worst|classic|CP-SAT|anneal in 1/50 of its time|Time used"


def median(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.cost)[len(runs) // 2]


def references_and_files(paths: list[Path]) -> tuple[dict[str, dict[str, str]], list[Path]]:
    """The rows of references.csv by instance, and the files in their order."""
    with Path(__file__).with_name("references.csv").open(encoding="utf-8") as file:
        references = {row["instance"]: row for row in csv.DictReader(file)}
    files = [file for path in paths for file in (sorted(path.glob("*.json")) if path.is_dir() else [path])]
    return references, sorted(files, key=lambda file: [*references, file.stem].index(file.stem))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=10, help="for a file that references.csv does not list")
    parser.add_argument("--peer", metavar="PYTHON", help="a Python that has ortools; without it, CP-SAT is left out")
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--curves", type=Path, help="write the median runs here, for benchmarks.plot")
    arguments = parser.parse_args()
    references, files = references_and_files(arguments.paths)
    print(f"| {_HEADINGS.replace('|', ' | ')} |\n{'|---' * (_HEADINGS.count('|') + 1)}|")

    curves = {}
    seeds = range(arguments.seeds)
    for path in files:
        plant = load(path)
        reference = references.get(path.stem, {})
        seconds = float(reference.get("seconds", arguments.seconds))
        anneal = [contestants.own(plant, "anneal", seconds, seed) for seed in seeds]
        classic = median([contestants.own(plant, "classic", seconds, seed) for seed in seeds])
        peer = sprint = None
        if arguments.peer and (peer := contestants.peer(plant, arguments.peer, arguments.peer_seconds)):
            sprint = median([contestants.own(plant, "anneal", _SPRINT * arguments.peer_seconds, s) for s in seeds])
        best = float(reference.get("cost", min(run.cost for run in anneal)))
        runs = (median(anneal), max(anneal, key=lambda run: run.cost), classic, peer, sprint)
        ratios = [f"{run.cost / best:.4f}{' proven' if run.proven else ''}" if run else "–" for run in runs]
        known = f"{best:,.10g} {reference.get('source', 'here')}"
        used = statistics.median(run.seconds for run in anneal) / seconds
        cells = [path.stem, f"{seconds:g}", known, *ratios, f"{used:.0%}"]
        print(f"| {' | '.join(cells)} |", flush=True)
        named = {"anneal": median(anneal), "classic": classic, "CP-SAT": peer}
        curves[path.stem] = {name: [(t, cost / best) for t, cost in run.curve] for name, run in named.items() if run}
        if arguments.curves:
            arguments.curves.write_text(json.dumps(curves), encoding="utf-8")


if __name__ == "__main__":
    main()
