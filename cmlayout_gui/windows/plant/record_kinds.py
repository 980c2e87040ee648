"""What the tables of parts, machines and flows show, and what editing them does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, ClassVar

from cmlayout_gui.canvas.editing import templates
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import records as edits
from cmlayout_gui.model.edits.shapes import LIMITS
from cmlayout_gui.model.fields import Shown, fields_of
from cmlayout_gui.model.plant import LISTS, Plant, Ref
from cmlayout_gui.model.text.routes import parse_route, route_text
from cmlayout_gui.model.text.wording import count
from cmlayout_gui.windows.widgets.editors import Entry, shown

_RATES = ("intra_rate", "inter_rate")
_VEHICLES = ("intra_vehicle", "inter_vehicle")


class Records(ABC):
    """Rows are given by their positions. An edit may raise ValueError."""

    noun: ClassVar[str]
    first_to_edit: ClassVar[str]
    when_empty: ClassVar[str]

    def __init__(self, document: Document) -> None:
        self.document, self._list = document, f"{self.noun}s"
        self.fields = [Entry.of(field, column=True) for field in fields_of(LISTS[self._list].holds, Shown.TABLE)]

    def rows(self, plant: Plant) -> list[Any]:
        return list(plant.records(self._list))

    @abstractmethod
    def change(self, row: int, key: str, value: object) -> None: ...

    @abstractmethod
    def add(self) -> None: ...

    def remove(self, rows: Sequence[int]) -> None:
        plant = edits.delete_rows(self.document.plant, self._list, set(rows))
        self.document.edit(f"Remove {count(len(rows), self.noun)}", plant)

    @abstractmethod
    def select(self, records: Sequence[Any]) -> None: ...

    def needs(self, key: str) -> bool:
        """Whether the column is worth its room."""
        return True

    def text(self, record: Any, key: str) -> str:
        """A placeholder counts as empty, so that typing even the same value gives it."""
        return "" if key in record.made_up else shown(getattr(record, key))

    def implied(self, record: Any, key: str) -> tuple[str, str] | None:
        """What holds for a field that is empty, and where that comes from."""
        if key in record.made_up:
            return f"{shown(getattr(record, key))} ?", "A placeholder that the import made up. Type the real value."
        if key == "clearance_front" and record.clearance_front is None:
            return shown(record.clearance), "Its clearance on all sides"
        return None


class Loads(Records):
    """Parts and flows, which have rates and vehicles."""

    def needs(self, key: str) -> bool:
        return key not in _VEHICLES or any(map(attrgetter(key), self.document.plant.records(self._list)))

    def implied(self, record: Any, key: str) -> tuple[str, str] | None:
        if key in _VEHICLES and not getattr(record, key):
            return self.document.plant.setting(key), "The plant's vehicle"
        if key not in _RATES or getattr(record, key) is not None:
            return super().implied(record, key)
        plant, which = self.document.plant, _RATES.index(key)
        vehicle, rate = plant.carriers(record)[which], shown(float(f"{plant.rates(record)[which]:.4g}"))
        return rate, f"The rate of {vehicle.id}" if vehicle and vehicle.rate is not None else "The plant's default rate"


class Parts(Loads):
    noun, first_to_edit = "part", "route"
    when_empty = "No parts yet. Import them, or add one and type its route, such as M1 > M2 > M3."

    def text(self, record: Any, key: str) -> str:
        return route_text(record.route) if key == "route" else super().text(record, key)

    def change(self, row: int, key: str, value: object) -> None:
        plant = self.document.plant
        name, value = list(plant.parts)[row], parse_route(str(value), plant.stations()) if key == "route" else value
        self.document.edit(f"Change {name}", edits.set_part_field(plant, name, key, value))

    def add(self) -> None:
        self.document.edit("Add part", edits.add_part(self.document.plant))

    def select(self, records: Sequence[Any]) -> None:
        self.document.select((), [part.id for part in records])


class Machines(Records):
    noun, first_to_edit = "machine", "id"
    when_empty = "No machines yet. Import a list, paste one from a spreadsheet, or add one."

    def needs(self, key: str) -> bool:
        machines = self.document.plant.machines.values()
        return key not in LIMITS or any(m.area or m.max_aspect or m.min_side for m in machines)

    def change(self, row: int, key: str, value: object) -> None:
        commands.change(self.document, self.rows(self.document.plant)[row].ref, key, value)

    def add(self) -> None:
        commands.add(self.document, templates.machine(self.document.plant).but(x=None, y=None))

    def remove(self, rows: Sequence[int]) -> None:
        machines = self.rows(self.document.plant)
        self.select([machines[row] for row in rows])
        commands.delete(self.document)

    def select(self, records: Sequence[Any]) -> None:
        self.document.select(machine.ref for machine in records)


class Cells(Machines):
    noun = "cell"
    when_empty = "No cells. Draw one with C, or let Analyse > Form Cells propose them."

    def needs(self, key: str) -> bool:
        return True

    def add(self) -> None:
        commands.add(self.document, templates.cell(self.document.plant).but(x=None, y=None))


class Flows(Loads):
    noun, first_to_edit = "flow", "target"
    when_empty = "No flows. They are for trips that you know without routes, as from a from-to chart."

    def change(self, row: int, key: str, value: object) -> None:
        self.document.edit("Change a flow", edits.set_flow_field(self.document.plant, row, key, value))

    def add(self) -> None:
        self.document.edit("Add a flow", edits.add_flow(self.document.plant))

    def select(self, records: Sequence[Any]) -> None:
        stations = self.document.plant.stations()
        self.document.select(Ref("machines", m) for f in records for end in (f.source, f.target) for m in stations[end])
