"""A kernel that no warm-up calls, or that `kernel_families` forgets, would compile in the middle of a run."""

import subprocess
import sys

import pytest

from tests.plants import ROOT

WATCH = """
import cmlayout_gui as c
from cmlayout_gui.analysis.cell_formation import form_cells
from solvers.compiling import kernel_cache

late = set()
real = kernel_cache.KernelCache.load_overload

def watched(cache, *arguments):
    if kernel_cache._warm_up.get() is None:
        late.add(cache._function.__qualname__)
    return real(cache, *arguments)

def solve(name, **settings):
    return c.solve(c.load(f"resources/examples/{name}.json"), seed=0, iterations=20_000, **settings)

kernel_cache.KernelCache.load_overload = watched
"""
# Within each process, a run comes before those that load more families.
RUNS = {
    "fixed shapes": "solve('carbide'); solve('carbide', max_moves=2); solve('carbide', method='classic')",
    "a cart": "solve('job-shop', from_layout=True); solve('job-shop', from_layout=True, method='radial'); "
    "solve('job-shop', max_moves=2); form_cells(c.load('resources/examples/job-shop.json'), seconds=0.1)",
    "departments": "solve('furniture-blocks'); solve('furniture-blocks', from_layout=True, freedom=0.4)",
}


@pytest.mark.parametrize("runs", RUNS)
def test_a_run_calls_no_kernel_that_was_not_loaded_for_it(kernels, runs):
    code = f"{WATCH}\n{RUNS[runs]}\nprint(sorted(late))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "[]\n"
