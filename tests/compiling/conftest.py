import os
import shutil
import subprocess
import sys
import time

import pytest

from tests.plants import ROOT

CONSTANTS = """
FACTOR = 3
UNRELATED = 1
"""
KERNELS = """
from solvers.compiling.jit import kernel
from solvers.toy.constants import FACTOR


@kernel
def scaled(x):
    return FACTOR * x


@kernel
def answer(x):
    return scaled(x) + 1
"""
WARM_UP = """
import os, pathlib, sys, time
from solvers.toy.kernels import answer


def warm_up():
    where = "child" if sys.argv[0].endswith("child.py") else "parent"
    notes = pathlib.Path(os.environ["NOTES"])
    if where == "child":
        (notes / "pid").write_text(str(os.getpid()))
        while (notes / "hold").exists():
            time.sleep(0.01)
    answer(2)
    if answer.stats.cache_misses:
        with (notes / "compiles").open("a") as file:
            print(where, file=file)
"""
LOAD = """
from solvers.compiling import compiler
assert compiler.load(["toy"], lambda: False)
from solvers.toy.kernels import answer
print(answer(2))
"""


class Checkout:
    """A copy of the solvers with one more family, whose two kernels compile in a moment and note where they did."""

    LOAD = LOAD

    def __init__(self, folder):
        self.root = folder / "checkout"
        self.cache = folder / "cache"
        self.notes = folder / "notes"
        self.notes.mkdir()
        self.processes = []
        shutil.copytree(ROOT / "solvers", self.root / "solvers")
        toy = self.root / "solvers" / "toy"
        toy.mkdir()
        for name, text in {"__init__": "", "constants": CONSTANTS, "kernels": KERNELS, "warm_up": WARM_UP}.items():
            (toy / f"{name}.py").write_text(text)

    def edit(self, file, old, new):
        path = self.root / "solvers" / file
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")

    def start(self, code=LOAD, root=None, **variables):
        paths = os.pathsep.join(map(str, (root or self.root, ROOT)))
        variables = {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(self.cache), "NOTES": str(self.notes)} | variables
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen([sys.executable, "-P", "-c", code], env=os.environ | variables, **pipes)
        self.processes.append(process)
        return process

    def run(self, code=LOAD, **options):
        process = self.start(code, **options)
        output, errors = process.communicate(timeout=120)
        assert (process.returncode, errors) == (0, "")
        return output.strip()

    def compiles(self):
        """Where the family was compiled since the last call."""
        file = self.notes / "compiles"
        places = file.read_text().split() if file.exists() else []
        file.unlink(missing_ok=True)
        return places

    def start_held(self, code=LOAD):
        """Returns the process and the id of its child, which waits before it compiles until `release`."""
        (self.notes / "hold").touch()
        process = self.start(code)
        pid = self.notes / "pid"
        self.wait_until(lambda: pid.exists() and pid.read_text())
        return process, int(pid.read_text())

    def release(self):
        (self.notes / "hold").unlink(missing_ok=True)

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)


@pytest.fixture
def checkout(tmp_path):
    checkout = Checkout(tmp_path)
    yield checkout
    checkout.release()
    for process in checkout.processes:
        process.kill()
        process.communicate()
