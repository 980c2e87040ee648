"""Try an installation's main path, with every library that it needs."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt

from cmlayout_gui.canvas.look.application import has_display
from cmlayout_gui.canvas.plan.underlay import read_underlay
from cmlayout_gui.exports import formats
from cmlayout_gui.exports.options import PlanOptions
from cmlayout_gui.model.checks.assessment import Assessment, check
from cmlayout_gui.model.costs.cost import total_of
from cmlayout_gui.model.progress import unwatched
from cmlayout_gui.storage.bundled import EXAMPLES
from cmlayout_gui.storage.tables.assembling.assembly import Options, assemble
from cmlayout_gui.storage.tables.sources import open_tables
from cmlayout_gui.windows.shell.launch import designer
from cmlayout_gui.windows.shell.main_window import MainWindow
from solvers.compiling import compiler, families, store


def run_self_test(say: Callable[[str], None]) -> str:
    """Run the self-test, and return what failed, or "" if it passed. The user's settings are not read or changed."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CMLAYOUT_HOME"] = folder
        # A bundle must never need to compile. The cache starts empty, so that anything it does compile shows there.
        shipped = store.uses_shipped()
        if shipped:
            os.environ["NUMBA_CACHE_DIR"] = folder
        with designer() as window:
            failure = _try(window, Path(folder), say)
        if shipped and not failure:
            failure = _load_shipped_kernels(say)
    if not failure:
        say("The self-test passed.")
    return failure


def _load_shipped_kernels(say: Callable[[str], None]) -> str:
    """Load every kernel, and return a failure if any had to be compiled, and otherwise ""."""
    compiler.load(families.names(), lambda: False)
    compiled = [family for family in families.names() if store.user_folder(family).exists()]
    if compiled:
        return f"the bundle lacks kernels of {', '.join(compiled)}, which had to be compiled."
    say("Loaded every kernel from the bundle, and compiled none.")
    return ""


def _try(window: MainWindow, folder: Path, say: Callable[[str], None]) -> str:
    """Open the example, optimise it, export it and read it back. Return what failed, or ""."""
    window.files.open(EXAMPLES[0].path)
    # The check may compile, which would freeze a window on the screen, so it comes before the window is shown.
    before = check(window.document.plant).cost
    loop = QEventLoop()
    window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
    window.show()
    say(f"Opened the window{'' if has_display() else ', off screen for lack of a display'}.")
    window.commands["quick"].trigger()
    window.commands["optimise"].trigger()
    window.run.state_changed.connect(loop.quit)
    loop.exec()
    plant = window.document.plant
    after = check(plant)
    old, new = (total_of(cost, plant.objective) for cost in (before, after.cost))
    if not (old and new and after.valid and new < old):
        return f"the example was not improved. {window.notice.label.text()}"
    say(f"Solved the example. {window.notice.label.text()}")
    for suffix in (*formats.PLANS, *formats.DATA):
        path = folder / f"plan{suffix}"
        formats.export(Assessment(plant), path, PlanOptions(flows="routes"))
        say(f"Exported {suffix}, {path.stat().st_size:,} bytes.")
    read_underlay(folder / "plan.dxf", plant, unwatched)
    if assemble(open_tables([folder / "plan.xlsx"])[0], Options()).plant != plant:
        return "the workbook did not come back as the same plant."
    say("Read the drawing and the workbook back.")
    return ""
