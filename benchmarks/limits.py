"""How `check` and `import` grow with a file, and how soon they refuse one beyond the limits. Each may use 2 GB."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import workbooks


def plant(machines: int, types: int, piled: bool = False) -> str:
    places = [(1, 1) if piled else (1 + 3 * (n % 100), 1 + 3 * (n // 100)) for n in range(machines)]
    content: dict[str, Any] = {"format": "cmlayout", "version": 1, "floor": {"length": 300, "width": 400}}
    content["machines"] = [
        {"id": f"M{n}", "type": f"T{n % types}", "length": 2, "width": 2, "x": x, "y": y}
        for n, (x, y) in enumerate(places)
    ]
    content["parts"] = [
        {"id": f"P{n}", "demand": 9, "route": [f"T{(n + k * k) % types}" for k in range(8)]} for n in range(machines)
    ]
    return json.dumps(content)


def cases() -> Iterator[tuple[str, str]]:
    for size in (1000, 10_000):
        yield f"{size:,} machines", plant(size, size)
    for copies in (80, 800):
        yield f"2 types of {copies} copies", plant(2 * copies, 2)
    for size in (100, 1000, 10_000):
        yield f"{size:,} machines on one spot", plant(size, size, piled=True)
    yield "10,001 machines", plant(10_001, 10_001)
    yield "2 types of 5,000 copies", plant(10_000, 2)
    yield "90 MB of empty lists", "[" + "[]," * 30_000_000 + "[]]"
    yield "120 MB", " " * 120 * 2**20


def runs(output: str) -> Iterator[tuple[str, str, list[str]]]:
    for name, text in cases():
        yield name, text, ["check"]
    content = json.loads(plant(3400, 2)) | {"parts": [{"id": "P", "demand": 100, "route": ["T0", "T1"]}]}
    for distance in ("rectilinear", "euclidean"):
        name = f"2 types of 1,700 copies, {distance}: `solve --time 3`"
        yield name, json.dumps(content | {"distance": distance}), ["solve", "--time", "3", "-o", output]


def measure(name: str, *arguments: str | Path) -> None:
    began = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-m", "cmlayout_gui", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)),
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    seconds = f"{time.perf_counter() - began:.1f} | {usage.ru_utime + usage.ru_stime:.1f}"
    print(f"| {name} | {child.returncode} | {seconds} | {usage.ru_maxrss / 1024:.0f} |", flush=True)


def main() -> None:
    """The argument `plants` or `workbooks` runs only those."""
    chosen = sys.argv[1:] or ["plants", "workbooks"]
    print("| File | Exit status | Seconds | Processor seconds | Peak MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path, machines, output = (Path(folder) / name for name in ("given", "machines.csv", "result.json"))
        workbooks.machines(machines)
        for name, write in workbooks.WORKBOOKS.items() if "workbooks" in chosen else ():
            write(path)
            measure(name, "import", machines, path, "-o", output)
        for name, text, (command, *flags) in runs(str(output)) if "plants" in chosen else ():
            path.write_text(text, encoding="utf-8")
            measure(name, command, path, "--json", *flags)


if __name__ == "__main__":
    main()
