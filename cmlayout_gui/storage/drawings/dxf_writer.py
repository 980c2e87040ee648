"""A floor plan as a DXF drawing, in the plant's unit and coordinates."""

import io
import math
import unicodedata
from typing import Any

import shapely
from ezdxf import filemanagement
from ezdxf.enums import TextEntityAlignment

from cmlayout_gui.model.costs.travel import Travel
from cmlayout_gui.model.geometry import Point, Rect
from cmlayout_gui.model.plant import OBSTACLE_KINDS, Aisle, Area, Cell, Item, Machine, Obstacle, Plant
from cmlayout_gui.model.text.rules import rule_sentence
from cmlayout_gui.model.text.wording import measure, one_line
from cmlayout_gui.storage.drawings.dxf_markup import add_markup
from cmlayout_gui.storage.drawings.units import UNITS

_OBSTACLE_LAYERS = {kind: kind.upper() for kind in OBSTACLE_KINDS} | {"column": "COLUMNS"}
_LAYER_COLOURS = {"FLOOR": 7, "AISLES": 40, "KEEP_OUT": 8, "COLUMNS": 8}
_LAYER_COLOURS |= {"CELLS": 150, "MACHINES": 7, "CLEARANCES": 9, "LABELS": 7}
# These are there only where something is on them.
_FURTHER_COLOURS = {"AREAS": 134, "OUTSIDE": 9, "FRONTS": 7, "PICKUPS": 20, "DROPOFFS": 94, "RULES": 7, "WAYS": 153}
_FURTHER_COLOURS |= {"OUTLINES": 8, "PLACEHOLDERS": 30}
_LETTER_WIDTH = 0.95  # of its height, on the safe side
_NARROWEST_WINDOW = 1.3  # of its height, in which the whole drawing still shows when it is opened
_BAND_WIDTHS = (0.02, 0.5)  # of the cart's: the least, and that of the busiest stretch


def dxf_bytes(plant: Plant, travel: Travel | None = None) -> bytes:
    """With the cart's ways, if they are given. What is not placed is left out."""
    sheet = _Sheet(plant)
    sheet.add_markup()  # first, so that the lines of text under the plan keep clear of it
    if travel:
        sheet.add_ways(travel)
    for item in (item for item in plant.items() if item.placed):
        sheet.add_item(item)
        if isinstance(item, Machine) and plant.has_sides(item):
            sheet.add_front_and_points(item)
    sheet.add_hall()  # last, so that no other line covers it
    if any(machine.placed and plant.has_sides(machine) for machine in plant.machines.values()):
        sheet.add_note("A thick edge is a front. Parts arrive at a circle, and leave at a triangle.", "FRONTS")
    if any(machine.placed and machine.made_up for machine in plant.machines.values()):
        sheet.add_note("A machine in this colour is a placeholder: its size is made up.", "PLACEHOLDERS")
    parties = plant.parties()
    for rule in plant.rules.values():
        sheet.add_note(f"{rule.id}: {rule_sentence(rule, parties, plant.units)}", "RULES")
    return sheet.finished()


class _Sheet:
    """The plan, with lines of notes under it."""

    def __init__(self, plant: Plant) -> None:
        code = UNITS[plant.units].code
        self._plant = plant
        self._floor = plant.floor.rect
        self._document = filemanagement.new("R2010", units=code)
        self._document.header["$PROJECTNAME"] = "cmlayout"
        self._document.styles.add("LABELS", font="arial.ttf")
        for name, colour in _LAYER_COLOURS.items():
            self._document.layers.add(name, color=colour)
        self._space = self._document.modelspace()
        self._letter = max(self._floor.length, self._floor.width) / 90
        footprints = (item.footprint for item in plant.items() if item.placed)
        self._extent = Rect.around([self._floor, *footprints]).grown(self._letter / 2)  # a point's mark juts out

    def add_hall(self) -> None:
        outside = [shapely.box(*each.body) for each in self._plant.obstacles.values() if each.kind == "outside"]
        if not outside:
            return self._outline(self._floor, "FLOOR")
        hall = shapely.box(*self._floor).difference(shapely.union_all(outside)).simplify(0)
        for ring in shapely.get_rings(shapely.get_parts(hall)):
            self._space.add_lwpolyline(ring.coords[:-1], close=True, dxfattribs=self._on("FLOOR"))
        return None

    def add_item(self, item: Item) -> None:
        layer = _OBSTACLE_LAYERS[item.kind] if isinstance(item, Obstacle) else item.list_name.upper()
        layer = "PLACEHOLDERS" if item.made_up else layer
        self._outline(item.body, layer, "" if item.made_up else self._chosen_colour(item))
        if isinstance(item, Machine):
            for line in item.outline():
                self._space.add_lwpolyline(map(item.on_floor, line), dxfattribs=self._on("OUTLINES"))
        if any(item.clearances):
            self._outline(item.footprint, "CLEARANCES")
        if layer != "COLUMNS":
            self._label(item)

    def add_front_and_points(self, machine: Machine) -> None:
        radius = min(0.5 * self._letter, min(machine.length, machine.width) / 6)
        edge = [machine.on_floor((side * machine.length / 2, (radius / 2 - machine.width) / 2)) for side in (-1, 1)]
        self._space.add_lwpolyline(edge, dxfattribs=self._on("FRONTS") | {"const_width": radius / 2})
        self._space.add_circle(machine.point_on_floor("dropoff"), radius, dxfattribs=self._on("DROPOFFS"))
        x, y = machine.point_on_floor("pickup")
        to_x, to_y = machine.stand("pickup", radius)
        angles = (math.atan2(to_y - y, to_x - x) + corner * math.tau / 3 for corner in range(3))
        corners = [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]
        self._space.add_lwpolyline(corners, close=True, dxfattribs=self._on("PICKUPS"))

    def add_ways(self, travel: Travel) -> None:
        stretches, trips = travel.bands()
        if not len(trips):
            return
        least, widest = (share * travel.passage for share in _BAND_WIDTHS)
        for stretch, width in zip(stretches.tolist(), (widest * trips / trips.max()).tolist(), strict=True):
            attributes = self._on("WAYS") | {"const_width": max(least, width)}
            self._space.add_lwpolyline([stretch[:2], stretch[2:]], dxfattribs=attributes)
        most = float(trips.max())
        busiest = measure(round(most) if most > 10 else most, "trips")
        self.add_note(f"Ways of {travel.cart}. The widest band has {busiest} a {self._plant.period}.", "WAYS")

    def add_markup(self) -> None:
        self._extent = Rect.around([self._extent, *add_markup(self._space, self._plant, self._letter, "LABELS")])

    def add_note(self, text: str, layer: str) -> None:
        bottom = self._extent.bottom - 2 * self._letter
        self._text(text, self._letter, layer).set_placement((0, bottom))
        right = max(self._extent.right, self._letter * _width(text))
        self._extent = self._extent._replace(bottom=bottom, right=right)

    def finished(self) -> bytes:
        extent = self._extent
        header = self._document.header
        # ezdxf copies the extents to the header only if neither corner is the origin.
        header["$EXTMIN"], header["$EXTMAX"] = corners = (*extent[:2], 0), (*extent[2:], 0)
        self._space.reset_extents(*corners)
        self._space.reset_limits(extent[:2], extent[2:])
        height = 1.05 * max(extent.width, extent.length / _NARROWEST_WINDOW)
        self._document.set_modelspace_vport(height, extent.centre, dxfattribs={"aspect_ratio": _NARROWEST_WINDOW})
        self._document.write(text := io.StringIO())
        return self._document.encode(text.getvalue())

    def _on(self, layer: str) -> dict[str, Any]:
        if layer not in self._document.layers:
            self._document.layers.add(layer, color=_FURTHER_COLOURS[layer])
        return {"layer": layer}

    def _chosen_colour(self, item: Item) -> str:
        """Automatic colours are left to the layers."""
        if isinstance(item, Machine) and item.cell and not item.plan_colour:
            return self._plant.cells[item.cell].plan_colour
        return item.plan_colour if isinstance(item, Cell | Machine) else ""

    def _outline(self, rect: Rect, layer: str, colour: str = "") -> None:
        corners = [(rect.left, rect.bottom), (rect.right, rect.bottom), (rect.right, rect.top), (rect.left, rect.top)]
        own = {"true_color": int(colour[1:], 16)} if colour else {}
        self._space.add_lwpolyline(corners, close=True, dxfattribs=self._on(layer) | own)

    def _text(self, text: str, height: float, layer: str, angle: float = 0) -> Any:
        attributes = self._on(layer) | {"style": "LABELS"}
        return self._space.add_text(_literal(text), height=height, rotation=angle, dxfattribs=attributes)

    def _label(self, item: Item) -> None:
        rect = item.body
        is_room = isinstance(item, Cell | Area)
        upright = not is_room and rect.width > 3 * rect.length
        along, across = (rect.width, rect.length) if upright else (rect.length, rect.width)
        height = min(self._letter, across / (14 if is_room else 3), 0.9 * along / _width(item.id))
        half = (height * _width(item.id) / 2, height * 0.8)
        x, y = rect.centre
        if is_room:
            within = self._plant.machines_in(item.id) if isinstance(item, Cell) else self._plant.machines.values()
            x, y = _free_corner(rect, half, [machine.body for machine in within if machine.placed])
        elif isinstance(item, Aisle):  # near its start, since aisles often cross in the middle
            x, y = (x, rect.bottom + 1.1 * half[0]) if upright else (rect.left + 1.1 * half[0], y)
        entity = self._text(item.id, height, "LABELS", 90 if upright else 0)
        entity.set_placement((x, y), align=TextEntityAlignment.MIDDLE_CENTER)


def _free_corner(room: Rect, half: Point, taken: list[Rect]) -> Point:
    """The centre of a box in the corner where it covers least."""

    def covered(centre: Point) -> float:
        box = Rect(-half[0], -half[1], *half).moved(*centre)
        return sum(max(0.0, shared.length) * max(0.0, shared.width) for shared in map(box.shared, taken))

    xs = (room.left + 1.1 * half[0], room.right - 1.1 * half[0])
    ys = (room.top - half[1], room.bottom + half[1])
    return min(((x, y) for y in ys for x in xs), key=covered)


def _width(text: str) -> float:
    """In heights. Chinese and its like are half as wide again."""
    return _LETTER_WIDTH * sum(1.5 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _literal(text: str) -> str:
    """DXF reads ^, %% and \\U+ as the starts of codes."""
    return one_line(text).replace("\\U+", "\\U+005CU+").replace("^", "^ ").replace("%%", "%%%%%%")
