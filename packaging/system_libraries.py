"""What Qt's wheels need from a Linux system: install it where that is allowed, and otherwise say how."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

# Each library, with its package on Debian and on Arch. RPM systems look packages up by the library's own name.
FOR_PAINTING = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
FOR_WINDOWS = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
# Each package manager's way to install without questions, and its package of a font.
MANAGERS = {
    "apt-get": (["install", "-y", "--no-install-recommends"], "fonts-dejavu-core"),
    "dnf": (["install", "-y"], "dejavu-sans-fonts"),
    "zypper": (["--non-interactive", "install"], "dejavu-fonts"),
    "pacman": (["-S", "--needed", "--noconfirm"], "ttf-dejavu"),
}
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


def provide(for_windows: bool) -> None:
    """Exit with advice if something that this start needs stays missing.

    The libraries for windows are installed even without a display, so that the environment works once there is one.
    """
    missing = [name for name in (*FOR_PAINTING, *FOR_WINDOWS) if not loads(name)]
    font = not has_font()
    if not missing and not font:
        return
    manager = package_manager()
    if manager and install(commands(manager, packages(manager, missing, font))):
        missing = [name for name in missing if not loads(name)]
        font = not has_font()
    if font or any(for_windows or name in FOR_PAINTING for name in missing):
        needs = f"Qt needs what this machine lacks: {', '.join([*missing, 'a font'] if font else missing)}."
        if manager is None:
            sys.exit(f"{needs}\nInstall that with your package manager, then try again.")
        sys.exit(f"{needs}\n{advice(commands(manager, packages(manager, missing, font)))}")


def provide_venv() -> None:
    """Debian and Ubuntu ship Python without the means to make a virtual environment."""
    if importlib.util.find_spec("ensurepip") is None and package_manager() == "apt-get":
        steps = commands("apt-get", [f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"])
        if not install(steps):
            sys.exit(f"This Python cannot make a virtual environment.\n{advice(steps)}")


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def has_font() -> bool:
    folders = [Path(folder).expanduser() for folder in FONT_FOLDERS]
    return any(next(folder.rglob("*.[ot]t[fc]"), None) for folder in folders if folder.is_dir())


def package_manager() -> str | None:
    return next((manager for manager in MANAGERS if shutil.which(manager)), None)


def packages(manager: str, libraries: list[str], font: bool) -> list[str]:
    names = {**FOR_PAINTING, **FOR_WINDOWS}
    if manager in ("apt-get", "pacman"):
        found = [names[library][manager == "pacman"] for library in libraries]
    else:
        found = [f"{library}()(64bit)" for library in libraries]
    return list(dict.fromkeys([*found, MANAGERS[manager][1]] if font else found))


def commands(manager: str, names: list[str]) -> list[list[str]]:
    installing = [manager, *MANAGERS[manager][0], *names]
    return [["apt-get", "update"], installing] if manager == "apt-get" else [installing]


def advice(steps: list[list[str]]) -> str:
    return "Run this, then try again:\n\n    " + " && ".join(f"sudo {shlex.join(step)}" for step in steps) + "\n"


def install(steps: list[list[str]]) -> bool:
    """Only as root, or where sudo asks for no password."""
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        prefix = []
    elif shutil.which("sudo") and subprocess.call(["sudo", "-n", "true"], stderr=subprocess.DEVNULL) == 0:
        prefix = ["sudo", "-n"]
    else:
        return False
    print(f"Installing system packages: {shlex.join(steps[-1])}", file=sys.stderr, flush=True)
    quiet = ["env", "DEBIAN_FRONTEND=noninteractive"]
    # An update that fails for one stale source leaves the others usable, so only the last step decides.
    statuses = [subprocess.call(prefix + quiet + s, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) for s in steps]
    return statuses[-1] == 0
