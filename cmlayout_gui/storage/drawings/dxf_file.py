"""Open a DXF file within the limits, and find the files that it refers to."""

import io
import logging
import re
import struct
from pathlib import Path, PureWindowsPath

from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.tagger import binary_tags_loader

from cmlayout_gui.model.progress import Progress

MOST_ENTITIES = 300_000
MOST_LINES = 8_000_000
BAD_DATA = (DXFError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError, StopIteration, struct.error)
"""What ezdxf raises for a damaged file or entity."""
_DWG = (
    "it is a DWG, which is a closed format. In your CAD program choose Save As and the type DXF, or convert it with "
    "the free ODA File Converter"
)
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


class Refusal(Exception):
    """The cause, in words that follow the file's name."""


def document_from(data: bytes, progress: Progress) -> Document:
    """Raises Refusal, or one of BAD_DATA."""
    if data.startswith((b"AC10", b"AC1.", b"AC2.")):
        raise Refusal(_DWG)
    binary = data.startswith(b"AutoCAD Binary DXF")
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):  # an editor has saved it as UTF-16
        data = data.decode("utf-16", "replace").encode()
    if b"SECTION" not in data[:100_000]:
        raise Refusal("it is no DXF drawing")
    if not binary:
        data = data.removeprefix(b"\xef\xbb\xbf").lstrip()
        data = data if b"\n" in data[:1000] else data.replace(b"\r", b"\n")
        if b"$ACADVER" not in data and b"AcDbPolyline" in data:  # ezdxf would take it for R12, and refuse those
            data = b"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n0\nENDSEC\n" + data
        if b"SECTION " in data[:100_000]:  # some programs pad their lines
            data = re.sub(rb"(?<![ \t])[ \t]+(?=\r?\n)", b"", data)
    lines = data.count(b"\0") // 4 if binary else data.count(b"\n")  # the same content has about as many of either
    if data.count(b"AcDbEntity") > MOST_ENTITIES or lines > MOST_LINES:
        raise Refusal(
            f"it is beyond the limit of {MOST_ENTITIES:,} entities and {MOST_LINES:,} lines of text. "
            "Save the hall alone as a DXF"
        )
    if binary:
        return Document.load(binary_tags_loader(data))
    if b"EOF" not in data[-1000:] and data.rfind(b"ENDSEC") < data.rfind(b"\nENTITIES"):
        raise Refusal("it breaks off before its end. Save or copy it again")
    return recover.read(_WatchedLines(data, progress))[0]


def referred_file(folder: Path, reference: str) -> Path | None:
    """An external reference, saved as a DXF: at its relative path, or else in the drawing's own folder.

    An absolute path is not followed, as it may lead onto a network.
    """
    written = PureWindowsPath(reference)
    folders = [folder] if written.anchor else [folder.joinpath(*written.parts[:-1]), folder]
    paths = (each / f"{written.stem}{suffix}" for each in folders for suffix in (".dxf", ".DXF"))
    try:
        return next((path.resolve() for path in paths if path.is_file()), None)
    except (OSError, ValueError):
        return None


class _WatchedLines(io.BytesIO):
    """ezdxf has no way to report progress or to be cancelled, but it reads line by line."""

    def __init__(self, data: bytes, progress: Progress) -> None:
        super().__init__(data)
        self._size = len(data)
        self._progress = progress
        self._lines = 0

    def readline(self, size: int | None = -1, /) -> bytes:
        self._lines += 1
        if self._lines % 20_000 == 0:
            self._progress("Reading the drawing", self.tell() / self._size)
        return super().readline(size)
