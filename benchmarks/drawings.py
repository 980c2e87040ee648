"""How long drawings and pictures take to load at their limits, and how soon one beyond them is refused.

Each is loaded in a process of its own, which may use 2 GB.
"""

import os
import resource
import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path

_LOAD = """
import sys
from pathlib import Path
from cmlayout_gui.canvas.plan.underlay import picture_of, read_underlay
from cmlayout_gui.model.edits.editing import empty_plant
from cmlayout_gui.model.progress import unwatched
from cmlayout_gui.storage.drawings.hall import find_hall
from cmlayout_gui.storage.files import FileError
try:
    underlay = read_underlay(Path(sys.argv[1]), empty_plant(), unwatched).underlay
except FileError:
    sys.exit(2)
if drawing := picture_of(underlay).drawing:
    find_hall(drawing, underlay.scale, underlay.hidden_layers)
"""


def dxf(entities: str, block: str = "") -> bytes:
    blocks = f"0\nSECTION\n2\nBLOCKS\n0\nBLOCK\n2\nB\n70\n0\n{block}0\nENDBLK\n0\nENDSEC\n"
    return f"{blocks}0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n".encode()


def strokes(number: int) -> str:
    line = "0\nLINE\n100\nAcDbEntity\n8\n0\n100\nAcDbLine\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n"
    places = ((n % 600 * 0.3, n // 600 * 0.2) for n in range(number))
    return "".join(line.format(x, y, x + n % 2, y + 1 - n % 2) for n, (x, y) in enumerate(places))


def copies(number: int) -> str:
    return "".join(f"0\nINSERT\n2\nB\n10\n{n % 50 * 4}\n20\n{n // 50 * 2}\n41\n0.1\n" for n in range(number))


def png(width: int, height: int) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    packer = zlib.compressobj(1)
    row = b"\0" + b"\xf0" * 3 * width
    pixels = b"".join(packer.compress(row) for _ in range(height)) + packer.flush()
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


def cases() -> Iterator[tuple[str, str, bytes]]:
    for number in (30_000, 300_000, 300_001):
        yield f"A DXF of {number:,} lines", ".dxf", dxf(strokes(number))
    for number in (2900, 3100):
        yield f"{number:,} blocks of 100 lines", ".dxf", dxf(copies(number), strokes(100))
    vertices = "".join(f"10\n{n / 100}\n20\n{n % 7 / 7}\n" for n in range(2000))
    curve = f"0\nLWPOLYLINE\n100\nAcDbEntity\n100\nAcDbPolyline\n90\n2000\n{vertices}"
    for number in (1990, 20_000):
        yield f"{number:,} blocks of 2,000 points", ".dxf", dxf(copies(number), curve)
    for height in (10_000, 10_001):
        yield f"A PNG of 15,000 × {height:,}", ".png", png(15_000, height)
    yield "A file of 101 MB", ".dxf", b" " * 101 * 2**20


def main() -> None:
    print("| File | Outcome | CPU seconds | Peak MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, suffix, data in cases():
            (path := Path(folder) / f"hall{suffix}").write_bytes(data)
            child = subprocess.Popen(
                [sys.executable, "-c", _LOAD, path],
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)),
            )
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            outcome = {0: "Loaded", 2: "Refused"}.get(child.returncode, "Failed")
            seconds = usage.ru_utime + usage.ru_stime
            print(f"| {name} | {outcome} | {seconds:.1f} | {usage.ru_maxrss / 1024:.0f} |", flush=True)


if __name__ == "__main__":
    main()
