"""What is moved between the machines, and what carries it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from cmlayout_gui.model.fields import About, Shown
from cmlayout_gui.model.records.record import PLACEHOLDERS, Batch, Name, Positive, Quantity, Record, Text

_RATE_TIP = "The cost of one trip over one unit of distance, {}.\nEmpty for the vehicle's rate, or else the plant's."
_INTRA_RATE = About("Rate in cell", "rate", _RATE_TIP.format("within a cell"), headings="intra intracell")
_INTER_RATE = About("Rate between", "rate", _RATE_TIP.format("between cells"), headings="inter intercell")
_VEHICLE = About("", "text", choices={"": "None"}, shown=Shown.FOLDED, since=2, refers="vehicles")
INTRA_VEHICLE = replace(_VEHICLE, label="Vehicle in cell", tip="What carries parts within a cell")
INTER_VEHICLE = replace(_VEHICLE, label="Vehicle between", tip="What carries parts between cells, and loose machines")
_OWN_INTRA_VEHICLE = replace(INTRA_VEHICLE, choices={"": "The plant's"}, shown=Shown.TABLE)
_OWN_INTER_VEHICLE = replace(INTER_VEHICLE, choices={"": "The plant's"}, shown=Shown.TABLE)
_ROUTE_TIP = "Machine ids or types in order, such as Saw > Lathe > Wash"
_EMPTY_TIP = "The distance that it runs empty, as a share of what it runs loaded. 100% if it always returns empty."
_RATE_KEYS = {"intra_cost": "intra_rate", "inter_cost": "inter_rate"}


class Vehicle(Record):
    id: Annotated[Name, About("Vehicle", "text", "Such as Pallet truck")]
    speed: Annotated[Positive | None, About("Speed", "speed", "The distance that it covers in a minute")] = None
    hourly_cost: Annotated[Quantity | None, About("Hourly cost", "number", "With its driver")] = None
    empty_share: Annotated[Quantity, About("Empty share", "share", _EMPTY_TIP)] = 0.0
    load_minutes: Annotated[Quantity, About("Loading minutes", "number", "To load and unload, for one trip")] = 0.0
    hours: Annotated[Positive | None, About("Hours", "number", "What one vehicle works in the period")] = None

    @property
    def rate(self) -> float | None:
        """The cost of one trip over one unit of distance. Loading is left out, as no layout changes it."""
        if self.speed is None or self.hourly_cost is None:
            return None
        return self.hourly_cost / 60 / self.speed * (1 + self.empty_share)


class _Priced(Record):
    """A rate that is not given is None, and `Plant.rates` says what is paid. Scripts use the keys of the file."""

    @property
    def intra_cost(self) -> float:
        return self._given_or_one("intra_rate")

    @property
    def inter_cost(self) -> float:
        return self._given_or_one("inter_rate")

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        changes = {_RATE_KEYS.get(key, key): value for key, value in (update or {}).items()}
        return super().model_copy(update=changes, deep=deep)

    def _given_or_one(self, key: str) -> float:
        rate: float | None = getattr(self, key)
        return 1.0 if rate is None else rate


class Part(_Priced):
    id: Annotated[Name, About("Part", "text", "The part's name")]
    demand: Annotated[Quantity, About("Demand", "amount", "Pieces in the period that the cost is for")]
    batch: Annotated[Batch | None, About("Batch", "amount", "Pieces carried in one trip. Empty means one.")] = None
    intra_rate: Annotated[Quantity | None, _INTRA_RATE] = Field(default=None, alias="intra_cost")
    inter_rate: Annotated[Quantity | None, _INTER_RATE] = Field(default=None, alias="inter_cost")
    intra_vehicle: Annotated[Text, _OWN_INTRA_VEHICLE] = ""
    inter_vehicle: Annotated[Text, _OWN_INTER_VEHICLE] = ""
    route: Annotated[tuple[Name, ...], About("Route", "route", _ROUTE_TIP, always=True)] = ()
    placeholders: Annotated[tuple[Literal["demand"], ...], PLACEHOLDERS] = ()

    @property
    def trips(self) -> float:
        # 2.1 / 0.3 misses 7 only by rounding.
        return self.demand if self.batch is None else math.ceil(round(self.demand / self.batch, 9))


class Flow(_Priced):
    source: Annotated[Name, About("From", "text", "A machine's id or type")] = Field(alias="from")
    target: Annotated[Name, About("To", "text", "A machine's id or type")] = Field(alias="to")
    amount: Annotated[Quantity, About("Trips", "amount", "In the period that the cost is for")]
    intra_rate: Annotated[Quantity | None, _INTRA_RATE] = Field(default=None, alias="intra_cost")
    inter_rate: Annotated[Quantity | None, _INTER_RATE] = Field(default=None, alias="inter_cost")
    intra_vehicle: Annotated[Text, _OWN_INTRA_VEHICLE] = ""
    inter_vehicle: Annotated[Text, _OWN_INTER_VEHICLE] = ""
    placeholders: Annotated[tuple[Literal["amount"], ...], PLACEHOLDERS] = ()
