"""From the bytes of a JSON file to its values, without guessing."""

import json
from collections import Counter
from typing import Any

from cmlayout_gui.model.text.faults import quote

_MOST_VALUES = 10_000_000
"""A file with more values is refused before it is parsed, so that it cannot exhaust the memory."""
_OTHER_FILES = {b"PK\x03\x04": "a workbook or ZIP archive", b"\x89PNG": "a PNG picture", b"%PDF": "a PDF document"}


def parse_json(data: bytes) -> Any:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Raises ValueError with place and cause."""
    if kind := _OTHER_FILES.get(data[:4]):
        raise ValueError(f"it is {kind}, not a project file")
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise ValueError(f"line {line} is not {error.encoding.upper()} text; save the file as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if not text.strip():
        raise ValueError("it is empty")
    # Each list or object takes several times the memory of a plain value.
    if text.count(",") + 4 * (text.count("[") + text.count("{")) > _MOST_VALUES:
        raise ValueError(f"it holds more than the limit of {_MOST_VALUES:,} values")
    try:
        return json.loads(text, object_pairs_hook=_reject_duplicate_keys)
    except json.JSONDecodeError as error:
        if not text[error.pos :].strip() or (error.msg.startswith("Unterminated") and "\n" not in text[error.pos :]):
            raise ValueError(f"it is cut off at line {error.lineno}") from None
        cause = error.msg[0].lower() + error.msg[1:].removesuffix(" at")
        raise ValueError(f"line {error.lineno}, column {error.colno} is not valid JSON: {cause}") from None
    except RecursionError:
        raise ValueError("it is nested too deeply to be a project file") from None


def _reject_duplicate_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys, which would drop a value in silence."""
    entry = dict(pairs)
    if len(entry) < len(pairs):
        duplicate = Counter(key for key, _ in pairs).most_common(1)[0][0]
        place = f" in the entry {quote(entry['id'])}" if "id" in entry else ""
        raise ValueError(f"the key {quote(duplicate)} appears twice{place}")
    return entry
