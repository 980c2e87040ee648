"""Notes as a DXF's MTEXT, and dimensions as its DIMENSION, which a CAD program measures again by itself."""

import math
import re
from typing import Any

from ezdxf.enums import MTextEntityAlignment
from ezdxf.layouts.layout import Modelspace

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.markup.measuring import DECIMALS, LINE_PITCH, measurement, rough_rect, size_of, wording_of
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.records.markup import DimensionLine, Note
from cmlayout_gui.model.text.wording import one_line

_STYLE = "CMLAYOUT"
_CAPITALS = 0.72  # of a font's size. DXF gives a text's height by them.
_USUAL_PITCH = 5 / 3  # of that height
_ABOVE_THE_LINE = 1
_NO_TRAILING_ZEROS = 8


def add_markup(space: Modelspace, plant: Plant, letter: float, text_style: str) -> list[Rect]:
    """`letter` is the height of a dimension's figure. Returns the room that each takes."""
    for layer, used in (("NOTES", plant.notes), ("DIMENSIONS", plant.dimensions)):
        if used:
            space.doc.layers.add(layer)
    if plant.dimensions:
        space.doc.dimstyles.new(_STYLE, dxfattribs=_dimension_style(plant, letter) | {"dimtxsty": text_style})
    return [
        *(_add_dimension(space, line, plant, letter) for line in plant.dimensions.values()),
        *(_add_note(space, note, plant, text_style) for note in plant.notes.values()),
    ]


def _dimension_style(plant: Plant, letter: float) -> dict[str, Any]:
    return {
        "dimtxt": letter,
        "dimtsz": 0.4 * letter,
        "dimasz": 0.4 * letter,
        "dimexo": 0.2 * letter,
        "dimexe": 0.5 * letter,
        "dimgap": 0.3 * letter,
        "dimtad": _ABOVE_THE_LINE,
        "dimlfac": 1,
        "dimdec": DECIMALS[plant.units],
        "dimzin": _NO_TRAILING_ZEROS,
        "dimdsep": ord("."),
        "dimpost": f"<> {plant.units}",
    }


def _add_note(space: Modelspace, note: Note, plant: Plant, style: str) -> Rect:
    attributes = {"layer": "NOTES", "style": style, "char_height": _CAPITALS * size_of(note, plant)}
    attributes["line_spacing_factor"] = LINE_PITCH / _CAPITALS / _USUAL_PITCH
    text = space.add_mtext("\\P".join(map(_escaped, note.lines)), dxfattribs=attributes)
    text.set_location((note.x, note.y), attachment_point=MTextEntityAlignment.TOP_LEFT)
    return rough_rect(note, plant)


def _add_dimension(space: Modelspace, line: DimensionLine, plant: Plant, letter: float) -> Rect:
    measured = measurement(line, plant)
    along_x = measured.side[1]
    along_y = -measured.side[0]
    angle = 90 - (90 - math.degrees(math.atan2(along_y, along_x))) % 180  # it reads from below, or from the right
    way = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    start, end = sorted([measured.start, measured.end], key=lambda point: point[0] * way[0] + point[1] * way[1])
    text = f"{_escaped(line.text)} <>" if line.text.strip() else "<>"
    space.add_linear_dim(
        measured.line[0],
        start,
        end,
        text=text,
        angle=angle,
        dimstyle=_STYLE,
        dxfattribs={"layer": "DIMENSIONS"},
    ).render()
    x, y = Rect.between(*measured.line).centre
    dx, dy = (abs(share) * letter * len(wording_of(line, plant)) / 2 for share in way)
    return Rect.around([measured.rect, Rect(x - dx, y - dy, x + dx, y + dy)]).grown(2 * letter)


def _escaped(text: str) -> str:
    """An empty group parts the signs of what has no escape: %%d, a field's %<, \\U+, a dimension's <> and []."""
    text = re.sub(r"[\\{}]", r"\\\g<0>", one_line(text)).replace("^", "^ ")
    return re.sub(r"%(?=[%<])|\\(?=[UM]\+)|<(?=>)|\[(?=])", r"\g<0>{}", text)
