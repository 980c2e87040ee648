"""Every declared field reaches every place that follows from its declaration."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from cmlayout_gui.document.document import Document
from cmlayout_gui.model.change import Change
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.edits.records import set_setting
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.fields import Shown, fields_of
from cmlayout_gui.model.plant import KINDS, LISTS, SETTINGS, Floor, Record
from cmlayout_gui.storage.project.project_file import json_schema, plant_from
from cmlayout_gui.storage.tables.assembling.assembly import Options, assemble
from cmlayout_gui.storage.tables.sources import open_tables
from cmlayout_gui.storage.tables.workbook_writer import workbook_bytes
from cmlayout_gui.windows.plant.properties_panel import PropertiesPanel
from cmlayout_gui.windows.tables.record_kinds import CellTable, FlowTable, MachineTable, PartTable
from cmlayout_gui.windows.tables.record_panel import RecordPanel
from tests.plants import as_json, box, flow, plant

START = plant(
    (40, 30),
    [box("First", 2, 1, 5, 5, area=2), box("A", 2, 1, 9, 5), box("B", 2, 1, 9, 9), box("Other", 2, 1, 5, 9)],
    aisles=[box("Lane", 20, 2, 20, 20)],
    obstacles=[box("Pit", 2, 2, 30, 5)],
    cells=[box("Cell", 12, 12, 8, 8)],
    parts=[{"id": "P", "demand": 10, "route": ["A", "B"]}],
    flows=[flow("B", "A", 4)],
    version=2,
    areas=[box("Bay", 4, 4, 30, 20)],
    rules=[{"id": "Noise", "kind": "apart", "item": "A", "other": "B"}],
    vehicles=[{"id": "Truck"}],
)
TABLES = {"machines": MachineTable, "cells": CellTable, "parts": PartTable, "flows": FlowTable}
FIELDS = [("plant", field) for field in SETTINGS]
NOT_IN_TABLES = ("scenarios", "notes", "dimensions")
FIELDS += [(key, field) for key in LISTS if key not in NOT_IN_TABLES for field in fields_of(LISTS[key].holds)]


def each(wanted=lambda owner, field: True):
    cases = [pytest.param(owner, field, id=f"{owner}.{field.key}") for owner, field in FIELDS if wanted(owner, field)]
    return pytest.mark.parametrize(("owner", "field"), cases)


def value_of(subject, owner, field):
    return subject.setting(field.key) if owner == "plant" else getattr(next(iter(subject.records(owner))), field.key)


def sample(owner, field):
    """A good value that the plant does not have yet."""
    if field.key == "outline_path":
        return "M0 0 1000 0 500 1000"
    if field.dimension == "colour":
        return "#0072b2"
    choices = getattr(START, field.refers) if field.refers else field.choices
    if field.dimension == "marks":
        return {"machines": ("length",), "parts": ("demand",), "flows": ("amount",)}[owner]
    if choices:
        return next(choice for choice in choices if choice != value_of(START, owner, field))
    return (
        7.0
        if field.numeric
        else {"switch": True, "route": ("B", "Other"), "text": "Other", "point": (0.5, -0.25)}[field.dimension]
    )


def changed(owner, field):
    value = "Renamed" if field.key == "id" else sample(owner, field)
    if owner == "plant":
        return set_setting(START, field.key, value), value
    first, *rest = START.records(owner)
    return START.with_records(owner, [first.checked(**{field.key: value}), *rest]), value


def typed(field, value):
    if field.dimension == "point":
        return "; ".join(map(str, value))
    return " > ".join(value) if field.dimension == "route" else str(value)


@pytest.fixture
def document(qapp):
    document = Document()
    document.open(START, None)
    yield document
    document.shut_down()


@each()
def test_it_is_saved_and_in_the_schema(owner, field):
    subject, value = changed(owner, field)
    opened, warnings = plant_from(as_json(subject))
    assert (value_of(opened, owner, field), warnings) == (value, [])
    record = LISTS[owner].holds if owner != "plant" else Floor if field.key in Floor.model_fields else None
    assert field.file_key in (json_schema()["$defs"][record.__name__] if record else json_schema())["properties"]


@each()
def test_it_comes_back_from_a_workbook(owner, field, tmp_path):
    subject, value = changed(owner, field)
    (path := tmp_path / "plant.xlsx").write_bytes(workbook_bytes(Assessment(subject)))
    tables, faults = open_tables([path])
    assert value_of(assemble(tables, Options(), faults).plant, owner, field) == value


@each(lambda owner, field: field.numeric)
def test_it_follows_a_change_of_unit(owner, field):
    subject, value = changed(owner, field)
    factor = {"length": 100, "speed": 100, "area": 10_000, "rate": 0.01}.get(field.dimension, 1)
    assert value_of(convert_units(subject, "cm"), owner, field) == pytest.approx(value * factor)


@each()
def test_a_change_of_it_is_noticed(owner, field):
    change = Change.between(START, changed(owner, field)[0])
    noticed = {"plant": change.settings, "rules": change.rules} | dict.fromkeys(KINDS, change.items)
    assert noticed.get(owner, change.traffic)


@each(lambda owner, field: owner in ("plant", *KINDS) and field.shown & (Shown.FORM | Shown.FOLDED))
def test_it_can_be_entered_in_properties(owner, field, document, qtbot):
    qtbot.addWidget(panel := PropertiesPanel(document))
    panel.show()
    document.select([] if owner == "plant" else [next(iter(START.records(owner))).ref])
    editor, value = panel.editor(field.key), changed(owner, field)[1]
    if Shown.FOLDED in field.shown:
        assert not editor.isVisible()
        more = panel.form.more
        QTest.keyClick(more, Qt.Key.Key_Space)
    assert (editor.isVisible(), editor.accessibleName(), editor.toolTip()) == (True, field.label, field.tip)
    if field.dimension == "switch":
        QTest.keyClick(editor, Qt.Key.Key_Space)
    elif field.choices or field.dimension == "colour":
        QTest.keyClick(editor, Qt.Key.Key_Home if editor.currentIndex() else Qt.Key.Key_Down)
    else:
        editor.selectAll()
        QTest.keyClicks(editor, typed(field, value))
        QTest.keyClick(editor, Qt.Key.Key_Return)
    assert value_of(document.plant, owner, field) == value


@each(lambda owner, field: owner in TABLES and Shown.TABLE in field.shown)
def test_it_can_be_entered_in_its_table(owner, field, document, qtbot):
    qtbot.addWidget(panel := RecordPanel(TABLES[owner](document)))
    document.open(START.but(name="Opened with the table in view"), None)
    model, value = panel.view.model(), changed(owner, field)[1]
    titles = [model.headerData(n, Qt.Orientation.Horizontal).split(" (m")[0] for n in range(model.columnCount())]
    entered = Qt.CheckState.Checked if field.dimension == "switch" else typed(field, value)
    assert model.setData(model.index(0, titles.index(field.title)), entered)
    assert value_of(document.plant, owner, field) == value


def test_a_field_without_a_declaration_is_refused():
    class Crane(Record):
        reach: float = 0.0

    with pytest.raises(TypeError, match=r"Crane\.reach"):
        fields_of(Crane)
