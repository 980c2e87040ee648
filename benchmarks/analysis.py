"""Cell formation against the published optima, and the time of each analysis and export beside a plain check."""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from cmlayout_gui import check, export, load, solve
from cmlayout_gui.analysis.cell_formation import form_cells
from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.analysis.flow_ways import flow_ways
from cmlayout_gui.analysis.insights import Insights
from cmlayout_gui.analysis.relocation_order import order_of
from cmlayout_gui.analysis.sensitivity import Sensitivity
from cmlayout_gui.exports.report.report import PdfReport

_OPTIMA = {
    "boctor-7x11": 0.7083,
    "king-16x43": 0.5753,
    "mosier-20x20": 0.4345,
    "carrie-20x35": 0.7791,
    "stanfel-30x50": 0.5977,
    "chandrasekharan-40x100": 0.8403,
}


def seconds(work: Callable[[], object]) -> str:
    began = time.perf_counter()
    work()
    return f"{time.perf_counter() - began:.2f}"


def time_analyses(path: Path, folder: Path) -> None:
    before, after = (solve(load(path), seconds=1, seed=seed).plant for seed in (0, 1))
    works: list[Callable[[], object]] = [partial(analyse, after) for analyse in (check, flow_ways, Insights.of)]
    works += [partial(export, after, folder / f"plan{suffix}") for suffix in (".pdf", ".dxf", ".xlsx")]
    works.append(lambda: PdfReport.of(Comparison.of(before, after)).with_charts().write(folder / "report.pdf"))
    works.append(lambda: order_of(Comparison.of(before, after)))
    works.append(lambda: (found := Sensitivity.of(Comparison.of(before, after), 0.2)) and found.sentence())
    print(f"| {path.stem} | {' | '.join(map(seconds, works))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--matrices", type=Path, help="the folder of the published machine-part matrices")
    parser.add_argument("--seconds", type=float, default=1, help="for each of five seeds")
    arguments = parser.parse_args()
    for name, optimum in _OPTIMA.items() if arguments.matrices else ():
        found = [
            form_cells(load(arguments.matrices / f"{name}.json"), seed=seed, seconds=arguments.seconds).efficacy
            for seed in range(5)
        ]
        print(f"{name}: optimum {optimum}, worst of five {min(found):.4f}", flush=True)
    print(
        "| Seconds | Check | Ways | Charts' figures | PDF | DXF | XLSX | Report | Order | Range |\n" + "|---" * 10 + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in ("plant-200", "plant-2000"):
            time_analyses(Path(__file__).with_name("plants") / f"{name}.json", Path(folder))


if __name__ == "__main__":
    main()
