"""The cache from end to end, in processes of their own. The toy kernel gives 3 × 2 + 1."""

import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from tests.plants import ROOT

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's processes, links or limits")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@linux_only
def test_a_copy_and_a_link_reuse_the_cache_and_another_processor_does_not(checkout, tmp_path):
    assert (checkout.run(), checkout.compiles()) == ("7", ["child"])
    checkout.edit("toy/kernels.py", "def answer(x):", '# Moved down.\ndef answer(x):\n    """Explained."""')
    shutil.copytree(checkout.root, tmp_path / "copy", copy_function=shutil.copy)
    (tmp_path / "link").symlink_to(tmp_path / "copy")
    assert (checkout.run(root=tmp_path / "link"), checkout.compiles()) == ("7", [])
    other = "from llvmlite import binding; binding.get_host_cpu_name = lambda: 'other'\n"
    ask = "from solvers.compiling import compiler; print(compiler.is_compiled('toy'))"
    assert (checkout.run(ask), checkout.run(other + ask)) == ("True", "False")


def test_a_changed_constant_or_a_new_argument_type_is_compiled_in_the_child(checkout):
    checkout.run()
    checkout.edit("toy/constants.py", "FACTOR = 3", "FACTOR = 5")
    assert (checkout.run(), checkout.compiles()) == ("11", ["child", "child"])
    checkout.edit("toy/warm_up.py", "answer(2)", "answer(2), answer(2.0)")
    assert (checkout.run(), checkout.compiles()) == ("11", ["child"])


def test_an_edit_under_a_running_program_neither_loads_nor_stores_a_stale_kernel(checkout):
    checkout.run()
    edit = """
import time
from solvers.compiling import compiler, sources
assert compiler.is_compiled("toy")
time.sleep(0.05)
(sources.PACKAGE / "toy" / "constants.py").write_text("FACTOR = 50")
"""
    assert checkout.run(edit + checkout.LOAD) == "101"
    checkout.edit("toy/constants.py", "50", "3")
    assert checkout.run() == "7"


def test_a_damaged_cache_heals_in_the_child(checkout):
    def emptied(file):
        file.write_bytes(b"")

    def truncated(file):
        file.write_bytes(file.read_bytes()[:-100])

    checkout.run()
    checkout.compiles()
    for pattern, damage in (("*", emptied), ("answer*", truncated), ("*.nbc", Path.unlink)):
        for file in checkout.cache.glob(f"*/toy-*/{pattern}"):
            damage(file)
        assert (checkout.run(), checkout.compiles()) == ("7", ["child"])


def test_a_cache_that_cannot_be_made_gives_way_to_a_temporary_one(checkout, tmp_path):
    checkout.cache.write_text("a file in the way")
    (tmp_path / "temporary").mkdir()
    assert (checkout.run(TMPDIR=str(tmp_path / "temporary")), checkout.compiles()) == ("7", ["child"])
    assert list((tmp_path / "temporary").iterdir()) == []


@linux_only
def test_with_every_disk_full_it_goes_on_without_a_cache(checkout):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))"
    assert checkout.run(full + checkout.LOAD, PYTHONDONTWRITEBYTECODE="1") == "7"
    assert checkout.compiles() == ["parent"]
    assert list(checkout.cache.rglob("*.tmp")) == []


def test_processes_that_start_together_compile_once(checkout):
    processes = [checkout.start() for _ in range(3)]
    assert [process.communicate(timeout=120) for process in processes] == [("7\n", "")] * 3
    assert checkout.compiles() == ["child"]


@linux_only
def test_a_killed_program_leaves_neither_its_compiler_nor_its_lock(checkout):
    process, child = checkout.start_held()
    process.kill()
    checkout.wait_until(lambda: not is_running(child))
    checkout.release()
    assert (checkout.run(), checkout.compiles()) == ("7", ["child"])


@linux_only
def test_a_background_compile_has_the_lowest_priority_and_ends_when_cancelled(checkout):
    process, child = checkout.start_held("""
import os, time
from solvers.compiling import compiler
print(compiler.load(["toy"], lambda: os.path.exists(os.environ["NOTES"] + "/stop"), background=True), flush=True)
time.sleep(120)
""")
    assert os.getpriority(os.PRIO_PROCESS, child) == 19
    (checkout.notes / "stop").touch()
    assert process.stdout.readline() == "False\n"
    assert not is_running(child)


def test_progress_rises_through_the_kernels_and_is_silent_once_all_is_compiled(checkout):
    checkout.edit("toy/warm_up.py", "    answer(2)", "    scaled(2), time.sleep(0.5), answer(2)")
    checkout.edit("toy/warm_up.py", "import answer", "import answer, scaled")
    code = "from solvers.compiling import compiler; compiler.load(['toy'], bool, print)"
    shares = [float(share) for share in checkout.run(code).split()]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert any(0.1 < share < 0.9 for share in shares)
    assert checkout.run(code) == ""


COMPILE = """
import sys
from solvers.compiling import families
from cmlayout_gui.cli import main
families.names = lambda: ("toy",)
sys.exit(main(["compile"]))
"""


def test_the_command_compiles_once_and_then_says_nothing(checkout):
    process = checkout.start(COMPILE)
    assert process.communicate(timeout=120)[0].startswith("Compiled toy in ")
    assert (process.returncode, checkout.run(COMPILE), checkout.run()) == (0, "", "7")
    assert checkout.compiles() == ["child"]


def test_a_failed_compile_names_its_cause_and_a_next_step(checkout):
    checkout.edit("toy/kernels.py", "scaled(x) + 1", "missing(x)")
    process = checkout.start(COMPILE)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2
    assert "Traceback" not in errors
    assert "could not be compiled: TypingError: NameError: name 'missing' is not defined. If this happens" in errors
    assert "Traceback" in Path(errors.rpartition("The details are in ")[2].rstrip(".\n")).read_text()


@linux_only
def test_a_compiler_that_the_system_kills_is_reported(checkout):
    process, child = checkout.start_held(COMPILE)
    os.kill(child, signal.SIGKILL)
    assert "perhaps for lack of memory. Close other programs" in process.communicate(timeout=120)[1]


def test_shipped_kernels_serve_wherever_the_processor_has_their_features(checkout, tmp_path):
    checkout.run(f"""
import pathlib, sys
sys.path.append({str(ROOT / "packaging")!r})
import bundle
from solvers.compiling import store
bundle.watched = lambda work: work(lambda stage, share: None)
bundle.ship_kernels(["toy"], pathlib.Path({str(tmp_path / "build")!r}), store.SHIPPED_ROOT)
""")
    assert checkout.compiles() == ["child"]
    moved = checkout.root.rename(tmp_path / "moved")
    if checkout.run("from solvers.compiling import store; print(store.uses_shipped())", root=moved) == "True":
        assert (checkout.run(root=moved), checkout.compiles()) == ("7", [])
        assert not checkout.cache.exists()
    old = """
from solvers.compiling import compiler, target
target._is_x86 = lambda: True
target._processor = lambda: ("sandybridge", frozenset({"sse2", "avx"}))
print(compiler.is_compiled("toy"))
"""
    assert checkout.run(old, root=moved) == "False"
