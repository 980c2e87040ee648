"""What all records have in common, and the kinds of value that their fields hold."""

from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from cmlayout_gui.model.fields import About, Shown, fields_of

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
Positive = Annotated[float, Field(strict=True, gt=0, le=1e18)]
Switch = Annotated[bool, Field(strict=True)]
PLACEHOLDERS = About("Placeholders", "marks", "The values that an import made up", shown=Shown.NOWHERE, since=2)


T = TypeVar("T")


class kept(Generic[T]):
    """A record's property that is worked out once, into the slot of its name after an underscore.

    What `cached_property` keeps would go along into a copy with other values. A slot does not.
    """

    def __init__(self, work_out: Callable[[Any], T]) -> None:
        self._work_out = work_out
        self._slot = f"_{work_out.__name__}"

    def __get__(self, record: object, owner: type | None = None) -> T:
        try:
            value: T = object.__getattribute__(record, self._slot)
        except AttributeError:
            if record is None:
                raise
            value = self._work_out(record)
            object.__setattr__(record, self._slot, value)
        return value


class Record(BaseModel):
    """Keys that this version does not know stay in `model_extra`, and so survive a save."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False, ignored_types=(kept,))

    @property
    def made_up(self) -> tuple[str, ...]:
        """The keys of its placeholders, in any kind of record."""
        marks: tuple[str, ...] = self.__dict__.get("placeholders", ())
        return marks

    def but(self, **changes: Any) -> Self:
        """A copy with values that are known to be good. One that is given is no longer a placeholder."""
        if marks := self.made_up:
            changes = {"placeholders": tuple(key for key in marks if key not in changes)} | changes
        return self.model_copy(update=changes)

    def checked(self, **changes: Any) -> Self:
        """A copy with values from the user. Raises ValidationError."""
        return self.model_validate(self.but(**changes).model_dump(by_alias=True, warnings=False))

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
            if field.dimension == "record":
                inner = getattr(self, field.key)
                if inner:
                    changed = changed.but(**{field.key: inner.throughout(change)})
            elif field.dimension == "list":
                held = getattr(self, field.key)
                records = tuple(r.throughout(change) for r in self.records(field.key))
                if any(new is not old for new, old in zip(records, self.records(field.key), strict=True)):
                    same_kind = records if isinstance(held, tuple) else dict(zip(held, records, strict=True))
                    changed = changed.but(**{field.key: same_kind})
        return changed
