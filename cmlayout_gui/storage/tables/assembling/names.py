"""Match the names in routes to machines, whatever their letter case and spacing."""

import difflib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping

from cmlayout_gui.model.limits import MOST_MACHINES
from cmlayout_gui.model.plant import Machine
from cmlayout_gui.model.text.faults import quote, suggestion
from cmlayout_gui.model.text.wording import alike, count, folded, listing
from cmlayout_gui.storage.tables.log import Log

_MOST_UNKNOWN = 4  # more have one cause
_MOST_COMPARED = 200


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
        stand_in: Machine | None = None,
    ) -> None:
        """It changes the types in `machines` where routes call a group by another name, except those `in_use`.

        Where there is no machine list, each new name adds a copy of the `stand_in` to them.
        """
        self._stand_in = stand_in
        self.is_open = stand_in is not None
        self.on_list: Container[str] = () if stand_in else self
        self.listed = list(dict.fromkeys(aliases.get(key, [key])[0] for key in machines))
        self._machines = machines
        self._log = log
        self._refused = set(map(loosely, refused))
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
        if self._stand_in and re.fullmatch(r"\d*[.,]\d+", name) and name not in self._groups:
            self._log.faults.append(
                f"{place()}: {quote(name)} is a figure, and no machine. Add a machine list if it is"
            )
        if self._stand_in and name and not self._matches(name) and len(self._machines) <= MOST_MACHINES:
            self._machines[name] = self._stand_in.but(id=name, type=name)
            self._groups[name] = [name]
            self._loose[_without_zeros(loosely(name))].append(name)
        if not (matches := self._matches(name)):
            if loosely(name) not in self._refused:
                self._unknown[name] = place(), 0
            return ""
        label = matches[0]
        ids = self._groups[matches[0]]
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
        if self.is_open:
            for odd, usual in _near_misses(list(self._machines)[:_MOST_COMPARED], self._machines):
                self._log.warnings.append(f"{quote(odd)} and {quote(usual)} are spelt alike, and taken as two machines")
        if len(self._unknown) > _MOST_UNKNOWN:
            names = list(map(quote, self._unknown))
            place, _ = next(iter(self._unknown.values()))
            hint = suggestion(next(iter(self._unknown)), self._groups)
            cause = f"{len(names):,} names are not in the machine list: {names[0]}{hint}, {listing(names[1:], 8)}"
            cure = "Add them to it" if self._steps else "No name matches, so check the columns of names (--column)"
            beyond = f"there are more than {MOST_MACHINES:,} machines, which is the limit"
            self._log.faults.append(f"{place}: {beyond}" if self.is_open else f"{place}: {cause}. {cure}")
            return
        for name, (place, more) in self._unknown.items():
            hint = suggestion(name, self._groups)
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


def slips(numbers: Mapping[str, list[float]]) -> Iterator[tuple[str, str]]:
    """Parts that are spelt almost like another, whose operation numbers they lack. The shorter of the two is first."""
    for group in alike(numbers):
        *others, usual = sorted(group, key=lambda name: len(numbers[name]))
        yield from ((name, usual) for name in others)
    starts = Counter(min(own) for own in numbers.values())
    first = max(starts, key=starts.__getitem__, default=0)
    stubs = [name for name, own in numbers.items() if len(own) == 1 or (min(own) != first and starts[first] > 1)]
    for odd, usual in _near_misses(stubs[:_MOST_COMPARED], numbers):
        if folded(odd) != folded(usual) and not set(numbers[odd]) & set(numbers[usual]):
            yield odd, usual


def _near_misses(suspects: list[str], names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Names that differ in their digits, or in a letter that stands alone, are meant to."""

    def marks(name: str) -> tuple[str, ...]:
        return tuple(re.findall(r"\d+|\b\w{1,2}\b", name.casefold()))

    groups = defaultdict(list)
    told = set[str]()
    for name in names if suspects else ():
        groups[marks(name)].append(name)
    for name in suspects:
        others = [other for other in groups[marks(name)][:_MOST_COMPARED] if other != name and other not in told]
        for close in difflib.get_close_matches(name, others, n=1, cutoff=0.85):
            told.add(name)
            yield name, close


def _without_zeros(name: str) -> str:
    """Excel makes the number 710 of the code 0710."""
    return name.lstrip("0") if name.isdigit() else name
