"""Values that an import made up, for lack of a table or a column. A record lists their keys as its `placeholders`."""

from collections.abc import Collection

from cmlayout_gui.model.plant import Plant, Record
from cmlayout_gui.model.text.wording import count

_HOLDERS = {"machines": ("size", "machine"), "parts": ("demand", "part"), "flows": ("amount", "flow")}


def marked(records: Collection[Record]) -> int:
    return sum(bool(record.made_up) for record in records)


def placeholders_in(plant: Plant) -> str:
    """Such as "the sizes of 12 machines and the demand of 1 part", or nothing."""
    counts = ((marked(plant.records(key)), *words) for key, words in _HOLDERS.items())
    return " and ".join(f"the {what}{'s' if n > 1 else ''} of {count(n, whose)}" for n, what, whose in counts if n)


def caveat(plant: Plant) -> str:
    """The sentence that goes with every cost, or nothing."""
    found = placeholders_in(plant)
    return found and f"The cost rests on placeholders for {found}."
