# PyInstaller's recipe. bundle.py runs it, and passes the icon.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

root = Path(SPECPATH).parent
sys.path.insert(0, str(root))
# The versions of these libraries are part of the key of the compiled kernels.
metadata = [entry for name in ("cmlayout", "numba", "llvmlite", "numpy") for entry in copy_metadata(name)]
analysis = Analysis(
    [str(root / "packaging" / "bundle_main.py")],
    pathex=[str(root)],
    datas=[(str(root / "resources"), "cmlayout_gui/resources"), *metadata],
    hiddenimports=[*collect_submodules("cmlayout_gui"), *collect_submodules("solvers")],
    excludes=["tkinter", "pytest", "hypothesis", "mypy", "scipy", "setuptools", "readline", "PySide6.QtNetwork"],
    # So are the kernels' sources, which the program must be able to read.
    module_collection_mode={"solvers": "py"},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="cmlayout", icon=sys.argv[1], hide_console="hide-early")
COLLECT(program, analysis.binaries, analysis.datas, name="cmlayout")
