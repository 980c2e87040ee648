import importlib.util
import os
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from cmlayout_gui import load
from cmlayout_gui.canvas.look.application import application
from solvers.compiling import compiler, families
from tests.plants import CARBIDE, ROOT

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate],
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, phases=list(Phase), max_examples=3000
)
settings.load_profile("quick")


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
