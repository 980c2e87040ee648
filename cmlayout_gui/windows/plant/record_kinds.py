"""What the tables of parts, machines and flows show, and what editing them does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from cmlayout_gui.canvas.editing import templates
from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import editing
from cmlayout_gui.model.plant import Plant, Ref
from cmlayout_gui.model.text.routes import parse_route, route_text
from cmlayout_gui.model.text.wording import count
from cmlayout_gui.windows.widgets.editors import Entry, shown

_RATES = (
    Entry("intra_cost", "Rate in cell", "number", "The cost of one trip over one unit of distance, within a cell"),
    Entry("inter_cost", "Rate between", "number", "The cost of one trip over one unit of distance, between cells"),
)


class Records(ABC):
    """Rows are given by their positions. An edit may raise ValueError."""

    noun: ClassVar[str]
    fields: ClassVar[tuple[Entry, ...]]
    first_to_edit: ClassVar[str]
    when_empty: ClassVar[str]

    def __init__(self, document: Document) -> None:
        self.document = document

    @abstractmethod
    def rows(self, plant: Plant) -> list[Any]: ...

    @abstractmethod
    def change(self, row: int, key: str, value: object) -> None: ...

    @abstractmethod
    def add(self) -> None: ...

    @abstractmethod
    def remove(self, rows: Sequence[int]) -> None: ...

    @abstractmethod
    def select(self, records: Sequence[Any]) -> None: ...

    def text(self, record: Any, key: str) -> str:
        return shown(getattr(record, key))


class Parts(Records):
    noun, first_to_edit = "part", "route"
    when_empty = "No parts yet. Import them, or add one and type its route, such as M1 > M2 > M3."
    fields = (
        Entry("id", "Part", "text", "The part's name"),
        Entry("demand", "Demand", "number", "Pieces in the period that the cost is for"),
        Entry("batch", "Batch", "number", "Pieces moved in one trip. Empty means one.", optional=True),
        *_RATES,
        Entry("route", "Route", "text", "Machine ids or types in order, such as Saw > Lathe > Wash"),
    )

    def rows(self, plant: Plant) -> list[Any]:
        return list(plant.parts.values())

    def text(self, record: Any, key: str) -> str:
        return route_text(record.route) if key == "route" else super().text(record, key)

    def change(self, row: int, key: str, value: object) -> None:
        plant = self.document.plant
        name, value = list(plant.parts)[row], parse_route(str(value), plant.stations()) if key == "route" else value
        self.document.edit(f"Change {name}", editing.set_part_field(plant, name, key, value))

    def add(self) -> None:
        self.document.edit("Add part", editing.add_part(self.document.plant))

    def remove(self, rows: Sequence[int]) -> None:
        plant, names = self.document.plant, list(self.document.plant.parts)
        self.document.edit(
            f"Remove {count(len(rows), 'part')}", editing.delete_parts(plant, {names[row] for row in rows})
        )

    def select(self, records: Sequence[Any]) -> None:
        self.document.select((), [part.id for part in records])


class Machines(Records):
    noun, first_to_edit = "machine", "id"
    when_empty = "No machines yet. Import a list, paste one from a spreadsheet, or add one."
    fields = (
        Entry("id", "Machine", "text", "Its id. Renaming it updates the routes."),
        Entry("name", "Name", "text"),
        Entry("type", "Type", "text", "Machines of one type share the traffic of the route steps that name it"),
        Entry("cell", "Cell", "text", "Empty for a loose machine"),
        Entry("length", "Length", "length"),
        Entry("width", "Width", "length"),
        Entry("clearance", "Clearance", "length", "Free space on all four sides"),
        Entry("rotatable", "May turn", "switch"),
        Entry("locked", "Locked", "switch"),
        Entry("move_cost", "Move cost", "number", "Empty for the plant's usual cost", optional=True),
    )

    def rows(self, plant: Plant) -> list[Any]:
        return list(plant.machines.values())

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


class Flows(Records):
    noun, first_to_edit = "flow", "target"
    when_empty = "No flows. They are for trips that you know without routes, as from a from-to chart."
    fields = (
        Entry("source", "From", "text", "A machine's id or type"),
        Entry("target", "To", "text", "A machine's id or type"),
        Entry("amount", "Trips", "number", "In the period that the cost is for"),
        *_RATES,
    )

    def rows(self, plant: Plant) -> list[Any]:
        return list(plant.flows)

    def change(self, row: int, key: str, value: object) -> None:
        self.document.edit("Change a flow", editing.set_flow_field(self.document.plant, row, key, value))

    def add(self) -> None:
        self.document.edit("Add a flow", editing.add_flow(self.document.plant))

    def remove(self, rows: Sequence[int]) -> None:
        plant, doomed = self.document.plant, set(rows)
        flows = tuple(flow for row, flow in enumerate(plant.flows) if row not in doomed)
        self.document.edit(f"Remove {count(len(rows), 'flow')}", plant.but(flows=flows))

    def select(self, records: Sequence[Any]) -> None:
        stations = self.document.plant.stations()
        self.document.select(Ref("machines", m) for f in records for end in (f.source, f.target) for m in stations[end])
