"""Read what the planner lays down beside the equipment: vehicles, rules and the cart."""

from collections.abc import Collection, Iterable, Iterator

from cmlayout_gui.model.edits.carts import with_front
from cmlayout_gui.model.plant import Plant, Record, Rule, Vehicle
from cmlayout_gui.model.references import unknown_parties
from cmlayout_gui.model.text.faults import quote
from cmlayout_gui.model.text.lengths import converted
from cmlayout_gui.model.text.wording import count, listing, measure
from cmlayout_gui.storage.tables.assembling.columns import Columns, R
from cmlayout_gui.storage.tables.assembling.names import Spellings
from cmlayout_gui.storage.tables.log import Log

_USUAL_PASSAGE = (0.3, 8.0)  # metres


class Provisions:
    """An entry of the tables replaces the plant's of the same name."""

    def __init__(self, base: Plant | None) -> None:
        self.vehicles = dict(base.vehicles if base else {})
        self.rules = dict(base.rules if base else {})
        self._listed: set[tuple[type[Record], str]] = set()

    def read_vehicles(self, columns: Columns) -> None:
        columns.context.vehicles += filter(None, columns.texts("vehicle"))
        self.vehicles |= {vehicle.id: vehicle for _, vehicle in self._records(columns, Vehicle, "vehicle")}

    def read_rules(self, columns: Columns, parties: Collection[str]) -> None:
        spelt = Spellings(parties)
        for record, written in self._records(columns, Rule, "rule"):
            rule = written.but(**{key: spelt.known_as(name) for key, name in written.parties.items()})
            for cause in unknown_parties(rule, parties):
                columns.fault(record, cause.split()[0], f"{rule.id}: {cause}")
            if rule.kind in ("apart", "near") and columns.values("distance")[record] == "":
                columns.log.warnings.append(f"{columns.place(record)}: {rule.id} has no distance, so it is taken as 0")
            self.rules[rule.id] = rule

    def add(self, rules: Iterable[Rule], vehicles: Iterable[str], log: Log) -> None:
        """The rules of closeness charts, and the vehicles that only a column of the traffic names."""
        self.rules |= {rule.id: rule for rule in rules}
        if new := [name for name in vehicles if name not in self.vehicles]:
            self.vehicles |= {name: Vehicle(id=name) for name in new}
            log.assumed.append(f"No speed or cost is given for {listing(new, 6)}, so their trips have the default rate")

    def _records(self, columns: Columns, kind: type[R], noun: str) -> Iterator[tuple[int, R]]:
        names = columns.texts(noun)
        for record, (name, entry) in enumerate(zip(names, columns.entries(kind, id=names), strict=True)):
            if not name:
                columns.fault(record, noun, f"the {noun} has no name")
            elif (kind, name) in self._listed:
                columns.fault(record, noun, f"{quote(name)} is listed twice")
            elif built := columns.build(kind, record, name, entry):
                yield record, built
            self._listed.add((kind, name))
        columns.log.read.append(f"{columns.table.sheet.title}: {count(len(names), noun)}")


def with_passage(plant: Plant, passage: float, log: Log) -> Plant:
    width = measure(passage, plant.units)
    log.assumed.append(f"A cart {width} wide must reach every machine, and the cost is what it travels")
    if not _USUAL_PASSAGE[0] <= converted(passage, plant.units, "m") <= _USUAL_PASSAGE[1]:
        log.warnings.append(f"A passage of {width} is unusual. Check its unit")
    return plant.but(passage=passage, objective="travel")


def with_fronts(plant: Plant, front: float | None, known: Collection[str], log: Log) -> Plant:
    """The machines that the plant had before stay as they are."""
    new = (machine for key, machine in plant.machines.items() if key not in known)
    changed = [fronted for machine in new if (fronted := with_front(machine, front)) is not machine]
    if front and changed:
        log.assumed.append(f"{measure(front, plant.units)} is kept free in front of {count(len(changed), 'machine')}")
    return plant.with_items(*changed)
