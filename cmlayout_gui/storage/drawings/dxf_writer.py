"""A floor plan as a DXF drawing, in the plant's unit and coordinates."""

import io

from ezdxf import filemanagement, zoom
from ezdxf.enums import TextEntityAlignment

from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import Machine, Obstacle, Plant
from cmlayout_gui.model.wording import one_line
from cmlayout_gui.storage.drawings.dxf_reader import HEADER_UNITS

_LAYER_COLOURS = {
    "FLOOR": 7,
    "AISLES": 40,
    "KEEP_OUT": 8,
    "COLUMNS": 8,
    "CELLS": 150,
    "MACHINES": 7,
    "CLEARANCES": 9,
    "LABELS": 7,
}
_LETTER_WIDTH = 0.95  # of its height, on the safe side


def dxf_bytes(plant: Plant) -> bytes:
    """What is not placed is left out."""
    code = next(code for code, unit in HEADER_UNITS.items() if unit == plant.units)
    document, floor = filemanagement.new("R2010", units=code), plant.floor.rect
    document.header["$PROJECTNAME"] = "cmlayout"
    document.styles.add("LABELS", font="arial.ttf")
    for name, colour in _LAYER_COLOURS.items():
        document.layers.add(name, color=colour)
    space, largest = document.modelspace(), max(floor.length, floor.width) / 90

    def outline(rect: Rect, layer: str) -> None:
        corners = [(rect.left, rect.bottom), (rect.right, rect.bottom), (rect.right, rect.top), (rect.left, rect.top)]
        space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})

    def label(text: str, rect: Rect, at_top: bool) -> None:
        upright = not at_top and rect.width > 3 * rect.length
        along, across = (rect.width, rect.length) if upright else (rect.length, rect.width)
        height = min(largest, across / (14 if at_top else 3), 0.9 * along / (_LETTER_WIDTH * len(text)))
        entity = space.add_text(
            _literal(text), height=height, rotation=90 * upright, dxfattribs={"layer": "LABELS", "style": "LABELS"}
        )
        if at_top:
            entity.set_placement((rect.left + height / 3, rect.top - height / 3), align=TextEntityAlignment.TOP_LEFT)
        else:
            entity.set_placement(rect.centre, align=TextEntityAlignment.MIDDLE_CENTER)

    outline(floor, "FLOOR")
    for item in (item for item in plant.items() if item.placed):
        layer = (
            {"column": "COLUMNS", "keep_out": "KEEP_OUT"}[item.kind]
            if isinstance(item, Obstacle)
            else item.list_name.upper()
        )
        outline(item.body, layer)
        if isinstance(item, Machine) and item.clearance:
            outline(item.footprint, "CLEARANCES")
        if layer != "COLUMNS":
            label(item.id, item.body, at_top=layer == "CELLS")
    zoom.window(space, floor[:2], floor[2:])
    space.reset_extents((0, 0, 0), (floor.right, floor.top, 0))
    document.write(text := io.StringIO())
    return document.encode(text.getvalue())


def _literal(text: str) -> str:
    """DXF reads ^, %% and \\U+ as the starts of codes."""
    return one_line(text).replace("\\U+", "\\U+005CU+").replace("^", "^ ").replace("%%", "%%%%%%")
