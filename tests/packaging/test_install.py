import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement

from tests.plants import ROOT


@pytest.fixture
def libraries(monkeypatch):
    """The set-up's module on a made-up machine that lacks one library for windows, and grants no rights."""
    spec = importlib.util.spec_from_file_location("system_libraries", ROOT / "packaging" / "system_libraries.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setattr(module, "loads", lambda name: name != "libxcb-cursor.so.0")
    monkeypatch.setattr(module, "has_font", lambda: True)
    monkeypatch.setattr(module, "install", lambda steps: False)
    return module


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "sudo apt-get update && sudo apt-get install -y --no-install-recommends libxcb-cursor0"),
        ("dnf", "sudo dnf install -y 'libxcb-cursor.so.0()(64bit)'"),
        ("pacman", "sudo pacman -S --needed --noconfirm xcb-util-cursor"),
    ],
)
def test_without_rights_the_exact_command_is_printed_but_only_if_windows_are_needed(libraries, manager, command):
    libraries.package_manager = lambda: manager
    libraries.provide(for_windows=False)
    with pytest.raises(SystemExit, match=re.escape(command)):
        libraries.provide(for_windows=True)


def test_the_locks_satisfy_the_project_and_agree():
    plain, developing = (
        (ROOT / "packaging" / f"requirements{kind}.lock").read_text().splitlines() for kind in ("", "-dev")
    )
    assert set(plain) < set(developing)
    pins = [Requirement(line) for line in plain]
    for wanted in map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]):
        versions = [next(iter(pin.specifier)).version for pin in pins if pin.name == wanted.name.lower()]
        assert versions
        assert all(version in wanted.specifier for version in versions)


def test_the_wheel_of_the_sdist_passes_the_self_test_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path], cwd=ROOT, check=True)
    shutil.unpack_archive(next(tmp_path.glob("*.tar.gz")), tmp_path / "source")
    source = next((tmp_path / "source").iterdir())
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=source, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {"cmlayout_gui", "solvers"}
    code = """
import cmlayout_gui.cli as c, cmlayout_gui.storage.bundled as b
assert c.main(["self-test"]) == 0
print(*(b.RESOURCES / "icons").glob("cmlayout.svg"))
"""
    output = subprocess.check_output(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path)},
        text=True,
    )
    assert output.splitlines()[-1] == str(site / "cmlayout_gui" / "resources" / "icons" / "cmlayout.svg")
