"""What the tables of parts, machines and flows show, and what editing them does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from cmlayout_gui.canvas.editing import templates
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import records as edits
from cmlayout_gui.model.edits.editing import side_effects
from cmlayout_gui.model.edits.filling import RowValues, entered
from cmlayout_gui.model.edits.shapes import LIMITS, resized
from cmlayout_gui.model.fields import Shown, fields_of
from cmlayout_gui.model.plant import LISTS, Flow, Item, Part, Plant, Record, Ref
from cmlayout_gui.model.text.routes import route_text
from cmlayout_gui.model.text.wording import count, listing
from cmlayout_gui.windows.widgets.editors import FormField, shown

_RATES = ("intra_rate", "inter_rate")
_VEHICLES = ("intra_vehicle", "inter_vehicle")


class RecordTable(ABC):
    """The columns, texts and edits of the table for one kind of record.

    It holds no widget. Rows are given by their positions. An edit may raise ValueError.
    """

    noun: ClassVar[str]
    first_to_edit: ClassVar[str]
    when_empty: ClassVar[str]

    def __init__(self, document: Document) -> None:
        self.document = document
        self.key = f"{self.noun}s"
        self.entering = False  # While this is true, the plan's selection changes only because its items are renamed.
        self.declared = fields_of(LISTS[self.key].holds, Shown.TABLE)
        self.fields = [FormField.of(field, column=True) for field in self.declared]

    def rows(self, plant: Plant) -> list[Any]:
        return list(plant.records(self.key))

    def enter(self, rows: RowValues, verb: str = "Change") -> str:
        """Set values as one undo step, and describe its side effects. Rows beyond the end are added."""
        before = self.document.plant
        old = self.rows(self.document.plant)
        after = entered(before, self.key, rows, self.blank())
        verb = "Add" if verb == "Change" and min(rows, default=0) >= len(old) else verb
        name = getattr(old[min(rows)], "id", "") if len(rows) == 1 and min(rows) < len(old) else ""
        renamed = {a.ref: b.ref for a, b in zip(old, self.rows(after), strict=False) if isinstance(a, Item)}
        self.entering = True
        try:
            selection = [renamed.get(ref, ref) for ref in self.document.selection]
            self.document.edit(f"{verb} {name or count(len(rows), self.noun)}", after, selection)
        finally:
            self.entering = False
        return self._effects(before, after)

    def change(self, rows: Sequence[int], key: str, value: object) -> None:
        """Set one field of these rows to a value, and tell the user of any side effects."""
        old = self.rows(self.document.plant)
        if effects := self.enter({row: {key: value} for row in rows}):
            done = f"Renamed {old[rows[0]].id} to {value}" if key == "id" else f"Changed {count(len(rows), self.noun)}"
            self.document.remarked.emit(f"{done}. {effects}")

    def _effects(self, before: Plant, after: Plant) -> str:
        """Describe what an edit did to the rest of the plant, or return "" if there is nothing to tell."""
        return ""

    @abstractmethod
    def blank(self) -> Record:
        """Return the record that a new row starts as, when one is typed or pasted below the last."""

    @abstractmethod
    def add(self) -> None: ...

    def remove(self, rows: Sequence[int]) -> None:
        plant = edits.delete_rows(self.document.plant, self.key, set(rows))
        self.document.edit(f"Remove {count(len(rows), self.noun)}", plant)

    @abstractmethod
    def select(self, records: Sequence[Any]) -> None: ...

    def needs(self, key: str) -> bool:
        """Return whether the column with this key is worth showing."""
        return True

    def text(self, record: Any, key: str) -> str:
        """Return the text to edit in a cell. A placeholder counts as empty, so that typing its value confirms it."""
        return "" if key in record.made_up else shown(getattr(record, key))

    def implied(self, record: Any, key: str) -> tuple[str, str] | None:
        """Return the value that applies to an empty field, as text, and a tip on where that comes from."""
        if key in record.made_up:
            return f"{shown(getattr(record, key))} ?", "A placeholder that the import made up. Type the real value."
        if key == "clearance_front" and record.clearance_front is None:
            return shown(record.clearance), "Its clearance on all sides"
        return None


class LoadTable(RecordTable):
    """The base of the tables of parts and of flows, which both have rates and vehicles."""

    def needs(self, key: str) -> bool:
        plant = self.document.plant
        if key not in _VEHICLES:
            return True
        has_choice = bool(plant.vehicles.keys() - {plant.setting(key)})
        return has_choice or any(getattr(load, key) for load in plant.records(self.key))

    def implied(self, record: Any, key: str) -> tuple[str, str] | None:
        if key in _VEHICLES and not getattr(record, key):
            return self.document.plant.setting(key), "The plant's vehicle"
        if key not in _RATES or getattr(record, key) is not None:
            return super().implied(record, key)
        plant = self.document.plant
        which = _RATES.index(key)
        vehicle = plant.carriers(record)[which]
        rate = shown(float(f"{plant.rates(record)[which]:.4g}"))
        return rate, f"The rate of {vehicle.id}" if vehicle and vehicle.rate is not None else "The plant's default rate"


class PartTable(LoadTable):
    """The table of parts, with their demands and routes."""

    noun = "part"
    first_to_edit = "route"
    when_empty = "No parts yet. Import or paste them, or add one and type its route, such as M1 > M2 > M3."

    def text(self, record: Any, key: str) -> str:
        return route_text(record.route) if key == "route" else super().text(record, key)

    def blank(self) -> Record:
        return Part(id="new", demand=1, placeholders=("demand",))

    def add(self) -> None:
        self.document.edit("Add part", edits.add_part(self.document.plant))

    def select(self, records: Sequence[Any]) -> None:
        self.document.select((), [part.id for part in records])


class MachineTable(RecordTable):
    """The table of machines. A machine that is added here is not placed yet."""

    noun = "machine"
    first_to_edit = "id"
    when_empty = "No machines yet. Import a list, paste one from a spreadsheet, or add one."

    def needs(self, key: str) -> bool:
        machines = self.document.plant.machines.values()
        return key not in LIMITS or any(m.area or m.max_aspect or m.min_side for m in machines)

    def _effects(self, before: Plant, after: Plant) -> str:
        cells = zip(before.cells.values(), after.cells.values(), strict=False)
        fixed = [new.id for old, new in cells if old.resizable and not new.resizable and resized(old, new)]
        return f"{side_effects(before, after)} {f'No longer resizable: {listing(fixed)}.' if fixed else ''}".strip()

    def blank(self) -> Record:
        return templates.machine(self.document.plant).but(x=None, y=None, placeholders=("length", "width"))

    def add(self) -> None:
        commands.add(self.document, templates.machine(self.document.plant).but(x=None, y=None))

    def remove(self, rows: Sequence[int]) -> None:
        machines = self.rows(self.document.plant)
        self.select([machines[row] for row in rows])
        commands.delete(self.document)

    def select(self, records: Sequence[Any]) -> None:
        self.document.select(machine.ref for machine in records)


class CellTable(MachineTable):
    """The table of cells, which are selected and removed in the same way as machines."""

    noun = "cell"
    when_empty = "No cells. Draw one with C, or let Analyse > Form Cells propose them."

    def needs(self, key: str) -> bool:
        return True

    def blank(self) -> Record:
        return templates.cell(self.document.plant).but(x=None, y=None)

    def add(self) -> None:
        commands.add(self.document, templates.cell(self.document.plant).but(x=None, y=None))


class FlowTable(LoadTable):
    """The table of flows, which give trips without a route. Selecting one selects the machines at its ends."""

    noun = "flow"
    first_to_edit = "target"
    when_empty = "No flows. They are for trips that you know without routes, as from a from-to chart."

    def blank(self) -> Record:
        return Flow.model_validate({"from": "new", "to": "new", "amount": 1, "placeholders": ("amount",)})

    def add(self) -> None:
        self.document.edit("Add a flow", edits.add_flow(self.document.plant))

    def select(self, records: Sequence[Any]) -> None:
        stations = self.document.plant.stations()
        self.document.select(Ref("machines", m) for f in records for end in (f.source, f.target) for m in stations[end])
