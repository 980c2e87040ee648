"""What stands on the floor."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, TypeGuard, get_args

from pydantic import AfterValidator, Field, model_validator

from cmlayout_gui.model.fields import About, Shown, fields_of
from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.outlines import checked_outline, outline_lines
from cmlayout_gui.model.records.record import (
    PLACEHOLDERS,
    Coordinate,
    Gap,
    Name,
    Positive,
    Quantity,
    Record,
    Size,
    Switch,
    Text,
    kept,
)
from cmlayout_gui.model.text.wording import number
from solvers import pose
from solvers.problem import TOLERANCE

Kind = Literal["areas", "aisles", "obstacles", "cells", "machines"]
KINDS: tuple[Kind, ...] = get_args(Kind)
PointName = Literal["pickup", "dropoff"]
POINTS: tuple[PointName, ...] = get_args(PointName)
OBSTACLE_KINDS = {"keep_out": "Keep-out area", "column": "Column", "outside": "Outside"}

Rotation = Literal[0, 90, 180, 270]
Offset = tuple[Coordinate, Coordinate]
Aspect = Annotated[float, Field(strict=True, ge=1, le=1e9)]

# The fields that several records have, and the texts that are too long for their lines.
ID = About("Id", "text")
X = About("Centre x", "length", "From the floor's left edge", headings="centerx xpos posx positionx xposition")
Y = About("Centre y", "length", "From the floor's bottom edge", headings="centery ypos posy positiony yposition")
X, Y = (replace(axis, shown=Shown.FORM, optional=False) for axis in (X, Y))
_ANGLES = {angle: f"{angle}°" for angle in get_args(Rotation)}
ROTATION = About("Rotation", "angle", choices=_ANGLES, headings="angle orientation", shown=Shown.FORM)
_LOCKED = About(
    "Locked in place", "switch", "No solver relocates it, and no drag moves it", title="Locked", headings="fixed"
)
_ROTATABLE = About("Solver may turn it", "switch", title="May turn", headings="canrotate turnable", before="locked")
MOVE_COST = About("Relocation cost", "number", headings="movingcost costofmoving")
_OWN_MOVE_COST = replace(MOVE_COST, tip="Empty for the plant's usual cost", shown=Shown.FOLDED | Shown.TABLE)
_TYPE_TIP = "Machines of one type share the traffic of the route steps that name it"
_KIND_TIP = "A cell may contain a column. What is outside is no part of the hall, as in the corner of an L."
_SHAPE = About("", "number", shown=Shown.FOLDED | Shown.TABLE | Shown.SEVERAL, since=2)
_RESIZE_TIP = "A cell then takes the shape that its machines need.\nA machine becomes a department of the same area."
_RESIZABLE = replace(_SHAPE, label="Solver may resize it", dimension="switch", tip=_RESIZE_TIP, title="May resize")
_AREA = replace(_SHAPE, label="Least area", dimension="area", tip="Length × width must be at least this")
_MAX_ASPECT = replace(_SHAPE, label="Largest aspect", tip="The long side divided by the short side")
_MIN_SIDE = replace(_SHAPE, label="Shortest side", dimension="length", tip="Neither side may be shorter")
_OUTLINE = About("Outline path", "text", "What it looks like from above", shown=Shown.NOWHERE, since=2)
_COLOUR_TIP = "On the plan and in exports. A machine without one has its cell's."
_COLOUR = About("Colour", "colour", _COLOUR_TIP, title="Plan colour", shown=Shown.FORM | Shown.SEVERAL, since=2)
_COMMON = Shown.FORM | Shown.TABLE | Shown.SEVERAL
_RARE = Shown.FOLDED | Shown.SEVERAL

_stand = lru_cache(maxsize=4096)(pose.stand)  # a drag asks for every machine's, many times a second


def _checked_colour(text: str) -> str:
    if text and not re.fullmatch("#[0-9a-fA-F]{6}", text):
        raise ValueError("a colour must be # and six hexadecimal digits, such as #0072b2, or empty for automatic")
    return text.lower()


Colour = Annotated[Text, AfterValidator(_checked_colour)]


def _side(side: str) -> About:
    tip = f"Free space at the machine's {side}. Empty for its usual clearance.\nBefore rotation, the front faces down."
    return About(f"{side.capitalize()} clearance", "length", tip, shown=_RARE, since=2)


def _point(label: str, verb: str, headings: str) -> About:
    tip = f"Where parts {verb}: x; y from the centre before rotation, such as 0.5; -1.\nEmpty for the front's middle."
    return About(label, "point", tip, headings=headings, shown=_RARE, since=2)


class Ref(NamedTuple):
    """An id is unique only within its list, so it takes both to name an item."""

    kind: Kind
    id: str


class Floor(Record):
    length: Annotated[Size, About("Floor length", "length", "Along x", title="Length")]
    width: Annotated[Size, About("Floor width", "length", "Along y", title="Width")]

    @property
    def rect(self) -> Rect:
        return Rect(0.0, 0.0, self.length, self.width)


class Item(Record):
    """Anything that stands on the floor."""

    __slots__ = ("_body", "_footprint", "_ref")
    list_name: ClassVar[Kind]

    id: Annotated[Name, ID]
    length: Annotated[Size, About("Length", "length", "Along x, before rotation")]
    width: Annotated[Size, About("Width", "length", "Along y, before rotation")]
    x: Annotated[Coordinate | None, X] = None
    y: Annotated[Coordinate | None, Y] = None
    rotation: Annotated[Rotation, ROTATION] = 0
    locked: Annotated[Switch, _LOCKED] = False

    @kept
    def ref(self) -> Ref:
        return Ref(self.list_name, self.id)

    @property
    def placed(self) -> bool:
        return self.x is not None and self.y is not None

    @property
    def turns(self) -> int:
        return self.rotation // 90

    @property
    def extent(self) -> tuple[float, float]:
        """The body's size along x and y, after rotation."""
        return (self.width, self.length) if self.turns % 2 else (self.length, self.width)

    @property
    def sizes(self) -> dict[str, float]:
        """The lengths that it has, other than those of its position."""
        keys = (f.key for f in fields_of(type(self)) if f.dimension == "length" and f.key not in ("x", "y"))
        return {key: size for key in keys if (size := getattr(self, key)) is not None}

    @property
    def margin(self) -> float:
        """The free space that the item needs on each side that has no clearance of its own."""
        return 0.0

    @property
    def clearances(self) -> pose.Edges:
        """The free space that the item needs on its left, front, right and back."""
        return (self.margin,) * 4

    @kept
    def body(self) -> Rect:
        return self._rect(pose.NO_CLEARANCE)

    @kept
    def footprint(self) -> Rect:
        return self._rect(self.clearances)

    @property
    def span(self) -> tuple[float, float]:
        """The footprint's size along x and y, placed or not."""
        left, bottom, right, top = pose.rectangle(0.0, 0.0, self.length, self.width, self.turns, self.clearances)
        return right - left, top - bottom

    def on_floor(self, offset: Point) -> Point:
        """Where a point lies that is given from the centre, before rotation."""
        if self.x is None or self.y is None:
            raise ValueError(f"{self.id} is not placed")
        dx, dy = pose.turn(*offset, self.turns)
        return self.x + dx, self.y + dy

    def _rect(self, clearance: pose.Edges) -> Rect:
        if self.x is None or self.y is None:
            raise ValueError(f"{self.id} is not placed")
        return Rect(*pose.rectangle(self.x, self.y, self.length, self.width, self.turns, clearance))


class Zone(Item):
    """A part of the building. Solvers never move it."""

    x: Annotated[Coordinate, X]
    y: Annotated[Coordinate, Y]
    rotation: Annotated[Rotation, replace(ROTATION, shown=Shown.NOWHERE)] = 0  # turning it swaps its sides

    @property
    def is_column(self) -> bool:
        return False

    def bars(self, kind: Kind) -> bool:
        """Whether cells, or machines, must keep off it."""
        return not pose.may_cover(kind == "cells", self.is_column)


class Area(Zone):
    """A named part of the floor, for rules to speak of."""

    list_name = "areas"

    def bars(self, kind: Kind) -> bool:
        return False


class Aisle(Zone):
    list_name = "aisles"


class Obstacle(Zone):
    list_name = "obstacles"

    kind: Annotated[
        Literal["keep_out", "column", "outside"],
        About("Kind", "choice", _KIND_TIP, OBSTACLE_KINDS, before="length", later={"outside": 2}),
    ] = "keep_out"

    @property
    def is_column(self) -> bool:
        return self.kind == "column"


class Cell(Item):
    list_name = "cells"

    rotatable: Annotated[Switch, _ROTATABLE] = False
    resizable: Annotated[Switch, replace(_RESIZABLE, shown=_COMMON)] = False
    area: Annotated[Positive | None, _AREA] = None
    max_aspect: Annotated[Aspect | None, _MAX_ASPECT] = None
    min_side: Annotated[Gap | None, _MIN_SIDE] = None
    plan_colour: Annotated[Colour, _COLOUR] = ""


class Machine(Item):
    list_name = "machines"

    id: Annotated[Name, About("Id", "text", "Its id. Renaming it updates the routes.", title="Machine")]
    name: Annotated[Text, About("Name", "text", before="length")] = ""
    type: Annotated[Text, About("Type", "text", _TYPE_TIP, before="length")] = ""
    cell: Annotated[
        Text, About("Cell", "text", "Without one it is loose", {"": "None (loose)"}, before="length", refers="cells")
    ] = ""
    rotatable: Annotated[Switch, _ROTATABLE] = False
    clearance: Annotated[
        Gap,
        About(
            "Clearance",
            "length",
            "Free space on each side that has no clearance of its own",
            headings="margin spacing abstand",
            before="x",
            shown=_COMMON,
        ),
    ] = 0.0
    clearance_front: Annotated[Gap | None, replace(_side("front"), before="x", shown=_COMMON)] = None
    clearance_back: Annotated[Gap | None, _side("back")] = None
    clearance_left: Annotated[Gap | None, _side("left")] = None
    clearance_right: Annotated[Gap | None, _side("right")] = None
    pickup: Annotated[Offset | None, _point("Pick-up", "leave", "pickuppoint outputpoint")] = None
    dropoff: Annotated[Offset | None, _point("Drop-off", "arrive", "dropoffpoint inputpoint")] = None
    move_cost: Annotated[Quantity | None, _OWN_MOVE_COST] = None
    outline_path: Annotated[Text, AfterValidator(checked_outline), _OUTLINE] = ""
    resizable: Annotated[Switch, _RESIZABLE] = False
    area: Annotated[Positive | None, _AREA] = None
    max_aspect: Annotated[Aspect | None, _MAX_ASPECT] = None
    min_side: Annotated[Gap | None, _MIN_SIDE] = None
    plan_colour: Annotated[Colour, _COLOUR] = ""
    placeholders: Annotated[tuple[Literal["length", "width", "area"], ...], PLACEHOLDERS] = ()

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.resizable and self.area is None:
            raise ValueError("a resizable machine is a department, and needs an area")
        for key in POINTS:
            if (point := getattr(self, key)) is None:
                continue
            if self.resizable:
                raise ValueError(f"a resizable machine is served at the middle of its front, and takes no {key}")
            if max(abs(point[0]) - self.length / 2, abs(point[1]) - self.width / 2) > TOLERANCE:
                raise ValueError(
                    f"{key} [{number(point[0])}, {number(point[1])}] is off the machine, which reaches "
                    f"{number(self.length / 2)} along x and {number(self.width / 2)} along y from its centre"
                )
        return self

    def but(self, **changes: Any) -> Self:
        """The points follow a change of size, so that one on an edge stays on that edge."""
        if (self.pickup or self.dropoff) and ("length" in changes or "width" in changes):
            sides = changes.get("length", self.length), changes.get("width", self.width)
            if all(isinstance(side, int | float) for side in sides):
                along = sides[0] / self.length
                across = sides[1] / self.width
                given = {key: self.point(key) for key in POINTS if getattr(self, key)}
                changes = {key: (tidy(x * along), tidy(y * across)) for key, (x, y) in given.items()} | changes
        return super().but(**changes)

    @property
    def margin(self) -> float:
        return self.clearance

    @property
    def clearances(self) -> pose.Edges:
        sides = self.clearance_left, self.clearance_front, self.clearance_right, self.clearance_back
        if sides == (None, None, None, None):
            return (self.clearance,) * 4
        left, front, right, back = (self.clearance if side is None else side for side in sides)
        return left, front, right, back

    def outline(self) -> list[list[Point]]:
        """The lines that show it, from the centre and before rotation. Checks and solvers go by the body alone."""
        return [[(x * self.length, y * self.width) for x, y in line] for line in outline_lines(self.outline_path)]

    def point(self, key: PointName) -> Point:
        """Where parts leave or arrive, from the centre and before rotation."""
        dx, dy = getattr(self, key) or (0.0, -self.width / 2)
        half_length = self.length / 2
        half_width = self.width / 2
        return max(-half_length, min(dx, half_length)), max(-half_width, min(dy, half_width))

    def point_on_floor(self, key: PointName) -> Point:
        return self.on_floor(self.point(key))

    def stand(self, key: PointName, passage: float) -> Point:
        """Where on the floor the cart's centre is while it serves that point."""
        return self.on_floor(_stand(self.length, self.width, getattr(self, key), passage))


def is_department(item: Item) -> TypeGuard[Machine]:
    return isinstance(item, Machine) and item.resizable


def noun(item: Item) -> str:
    if is_department(item):
        return "department"
    return OBSTACLE_KINDS[item.kind].lower() if isinstance(item, Obstacle) else item.list_name.removesuffix("s")
