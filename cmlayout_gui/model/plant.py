"""The plant and its layout, as immutable records. An edit makes a new plant that shares what did not change."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, PrivateAttr

from cmlayout_gui.model.fields import About, Shown, fields_of
from cmlayout_gui.model.records.handling import INTER_VEHICLE, INTRA_VEHICLE, Flow, Part, Vehicle
from cmlayout_gui.model.records.items import (
    ID,
    KINDS,
    MOVE_COST,
    OBSTACLE_KINDS,
    POINTS,
    ROTATION,
    Aisle,
    Area,
    Cell,
    Floor,
    Item,
    Kind,
    Machine,
    Obstacle,
    PointName,
    Ref,
    Rotation,
    X,
    Y,
    Zone,
    is_department,
    noun,
)
from cmlayout_gui.model.records.markup import DimensionLine, Markup, MarkupRef, Note
from cmlayout_gui.model.records.record import LONGEST, Coordinate, Name, Quantity, Record, Size, Switch, Text
from cmlayout_gui.model.records.rule import RULE_KINDS, Rule

__all__ = [
    "KINDS",
    "LISTS",
    "LONGEST",
    "METRES",
    "OBSTACLE_KINDS",
    "POINTS",
    "RULE_KINDS",
    "SETTINGS",
    "UNIT_NAMES",
    "Aisle",
    "Area",
    "Cell",
    "DistanceName",
    "Floor",
    "Flow",
    "Item",
    "Kind",
    "Machine",
    "Objective",
    "Obstacle",
    "Part",
    "Period",
    "Placement",
    "Plant",
    "PointName",
    "Record",
    "Ref",
    "Rotation",
    "Rule",
    "Scenario",
    "Underlay",
    "Unit",
    "Vehicle",
    "Zone",
    "is_department",
    "noun",
]

Unit = Literal["m", "cm", "mm", "ft", "in"]
Objective = Literal["direct", "two_level", "travel"]
DistanceName = Literal["rectilinear", "euclidean", "squared_euclidean"]
Period = Literal["day", "week", "month", "quarter", "year"]

METRES: dict[Unit, float] = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
UNIT_NAMES: dict[Unit, str] = {"m": "Metres", "cm": "Centimetres", "mm": "Millimetres", "ft": "Feet", "in": "Inches"}

_UNIT_TIP = "Lengths and rates are converted, so the cost stays the same"
_OBJECTIVE_TIP = (
    "Direct measures every trip from machine to machine.\nTwo-level measures trips between cells from centre to centre."
    "\nTravel measures the cart's way round all that stands there, and needs a passage."
)
_OBJECTIVES = {"direct": "Direct", "two_level": "Two-level", "travel": "Travel"}
_PASSAGE_TIP = "The width of the cart, or person, that must reach every machine.\nEmpty: access is not checked."
_FRONT_TIP = "The front clearance that a machine gets when it is added, unless it brings its own"
_UNCERTAINTY_TIP = "The percentage by which each part's demand may be off, for the range of the saving"
_UNCERTAINTY = About("Uncertainty (%)", "number", _UNCERTAINTY_TIP, title="Uncertainty", shown=Shown.FOLDED, since=2)
_DEFAULT_RATE_TIP = "The weight of a trip that has no rate, and no vehicle with one. It is not money."
_DISTANCES = {name: name.replace("_", " ").title() for name in get_args(DistanceName)}
_PERIODS = {period: period.capitalize() for period in get_args(Period)}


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
    id: Annotated[Name, ID]
    cell: Annotated[Text, About("Cell", "text")] = ""
    x: Annotated[Coordinate | None, X] = None
    y: Annotated[Coordinate | None, Y] = None
    rotation: Annotated[Rotation, ROTATION] = 0
    length: Annotated[Size | None, About("Length", "length", "Only of a resizable machine", since=2)] = None
    width: Annotated[Size | None, About("Width", "length", "Only of a resizable machine", since=2)] = None


class Scenario(Record):
    """A layout that is kept under a name. Routes, demands and fixed sizes are the plant's, so costs compare."""

    id: Annotated[Name, ID]
    baseline: Annotated[Switch, About("Baseline", "switch")] = False
    aisles: Annotated[tuple[Aisle, ...], About("Aisles", "list")] = ()
    cells: Annotated[tuple[Cell, ...], About("Cells", "list")] = ()
    machines: Annotated[tuple[Placement, ...], About("Machines", "list")] = ()


@dataclasses.dataclass(frozen=True)
class _Unsaved:
    """What goes with a plant through its edits, but is neither in its file nor a reason for two plants to differ."""

    opening: Scenario | None = dataclasses.field(default=None, compare=False)


class Plant(Record):
    """Items and parts are mappings by id, in the file's order. Treat them as read-only."""

    name: Annotated[Text, About("Name", "text", title="Hall", always=True)] = ""
    units: Annotated[Unit, About("Unit", "choice", _UNIT_TIP, UNIT_NAMES, always=True)] = "m"
    currency: Annotated[Text, About("Currency", "text", always=True)] = ""
    distance: Annotated[
        DistanceName, About("Distance", "choice", "Rectilinear suits travel along aisles", _DISTANCES, always=True)
    ] = "rectilinear"
    passage: Annotated[Size | None, About("Passage", "length", _PASSAGE_TIP, headings="cartwidth", since=2)] = None
    objective: Annotated[
        Objective,
        About("Cost", "choice", _OBJECTIVE_TIP, _OBJECTIVES, title="Objective", always=True, later={"travel": 2}),
    ] = "direct"
    period: Annotated[Period, About("Demand is per", "choice", choices=_PERIODS, title="Period")] = "year"
    move_cost: Annotated[Quantity, replace(MOVE_COST, tip="Of relocating one machine, for the payback time")] = 0.0
    intra_vehicle: Annotated[Text, INTRA_VEHICLE] = ""
    inter_vehicle: Annotated[Text, INTER_VEHICLE] = ""
    default_rate: Annotated[Quantity, About("Default rate", "rate", _DEFAULT_RATE_TIP, shown=Shown.FOLDED, since=2)] = (
        1.0
    )
    usual_front: Annotated[Size | None, About("Usual front", "length", _FRONT_TIP, shown=Shown.FOLDED, since=2)] = None
    uncertainty: Annotated[float, Field(strict=True, ge=0, le=100), _UNCERTAINTY] = 20.0
    floor: Annotated[Floor, About("Floor", "record")]
    vehicles: Annotated[Mapping[str, Vehicle], About("Vehicles", "list", most=100, since=2)] = {}
    aisles: Annotated[Mapping[str, Aisle], About("Aisles", "list", most=1000)] = {}
    obstacles: Annotated[Mapping[str, Obstacle], About("Obstacles", "list", most=10_000)] = {}
    areas: Annotated[Mapping[str, Area], About("Areas", "list", most=1000, since=2)] = {}
    cells: Annotated[Mapping[str, Cell], About("Cells", "list", most=5000)] = {}
    machines: Annotated[Mapping[str, Machine], About("Machines", "list", most=10_000, always=True)] = {}
    rules: Annotated[Mapping[str, Rule], About("Rules", "list", most=5000, since=2)] = {}
    parts: Annotated[Mapping[str, Part], About("Parts", "list", most=200_000)] = {}
    flows: Annotated[tuple[Flow, ...], About("Flows", "list", most=500_000)] = ()
    notes: Annotated[Mapping[str, Note], About("Notes", "list", most=1000, since=2)] = {}
    dimensions: Annotated[Mapping[str, DimensionLine], About("Dimensions", "list", most=1000, since=2)] = {}
    scenarios: Annotated[Mapping[str, Scenario], About("Scenarios", "list", most=100)] = {}
    underlay: Annotated[Underlay | None, About("Underlay", "record")] = None

    _unsaved: _Unsaved = PrivateAttr(_Unsaved())

    @property
    def opening(self) -> Scenario | None:
        """The layout as it was opened. It follows renames and changes of unit, as the scenarios do."""
        return self._unsaved.opening

    def with_opening(self, opening: Scenario | None) -> Self:
        plant = self.but()
        plant._unsaved = _Unsaved(opening)
        return plant

    def with_each_scenario(self, change: Callable[[Scenario], Scenario]) -> "Plant":
        """Return the plant with a change made to every scenario, and to the layout as opened."""
        plant = self.with_records("scenarios", list(map(change, self.scenarios.values())))
        return plant.with_opening(self.opening and change(self.opening))

    def throughout(self, change: Callable[[Any], Any]) -> Self:
        return super().throughout(change).with_opening(self.opening and self.opening.throughout(change))

    def setting(self, key: str) -> Any:
        return getattr(self.floor if key in Floor.model_fields else self, key)

    def of_kind(self, kind: Kind) -> Mapping[str, Item]:
        items: Mapping[str, Item] = getattr(self, kind)
        return items

    def item(self, ref: Ref) -> Item:
        return self.of_kind(ref.kind)[ref.id]

    def has(self, ref: Ref | MarkupRef) -> bool:
        return ref.id in getattr(self, ref.kind)

    def items(self) -> Iterator[Item]:
        for kind in KINDS:
            yield from self.of_kind(kind).values()

    def markup(self, ref: MarkupRef) -> Markup:
        return self.notes[ref.id] if ref.kind == "notes" else self.dimensions[ref.id]

    def all_markup(self) -> list[Markup]:
        """Return the dimensions and the notes, in the order in which they are painted."""
        return [*self.dimensions.values(), *self.notes.values()]

    def with_markup(self, *markup: Markup) -> "Plant":
        """Replace the notes and dimensions of the same ids, and add the others."""
        lists: dict[str, dict[str, Markup]] = {"notes": dict(self.notes), "dimensions": dict(self.dimensions)}
        for each in markup:
            lists[each.list_name][each.id] = each
        return self.but(**lists)

    def machines_in(self, cell: str) -> list[Machine]:
        return [machine for machine in self.machines.values() if machine.cell == cell]

    @property
    def machine_noun(self) -> str:
        """The word for this plant's machines. It is "department" if all of them are, as in a block layout."""
        return "department" if self.machines and all(map(is_department, self.machines.values())) else "machine"

    def has_sides(self, machine: Machine) -> bool:
        """Whether it matters which way the machine faces."""
        own = machine.clearance_front, machine.clearance_back, machine.clearance_left, machine.clearance_right
        return bool(self.passage or machine.pickup or machine.dropoff) or own != (None,) * 4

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

    def parties(self) -> dict[str, list[Ref]]:
        """What each name in a rule stands for: a machine, else a type, a cell, an area, an obstacle, an aisle."""
        last_first: tuple[Kind, ...] = ("aisles", "obstacles", "areas", "cells")
        places = {name: [Ref(kind, name)] for kind in last_first for name in self.of_kind(kind)}
        return places | {name: [Ref("machines", key) for key in keys] for name, keys in self.stations().items()}

    def carriers(self, load: Part | Flow) -> tuple[Vehicle | None, Vehicle | None]:
        """Return the vehicle that carries a load within a cell, and the one that carries it elsewhere."""
        names = load.intra_vehicle or self.intra_vehicle, load.inter_vehicle or self.inter_vehicle
        return self.vehicles.get(names[0]), self.vehicles.get(names[1])

    def given_rates(self, load: Part | Flow) -> tuple[float | None, float | None]:
        """Return a load's rates in money, within a cell and elsewhere: its own, else its vehicle's, else None."""
        within, between = self.carriers(load)
        return (
            within.rate if load.intra_rate is None and within else load.intra_rate,
            between.rate if load.inter_rate is None and between else load.inter_rate,
        )

    def rates(self, load: Part | Flow) -> tuple[float, float]:
        """Return what one trip of a load costs for each unit of distance, within a cell and elsewhere."""
        within, between = self.given_rates(load)
        return self.default_rate if within is None else within, self.default_rate if between is None else between


LISTS = {field.key: field for field in fields_of(Plant) if field.dimension == "list"}
_OWN = [field for field in fields_of(Plant) if not field.holds]
SETTINGS = (_OWN[0], *fields_of(Floor), *_OWN[1:])
"""The plant's own fields, with the floor's after its name."""
