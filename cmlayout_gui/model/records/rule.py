"""What the planner demands of where things stand."""

from typing import Annotated, Self

from pydantic import model_validator

from cmlayout_gui.model.fields import About
from cmlayout_gui.model.records.record import Gap, Name, Record, Text
from solvers.constraints import RuleKind

RULE_KINDS: dict[RuleKind, str] = {"apart": "Apart from", "near": "Near", "inside": "Inside", "wall": "At a wall"}

_NAME_TIP = "A machine, a type, a cell, an area, an obstacle or an aisle"
_KIND_TIP = (
    "Apart: at least the distance from every other.\nNear: within the distance of some other.\n"
    "Inside: wholly within some other.\nWall: within the distance of the hall's wall."
)


class Rule(Record):
    id: Annotated[Name, About("Rule", "text", "Its name, or the reason for it")]
    kind: Annotated[RuleKind, About("Kind", "choice", _KIND_TIP, RULE_KINDS)]
    item: Annotated[Name, About("Item", "text", _NAME_TIP)]
    other: Annotated[Text, About("Other", "text", f"{_NAME_TIP}. A wall needs none.")] = ""
    distance: Annotated[Gap, About("Distance", "length", "The shortest straight line between the bodies")] = 0.0

    @model_validator(mode="after")
    def _has_its_other(self) -> Self:
        if self.kind != "wall" and not self.other:
            raise ValueError(f'other is missing, which a rule of the kind "{self.kind}" needs')
        return self

    @property
    def parties(self) -> dict[str, str]:
        """The names that it speaks of, by their keys."""
        return {"item": self.item} if self.kind == "wall" else {"item": self.item, "other": self.other}
