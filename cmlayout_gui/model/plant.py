"""The plant and its layout, as immutable records. An edit makes a new plant that shares what did not change."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from cmlayout_gui.model.fields import About, Shown, fields_of
from cmlayout_gui.model.geometry import Rect
from solvers import pose

Unit = Literal["m", "cm", "mm", "ft", "in"]
Objective = Literal["direct", "two_level"]
DistanceName = Literal["rectilinear", "euclidean", "squared_euclidean"]
Period = Literal["day", "week", "month", "quarter", "year"]
Kind = Literal["aisles", "obstacles", "cells", "machines"]
KINDS: tuple[Kind, ...] = get_args(Kind)

METRES: dict[Unit, float] = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
UNIT_NAMES: dict[Unit, str] = {"m": "Metres", "cm": "Centimetres", "mm": "Millimetres", "ft": "Feet", "in": "Inches"}
OBSTACLE_KINDS = {"keep_out": "Keep-out area", "column": "Column"}
LONGEST = 1e8
"""Beyond this, a coordinate's rounding error would approach the tolerance."""


def _whole_number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


# A constraint makes pydantic refuse the lone surrogates that JSON can spell.
Text = Annotated[str, Field(min_length=0), BeforeValidator(_whole_number_as_text)]
Name = Annotated[str, Field(min_length=1), BeforeValidator(_whole_number_as_text)]
Size = Annotated[float, Field(strict=True, gt=0, le=LONGEST)]
Coordinate = Annotated[float, Field(strict=True, ge=-LONGEST, le=LONGEST)]
Quantity = Annotated[float, Field(strict=True, ge=0, le=1e15)]
Gap = Annotated[float, Field(strict=True, ge=0, le=LONGEST)]
Batch = Annotated[float, Field(strict=True, ge=1e-9, le=1e15)]
Switch = Annotated[bool, Field(strict=True)]
Rotation = Literal[0, 90, 180, 270]

# The fields that several records have, and the texts that are too long for their lines.
_ID = About("Id", "text")
_X = About("Centre x", "length", "From the floor's left edge", headings="centerx xpos posx positionx xposition")
_Y = About("Centre y", "length", "From the floor's bottom edge", headings="centery ypos posy positiony yposition")
_X, _Y = (replace(axis, shown=Shown.FORM, optional=False) for axis in (_X, _Y))
_ANGLES = {angle: f"{angle}°" for angle in get_args(Rotation)}
_ROTATION = About("Rotation", "angle", choices=_ANGLES, headings="angle orientation", shown=Shown.FORM)
_LOCKED = About("Locked in place", "switch", "Neither a solver nor a drag moves it", title="Locked", headings="fixed")
_ROTATABLE = About("Solver may turn it", "switch", title="May turn", headings="canrotate turnable", before="locked")
_MOVE_COST = About("Cost of a move", "number", title="Move cost", headings="movingcost relocationcost costofmoving")
_RATE_TIP = "The cost of one trip over one unit of distance"
_INTRA_COST = About("Rate in cell", "rate", f"{_RATE_TIP}, within a cell", headings="intra intracell")
_INTER_COST = About("Rate between", "rate", f"{_RATE_TIP}, between cells", headings="inter intercell")
_TYPE_TIP = "Machines of one type share the traffic of the route steps that name it"
_ROUTE_TIP = "Machine ids or types in order, such as Saw > Lathe > Wash"
_UNIT_TIP = "Lengths and rates are converted, so the cost stays the same"
_OBJECTIVE_TIP = (
    "Direct measures every move from machine to machine.\nTwo-level measures moves between cells from centre to centre."
)
_OBJECTIVES = {"direct": "Direct", "two_level": "Two-level"}
_DISTANCES = {name: name.replace("_", " ").title() for name in get_args(DistanceName)}
_PERIODS = {period: period.capitalize() for period in get_args(Period)}


class Record(BaseModel):
    """Keys that this version does not know stay in `model_extra`, and so survive a save."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        """A copy with values that are known to be good."""
        return self.model_copy(update=changes)

    def checked(self, **changes: Any) -> Self:
        """A copy with values from the user. Raises ValidationError."""
        return self.model_validate(self.model_copy(update=changes).model_dump(by_alias=True, warnings=False))

    def records(self, key: str) -> Collection[Any]:
        """The entries of one of its lists."""
        held: Mapping[str, Record] | tuple[Record, ...] = getattr(self, key)
        return held if isinstance(held, tuple) else held.values()

    def with_records(self, key: str, records: Collection[Any]) -> Self:
        return self.but(
            **{key: tuple(records) if isinstance(getattr(self, key), tuple) else {r.id: r for r in records}}
        )

    def throughout(self, change: Callable[[Any], Any]) -> Self:
        """With this change made to itself and to every record within. A list that it does not touch stays the same."""
        changed: Self = change(self)
        for field in fields_of(type(self)):
            if field.dimension == "record" and (inner := getattr(self, field.key)):
                changed = changed.but(**{field.key: inner.throughout(change)})
            elif field.dimension == "list":
                held, records = getattr(self, field.key), tuple(r.throughout(change) for r in self.records(field.key))
                if any(new is not old for new, old in zip(records, self.records(field.key), strict=True)):
                    kept = records if isinstance(held, tuple) else dict(zip(held, records, strict=True))
                    changed = changed.but(**{field.key: kept})
        return changed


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

    list_name: ClassVar[Kind]

    id: Annotated[Name, _ID]
    length: Annotated[Size, About("Length", "length", "Along x, before rotation")]
    width: Annotated[Size, About("Width", "length", "Along y, before rotation")]
    x: Annotated[Coordinate | None, _X] = None
    y: Annotated[Coordinate | None, _Y] = None
    rotation: Annotated[Rotation, _ROTATION] = 0
    locked: Annotated[Switch, _LOCKED] = False

    @property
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
        """The free space that the item needs on each side."""
        return 0.0

    @property
    def clearances(self) -> pose.Edges:
        """The free space that the item needs on its left, front, right and back."""
        return (self.margin,) * 4

    @property
    def body(self) -> Rect:
        return self._rect(pose.NO_CLEARANCE)

    @property
    def footprint(self) -> Rect:
        return self._rect(self.clearances)

    @property
    def span(self) -> tuple[float, float]:
        """The footprint's size along x and y, placed or not."""
        left, bottom, right, top = pose.rectangle(0.0, 0.0, self.length, self.width, self.turns, self.clearances)
        return right - left, top - bottom

    def _rect(self, clearance: pose.Edges) -> Rect:
        if self.x is None or self.y is None:
            raise ValueError(f"{self.id} is not placed")
        return Rect(*pose.rectangle(self.x, self.y, self.length, self.width, self.turns, clearance))


class Zone(Item):
    """A part of the building. Solvers never move it."""

    x: Annotated[Coordinate, _X]
    y: Annotated[Coordinate, _Y]
    rotation: Annotated[Rotation, replace(_ROTATION, shown=Shown.NOWHERE)] = 0  # turning it swaps its sides

    @property
    def is_column(self) -> bool:
        return False

    def bars(self, kind: Kind) -> bool:
        """Whether cells, or machines, must keep off it."""
        return not pose.may_cover(kind == "cells", self.is_column)


class Aisle(Zone):
    list_name = "aisles"


class Obstacle(Zone):
    list_name = "obstacles"

    kind: Annotated[
        Literal["keep_out", "column"],
        About("Kind", "choice", "A cell may contain a column", OBSTACLE_KINDS, before="length"),
    ] = "keep_out"

    @property
    def is_column(self) -> bool:
        return self.kind == "column"


class Cell(Item):
    list_name = "cells"

    rotatable: Annotated[Switch, _ROTATABLE] = False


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
            "Free space on all four sides",
            headings="margin spacing abstand",
            before="x",
            shown=Shown.FORM | Shown.TABLE | Shown.SEVERAL,
        ),
    ] = 0.0
    move_cost: Annotated[Quantity | None, replace(_MOVE_COST, tip="Empty for the plant's usual cost")] = None

    @property
    def margin(self) -> float:
        return self.clearance


class Part(Record):
    id: Annotated[Name, About("Part", "text", "The part's name")]
    demand: Annotated[Quantity, About("Demand", "amount", "Pieces in the period that the cost is for")]
    batch: Annotated[Batch | None, About("Batch", "amount", "Pieces moved in one trip. Empty means one.")] = None
    intra_cost: Annotated[Quantity, _INTRA_COST] = 1.0
    inter_cost: Annotated[Quantity, _INTER_COST] = 1.0
    route: Annotated[tuple[Name, ...], About("Route", "route", _ROUTE_TIP, always=True)] = ()

    @property
    def trips(self) -> float:
        return self.demand if self.batch is None else math.ceil(self.demand / self.batch)


class Flow(Record):
    source: Annotated[Name, About("From", "text", "A machine's id or type")] = Field(alias="from")
    target: Annotated[Name, About("To", "text", "A machine's id or type")] = Field(alias="to")
    amount: Annotated[Quantity, About("Trips", "amount", "In the period that the cost is for")]
    intra_cost: Annotated[Quantity, _INTRA_COST] = 1.0
    inter_cost: Annotated[Quantity, _INTER_COST] = 1.0


class Underlay(Record):
    """A drawing or picture of the hall. It is in the file itself, so that it goes wherever the project goes."""

    name: Annotated[Text, About("Name", "text")] = ""
    kind: Annotated[Literal["lines", "image"], About("Kind", "text")]
    x: Annotated[Coordinate, About("Left edge", "length")] = 0.0
    y: Annotated[Coordinate, About("Bottom edge", "length")] = 0.0
    scale: Annotated[Size, About("Scale", "length", "The length on the floor of one of its units, or pixels")]
    opacity: Annotated[float, Field(strict=True, ge=0, le=1), About("Opacity", "number")] = 0.6
    locked: Annotated[Switch, About("Locked", "switch")] = True
    hidden_layers: Annotated[tuple[str, ...], About("Hidden layers", "text")] = ()
    data: Annotated[str, Field(repr=False), About("Data", "text")]


class Placement(Record):
    id: Annotated[Name, _ID]
    cell: Annotated[Text, About("Cell", "text")] = ""
    x: Annotated[Coordinate | None, _X] = None
    y: Annotated[Coordinate | None, _Y] = None
    rotation: Annotated[Rotation, _ROTATION] = 0


class Scenario(Record):
    """A layout that is kept under a name. Machines' sizes, routes and demands are the plant's, so costs compare."""

    id: Annotated[Name, _ID]
    baseline: Annotated[Switch, About("Baseline", "switch")] = False
    aisles: Annotated[tuple[Aisle, ...], About("Aisles", "list")] = ()
    cells: Annotated[tuple[Cell, ...], About("Cells", "list")] = ()
    machines: Annotated[tuple[Placement, ...], About("Machines", "list")] = ()


class Plant(Record):
    """Items and parts are mappings by id, in the file's order. Treat them as read-only."""

    name: Annotated[Text, About("Name", "text", title="Hall", always=True)] = ""
    units: Annotated[Unit, About("Unit", "choice", _UNIT_TIP, UNIT_NAMES, always=True)] = "m"
    currency: Annotated[Text, About("Currency", "text", always=True)] = ""
    distance: Annotated[
        DistanceName, About("Distance", "choice", "Rectilinear suits travel along aisles", _DISTANCES, always=True)
    ] = "rectilinear"
    objective: Annotated[
        Objective, About("Cost", "choice", _OBJECTIVE_TIP, _OBJECTIVES, title="Objective", always=True)
    ] = "direct"
    period: Annotated[Period, About("Demand is per", "choice", choices=_PERIODS, title="Period")] = "year"
    move_cost: Annotated[Quantity, replace(_MOVE_COST, tip="Of moving one machine, for the payback time")] = 0.0
    floor: Annotated[Floor, About("Floor", "record")]
    aisles: Annotated[Mapping[str, Aisle], About("Aisles", "list", most=1000)] = {}
    obstacles: Annotated[Mapping[str, Obstacle], About("Obstacles", "list", most=10_000)] = {}
    cells: Annotated[Mapping[str, Cell], About("Cells", "list", most=5000)] = {}
    machines: Annotated[Mapping[str, Machine], About("Machines", "list", most=10_000, always=True)] = {}
    parts: Annotated[Mapping[str, Part], About("Parts", "list", most=200_000)] = {}
    flows: Annotated[tuple[Flow, ...], About("Flows", "list", most=500_000)] = ()
    scenarios: Annotated[Mapping[str, Scenario], About("Scenarios", "list", most=100)] = {}
    underlay: Annotated[Underlay | None, About("Underlay", "record")] = None

    def setting(self, key: str) -> Any:
        return getattr(self.floor if key in Floor.model_fields else self, key)

    def of_kind(self, kind: Kind) -> Mapping[str, Item]:
        items: Mapping[str, Item] = getattr(self, kind)
        return items

    def item(self, ref: Ref) -> Item:
        return self.of_kind(ref.kind)[ref.id]

    def has(self, ref: Ref) -> bool:
        return ref.id in self.of_kind(ref.kind)

    def items(self) -> Iterator[Item]:
        for kind in KINDS:
            yield from self.of_kind(kind).values()

    def machines_in(self, cell: str) -> list[Machine]:
        return [machine for machine in self.machines.values() if machine.cell == cell]

    def with_items(self, *items: Item) -> "Plant":
        """Replace the items of the same ids, and add the others."""
        lists: dict[str, dict[str, Item]] = {}
        for item in items:
            if item.list_name not in lists:
                lists[item.list_name] = dict(self.of_kind(item.list_name))
            lists[item.list_name][item.id] = item
        return self.but(**lists)

    def steps(self) -> set[str]:
        """The ids and types that routes and flows name."""
        ends = (end for flow in self.flows for end in (flow.source, flow.target))
        return {step for part in self.parts.values() for step in part.route}.union(ends)

    def stations(self) -> dict[str, list[str]]:
        """The machines that each possible route step stands for. An id wins over a type."""
        stations: dict[str, list[str]] = {}
        for machine in self.machines.values():
            if machine.type:
                stations.setdefault(machine.type, []).append(machine.id)
        return stations | {machine: [machine] for machine in self.machines}


LISTS = {field.key: field for field in fields_of(Plant) if field.dimension == "list"}
_OWN = [field for field in fields_of(Plant) if not field.holds]
SETTINGS = (_OWN[0], *fields_of(Floor), *_OWN[1:])
"""The plant's own fields, with the floor's after its name."""


def noun(item: Item) -> str:
    return OBSTACLE_KINDS[item.kind].lower() if isinstance(item, Obstacle) else item.list_name.removesuffix("s")
