"""How a record's field is declared. Forms, tables, import, workbook, file and unit conversion all follow from it."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import Any, Literal, get_args

from pydantic import BaseModel

_Numeric = Literal["number", "share", "amount", "angle", "length", "area", "speed", "rate"]
Dimension = Literal["text", "colour", "route", "point", "choice", "switch", "marks", "record", "list", _Numeric]
"""An amount counts pieces or trips, a rate is a cost for a unit of distance, and a point is two lengths.
Marks are the keys of other fields of the record."""


class Shown(Flag):
    NOWHERE = 0
    FORM = auto()
    FOLDED = auto()  # in the form, under More
    TABLE = auto()
    SEVERAL = auto()  # in the form for a selection of several


@dataclass(frozen=True, eq=False)
class About:
    """The `Annotated` metadata of a field. `fields_of` fills in the last four from the record."""

    label: str
    dimension: Dimension
    tip: str = ""
    choices: Mapping[Any, str] | None = None
    """The label of each value that the user may choose."""
    title: str = ""
    """The title of its column, if that is not the label."""
    headings: str = ""
    """The headings that mean this field in a table, besides its key and title. Each is lower case, without spaces."""
    shown: Shown = Shown.FORM | Shown.TABLE
    since: int = 1
    """A project in which the field differs from its default is saved as at least this version."""
    later: Mapping[Any, int] | None = None
    """The version of each value that was introduced after the field itself."""
    before: str = ""
    """The key of the inherited field that this one is listed before."""
    always: bool = False
    """Whether the field is saved even when it has its default."""
    optional: bool = True
    """Whether the user may empty the field. That also needs a default of None."""
    refers: str = ""
    """The name of the plant's list whose ids the field holds."""
    most: int = 0
    """The most entries that a list may have."""
    key: str = ""
    file_key: str = ""
    default: Any = None
    holds: Any = None
    """The class of the record in the field, or of a list's entries."""

    @property
    def numeric(self) -> bool:
        return self.dimension in get_args(_Numeric)

    def version_of(self, value: object) -> int:
        """Return the first version of the file that knows this value, given that it is not the default."""
        return self.later.get(value, self.since) if self.later else self.since


@functools.cache
def fields_of(record: type[BaseModel], shown: Shown | None = None) -> tuple[About, ...]:
    """All of a record's fields in order, or those that show in any of these places."""
    fields: list[About] = []
    for key, info in record.model_fields.items():
        about = next((each for each in info.metadata if isinstance(each, About)), None)
        if about is None:
            raise TypeError(f"{record.__name__}.{key} is declared without an About")
        kinds = (kind for kind in (*get_args(info.annotation), info.annotation) if isinstance(kind, type))
        holds = next((kind for kind in kinds if issubclass(kind, BaseModel)), None)
        about = replace(about, key=key, file_key=info.alias or key, default=info.default, holds=holds)
        about = replace(about, title=about.title or about.label, optional=about.optional and info.default is None)
        fields.insert([each.key for each in fields].index(about.before) if about.before else len(fields), about)
    return tuple(field for field in fields if shown is None or field.shown & shown)
