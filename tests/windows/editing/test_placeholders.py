import json

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from cmlayout_gui.analysis.comparison import Comparison
from cmlayout_gui.cli import main
from cmlayout_gui.model.checks.assessment import Assessment
from cmlayout_gui.model.edits import placing, shapes
from cmlayout_gui.model.edits.filling import entered
from cmlayout_gui.model.edits.units import convert_units
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.drawings.dxf_writer import dxf_bytes
from cmlayout_gui.storage.tables.assembling.assembly import Options, assemble
from cmlayout_gui.storage.tables.sources import open_tables
from cmlayout_gui.storage.tables.workbook_writer import workbook_bytes
from cmlayout_gui.windows.plant.properties_panel import PropertiesPanel
from tests.plants import as_json, box, plant

SIDES = ("length", "width")
MADE_UP = plant(
    (30, 20),
    [box("A", 2, 2, 5, 5, placeholders=SIDES), box("B", 2, 2, 15, 5, placeholders=SIDES), box("Real", 3, 1, 25, 5)],
    parts=[{"id": "P", "demand": 1, "route": ["A", "B"], "placeholders": ["demand"]}],
    version=2,
)
CAVEAT = "The cost rests on placeholders for the sizes of 2 machines and the demand of 1 part."


def sizes(subject):
    return [(m.length, m.width, m.placeholders) for m in subject.machines.values()]


def test_only_giving_the_value_clears_the_mark():
    ref = Ref("machines", "A")
    for kept in (placing.turn(MADE_UP, [ref]), placing.place(MADE_UP, ref, (9, 9)), convert_units(MADE_UP, "ft")):
        assert kept.machines["A"].placeholders == SIDES
    assert shapes.set_field(MADE_UP, ref, "length", 2.0).machines["A"].placeholders == ("width",)
    assert entered(MADE_UP, "parts", {0: {"demand": 1.0}}).parts["P"].placeholders == ()


def test_a_value_that_is_changed_in_the_workbook_is_no_placeholder(tmp_path):
    (path := tmp_path / "plant.xlsx").write_bytes(workbook_bytes(Assessment(MADE_UP)))
    tables, _ = open_tables([path])
    tables[0].sheet.rows[1][tables[0].column("length")] = 4.0
    assert sizes(assemble(tables, Options()).plant) == [(4, 2, ("width",)), (2, 2, SIDES), (3, 1, ())]


def test_costs_and_exports_say_so(tmp_path, capsys):
    (path := tmp_path / "plant.json").write_text(json.dumps(as_json(MADE_UP)))
    for flags in ([], ["--json"]):
        main(["check", str(path), *flags])
        assert CAVEAT in capsys.readouterr()[len(flags)]
    assert Comparison.of(MADE_UP, MADE_UP).cautions() == [CAVEAT]
    assert b"PLACEHOLDERS" in dxf_bytes(MADE_UP)


def test_all_are_filled_in_from_the_status_bar_in_one_step(user):
    user.document.open(MADE_UP, None)
    user.will_fill_in(length="4", width="1.5", demand="300")
    QTest.mouseClick(link := user.window.status.made_up, Qt.MouseButton.LeftButton)
    assert sizes(user.plant) == [(4, 1.5, ()), (4, 1.5, ()), (3, 1, ())]
    assert (user.plant.parts["P"].demand, user.steps, link.isVisible()) == (300, 1, False)
    assert as_json(user.plant)["version"] == 1


def test_they_are_selected_at_once_and_sized_in_properties(user):
    user.document.open(MADE_UP, None)
    user.window.commands["select-placeholders"].trigger()
    editor = user.window.findChild(PropertiesPanel).editor("length")
    assert (editor.text(), editor.placeholderText()) == ("", "2 ?")
    user.type(editor, "2")
    assert sizes(user.plant) == [(2, 2, ("width",)), (2, 2, ("width",)), (3, 1, ())]
