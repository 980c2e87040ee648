"""Build dist/cmlayout, a folder that runs without Python, test it, and pack it. `run.py bundle` starts this."""

import ast
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from functools import partial
from importlib import metadata
from pathlib import Path

from PySide6.QtGui import QIcon

from cmlayout_gui.canvas.look.application import application
from cmlayout_gui.cli.progress import watched
from solvers.compiling import compiler, families, store, target
from solvers.compiling.jobs import Job

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
BUNDLE = ROOT / "dist" / "cmlayout"
_PREFACE = """cmlayout is bundled with the software below, each under its own licence.

Qt and PySide6 are used under the GNU LGPL 3, and GEOS under the LGPL 2.1. They are separate shared libraries in
_internal, which you may replace. Their sources are at https://download.qt.io and https://libgeos.org.
"""


def notices(system_packages: list[str]) -> str:
    beside_python = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts = {
        f"Python {platform.python_version()}": [f for folder in beside_python for f in folder.glob("LICENSE*.txt")]
    }
    lock = (ROOT / "packaging" / "requirements.lock").read_text(encoding="utf-8")
    wanted = {re.sub(r"[-_.]", "", name) for name in [*re.findall(r"^([\w.-]+)==", lock, re.MULTILINE), "pyinstaller"]}
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        if re.sub(r"[-_.]", "", package.name.lower()) in wanted:
            terms = [*(package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []), ""]
            files = (
                file for file in package.files or () if re.match(r"licen[cs]e|copying|notice", file.name, re.IGNORECASE)
            )
            texts[f"{package.name} {package.version}  {terms[0][:80]}"] = [
                Path(str(file.locate())) for file in files if file.suffix not in (".py", ".pyc")
            ]
    texts |= {f"{name} (system library)": [Path("/usr/share/doc") / name / "copyright"] for name in system_packages}
    # Qt's wheels come without these.
    licences = Path(str(metadata.distribution("spdx").locate_file("spdx/data")))
    texts |= {name: [licences / f"{name}.txt"] for name in ("LGPL-3.0", "GPL-3.0", "LGPL-2.1")}
    sections = (
        f"{'=' * 79}\n{title}\n\n" + "\n".join(path.read_text("utf-8", "replace") for path in paths if path.is_file())
        for title, paths in texts.items()
    )
    return "\n".join([_PREFACE, *sections])


def _system_packages() -> list[str]:
    """On Debian and its kin, the packages whose libraries PyInstaller has taken along."""
    (collected,) = ast.literal_eval((BUILD / "cmlayout" / "COLLECT-00.toc").read_text(encoding="utf-8"))
    names = [f"*/{Path(source).name}" for _, source, _ in collected if source.startswith(("/lib", "/usr/lib"))]
    if not names or not shutil.which("dpkg-query"):
        return []
    owners = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True, check=False).stdout
    return sorted({line.split(":")[0] for line in owners.splitlines() if not line.startswith("diversion")})


def ship_kernels(names: Sequence[str], workshop: Path, destination: Path) -> None:
    """Compile these families for most processors, and copy them. The next build reuses what is in `workshop`."""
    folders = {name: workshop / store.folder_name(name, target.portable()) for name in names}
    jobs = [Job(name, folder, again=True, environment=target.portable_settings()) for name, folder in folders.items()]
    watched(lambda progress: compiler.run(jobs, lambda: False, partial(progress, "Compiling the solver")))
    for folder in folders.values():
        if not store.is_complete(folder):
            sys.exit(f"Could not write the compiled solver into {folder}.")
        shutil.copytree(folder, destination / folder.name, ignore=shutil.ignore_patterns("lock", "log.txt", "progress"))


def main() -> None:
    BUILD.mkdir(exist_ok=True)
    application(windows=False)
    drawn = ROOT / "resources" / "icons" / "cmlayout.svg"
    icon = BUILD / f"cmlayout.{'icns' if sys.platform == 'darwin' else 'ico'}"
    QIcon(str(drawn)).pixmap(256, 256).save(str(icon))
    command = [
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level",
        "WARN",
        "packaging/cmlayout.spec",
        "--",
        str(icon),
    ]
    subprocess.check_call(command, cwd=ROOT)
    ship_kernels(families.names(), BUILD / "kernels", BUNDLE / "_internal" / store.SHIPPED_ROOT.relative_to(ROOT))
    (BUNDLE / "THIRD-PARTY-NOTICES.txt").write_text(notices(_system_packages()), encoding="utf-8")
    for extra in (
        (drawn, ROOT / "packaging" / "cmlayout.desktop", ROOT / "packaging" / "add-to-menu.sh")
        if sys.platform == "linux"
        else ()
    ):
        shutil.copy(extra, BUNDLE)
    subprocess.check_call([BUNDLE / "cmlayout", "self-test"], cwd=BUILD)
    name = BUNDLE.with_name(f"cmlayout-{metadata.version('cmlayout')}-{sys.platform}-{platform.machine()}")
    archive = shutil.make_archive(str(name), "zip" if sys.platform == "win32" else "gztar", BUNDLE.parent, BUNDLE.name)
    print("Wrote", Path(archive).relative_to(ROOT))


if __name__ == "__main__":
    main()
