import io

import ezdxf
import pytest
from PySide6.QtGui import QColor

from cmlayout_gui import export, load, save
from cmlayout_gui.canvas.look import theme
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.edits.copying import extract, insert
from cmlayout_gui.model.edits.scenarios import coloured
from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.drawings.dxf_writer import dxf_bytes
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.tables.assembling.assembly import Options, assemble
from cmlayout_gui.storage.tables.sources import open_tables
from tests.plants import as_json, box, plant

RED, CELL, A, B = "#e02d1b", Ref("cells", "C"), Ref("machines", "A"), Ref("machines", "B")
SHOP = plant(
    (30, 20), [box("A", 4, 4, 5, 5, cell="C"), box("B", 4, 4, 10, 5, cell="C")], cells=[box("C", 14, 10, 8, 6)]
)


def painted(user, place):
    return user.canvas.grab().toImage().pixelColor(user.pixel(place)).name()


def choose(user, refs, name):
    user.document.select(refs)
    user.choose(user.properties.editor("plan_colour"), name)


def test_a_cell_passes_its_colour_to_machines_without_one_and_undo_takes_it_back(user):
    user.document.open(SHOP, None)
    usual = painted(user, (4, 6.5))
    choose(user, [B], "Green")
    choose(user, [CELL], "Red")
    expected = [theme.shades(hue).machine.name() for hue in (RED, "#009e73")]
    assert [painted(user, (x, 6.5)) for x in (4, 9)] == expected
    assert (scenarios.is_as_opened(user.plant), as_json(user.plant)["version"]) == (True, 2)
    user.keys("Ctrl+Z")
    assert painted(user, (4, 6.5)) == usual


def test_several_take_a_custom_colour_at_once_and_go_back_to_automatic(user):
    user.document.open(scenarios.keep(SHOP, "First"), None)
    user.will_answer(lambda dialog: dialog.setCurrentColor(QColor("#123456")))
    choose(user, [CELL, A], "Custom")
    assert ([user.plant.item(ref).plan_colour for ref in (CELL, A, B)], user.steps) == (["#123456", "#123456", ""], 1)
    assert user.properties.editor("plan_colour").currentText() == "#123456"
    choose(user, [CELL, A, B], "Automatic")
    assert as_json(user.plant) == as_json(scenarios.keep(SHOP, "First"))


def test_no_colour_changes_during_a_drag(user):
    cells = [box(f"C{n}", 6, 6, 4 + 12 * (n % 5), 4 + 12 * (n // 5)) for n in range(10)]
    user.document.open(plant((70, 30), cells=cells), None)
    at_rest = dict(user.canvas.scene().shades)
    user.press((52, 16))
    user.move((10, 4))
    assert (user.document.shown.cells["C9"].x < 12, user.canvas.scene().shades) == (True, at_rest)
    user.release((10, 4))
    assert at_rest["C0"] == at_rest["C9"] != user.canvas.scene().shades["C9"]


def test_scenarios_and_copies_keep_a_colour_that_was_chosen_later():
    kept = scenarios.keep(SHOP, "With")
    loose = kept.with_items(*(m.but(cell="") for m in kept.machines.values())).but(cells={})
    both = kept.but(scenarios=scenarios.keep(loose, "Without").scenarios)
    subject = coloured(both, [both.item(CELL), both.item(A)], RED)
    for name in ("Without", "With"):
        subject = scenarios.restored(subject, subject.scenarios[name])
    subject, _ = insert(subject, extract(subject, [CELL]), (15, 0))
    assert [item.plan_colour for item in subject.items()] == [RED, RED, RED, "", RED, ""]


def test_exports_have_the_colour(qapp, tmp_path):
    subject = coloured(coloured(SHOP, [SHOP.item(CELL)], RED), [SHOP.item(B)], "#00FF7F")
    export(subject, tmp_path / "plan.svg")
    svg = (tmp_path / "plan.svg").read_text(encoding="utf-8")
    assert all(theme.shades(hue).machine.name() in svg for hue in (RED, "#00ff7f"))
    outlines = ezdxf.read(io.StringIO(dxf_bytes(subject).decode())).query('LWPOLYLINE[layer?"CELLS|MACHINES"]')
    assert [each.rgb for each in outlines] == [(224, 45, 27), (224, 45, 27), (0, 255, 127)]


def test_a_bad_colour_is_refused_with_its_place(tmp_path):
    save(coloured(SHOP, [SHOP.item(A)], RED), path := tmp_path / "shop.json")
    path.write_text(path.read_text(encoding="utf-8").replace(RED, "reddish"), encoding="utf-8")
    with pytest.raises(FileError, match=r"A.*such as #0072b2"):
        load(path)


def test_the_paint_in_a_machine_list_is_not_taken_for_the_plans_colour(tmp_path):
    (path := tmp_path / "machines.csv").write_text("Machine,Length,Width,Colour\nA,2,2,RAL 5010", encoding="utf-8")
    tables, faults = open_tables([path])
    assert assemble(tables, Options(), faults).plant.machines["A"].plan_colour == ""
