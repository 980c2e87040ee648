"""Describing the building: its drawing, the drawing's scale, the floor, and grids of columns."""

import math
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog

from cmlayout_gui.canvas.editing import templates, tools
from cmlayout_gui.canvas.plan.underlay import SUFFIXES, picture_of, read_underlay
from cmlayout_gui.model.edits import arranging, placing
from cmlayout_gui.model.edits.editing import checked
from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.model.text.wording import size
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.windows.building.corner import CutCornerTool
from cmlayout_gui.windows.building.picking import PickBlocksTool
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.project.files import FileActions
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.editors import FormField
from cmlayout_gui.windows.widgets.forms import ask_for
from cmlayout_gui.windows.widgets.messages import ask

_MOST_COLUMNS = 2000


class BuildingActions(QObject):
    """The actions that load and calibrate the hall's drawing, trace the floor on it, and add a grid of columns."""

    loaded = Signal()
    search_requested = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._parent = context.dialog_parent
        self._document = context.document
        self._warn = context.warn

    def choose_underlay(self) -> None:
        kinds = f"Drawings and pictures ({' '.join('*' + suffix for suffix in SUFFIXES)});;All files (*)"
        if name := QFileDialog.getOpenFileName(self._parent, "Load a Drawing", str(self._document.folder), kinds)[0]:
            self.load_underlay(Path(name))

    def load_underlay(self, path: Path) -> None:
        document = self._document
        try:
            read = in_background(self._parent, "Reading the Drawing", partial(read_underlay, path, document.plant))
        except FileError as error:
            ask(self._parent, str(error))
            return
        if read:
            document.edit("Load an underlay", document.plant.but(underlay=read.underlay))
            self._show_all()
            advice = "If that size is wrong, change the unit in the Drawing tab."
            remark = f"{read.remark} {advice if read.underlay.kind == 'lines' else 'Then trace the floor on it.'}"
            if read.warnings:
                self._warn(". ".join([*read.warnings, remark]))
            else:
                document.remarked.emit(remark)
            self.loaded.emit()

    def remove_underlay(self) -> None:
        self._document.edit("Remove the underlay", self._document.plant.but(underlay=None))

    def add_column_grid(self) -> None:
        plant = self._document.plant
        bay = converted(6, "m", plant.units) if plant.units in ("m", "cm", "mm") else converted(20, "ft", plant.units)
        side = templates.column(plant).length
        fields = {
            FormField("x", "First column's x", "length", "Its centre, from the floor's left edge"): bay,
            FormField("y", "First column's y", "length", "Its centre, from the floor's bottom edge"): bay,
            FormField("dx", "Spacing along x", "length"): bay,
            FormField("dy", "Spacing along y", "length"): bay,
            FormField("across", "Columns along x", "count", "Leave it empty to fill the floor", optional=True): None,
            FormField("up", "Columns along y", "count", "Leave it empty to fill the floor", optional=True): None,
            FormField("length", "A column's length", "length"): side,
            FormField("width", "A column's width", "length"): side,
        }
        intro = "Without counts, the grid fills the floor."
        if grid := ask_for(self._parent, "Grid of Columns", intro, fields, plant.units, partial(_grid, plant)):
            self._document.edit("Add a grid of columns", *grid)

    def trace_floor(self, start: Point, end: Point) -> None:
        """Make the floor the rectangle between two opposite corners that the user has picked on the drawing."""
        document = self._document
        plant = self._document.plant
        rect = Rect.between(start, end)
        if min(rect.length, rect.width) > 0:
            document.edit("Trace the floor", placing.with_floor_at(plant, rect))
            document.view.fit_requested.emit()
            document.remarked.emit(f"The floor is now {size(rect.length, rect.width, plant.units)}.")

    def calibrate(self, start: Point, end: Point) -> None:
        """Ask for the true distance between two points of the drawing, and scale the drawing to match."""
        plant = self._document.plant
        intro = "How far apart are these two points in the real hall?"
        fields = {FormField("distance", "True distance", "length"): round(math.dist(start, end), 2)}
        scale = partial(_calibrated, plant, start, end)
        if scaled := ask_for(self._parent, "Calibrate", intro, fields, plant.units, scale):
            self._document.edit("Calibrate the underlay", scaled)
            self._show_all()

    def _show_all(self) -> None:
        """Zoom the plan so that both the floor and the drawing are in view."""
        plant = self._document.plant
        picture = picture_of(plant.underlay)
        if plant.underlay and picture:
            both = Rect.around([plant.floor.rect, picture.rect(plant.underlay)])
            self._document.view.frame_requested.emit(both, 0.04)


def _calibrated(plant: Plant, start: Point, end: Point, distance: float) -> Plant:
    """Scale the drawing about `start`, which stays where it is, so that `end` comes to lie `distance` from it."""
    underlay = plant.underlay
    factor = distance / math.dist(start, end)
    if underlay is None or distance <= 0:
        raise ValueError("the distance must be above 0")
    x, y = (tidy(fixed + factor * (own - fixed)) for own, fixed in zip((underlay.x, underlay.y), start, strict=True))
    return plant.but(underlay=checked(underlay, scale=underlay.scale * factor, x=x, y=y))


def _grid(
    plant: Plant,
    x: float,
    y: float,
    dx: float,
    dy: float,
    across: int | None,
    up: int | None,
    length: float,
    width: float,
) -> tuple[Plant, list[Ref]]:
    """Add a grid of columns, and return the plant and the new columns. Raises ValueError for an unusable grid.

    The first column's centre is at `x` and `y`, and `dx` and `dy` are the spacings. `across` and `up` count the columns
    along x and y. Where a count is None, the grid fills the floor in that direction.
    """
    checked(templates.column(plant), length=length, width=width, x=x, y=y)
    if dx < length or dy < width:
        raise ValueError("the spacing must be at least a column's size")
    across = across or max(1, math.ceil((plant.floor.length - x) / dx - 1e-9))
    up = up or max(1, math.ceil((plant.floor.width - y) / dy - 1e-9))
    if across * up > _MOST_COLUMNS:
        raise ValueError(f"that makes {across * up:,} columns, and a grid may have {_MOST_COLUMNS:,}")
    checked(templates.column(plant), x=x + across * dx, y=y + up * dy)
    return arranging.column_grid(
        plant, [x + n * dx for n in range(across)], [y + n * dy for n in range(up)], (length, width)
    )


def register(context: Context) -> None:
    building = BuildingActions(context)
    add = partial(context.actions.add, when=context.idle)
    context.find(FileActions).drawing_chosen.connect(building.load_underlay)
    context.find(FileActions).drawing_imported.connect(building.loaded)

    def drawn() -> bool:
        return context.idle() and context.document.plant.underlay is not None

    def of_lines() -> bool:
        underlay = context.document.plant.underlay
        return context.idle() and underlay is not None and underlay.kind == "lines"

    tip = "A DXF, PNG or JPEG of the hall, to lie under the plan"
    add("file/import", "underlay", "Load a &Drawing…", building.choose_underlay, tip=tip)
    corner = context.add_tool("add/items", "outside", "Cut a Corner off the &Hall", CutCornerTool(), "X")
    context.actions.place("floor/add", corner)
    add("add/items", "columns", "&Grid of Columns…", building.add_column_grid)
    tool = tools.TwoPointTool("Click two points of the drawing whose distance you know", building.calibrate)
    context.add_tool("add/drawing", "calibrate", "Ca&librate the Drawing…", tool, when=drawn)
    hint = "Drag from one corner of the hall to the opposite one, inside the walls"
    tool = tools.TwoPointTool(hint, building.trace_floor, boxed=True)
    context.add_tool("add/drawing", "trace-floor", "&Trace the Floor", tool, when=drawn)
    tip = "Look in the drawing for the floor, its outside corners and its columns"
    add(
        "add/drawing",
        "find-hall",
        "&Find the Hall and Its Columns",
        building.search_requested.emit,
        when=of_lines,
        tip=tip,
    )
    context.add_tool("add/drawing", "pick-machines", "&Pick Machines from the Drawing", PickBlocksTool(), when=of_lines)
    add("add/drawing", "remove-underlay", "&Remove the Drawing", building.remove_underlay, when=drawn)
