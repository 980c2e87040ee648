"""The properties of the selected item, or of the plant when nothing is selected."""

from functools import partial
from typing import cast, get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import editing
from cmlayout_gui.model.plant import Machine, Period, Plant, Ref, Unit, noun
from cmlayout_gui.model.text.lengths import UNIT_NAMES
from cmlayout_gui.model.text.wording import count, one_line
from cmlayout_gui.windows.widgets.editors import ChoiceEditor, Editor, Entry, editor_for
from cmlayout_gui.windows.widgets.style import plain_label

_ID = Entry("id", "Id", "text")
_BOX = (
    Entry("length", "Length", "length", "Along x, before rotation"),
    Entry("width", "Width", "length", "Along y, before rotation"),
    Entry("x", "Centre x", "length", "From the floor's left edge"),
    Entry("y", "Centre y", "length", "From the floor's bottom edge"),
)
_LOCKED = Entry("locked", "Locked in place", "switch", "Neither a solver nor a drag moves it")
_TURNING = (
    Entry("rotation", "Rotation", "choice", choices={angle: f"{angle}°" for angle in (0, 90, 180, 270)}),
    Entry("rotatable", "Solver may turn it", "switch"),
    _LOCKED,
)
_FORMS: dict[str, tuple[Entry, ...]] = {
    "plant": (
        Entry("name", "Name", "text"),
        Entry("length", "Floor length", "length", "Along x"),
        Entry("width", "Floor width", "length", "Along y"),
        Entry("units", "Unit", "choice", "Lengths and rates are converted, so the cost stays the same", UNIT_NAMES),
        Entry("currency", "Currency", "text"),
        Entry(
            "distance",
            "Distance",
            "choice",
            "Rectilinear suits travel along aisles",
            {"rectilinear": "Rectilinear", "euclidean": "Euclidean", "squared_euclidean": "Squared Euclidean"},
        ),
        Entry(
            "objective",
            "Cost",
            "choice",
            "Direct measures every move from machine to machine.\n"
            "Two-level measures moves between cells from centre to centre.",
            {"direct": "Direct", "two_level": "Two-level"},
        ),
        Entry(
            "period", "Demand is per", "choice", choices={period: period.capitalize() for period in get_args(Period)}
        ),
        Entry("move_cost", "Cost of a move", "number", "Of moving one machine, for the payback time"),
    ),
    "machines": (
        _ID,
        Entry("name", "Name", "text"),
        Entry("type", "Type", "text", "Machines of one type share the traffic of the route steps that name it"),
        Entry("cell", "Cell", "choice"),
        *_BOX,
        Entry("clearance", "Clearance", "length", "Free space on all four sides"),
        *_TURNING,
        Entry("move_cost", "Cost of a move", "number", "Empty for the plant's usual cost", optional=True),
    ),
    "cells": (_ID, *_BOX, *_TURNING),
    "aisles": (_ID, *_BOX, _LOCKED),
    "obstacles": (
        _ID,
        Entry(
            "kind", "Kind", "choice", "A cell may contain a column", {"keep_out": "Keep-out area", "column": "Column"}
        ),
        *_BOX,
        _LOCKED,
    ),
    "several": (
        Entry("clearance", "Clearance", "length", "For all the selected machines, and those of selected cells"),
    ),
}


class _Form(QWidget):
    def __init__(self, fields: tuple[Entry, ...]) -> None:
        super().__init__()
        self.rows: list[tuple[Entry, QLabel, Editor]] = []
        layout = QFormLayout(self, verticalSpacing=4)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for field in fields:
            label, editor = plain_label(), editor_for(field)
            layout.addRow(label, editor)
            self.rows.append((field, label, editor))


class PropertiesPanel(QScrollArea):
    def __init__(self, document: Document) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._document = document
        self.setFrameShape(self.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.heading, self.fault = plain_label(style="hint", wrap=True), plain_label(style="fault", wrap=True)
        self._forms = {name: _Form(fields) for name, fields in _FORMS.items()}
        body = QWidget()
        layout = QVBoxLayout(body)
        for widget in (self.heading, self.fault, *self._forms.values()):
            layout.addWidget(widget)
        layout.addStretch()
        self.setWidget(body)
        for form in self._forms.values():
            for field, _, editor in form.rows:
                editor.entered.connect(partial(self._enter, field))
        for signal in (document.changed, document.selection_changed, document.busy_changed):
            signal.connect(self._refresh)
        self._refresh()

    def editor(self, key: str) -> Editor:
        return next(editor for field, _, editor in self._forms[self._subject()].rows if field.key == key)

    def _machines(self) -> list[Machine]:
        chosen = set(self._document.selection)
        return [m for m in self._document.shown.machines.values() if m.ref in chosen or Ref("cells", m.cell) in chosen]

    def _subject(self) -> str:
        selection = self._document.selection
        return "plant" if not selection else selection[0].kind if len(selection) == 1 else "several"

    def _refresh(self) -> None:
        document, subject = self._document, self._subject()
        plant = document.shown
        self.fault.hide()
        for name, form in self._forms.items():
            form.setVisible(name == subject)
        self._forms[subject].setEnabled(not document.busy)
        if subject == "several":
            self.heading.setText(f"{count(len(document.selection), 'item')}. The Arrange menu lines them up.")
            (field, label, editor), values = self._forms[subject].rows[0], {m.clearance for m in self._machines()}
            label.setText(field.caption(plant.units))
            editor.setEnabled(bool(values))
            editor.show_value(values.pop() if len(values) == 1 else None)
            return
        item = plant.item(document.selection[0]) if document.selection else None
        self.heading.setText(noun(item).capitalize() + ", not placed yet" * (not item.placed) if item else "The plant")
        for field, label, editor in self._forms[subject].rows:
            label.setText(field.caption(plant.units))
            if field.key == "cell" and isinstance(editor, ChoiceEditor):
                editor.set_choices({"": "None (loose)", **{cell: cell for cell in plant.cells}})
            editor.show_value(getattr(item or (plant.floor if field.kind == "length" else plant), field.key))

    def _enter(self, field: Entry, value: object) -> None:
        document = self._document
        try:
            value = field.parsed(value, document.plant.units)
            if not document.selection:
                document.edit(f"Change {field.label.lower()}", self._plant_with(field, value))
            elif len(document.selection) > 1:
                changed = (editing.checked(machine, **{field.key: value}) for machine in self._machines())
                document.edit(f"Change {field.label.lower()}", document.plant.with_items(*changed))
            else:
                commands.change(document, document.selection[0], field.key, value)
        except ValueError as error:
            self._refresh()
            self.fault.setText(one_line(f"Not changed: {error}."))
            self.fault.show()
            self.ensureWidgetVisible(self.fault)
        else:
            self._refresh()

    def _plant_with(self, field: Entry, value: object) -> Plant:
        plant = self._document.plant
        if field.kind == "length":
            return editing.set_floor(plant, field.key, value)
        if field.key == "units":
            return plant if value == plant.units else editing.convert_units(plant, cast(Unit, value))
        editing.checked(Plant(floor=plant.floor), **{field.key: value})
        return plant.but(**{field.key: value})
