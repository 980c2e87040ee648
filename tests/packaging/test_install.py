import importlib.util
import os
import platform
import re
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from cmlayout_gui.storage.bundled import EXAMPLES
from tests.plants import ROOT


@pytest.fixture
def script(monkeypatch):
    def script(name):
        spec = importlib.util.spec_from_file_location(name, ROOT / "packaging" / f"{name}.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return module

    monkeypatch.syspath_prepend(ROOT / "packaging")
    return script


@pytest.fixture
def libraries(script, monkeypatch):
    """The set-up's module on a made-up machine that lacks one library for windows, and grants no rights."""
    module = script("system_libraries")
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


@pytest.mark.parametrize(
    ("build", "processor", "macos", "words"),
    [
        ("macosx-10.9-universal2", "x86_64", "15.1", "Intel Macs"),
        ("macosx-10.9-universal2", "arm64", "13.6.9", "macOS 14 or later"),
        ("win32", "AMD64", "", "64-bit Python"),
        ("win-arm64", "ARM64", "", "64-bit Python"),
        ("macosx-10.9-universal2", "arm64", "14.0", "pip starts"),
        ("win-amd64", "ARM64", "", "pip starts"),
        ("linux-x86_64", "x86_64", "", "pip starts"),
    ],
)
def test_a_machine_without_wheels_is_told_before_pip_starts(script, build, processor, macos, words):
    run = script("run")
    run.install = lambda lock: sys.exit("pip starts")
    run.sysconfig = SimpleNamespace(get_platform=lambda: build)
    run.platform = SimpleNamespace(machine=lambda: processor, mac_ver=lambda: (macos, (), ""))
    with pytest.raises(SystemExit, match=words):
        run.main(["check"])


def test_an_environment_finds_its_checkout_under_a_legacy_code_page(script, tmp_path):
    root = tmp_path / "Łukasz"
    venv.create(root / ".venv")
    (root / "in_the_checkout.py").touch()
    link = next(root.glob(".venv/[Ll]ib/**/site-packages")) / "_cmlayout.pth"
    link.write_text(str(root), encoding="utf-8")
    script("run").point_to_checkout(root, root / ".venv")
    python = root / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    legacy = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0"}
    assert subprocess.call([python, "-P", "-c", "import in_the_checkout"], env=legacy) == 0


def test_the_bundles_notices_hold_the_licences_of_qt_geos_and_python(script):
    sections = {part.split("\n")[1]: part for part in script("bundle").notices([]).split("=" * 79)[1:]}
    assert "GNU LESSER GENERAL PUBLIC LICENSE\nVersion 3" in sections["LGPL-3.0"]
    assert "GNU GENERAL PUBLIC LICENSE\nVersion 3" in sections["GPL-3.0"]
    assert "Version 2.1" in sections["LGPL-2.1"]
    assert "PYTHON SOFTWARE FOUNDATION LICENSE" in sections[f"Python {platform.python_version()}"]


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


@pytest.mark.slow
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
        env=os.environ | {"PYTHONPATH": str(site)},
        text=True,
    )
    assert output.splitlines()[-1] == str(site / "cmlayout_gui" / "resources" / "icons" / "cmlayout.svg")


@pytest.mark.parametrize(("compiling", "opens"), [(0, True), (2, True), (130, False)])
def test_the_first_example_is_compiled_before_the_window_opens(script, compiling, opens):
    run = script("run")
    calls = []
    run.python = lambda *arguments: calls.append(arguments[2:]) or compiling
    run.design()
    assert calls[0] == ("compile", EXAMPLES[0].path)
    assert calls[1:] == ([()] if opens else [])


@pytest.mark.parametrize(
    ("arguments", "parallel"),
    [
        ([], True),
        (["--quick"], True),
        (["tests/windows", "-x", "--ignore=tests/a.py"], True),
        (["tests/test_docs.py"], False),
        (["tests/test_docs.py::test_links"], False),
        (["-k", "links"], False),
        (["--pdb"], False),
    ],
)
def test_workers_start_only_for_many_tests(script, arguments, parallel):
    assert ("--numprocesses=auto" in script("run").parallel_options(arguments)) == parallel
