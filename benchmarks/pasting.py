"""How long the window takes to paste a block into each table, and to paste other values over it."""

import argparse
import os
import random
import tempfile
import time
from unittest import mock

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cmlayout_gui.model.plant import Floor, Machine, Plant
from cmlayout_gui.windows.shell.launch import designer
from cmlayout_gui.windows.tables.record_panel import RecordPanel

_MACHINES = 200


def block(table: str, rows: int, rng: random.Random) -> str:
    def steps(count: int) -> list[str]:
        return [f"m{n}" for n in rng.sample(range(_MACHINES), count)]

    def line(row: int) -> str:
        if table == "Parts":
            return f"P{row}\t{rng.randint(1, 99_999):,}.5\t20\t\t\t{' > '.join(steps(6))}"
        if table == "Flows":
            return "\t".join([*steps(2), str(rng.randint(1, 999))])
        return f"M{row}\tMachine {row}\t\t\t{rng.uniform(1, 5):.2f}\t{rng.uniform(1, 5):.2f}"

    return "".join(f"{line(row)}\r\n" for row in range(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000)
    rows = parser.parse_args().rows
    rng = random.Random(1)
    machines = [Machine(id=f"M{n}", length=2, width=2, x=3 + n % 20 * 4, y=3 + n // 20 * 4) for n in range(_MACHINES)]
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, CMLAYOUT_HOME=home), designer() as window:
        window.show()
        print("| Seconds until painted | New rows | Over them |\n|---|---|---|")
        for panel in window.findChildren(RecordPanel):
            if (table := panel.view.accessibleName()) == "Cells":
                continue
            window.document.open(Plant(floor=Floor(length=90, width=50)).with_items(*machines), None)
            window.context.panels.reveal(panel)
            seconds = []
            for _ in range(2):
                QApplication.clipboard().setText(block(table, rows, rng))
                QTest.qWait(500)
                start = time.perf_counter()
                panel.clipboard.paste()
                QApplication.processEvents()
                seconds.append(f"{time.perf_counter() - start:.1f}")
            print(f"| {table} | {' | '.join(seconds)} |", panel.fault.text())
        window.document.history.setClean()


if __name__ == "__main__":
    main()
