"""Match the names in routes to machines, whatever their letter case and spacing."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from cmlayout_gui.model.plant import Machine
from cmlayout_gui.model.text.faults import quote, suggestion
from cmlayout_gui.model.text.wording import count
from cmlayout_gui.storage.tables.log import Log

_MOST_SUGGESTIONS = 50


def loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Spellings:
    """Gives each name as it was first spelt."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._exact = {name: name for name in names}
        self._loose = {loosely(name): name for name in reversed(self._exact)}

        self._bare = {_without_zeros(name): [name] for name in self._exact}

    def known_as(self, name: str) -> str:
        """Like a call, but a number also finds the one name that is the same with other leading zeros."""
        alike = self._bare.get(_without_zeros(name), [])
        return alike[0] if name not in self._exact and len(alike) == 1 else self(name)

    def __call__(self, name: str) -> str:
        if name not in self._exact:
            self._exact[name] = self._loose.setdefault(loosely(name), name)
            self._bare.setdefault(_without_zeros(name), []).append(self._exact[name])
        return self._exact[name]


class Stations:
    """A route may name an id, a row of the machine list, a type, a name or a number. A plant knows ids and types."""

    def __init__(
        self,
        machines: dict[str, Machine],
        aliases: Mapping[str, list[str]],
        refused: set[str],
        in_use: set[str],
        log: Log,
    ) -> None:
        """It changes the types in `machines` where routes call a group by another name, except those `in_use`."""
        self._machines, self._log, self._refused = machines, log, set(map(loosely, refused))
        self._groups: dict[str, list[str]] = {key: [key] for key in machines}
        labels: list[Callable[[Machine], str]] = [
            lambda m: m.type,
            lambda m: aliases.get(m.id, [""])[0],
            lambda m: m.name,
            lambda m: aliases.get(m.id, [""])[-1],
        ]
        for label in labels:
            groups = defaultdict(list)
            for machine in machines.values():
                groups[label(machine)].append(machine.id)
            self._groups |= {key: ids for key, ids in groups.items() if key and key not in self._groups}
        self._loose: defaultdict[str, list[str]] = defaultdict(list)
        for key in self._groups:
            self._loose[_without_zeros(loosely(key))].append(key)
        self._steps: dict[str, str] = {}
        self._settled = {machine.id for machine in machines.values() if machine.type in in_use}
        self._unknown: dict[str, tuple[str, int]] = {}

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and (
            name in self._steps or bool(self._matches(name)) or loosely(name) in self._refused
        )

    def step(self, name: str, place: Callable[[], str]) -> str:
        """The step that a name stands for. Empty for a fault, which `report` logs."""
        if (step := self._steps.get(name)) is not None:
            return step
        if name in self._unknown:
            self._unknown[name] = self._unknown[name][0], self._unknown[name][1] + 1
            return ""
        if not (matches := self._matches(name)):
            if loosely(name) not in self._refused:
                self._unknown[name] = place(), 0
            return ""
        label, ids = matches[0], self._groups[matches[0]]
        if any(self._groups[other] != ids for other in matches[1:]):
            self._log.faults.append(
                f"{place()}: {quote(name)} is ambiguous: it could be {' or '.join(map(quote, matches))}"
            )
        if loosely(label) != loosely(name):
            self._log.assumed.append(f"{place()}: {quote(name)} is machine {quote(label)}, with other leading zeros")
        if len(ids) == 1 and self._machines[ids[0]].type != label:
            label = ids[0]
        elif ids == self._groups.get(kind := self._machines[ids[0]].type) and ids[0] in self._settled:
            label = kind
        elif len(ids) > 1:
            self._make_type(label, ids, place)
        self._steps[name] = label
        return label

    def report(self) -> None:
        for number, (name, (place, more)) in enumerate(self._unknown.items()):
            hint = suggestion(name, self._groups) if number < _MOST_SUGGESTIONS else ""
            cause = f"there is no machine {quote(name)}{hint}" if name else "a machine's name is missing"
            again = f". It comes up {count(more, 'more time')}" if more else ""
            self._log.faults.append(f"{place}: {cause}{again}")

    def _matches(self, name: str) -> list[str]:
        if name in self._groups:
            return [name]
        near = self._loose.get(_without_zeros(loose := loosely(name)), [])
        same = [key for key in near if loosely(key) == loose] or near
        # An id wins over a type or a name that differs from it only in letter case.
        return [key for key in same if key in self._machines] or same

    def _make_type(self, label: str, ids: list[str], place: Callable[[], str]) -> None:
        for machine in (self._machines[key] for key in ids):
            if machine.type != label and machine.id in self._settled:
                self._log.faults.append(
                    f"{place()}: {machine.id} is routed both as one of {quote(label)} and of {quote(machine.type)}, "
                    "and a machine can share the traffic of one group only"
                )
            self._machines[machine.id] = machine.but(type=label)
        self._settled.update(ids)


def _without_zeros(name: str) -> str:
    """Excel makes the number 710 of the code 0710."""
    return name.lstrip("0") if name.isdigit() else name
