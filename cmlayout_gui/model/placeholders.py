"""Values that an import made up, for lack of a table or a column. A record lists their keys as its `placeholders`."""

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import count

_HOLDERS = {"machines": ("size", "machine"), "parts": ("demand", "part"), "flows": ("amount", "flow")}
_counted: dict[str, tuple[object, int]] = {}
"""The last list of each kind that was counted, and its count. Most edits leave the long lists alone."""


def placeholders_in(plant: Plant) -> str:
    """Such as "the sizes of 12 machines and the demand of 1 part", or nothing."""
    counts = ((_marked(plant, key), *words) for key, words in _HOLDERS.items())
    return " and ".join(f"the {what}{'s' if n > 1 else ''} of {count(n, whose)}" for n, what, whose in counts if n)


def caveat(plant: Plant) -> str:
    """Return the sentence that must go with every cost of this plant, or "" if it has no placeholders."""
    found = placeholders_in(plant)
    return found and f"The cost rests on placeholders for {found}."


def _marked(plant: Plant, key: str) -> int:
    """Return how many records of one of the plant's lists have placeholders."""
    held = getattr(plant, key)
    last = _counted.get(key)
    if last is None or last[0] is not held:
        last = _counted[key] = held, sum(bool(record.placeholders) for record in plant.records(key))
    return last[1]
