"""The texts of a DXF, as a CAD program sets them."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.tools.text import plain_mtext, plain_text

from cmlayout_gui.storage.drawings.drawing import Lettering

_LEADING_HEIGHT = re.compile(r"(?:\{|\\[^PH;][^;]*;)*\\H(\d*\.?\d+)(x?);")
_WORD = re.compile(r" *(?:[\u2e80-\ud7af\uff00-\uffef]|[^ \u2e80-\ud7af\uff00-\uffef]+)")  # CJK breaks anywhere


def unescaped(text: str) -> str:
    """With the characters that a code page lacks, which a file spells as \\U+0141 or \\M+18140."""
    if "\\" not in text:
        return text.encode(errors="replace").decode()
    text = re.sub(r"\\[Uu]\+[0-9A-Fa-f]{4}", lambda found: decode_dxf_unicode(found[0].upper()), text)
    return decode_mif_to_unicode(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def words_of(entity: Any) -> str:
    if entity.dxftype() == "MTEXT":
        return str(plain_mtext(unescaped(entity.text)))
    if getattr(entity, "has_embedded_mtext_entity", False):
        return words_of(entity.virtual_mtext_entity())
    return plain_text(unescaped(entity.dxf.text))


def lettering(entity: Any) -> Lettering:
    if getattr(entity, "has_embedded_mtext_entity", False):
        entity = entity.virtual_mtext_entity()
    if entity.dxftype() == "MTEXT":
        return _paragraphs(entity)
    horizontal = entity.dxf.halign
    vertical = entity.dxf.valign
    at = entity.ocs().to_wcs(entity.get_placement()[1])
    along = {1: 0.5, 2: 1.0, 4: 0.5}.get(horizontal, 0.0)
    up = 0.5 if horizontal == 4 else {2: 0.5, 3: 1.0}.get(vertical, 0.0)
    angle = entity.dxf.rotation
    if entity.dxf.extrusion[2] < 0:
        angle = -angle
        along = 1 - along
    return Lettering(words_of(entity), at.x, at.y, entity.dxf.height, angle, along, up)


def _paragraphs(entity: Any) -> Lettering:
    row, column = divmod(entity.dxf.attachment_point - 1, 3)
    at = entity.dxf.insert
    height = entity.dxf.char_height
    text = words_of(entity)
    if own := _LEADING_HEIGHT.match(entity.text):
        height = float(own[1]) * (height if own[2] else 1)
    if (width := entity.dxf.get("width", 0)) > 0 and height > 0:
        text = "\n".join(line for paragraph in text.split("\n") for line in _wrapped(paragraph, width / height))
    return Lettering(text, at.x, at.y, height, entity.get_rotation(), column / 2, 1 - row / 2)


def _wrapped(paragraph: str, room: float) -> Iterator[str]:
    """A word that is wider than the column sticks out, as it does in CAD."""
    line = ""
    used = 0.0
    for word in _WORD.findall(paragraph):
        if line and used + math.fsum(map(_advance, word)) > room:
            yield line
            line = ""
            used = 0.0
            word = word.lstrip()
        line = line + word
        used = used + math.fsum(map(_advance, word))
    yield line


def _advance(letter: str) -> float:
    """In a usual sans-serif, by the height of a capital. The drawing's own font is rarely installed."""
    if unicodedata.combining(letter):
        return 0.0
    if letter in " iIjlft.,:;!|'()-r":
        return 0.42
    if letter in "mwMW" or unicodedata.east_asian_width(letter) in "WF":
        return 1.25
    return 0.95 if letter.isupper() else 0.78
