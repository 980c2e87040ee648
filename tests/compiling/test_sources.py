"""What the fingerprint of a kernel's sources notices, and what it rightly overlooks."""

import ast
import os
import time

import pytest

from solvers.compiling import families, sources

FILES = {
    "kernels.py": """
import numba
from solvers import whole
from solvers.plain import LIMIT
from .passed_on import area

def run(x):
    from solvers.late import STEP
    return area(x) + LIMIT + STEP + whole.A
""",
    "plain.py": """
import math
BASE = 1
LIMIT = BASE + math.pi
TABLE = [0]
TABLE[0] = 7

class Unrelated:
    size = 2
""",
    "passed_on.py": "from solvers.shapes import square as area",
    "shapes.py": 'def square(x):\n    """Its area."""\n    return x * x\n\ndef circle(x):\n    return 3 * x * x',
    "whole.py": "A = 1",
    "late.py": "STEP = 1",
}


def forget():
    for function in vars(sources).values():
        getattr(function, "cache_clear", lambda: None)()


@pytest.fixture
def package(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(sources, "PACKAGE", tmp_path)
    forget()
    yield tmp_path
    forget()


@pytest.mark.parametrize(
    ("file", "old", "new", "noticed"),
    [
        ("kernels.py", "+ STEP", "- STEP", True),
        ("plain.py", "BASE = 1", "BASE = 2", True),
        ("plain.py", "BASE = 1", "BASE = 1.0", True),
        ("plain.py", "import math", "import cmath as math", True),
        ("plain.py", "[0] = 7", "[0] = 8", True),
        ("plain.py", "size = 2", "size = 2\nLIMIT += 1", True),
        ("passed_on.py", "square", "circle", True),
        ("shapes.py", "return x * x", "return x + x", True),
        ("whole.py", "1", "2", True),
        ("late.py", "1", "2", True),
        ("plain.py", "size = 2", "size = 3", False),
        ("plain.py", "import math", "import math, os", False),
        ("shapes.py", "3 * x", "4 * x", False),
        ("shapes.py", "Its area.", "The area.", False),
        ("kernels.py", "def run", "\n# A remark.\ndef run", False),
    ],
)
def test_an_edit_changes_the_fingerprint_only_if_it_can_change_the_kernel(package, file, old, new, noticed):
    before = sources.fingerprint("solvers.kernels")
    assert old in FILES[file]
    (package / file).write_text(FILES[file].replace(old, new))
    forget()
    assert (sources.fingerprint("solvers.kernels") != before) == noticed


def test_an_edit_while_the_program_runs_is_known_but_a_wrong_clock_is_no_edit(package):
    for file in package.iterdir():
        os.utime(file, (0, time.time() + 3600))
    assert not sources.was_edited("solvers.kernels")
    os.utime(package / "shapes.py")
    assert sources.was_edited("solvers.kernels")


def test_every_kernel_is_where_a_family_looks_for_it():
    def has_kernels(file):
        imports = (node for node in ast.parse(file.read_bytes()).body if isinstance(node, ast.ImportFrom))
        return any(node.module == "solvers.compiling.jit" for node in imports)

    found = {module for family in families.names() for module in families.kernel_modules(family)}
    with_kernels = {module for module, file in sources.module_files().items() if has_kernels(file)}
    assert len(with_kernels) > 20
    assert {module for module in with_kernels - found if not module.startswith("solvers.compiling.")} == set()
    assert len(families.names()) == len(list(sources.PACKAGE.rglob("warm_up.py")))
