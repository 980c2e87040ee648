"""The plant and its layout, as immutable records. An edit makes a new plant that shares what did not change."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from cmlayout_gui.model.geometry import Rect
from solvers import pose

Unit = Literal["m", "cm", "mm", "ft", "in"]
Objective = Literal["direct", "two_level"]
DistanceName = Literal["rectilinear", "euclidean", "squared_euclidean"]
Period = Literal["day", "week", "month", "quarter", "year"]
Kind = Literal["aisles", "obstacles", "cells", "machines"]
KINDS: tuple[Kind, ...] = get_args(Kind)

METRES: dict[Unit, float] = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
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
Switch = Annotated[bool, Field(strict=True)]


class Record(BaseModel):
    """Keys that this version does not know stay in `model_extra`, and so survive a save."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        """A copy with values that are known to be good."""
        return self.model_copy(update=changes)

    def checked(self, **changes: Any) -> Self:
        """A copy with values from the user. Raises ValidationError."""
        return self.model_validate(self.model_copy(update=changes).model_dump(by_alias=True, warnings=False))


class Ref(NamedTuple):
    """An id is unique only within its list, so it takes both to name an item."""

    kind: Kind
    id: str


class Floor(Record):
    length: Size
    width: Size

    @property
    def rect(self) -> Rect:
        return Rect(0.0, 0.0, self.length, self.width)


class Item(Record):
    """Anything that stands on the floor."""

    list_name: ClassVar[Kind]

    id: Name
    length: Size
    width: Size
    x: Coordinate | None = None
    y: Coordinate | None = None
    rotation: Literal[0, 90, 180, 270] = 0
    locked: Switch = False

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

    x: Coordinate
    y: Coordinate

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

    kind: Literal["keep_out", "column"] = "keep_out"

    @property
    def is_column(self) -> bool:
        return self.kind == "column"


class Cell(Item):
    list_name = "cells"

    rotatable: Switch = False


class Machine(Item):
    list_name = "machines"

    name: Text = ""
    type: Text = ""
    cell: Text = ""  # empty for a loose machine
    clearance: Annotated[float, Field(strict=True, ge=0, le=LONGEST)] = 0.0
    rotatable: Switch = False
    move_cost: Quantity | None = None  # None for the plant's

    @property
    def margin(self) -> float:
        return self.clearance


class Part(Record):
    id: Name
    demand: Quantity
    batch: Annotated[float, Field(strict=True, ge=1e-9, le=1e15)] | None = None
    intra_cost: Quantity = 1.0
    inter_cost: Quantity = 1.0
    route: tuple[Name, ...] = ()

    @property
    def trips(self) -> float:
        return self.demand if self.batch is None else math.ceil(self.demand / self.batch)


class Flow(Record):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    amount: Quantity
    intra_cost: Quantity = 1.0
    inter_cost: Quantity = 1.0


class Underlay(Record):
    """A drawing or picture of the hall. It is in the file itself, so that it goes wherever the project goes."""

    name: Text = ""
    kind: Literal["lines", "image"]
    x: Coordinate = 0.0  # of its lower left corner
    y: Coordinate = 0.0
    scale: Size  # the length on the floor of one of its units, or pixels
    opacity: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.6
    locked: Switch = True
    hidden_layers: tuple[str, ...] = ()
    data: Annotated[str, Field(repr=False)]


class Placement(Record):
    id: Name
    cell: Text = ""
    x: Coordinate | None = None
    y: Coordinate | None = None
    rotation: Literal[0, 90, 180, 270] = 0


class Scenario(Record):
    """A layout that is kept under a name. Machines' sizes, routes and demands are the plant's, so costs compare."""

    id: Name
    baseline: Switch = False
    aisles: tuple[Aisle, ...] = ()
    cells: tuple[Cell, ...] = ()
    machines: tuple[Placement, ...] = ()


class Plant(Record):
    """Items and parts are mappings by id, in the file's order. Treat them as read-only."""

    name: Text = ""
    units: Unit = "m"
    currency: Text = ""
    distance: DistanceName = "rectilinear"
    objective: Objective = "direct"
    period: Period = "year"  # that the demands are for
    move_cost: Quantity = 0.0  # of moving one machine
    floor: Floor
    aisles: Mapping[str, Aisle] = {}
    obstacles: Mapping[str, Obstacle] = {}
    cells: Mapping[str, Cell] = {}
    machines: Mapping[str, Machine] = {}
    parts: Mapping[str, Part] = {}
    flows: tuple[Flow, ...] = ()
    scenarios: Mapping[str, Scenario] = {}
    underlay: Underlay | None = None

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


def noun(item: Item) -> str:
    if isinstance(item, Obstacle):
        return "column" if item.kind == "column" else "keep-out area"
    return item.list_name.removesuffix("s")
