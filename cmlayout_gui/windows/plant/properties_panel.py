"""The properties of the selected item, or of the plant when nothing is selected."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar, cast

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from cmlayout_gui.document import commands
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import editing, placing, records, scenarios, shapes
from cmlayout_gui.model.edits.points import side_of, with_point_at
from cmlayout_gui.model.fields import About, Shown, fields_of
from cmlayout_gui.model.geometry import tidy
from cmlayout_gui.model.plant import (
    KINDS,
    LISTS,
    POINTS,
    SETTINGS,
    Cell,
    Item,
    Machine,
    PointName,
    is_department,
    noun,
)
from cmlayout_gui.model.text.wording import count, one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.handling.working_hours import HoursQuestion
from cmlayout_gui.windows.plant.markup_form import MarkupForm
from cmlayout_gui.windows.plant.property_form import CORNER, EXACT, SIDE, SIDE_KEYS, PropertyForm
from cmlayout_gui.windows.widgets.editors import ChoiceEditor, Editor, FormField, LineEditor, shown
from cmlayout_gui.windows.widgets.style import plain_label

_AXES = ("x", "y")
_IN_A_FORM = Shown.FORM | Shown.FOLDED
_SEVERAL_TIP = "For all the selected machines, and those of selected cells"
_SHAPE_TIP = "For the selected cells and departments, or else the selected machines"
_COLOUR = "plan_colour"
_TIPS = dict.fromkeys(shapes.SHAPE, _SHAPE_TIP) | {_COLOUR: "For the selected cells and machines"}
_OF_A_DEPARTMENT = ("id", "name", "area", "max_aspect", "min_side", *shapes.SIDES, "x", "y", "resizable", "locked")
_Shaped = TypeVar("_Shaped", bound=Cell | Machine)


def _led_by(keys: Collection[str], fields: Sequence[About], fold_rest: bool) -> list[About]:
    """Put the fields with these keys first, and unfold them. With `fold_rest`, all the others are folded away."""
    first = [replace(field, shown=Shown.FORM) for key in keys for field in fields if field.key == key]
    return first + [replace(f, shown=Shown.FOLDED) if fold_rest else f for f in fields if f.key not in keys]


def _without_points(fields: Sequence[About]) -> list[About]:
    return [field for field in fields if field.key not in POINTS]


_SEVERAL = [
    replace(field, tip=f"{_TIPS.get(field.key, _SEVERAL_TIP)}.\n{field.tip}")
    for field in fields_of(Machine, Shown.SEVERAL)
]
_SIDES = [field for field in fields_of(Machine) if field.key in shapes.SIDES]
_WITH_CELLS = [replace(f, label="Solver may resize the cells") if f.key == "resizable" else f for f in _SEVERAL]
FORMS: dict[str, Sequence[About]] = {
    "plant": [field for field in SETTINGS if field.shown & _IN_A_FORM],
    **{kind: fields_of(LISTS[kind].holds, _IN_A_FORM) for kind in KINDS},
    "department": _led_by(
        (*_OF_A_DEPARTMENT, _COLOUR), _without_points(fields_of(Machine, _IN_A_FORM)), fold_rest=True
    ),
    "several": _SEVERAL,
    "several placeholders": _led_by(shapes.SIDES, [*_SIDES, *_SEVERAL], fold_rest=False),
    "several with cells": _led_by(["resizable"], _WITH_CELLS, fold_rest=False),
    "several departments": _led_by((*shapes.LIMITS, "resizable", _COLOUR), _without_points(_SEVERAL), fold_rest=True),
}
"""The fields of the form for each subject: the plant, one item of some kind, or a selection of several."""


class PropertiesPanel(QScrollArea):
    """Shows the form that suits the selection, and turns what is entered in it into edits."""

    cart_needed = Signal()
    period_changed = Signal(str)
    """The user has changed the plant's period. The signal carries the old one."""

    def __init__(self, document: Document) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._document = document
        self._items: list[Item] = []  # These are the selected items as they were when the whole form was last filled.
        self._corner = placing.CENTRE
        self.setFrameShape(self.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.heading = plain_label(style="hint", wrap=True)
        self.fault = plain_label(style="fault", wrap=True)
        self._forms: dict[str, PropertyForm] = {}
        self.markup = MarkupForm(document)
        body = QWidget()
        self._layout = QVBoxLayout(body)
        self.setWidget(body)
        for widget in (self.heading, self.fault, self.markup):
            self._layout.addWidget(widget)
        self._layout.addStretch()
        self.form_for("plant")
        document.changed.connect(self._follow)
        for signal in (document.edited, document.selection_changed, document.busy_changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def form(self) -> PropertyForm:
        return self.form_for(self._subject())

    def form_for(self, subject: str) -> PropertyForm:
        """Return the form for a subject, and build it if it is needed for the first time.

        Building all the forms at once took a third of the time that the window needed to open.
        """
        if subject not in self._forms:
            form = PropertyForm(FORMS[subject])
            for key, editor in form.editors.items():
                editor.entered.connect(partial(self._enter, FormField.of(form.fields[key])))
            form.hide()
            self._layout.insertWidget(self._layout.indexOf(self.markup), form)
            if self._forms:
                # Tab would reach new widgets last in the whole window, so put them right after the first form's.
                first_form = self._forms["plant"]
                for earlier, later in pairwise([first_form.tab_stops[-1], *form.tab_stops]):
                    QWidget.setTabOrder(earlier, later)
            self._forms[subject] = form
        return self._forms[subject]

    def editor(self, key: str) -> Editor:
        return self.form.editors[key]

    def _machines(self) -> list[Machine]:
        """Return the selected machines, and those of the selected cells."""
        chosen = set(self._document.selection)
        cells = {ref.id for ref in chosen if ref.kind == "cells"}
        return [m for m in self._document.shown.machines.values() if m.cell in cells or m.ref in chosen]

    def _subject(self) -> str:
        """Return the key in `FORMS` of the form that suits the selection."""
        if not (items := self._document.selected):
            return "plant"
        if all(map(is_department, items)):
            return "department" if len(items) == 1 else "several departments"
        if len(items) == 1:
            return items[0].list_name
        if all(item.made_up and not is_department(item) for item in items):
            return "several placeholders"
        return "several with cells" if any(isinstance(item, Cell) for item in items) else "several"

    def _coloured(self) -> list[Cell | Machine]:
        return [item for item in self._document.selected if isinstance(item, Cell | Machine)]

    def _shaped(self) -> list[Cell | Machine]:
        """Return the items that the fields of shape apply to: the selected cells and departments, or else the machines.

        Machines are left out of a mixed selection, or an area typed after Select All would make a department of each.
        """
        items = self._coloured()
        return [item for item in items if isinstance(item, Cell) or item.area] or items

    def _follow(self) -> None:
        """Follow a change on the canvas.

        If the items have only moved, as in a drag, update only x and y, to save time.
        """
        document = self._document
        items = self._document.selected
        alike = len(items) == len(self._items) > 0 and all(map(_at_most_moved, self._items, items))
        if document.busy or document.view.proposing or not alike:
            self._refresh()
            return
        for key in self.form.editors.keys() & _AXES:
            self.editor(key).show_value(self._coordinate(items[0], key))

    def _offset(self, item: Item, key: str) -> float:
        return placing.offset_of(item, self._corner)[_AXES.index(key)]

    def _coordinate(self, item: Item, key: str) -> float | None:
        """Return the item's x or y at the point chosen under "Position of", or None if it is not placed."""
        return tidy(getattr(item, key) + self._offset(item, key)) if item.placed else None

    def _values(self, items: Sequence[Item], key: str) -> set[object]:
        """Return the distinct values that these items have in a field."""
        if key == CORNER:
            return {self._corner}
        if key in _AXES:
            return {self._coordinate(item, key) for item in items}
        if key not in SIDE_KEYS:
            return {getattr(item, key) for item in items}
        machines = (item for item in items if isinstance(item, Machine) and not item.resizable)
        return {side_of(machine, cast(PointName, key.removesuffix(SIDE))) or EXACT for machine in machines}

    def _refresh(self) -> None:
        self._items = self._document.selected
        document = self._document
        subject = self._subject()
        plant = document.shown
        self.fault.hide()
        current_form = self.form_for(subject)
        for form in self._forms.values():
            form.setVisible(form is current_form and not self.markup.applies)
        self.heading.setVisible(not self.markup.applies)
        self.markup.refresh()
        current_form.setEnabled(not document.busy)
        several = len(document.selection) > 1
        shaped = self._shaped()
        items: Sequence[Item] = self._machines() if several else document.selected
        if several:
            self.heading.setText(f"{count(len(document.selection), 'item')}. The Arrange menu lines them up.")
        elif items:
            self.heading.setText(noun(items[0]).capitalize() + ("" if items[0].placed else ", not placed yet"))
        else:
            self.heading.setText("The plant")
        if marks := {key for item in items for key in item.made_up}:
            self.heading.setText(f"{self.heading.text().partition('.')[0]}. A value with ? is a placeholder.")
        self.form.label_for(plant)
        for key, editor in self.form.editors.items():
            field = self.form.fields[key]
            if field.refers and isinstance(editor, ChoiceEditor):
                editor.set_choices({**(field.choices or {}), **{name: name for name in getattr(plant, field.refers)}})
            owners = shaped if key in shapes.SHAPE else items
            if key == _COLOUR:
                owners = self._coloured()
            values = {plant.setting(key)} if subject == "plant" else self._values(owners, key)
            if isinstance(editor, LineEditor):
                editor.setPlaceholderText("Various" if len(values) > 1 else _when_empty(items, key))
            editor.setEnabled(bool(values))
            if key in marks and len(values) == 1 and isinstance(editor, LineEditor):
                editor.setPlaceholderText(f"{shown(values.pop())} ?")
            editor.show_value(values.pop() if len(values) == 1 else None)

    def _change_all(self, items: Sequence[_Shaped], label: str, change: Callable[[_Shaped], Item]) -> None:
        """Change each item, all in one undo step. If one is refused, none changes, and the ValueError names it."""
        changed = []
        for item in items:
            try:
                changed.append(change(item))
            except ValueError as error:
                raise ValueError(f"{item.id}: {error}") from None
        self._document.edit(f"Change {label.lower()}", self._document.plant.with_items(*changed))

    def _change(self, field: FormField, value: Any) -> None:
        """Apply a field's new value to the selection, or to the plant. Raises ValueError if the value is refused."""
        document = self._document
        point = cast(PointName, field.key.removesuffix(SIDE))
        if field.key == CORNER:
            self._corner = value
        elif field.key in SIDE_KEYS and value == EXACT:
            self.form.more.setChecked(True)
            self.editor(point).setFocus()
            QTimer.singleShot(0, self, partial(self.ensureWidgetVisible, self.editor(point)))
        elif field.key in SIDE_KEYS:
            self._change_all(self._machines(), field.label, lambda machine: with_point_at(machine, point, value))
        elif field.key == _COLOUR:
            document.edit("Change colour", scenarios.coloured(document.plant, self._coloured(), value))
        elif field.key in shapes.SHAPE:
            change = partial(shapes.changed, field=field.key, value=value, plant=document.plant)
            self._change_all(self._shaped(), field.label, change)
        elif (field.key, value, document.plant.passage) == ("objective", "travel", None):
            self.cart_needed.emit()
        elif not document.selection:
            period = document.plant.period
            document.edit(f"Change {field.label.lower()}", records.set_setting(document.plant, field.key, value))
            if document.plant.period != period:
                self.period_changed.emit(period)
        elif len(document.selection) > 1:
            self._change_all(self._machines(), field.label, lambda m: editing.checked(m, **{field.key: value}))
        else:
            if field.key in _AXES:
                value = tidy(value - self._offset(document.selected[0], field.key))
            commands.change(document, document.selection[0], field.key, value, self._corner)

    def _enter(self, field: FormField, value: object) -> None:
        try:
            self._change(field, field.parsed(value, self._document.plant.units))
        except ValueError as error:
            self._refresh()
            self.fault.setText(one_line(f"Not changed: {error}."))
            self.fault.show()
            self.ensureWidgetVisible(self.fault)
        else:
            self._refresh()


def _at_most_moved(old: Item, new: Item) -> bool:
    """Return whether an item is placed, and is unchanged apart from its position."""
    return old.placed and new.placed and vars(old) | {"x": new.x, "y": new.y} == vars(new)


def _when_empty(items: Sequence[Item], key: str) -> str:
    """Return the hint for an empty field, which says what applies while it has no value."""
    if key == "passage":
        return "Access is not checked"
    if key in shapes.LIMITS:
        return "No limit"
    machines = [item for item in items if isinstance(item, Machine)]
    usual: set[object] = set()
    if key.startswith("clearance_"):
        usual = {machine.clearance for machine in machines}
    elif key in POINTS:
        usual = {(0.0, -machine.width / 2) for machine in machines}
    return shown(usual.pop()) if len(usual) == 1 else ""


def register(context: Context) -> None:
    panel = PropertiesPanel(context.document)
    context.panels.add("right", "Properties", panel)
    panel.cart_needed.connect(context.actions["cart"].trigger)
    panel.period_changed.connect(partial(HoursQuestion.ask, HoursQuestion(context)))
