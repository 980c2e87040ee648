"""What the designer remembers from one start to the next."""

from pathlib import Path
from typing import cast, get_args

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtWidgets import QMainWindow

from cmlayout_gui.storage.user_files import user_folder
from cmlayout_gui.windows.widgets.style import Theme

_MOST_RECENT = 8


class Preferences:
    def __init__(self) -> None:
        self._settings = QSettings(str(user_folder() / "settings.ini"), QSettings.Format.IniFormat)

    @property
    def theme(self) -> Theme:
        choice = self._settings.value("theme")
        return cast(Theme, choice if choice in get_args(Theme) else "system")

    @theme.setter
    def theme(self, choice: Theme) -> None:
        self._settings.setValue("theme", choice)

    @property
    def recent_files(self) -> list[Path]:
        self._settings.sync()
        names = self._settings.value("recent") or []
        return [Path(str(name)) for name in (names if isinstance(names, list) else [names])]

    def note_file(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent_files])
        self._settings.setValue("recent", list(map(str, paths))[:_MOST_RECENT])
        self._settings.sync()

    def remember(self, window: QMainWindow) -> None:
        self._settings.setValue("geometry", window.saveGeometry())
        self._settings.setValue("panels", window.saveState())
        self._settings.sync()

    def restore(self, window: QMainWindow) -> bool:
        """Restore the window's geometry and its docks, and return whether that was possible."""
        geometry = self._settings.value("geometry")
        panels = self._settings.value("panels")
        stored = isinstance(geometry, QByteArray) and isinstance(panels, QByteArray)
        return (
            stored
            and window.restoreGeometry(cast(QByteArray, geometry))
            and window.restoreState(cast(QByteArray, panels))
        )
