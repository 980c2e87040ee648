"""A floor plan as a DXF drawing, in the plant's unit and coordinates."""

import io

from ezdxf import filemanagement, zoom
from ezdxf.enums import TextEntityAlignment

from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import OBSTACLE_KINDS, Aisle, Cell, Item, Obstacle, Plant
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.drawings.dxf_reader import HEADER_UNITS

_OBSTACLE_LAYERS = {kind: kind.upper() for kind in OBSTACLE_KINDS} | {"column": "COLUMNS"}
_LAYER_COLOURS = {"FLOOR": 7, "AREAS": 4, "AISLES": 40} | dict.fromkeys(_OBSTACLE_LAYERS.values(), 8)
_LAYER_COLOURS |= {"CELLS": 150, "MACHINES": 7, "CLEARANCES": 9, "LABELS": 7}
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

    def label(item: Item) -> None:
        rect, is_cell = item.body, isinstance(item, Cell)
        upright = not is_cell and rect.width > 3 * rect.length
        along, across = (rect.width, rect.length) if upright else (rect.length, rect.width)
        height = min(largest, across / (14 if is_cell else 3), 0.9 * along / (_LETTER_WIDTH * len(item.id)))
        half = (height * _LETTER_WIDTH * len(item.id) / 2, height * 0.8)
        x, y = rect.centre
        if is_cell:
            x, y = _free_corner(rect, half, [m.body for m in plant.machines_in(item.id) if m.placed])
        elif isinstance(item, Aisle):  # near its start, since aisles often cross in the middle
            x, y = (x, rect.bottom + 1.1 * half[0]) if upright else (rect.left + 1.1 * half[0], y)
        attributes, angle = {"layer": "LABELS", "style": "LABELS"}, 90 if upright else 0
        entity = space.add_text(_literal(item.id), height=height, rotation=angle, dxfattribs=attributes)
        entity.set_placement((x, y), align=TextEntityAlignment.MIDDLE_CENTER)

    outline(floor, "FLOOR")
    for item in (item for item in plant.items() if item.placed):
        layer = _OBSTACLE_LAYERS[item.kind] if isinstance(item, Obstacle) else item.list_name.upper()
        outline(item.body, layer)
        if any(item.clearances):
            outline(item.footprint, "CLEARANCES")
        if layer != "COLUMNS":
            label(item)
    zoom.window(space, floor[:2], floor[2:])
    space.reset_extents((0, 0, 0), (floor.right, floor.top, 0))
    document.write(text := io.StringIO())
    return document.encode(text.getvalue())


def _free_corner(room: Rect, half: Point, taken: list[Rect]) -> Point:
    """The centre of a box in the corner where it covers least."""

    def covered(centre: Point) -> float:
        box = Rect(-half[0], -half[1], *half).moved(*centre)
        return sum(max(0.0, shared.length) * max(0.0, shared.width) for shared in map(box.shared, taken))

    xs, ys = (room.left + 1.1 * half[0], room.right - 1.1 * half[0]), (room.top - half[1], room.bottom + half[1])
    return min(((x, y) for y in ys for x in xs), key=covered)


def _literal(text: str) -> str:
    """DXF reads ^, %% and \\U+ as the starts of codes."""
    return one_line(text).replace("\\U+", "\\U+005CU+").replace("^", "^ ").replace("%%", "%%%%%%")
