"""Ask where to write a file."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from cmlayout_gui.windows.widgets.messages import ask

_Button = QMessageBox.StandardButton


def choose_output(parent: QWidget, title: str, proposed: Path, kinds: Mapping[str, str]) -> Path | None:
    """Ask for the path to save to, and return None if the user cancels.

    `kinds` maps each suffix to its name. A file name that has none of these suffixes, or still the proposed one, gets
    the suffix of the chosen kind.
    """
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    name, kind = QFileDialog.getSaveFileName(parent, title, str(proposed), ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    suffix = filters.get(kind, proposed.suffix)
    if path.suffix.lower() not in kinds:
        path = Path(name + suffix)
    elif path.suffix == suffix and Path(path.stem).suffix.lower() in kinds:
        path = path.with_suffix("")  # Windows adds the kind's suffix to a typed one that no program is known for
    elif path.suffix == proposed.suffix:
        path = path.with_suffix(suffix)
    replaces = path != Path(name) and path.exists()
    if replaces and ask(parent, f"Replace {path.name}?", "", _Button.Yes | _Button.No) != _Button.Yes:
        return None
    return path
