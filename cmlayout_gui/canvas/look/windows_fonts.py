"""A font for Qt's offscreen platform, which finds none on Windows by itself."""

import os
import sys
from pathlib import Path

from PySide6.QtGui import QFont, QFontDatabase, QGuiApplication

_FAMILIES = ("Segoe UI", "Arial", "Liberation Sans", "DejaVu Sans")


def load_system_font() -> None:
    """Each font that is added stays in memory, so it takes one family only."""
    files = _installed()
    if family := next((name for name in _FAMILIES if name in files), None):
        for face in files.keys() & {family, f"{family} Bold", f"{family} Italic"}:
            QFontDatabase.addApplicationFont(str(files[face]))
        QGuiApplication.setFont(QFont(family, 9))


def _installed() -> dict[str, Path]:
    """Each face's file. Windows lists them under names such as "Arial Bold (TrueType)"."""
    files: dict[str, Path] = {}
    if sys.platform == "win32":
        import winreg

        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"Software\Microsoft\Windows NT\CurrentVersion\Fonts") as key:
            for index in range(winreg.QueryInfoKey(key)[1]):
                name, file, _ = winreg.EnumValue(key, index)
                files[name.partition(" (")[0]] = Path(os.environ["WINDIR"], "Fonts", str(file))
    return files
