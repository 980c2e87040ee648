"""What is written on the plan: notes and dimensions. They block nothing, and are no part of a layout."""

from typing import Annotated, ClassVar, Literal, NamedTuple, Self, cast, get_args

from pydantic import Field, model_validator

from cmlayout_gui.model.fields import About, Shown
from cmlayout_gui.model.records.items import Kind, Ref
from cmlayout_gui.model.records.record import Coordinate, Name, Record, Size, Switch

MarkupKind = Literal["notes", "dimensions"]
MARKUP_KINDS: tuple[MarkupKind, ...] = get_args(MarkupKind)
EndName = Literal["start", "end"]
ENDS: tuple[EndName, ...] = get_args(EndName)
Holder = Literal["floor", "machine", "cell", "obstacle", "aisle", "area"]
Direction = Literal["straight", "x", "y"]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]

_DIRECTIONS = {"straight": "From end to end", "x": "Along x", "y": "Along y"}
_SIZE_TIP = "The height of its letters on the floor. Empty for one that suits the floor."
_OFFSET_TIP = "How far its line is drawn to the side of its start"


class MarkupRef(NamedTuple):
    kind: MarkupKind
    id: str


class Markup(Record):
    list_name: ClassVar[MarkupKind]

    id: Annotated[Name, About("Id", "text", shown=Shown.NOWHERE)]

    @property
    def ref(self) -> MarkupRef:
        return MarkupRef(self.list_name, self.id)


class Note(Markup):
    """Text on the floor. `x` and `y` are its top left corner."""

    list_name = "notes"

    text: Annotated[str, Field(max_length=2000), About("Text", "text")]
    x: Annotated[Coordinate, About("Left edge", "length")]
    y: Annotated[Coordinate, About("Top edge", "length")]
    size: Annotated[Size | None, About("Text size", "length", _SIZE_TIP)] = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.text.strip():
            raise ValueError("text must not be empty")
        return self

    @property
    def lines(self) -> list[str]:
        return self.text.splitlines()


class DimensionEnd(Record):
    """A point of the floor or of an item, which it follows. `x` and `y` hold while it is on nothing that is placed."""

    x: Annotated[Coordinate, About("x", "length")]
    y: Annotated[Coordinate, About("y", "length")]
    on: Annotated[Holder | None, About("On", "choice")] = None
    id: Annotated[Name | None, About("Id", "text")] = None
    at: Annotated[tuple[Share, Share] | None, About("At", "point", "Shares of length and width, before rotation")] = (
        None
    )
    footprint: Annotated[Switch | None, About("Of the footprint", "switch")] = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.on is None and (self.id or self.at):
            raise ValueError("an end with id or at needs on, the kind of thing that it follows")
        if self.on and not self.at:
            raise ValueError(f'an end that is on "{self.on}" needs at, two numbers from 0 to 1')
        if self.on not in (None, "floor") and not self.id:
            raise ValueError(f'an end that is on "{self.on}" needs the id of that {self.on}')
        return self

    @property
    def item(self) -> Ref | None:
        return Ref(cast(Kind, f"{self.on}s"), self.id) if self.id and self.on != "floor" else None

    def tied_to(self, ref: Ref) -> Self:
        return self.but(on=ref.kind.removesuffix("s"), id=ref.id)

    def released(self) -> Self:
        return self.but(on=None, id=None, at=None, footprint=None)


class DimensionLine(Markup):
    """Its figure is never stored, so that it cannot be out of date."""

    list_name = "dimensions"

    text: Annotated[str, Field(max_length=200), About("Label", "text", "It stands before the figure")] = ""
    start: Annotated[DimensionEnd, About("Start", "record", shown=Shown.NOWHERE)]
    end: Annotated[DimensionEnd, About("End", "record", shown=Shown.NOWHERE)]
    direction: Annotated[Direction, About("Measures", "choice", choices=_DIRECTIONS)] = "straight"
    offset: Annotated[Coordinate, About("Offset", "length", _OFFSET_TIP)] = 0.0

    @property
    def ends(self) -> dict[EndName, DimensionEnd]:
        return {"start": self.start, "end": self.end}
