"""The quick tier, `pytest --quick`: about a minute's worth of tests, from every folder.

A test is *costly* if it opens the main window, runs a solver, draws random examples or starts processes. The tier
holds every test that is not costly, and the first costly test of each file, with few random examples. So a new test
or file joins it without being listed, and it grows with the number of files, not with the number of costly tests.

`@pytest.mark.slow` leaves a test out. A quick run ends by naming the tests that deserve that mark.
"""

import functools
import re

import pytest
from hypothesis import is_hypothesis_test, settings

COSTLY_FIXTURES = {"user", "kernels"}
MOST_EXAMPLES = 5
SLOW_SECONDS = 4
MOST_NAMED = 5


@functools.cache
def imports_subprocess(path):
    return path.exists() and re.search(r"^(import|from) subprocess", path.read_text(encoding="utf-8"), re.MULTILINE)


def is_costly(test):
    starts_processes = imports_subprocess(test.path) or imports_subprocess(test.path.with_name("conftest.py"))
    return starts_processes or is_hypothesis_test(test.obj) or not COSTLY_FIXTURES.isdisjoint(test.fixturenames)


def choose(tests):
    """The tests of the quick tier, in their order."""
    chosen = []
    sampled_files = set()
    for test in tests:
        if test.get_closest_marker("slow"):
            continue
        if not is_costly(test):
            chosen.append(test)
        elif test.path not in sampled_files:
            sampled_files.add(test.path)
            chosen.append(test)
    return chosen


def limit_examples(test):
    """A test's own `@settings` outranks the profile, and hypothesis has no public way to outrank that."""
    function = getattr(test.obj, "__func__", test.obj)
    own = getattr(function, "_hypothesis_internal_use_settings", None)
    if own and own.max_examples > MOST_EXAMPLES:
        function._hypothesis_internal_use_settings = settings(own, max_examples=MOST_EXAMPLES)


class QuickTier:
    """The plugin that `--quick` turns on."""

    @pytest.hookimpl(tryfirst=True)  # before -k and the like, so that they narrow the tier and do not shift it
    def pytest_collection_modifyitems(self, config, items):
        chosen = choose(items)
        config.hook.pytest_deselected(items=list(set(items) - set(chosen)))
        items[:] = chosen
        for test in chosen:
            limit_examples(test)

    def pytest_terminal_summary(self, terminalreporter):
        slow = [report for report in terminalreporter.getreports("passed") if report.duration > SLOW_SECONDS]
        if slow:
            terminalreporter.section("slow for the quick tier: speed them up, or add @pytest.mark.slow")
        for report in sorted(slow, key=lambda report: -report.duration)[:MOST_NAMED]:
            terminalreporter.line(f"{report.duration:5.1f} s  {report.nodeid}")
