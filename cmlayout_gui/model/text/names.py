"""Which machine or type a typed name means."""

import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.faults import quote, suggestion

_MOST_NAMED = 5


@lru_cache(maxsize=65_536)
def caseless(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


class KnownNames:
    """Names that may be typed in any letter case. An exact match comes first."""

    def __init__(self, what: str, names: Iterable[str]) -> None:
        self._what = what
        self.remarks = dict.fromkeys(names, "")  # what can be chosen, and what tells it from the others
        self._meanings = {name: [name] for name in self.remarks}
        self._found: dict[str, list[str]] = {}

    def __contains__(self, text: object) -> bool:
        return text in self._meanings or caseless(str(text)) in self._spellings

    def meant(self, text: str) -> str:
        """Raises ValueError, with a question where it could mean several."""
        found = self.candidates(text)
        if len(found) == 1:
            return found[0]
        if not found:
            raise ValueError(f"there is no {self._what} {quote(text)}{suggestion(text, self._meanings)}")
        options = [quote(name) for name in found[:_MOST_NAMED]] + (["another"] if found[_MOST_NAMED:] else [])
        raise ValueError(f"does {quote(text)} mean {', '.join(options[:-1])} or {options[-1]}? Type one of them")

    def candidates(self, text: str) -> list[str]:
        if text in self._meanings:
            return self._meanings[text]
        if text not in self._found:
            spellings = self._spellings.get(caseless(text), ())
            self._found[text] = self._distinct(name for spelling in spellings for name in self._meanings[spelling])
        return self._found[text]

    def completions(self, typed: str) -> list[str]:
        """What it means already, then what starts with it, then what has it further in."""
        key = caseless(typed)
        within = sorted((known for known in self._spellings if key in known), key=lambda k: not k.startswith(key))
        names = (name for known in within for spelling in self._spellings[known] for name in self._meanings[spelling])
        return list(dict.fromkeys([*self.candidates(typed.strip()), *names]))

    def _distinct(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(names))

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        spellings: dict[str, list[str]] = {}
        for name in self._meanings:
            spellings.setdefault(caseless(name), []).append(name)
        return spellings


class StepNames(KnownNames):
    """What the plan calls its machines. A name stands for its machine's id, or for the type of all that share it."""

    def __init__(self, plant: Plant) -> None:
        self._stations = stations = plant.stations()
        super().__init__("machine or type", stations)
        named: dict[str, list[str]] = {}
        for machine in plant.machines.values():
            if machine.name:
                named.setdefault(machine.name, []).append(machine.id)
        for name, ids in named.items():
            kind = plant.machines[ids[0]].type
            self._meanings.setdefault(name, [kind] if len(ids) > 1 and stations.get(kind) == ids else ids)
            for key in ids:
                self._meanings.setdefault(f"{key} {name}", [key])
                self.remarks[key] = name
        for kind in stations.keys() - plant.machines.keys():
            ids = stations[kind]
            self.remarks[kind] = f"type of {ids[0] if len(ids) == 1 else f'{len(ids):,} machines'}"

    def _distinct(self, names: Iterable[str]) -> list[str]:
        """Two that stand for the same machines need no question, and the id is taken."""
        first: dict[tuple[str, ...], str] = {}
        for name in sorted(names, key=lambda name: self._stations[name] != [name]):
            first.setdefault(tuple(self._stations[name]), name)
        return list(first.values())


def names_for(plant: Plant, key: str) -> KnownNames | None:
    """What the field of this key may name, if it names anything."""
    if key in ("route", "source", "target"):
        return StepNames(plant)
    if key in ("intra_vehicle", "inter_vehicle"):
        return KnownNames("vehicle", plant.vehicles)
    return KnownNames("cell", plant.cells) if key == "cell" else None
