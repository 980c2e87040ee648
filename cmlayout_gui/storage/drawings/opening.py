"""The way in for CAD files, which loads ezdxf only when there is one to read."""

from pathlib import Path

from cmlayout_gui.model.progress import Progress
from cmlayout_gui.storage.drawings.reading import ReadDrawing
from cmlayout_gui.storage.files import FileError

CAD_SUFFIXES = (".dxf", ".dwg")
PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg")


def read_drawing(path: Path, progress: Progress) -> ReadDrawing:
    """Raises FileError."""
    if path.suffix.lower() in PICTURE_SUFFIXES:
        raise FileError(
            f"Cannot take the floor from {path}: a picture has no scale. Import without it, then choose "
            "File > Load a Drawing in the window, and calibrate it."
        )
    from cmlayout_gui.storage.drawings.dxf_reader import read_dxf

    return read_dxf(path, progress)
