"""Set cmlayout up on a machine that has only Python, then use it.

    python3 packaging/run.py [ARGUMENTS]   start the designer, or run `cmlayout ARGUMENTS`
    python3 packaging/run.py test [...]    run the tests on all cores; further arguments go to pytest
    python3 packaging/run.py test --quick  run about a minute's worth of them
    python3 packaging/run.py lint          run ruff, mypy and import-linter
    python3 packaging/run.py bundle        build a program for people without Python

Python packages go into .venv in the checkout, at the versions in the lock files beside this script.
"""

from __future__ import annotations

import hashlib
import os
import platform
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
FIRST_EXAMPLE = ROOT / "resources" / "examples" / "job-shop.json"
INTERRUPTED = 130  # the exit status after Ctrl+C
MOST_TEST_WORKERS = 8
SERIAL_OPTIONS = ("-k", "-s", "--lf", "--last-failed", "--sw", "--stepwise", "--pdb", "--trace")


def main(arguments: list[str]) -> int:
    if sys.hexversion < 0x030B0000:
        sys.exit(f"cmlayout needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if reason := why_unsupported(sysconfig.get_platform(), platform.machine(), platform.mac_ver()[0]):
        sys.exit(reason)
    task = arguments[0] if arguments else ""
    developing = task in ("test", "lint", "bundle")
    display = sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    if sys.platform == "linux" and task not in ("lint", "check", "solve"):
        system_libraries.provide(for_windows=task == "bundle" or (display and not developing))
    install("requirements-dev.lock" if developing else "requirements.lock")

    # Ctrl+C is for the program that runs now, which may want to finish in good order.
    signal.signal(signal.SIGINT, lambda *_: None)
    if task == "test":
        return python("-m", "pytest", *parallel_options(arguments[1:]), *arguments[1:], folder=ROOT)
    if task == "bundle":
        return python(ROOT / "packaging" / "bundle.py")
    if task == "lint":
        return lint()
    if arguments:
        return python("-m", "cmlayout_gui", *arguments)
    if display or os.environ.get("QT_QPA_PLATFORM", "offscreen") not in ("offscreen", "minimal"):
        return design()
    return demonstrate()


def why_unsupported(build: str, processor: str, macos: str) -> str:
    """The Macs and the Pythons for Windows that the locked packages have no wheels for."""
    if macos and processor != "arm64":
        return (
            "cmlayout does not run on Intel Macs, as numba is no longer built for them.\n"
            "If this Mac has Apple silicon, this Python is an Intel one: install that from python.org instead."
        )
    if macos and int(macos.split(".")[0]) < 14:
        return f"cmlayout needs macOS 14 or later, as its Qt does, and this is {macos}. Update macOS, then try again."
    if build.startswith("win") and build != "win-amd64":
        return f"cmlayout needs the 64-bit Python for Windows (x64), and this one is {build}. Get it from python.org."
    return ""


def python(*arguments: str | Path, folder: Path | None = None) -> int:
    return subprocess.call([PYTHON, *arguments], cwd=folder)


def install(lock_name: str) -> None:
    """Bring the virtual environment up to the lock file, unless it is there already."""
    lock = ROOT / "packaging" / lock_name
    stamp = VENV / f"{lock_name}.installed"
    wanted = hashlib.sha256(lock.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    say(f"Installing the Python packages into {VENV}. This takes a minute or two, once.")
    if not PYTHON.exists() or subprocess.call([PYTHON, "-c", "import pip"], stderr=subprocess.DEVNULL):
        if sys.platform == "linux":
            system_libraries.provide_venv()
        shutil.rmtree(VENV, ignore_errors=True)
        if subprocess.call([sys.executable, "-m", "venv", VENV]):
            sys.exit(f"Could not make a virtual environment in {VENV}.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
    for step in (
        ["--only-binary=:all:", "--requirement", str(lock)],
        ["--no-build-isolation", "--editable", str(ROOT)],
    ):
        if subprocess.call(pip + step, stdout=sys.stderr):
            sys.exit("pip could not install the packages; its message is above. Running this again carries on.")
    point_to_checkout(ROOT, VENV)
    stamp.write_text(wanted)


def point_to_checkout(root: Path, venv: Path) -> None:
    """The editable install names the checkout in UTF-8, which Python 3.11 reads in the locale's encoding.

    A relative path is ASCII, whatever the folders above are called.
    """
    for link in venv.glob("[Ll]ib/**/site-packages/*cmlayout*.pth"):
        link.write_text(os.path.relpath(root, link.parent), encoding="ascii")


def parallel_options(arguments: list[str]) -> list[str]:
    """pytest's options for one worker on each core, unless its arguments ask for few tests or for a debugger.

    Starting workers takes some seconds. The user's own `-n` comes later, and so wins.
    """
    names_a_file = any(".py" in argument for argument in arguments if not argument.startswith("-"))
    if names_a_file or any(argument.startswith(SERIAL_OPTIONS) for argument in arguments):
        return []
    return ["--numprocesses=auto", f"--maxprocesses={MOST_TEST_WORKERS}", "--dist=worksteal"]


def lint() -> int:
    checks = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])
    return max(abs(subprocess.call([SCRIPTS / tool, *flags], cwd=ROOT)) for tool, *flags in checks)


def design() -> int:
    """Compile what the first example needs, and open the window, which compiles the rest in the background.

    The window opens even if compiling fails, since drawing and importing need no solver.
    """
    if python("-m", "cmlayout_gui", "compile", FIRST_EXAMPLE) == INTERRUPTED:
        return INTERRUPTED
    return python("-m", "cmlayout_gui")


def demonstrate() -> int:
    say("There is no display, so in place of the window this optimises the example and draws it.")
    folder = ROOT / "output"
    example = ROOT / "resources" / "examples" / "carbide.json"
    folder.mkdir(exist_ok=True)
    solved = folder / "carbide.json"
    steps: list[list[str | Path]] = [["solve", example, "--from-layout", "-o", solved]]
    steps += [["export", solved, "-o", solved.with_suffix(suffix)] for suffix in (".png", ".svg")]
    for step in steps:
        if status := python("-m", "cmlayout_gui", *step):
            return status
    return 0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
