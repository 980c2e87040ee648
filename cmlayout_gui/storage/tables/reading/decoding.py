"""From the bytes of a text file to its text."""

import json
import re
from itertools import pairwise

import charset_normalizer

_LATIN = {"cp1252": "Windows-1252", "cp1250": "Windows-1250", "cp850": "DOS code page 850", "mac_roman": "Mac Roman"}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp874"]
_UTF_8_LETTER = re.compile(rb"(?<![\x80-\xff])(?:[\xc3-\xc5][\x80-\xbf]|(?:[\xce-\xd1][\x80-\xbf]){3})(?![\x80-\xbf])")
_SAMPLE = 200_000


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of the encoding if that had to be guessed. Raises ValueError with place and cause."""
    marked = json.detect_encoding(data)
    if marked == "utf-8" and data[:_SAMPLE].count(0) > len(data[:_SAMPLE]) / 5:
        marked = "utf-16-le" if data[1:_SAMPLE:2].count(0) > data[:_SAMPLE:2].count(0) else "utf-16-be"
    try:
        return data.decode(marked), ""
    except UnicodeDecodeError as error:
        if marked != "utf-8" or (not encoding and _UTF_8_LETTER.search(data)):
            raise ValueError(_complaint(error, marked)) from None
    # Old Macs end lines with a bare CR, but so do some exports, so that only breaks a tie.
    likeliest = "mac_roman" if b"\r" in data and b"\n" not in data else "cp1252"
    chosen = encoding or _guess(b"\n".join(n for n in data.splitlines() if not n.isascii())[:_SAMPLE], likeliest)
    try:
        return data.decode(chosen), "" if encoding else _LATIN.get(chosen, chosen)
    except UnicodeDecodeError as error:
        raise ValueError(_complaint(error, chosen)) from None


def _complaint(error: UnicodeDecodeError, encoding: str) -> str:
    row = error.object[: error.start].decode(encoding, errors="replace").count("\n") + 1
    return f"row {row} is not {error.encoding.upper()} text like the rest. Save the file as UTF-8, or give --encoding"


def _guess(lines: bytes, likeliest: str) -> str:
    """A statistical guess is poor on a few accents among Latin letters, so there the most word-like reading wins."""
    runs = re.findall(rb"[\x80-\xff]+", lines)
    if sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)) / 2 or _oddities(lines, "cp1252") > len(
        runs
    ):
        best = charset_normalizer.from_bytes(lines, cp_isolation=_OTHER_SCRIPTS).best()
        if best is not None:
            return best.encoding
    return min(_LATIN, key=lambda encoding: (_oddities(lines, encoding), encoding != likeliest))


def _oddities(lines: bytes, encoding: str) -> int:
    text = lines.decode(encoding, errors="replace")
    inside = re.findall(r"(?<=[^\W\d_])[^\x00-\x7f\xa0\u2019\u2013\xd7](?=[^\W\d_])", text)
    capitals = sum(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text))
    return 9 * text.count("\ufffd") + capitals + sum(not char.isalpha() for char in inside)
