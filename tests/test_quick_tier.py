import re
import subprocess
import sys

import pytest

from tests.plants import ROOT

PLAIN = """
import pytest

@pytest.mark.parametrize("case", [1, 2])
def test_plain(case): ...
"""
WINDOWS = """
@pytest.fixture
def user(): ...
@pytest.fixture
def shop(user): ...

@pytest.mark.slow
def test_slow(user): ...
@pytest.mark.parametrize("case", [1, 2])
def test_window(shop, case): ...
def test_solver(kernels): ...
"""
RANDOM = """
from hypothesis import given, settings, strategies
drawn = []

@settings(max_examples=50)
@given(strategies.integers())
def test_random(number):
    drawn.append(number)
    assert len(drawn) <= 5

@given(strategies.integers())
def test_another(number): ...
"""


@pytest.mark.slow
def test_it_holds_all_cheap_tests_and_the_first_costly_one_of_each_file(tmp_path):
    files = {"test_a.py": PLAIN + WINDOWS, "test_b.py": RANDOM, "test_c.py": "import subprocess" + PLAIN}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    options = ["-p", "tests.conftest", "--rootdir", tmp_path, "--quick", "-v"]
    output = subprocess.check_output([sys.executable, "-m", "pytest", *options, tmp_path], cwd=ROOT, text=True)
    assert re.findall(r"(test_\w\.py::\S+) PASSED", output) == [
        "test_a.py::test_plain[1]",
        "test_a.py::test_plain[2]",
        "test_a.py::test_window[1]",
        "test_b.py::test_random",
        "test_c.py::test_plain[1]",
    ]
