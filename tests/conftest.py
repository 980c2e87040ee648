import gc
import importlib.util
import os
import threading
from functools import partial
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from cmlayout_gui import load
from cmlayout_gui.canvas.look.application import application
from solvers.compiling import compiler, families
from tests.plants import CARBIDE, ROOT
from tests.quick_tier import MOST_EXAMPLES, QuickTier

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile(
    "usual",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate],
)
settings.register_profile("quick", settings.get_profile("usual"), max_examples=MOST_EXAMPLES)
settings.register_profile(
    "long", settings.get_profile("usual"), derandomize=False, phases=list(Phase), max_examples=3000
)
settings.load_profile("usual")

PATIENCE_MILLISECONDS = 30_000
"""How long `qtbot.waitUntil` waits. Only a failing test waits that long, and a busy machine must not fail one."""
NEW_OBJECTS_PER_COLLECTION = 10_000
"""Within a test, Python looks for cycles only after this many new objects, not its usual 700. More is slower again."""


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run about a minute's worth of tests, from every file")


def pytest_configure(config):
    gc.set_threshold(NEW_OBJECTS_PER_COLLECTION)
    if config.getoption("quick"):
        settings.load_profile("quick")
        config.pluginmanager.register(QuickTier())


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Before parallel workers start, compile the kernels that they would all wait for."""
    plugins = session.config.pluginmanager
    if plugins.has_plugin("dsession"):  # as only the process that starts the workers has
        missing = [family for family in families.names() if not compiler.is_compiled(family)]
        if missing:
            plugins.get_plugin("terminalreporter").write_line(f"Compiling kernels, once: {', '.join(missing)}")
            compiler.load(missing, lambda: False)


def pytest_runtest_logfinish():
    """Free each test's garbage on the main thread, where Qt objects must die.

    What survives is mostly modules and kernels. Freezing it spares every later collection from walking through it.
    """
    gc.collect()
    gc.freeze()


@pytest.fixture
def qtbot(qtbot):
    qtbot.waitUntil = partial(qtbot.waitUntil, timeout=PATIENCE_MILLISECONDS)
    return qtbot


@pytest.fixture(scope="session")
def qapp():
    return application(windows=True)


@pytest.fixture
def carbide():
    return load(CARBIDE)


@pytest.fixture(scope="session")
def kernels():
    compiler.load(families.names(), lambda: False)


@pytest.fixture(scope="session")
def scorer():
    path = ROOT.parent / "shared" / "tools" / "score.py"
    if not path.exists():
        pytest.skip("the independent scorer is not beside this checkout")
    module = importlib.util.module_from_spec(importlib.util.spec_from_loader("score", None))
    exec(compile(path.read_text(encoding="utf-8"), path, "exec"), module.__dict__)
    return module


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("CMLAYOUT_HOME", str(folder := tmp_path_factory.mktemp("home")))
    return folder


@pytest.fixture
def protect(monkeypatch):
    """Makes a folder refuse new files as Windows does, where `os.access` still calls it writable."""
    folders, real = [], Path.open

    def guarded(path, mode="r", *arguments, **options):
        if path.parent in folders and "r" not in mode:
            raise PermissionError(13, "Permission denied")
        return real(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", guarded)
    return lambda folder: folders.append(folder.resolve())


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before
