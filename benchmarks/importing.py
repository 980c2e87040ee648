"""How long `cmlayout import` takes for a routing table, beside Python's csv module only splitting it."""

import csv
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter

_MACHINES = 500
_STEPS = 10


def write_tables(folder: Path, rows: int, suffix: str) -> list[Path]:
    rng = random.Random(0)
    paths = [folder / "machines.csv", folder / "operations.csv"]
    machines: list[list[object]] = [[f"WC{n}", rng.randint(10, 40) / 10, 2, f"Cell {n % 25}"] for n in range(_MACHINES)]
    operations: list[list[object]] = [
        [f"P{n // _STEPS:07}", 10 * (n % _STEPS + 1), f"WC{rng.randrange(_MACHINES)}", 1 + n // _STEPS % 5000]
        for n in range(rows)
    ]
    tables: tuple[list[list[object]], ...] = (
        [["Work centre", "Length", "Width", "Cell"], *machines],
        [["Item", "Op No", "Work centre", "Qty"], *operations],
    )
    for path, table in zip(paths, tables, strict=True):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table)
    if suffix == ".xlsx":
        paths[1] = paths[1].with_suffix(suffix)
        with xlsxwriter.Workbook(paths[1]) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(tables[1]):
                sheet.write_row(number, 0, row)
    return paths


def main() -> None:
    print("| Rows | Seconds | Splitting only | Peak MB so far |\n|---|---|---|---|")
    for rows, suffix in ((10_000, ".csv"), (100_000, ".csv"), (100_000, ".xlsx"), (1_000_000, ".csv")):
        with tempfile.TemporaryDirectory() as name:
            paths = write_tables(folder := Path(name), rows, suffix)
            began = time.perf_counter()
            command = [sys.executable, "-m", "cmlayout_gui", "import", *map(str, paths), "-o", str(folder / "out.json")]
            subprocess.run(command, check=True, capture_output=True)
            imported = time.perf_counter()
            with (folder / "operations.csv").open(encoding="utf-8") as file:
                list(csv.reader(file))
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (
                2**20 if sys.platform == "darwin" else 2**10
            )
            print(
                f"| {rows:,} {suffix} | {imported - began:.1f} | {time.perf_counter() - imported:.2f} | {peak:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
