import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QApplication

from cmlayout_gui.model.edits.filling import entered
from cmlayout_gui.storage.project.project_file import read_project
from cmlayout_gui.windows.project.import_dialog import ImportDialog
from tests.plants import ROOT, plant
from tests.windows.tables.sheets import WORKS, go_to, open_works, paste


@pytest.fixture(autouse=True)
def works(user):
    open_works(user)


def figures(user):
    return [(part.id, part.demand, part.batch) for part in user.plant.parts.values()]


def test_a_block_lands_at_the_current_cell_and_adds_rows_in_one_step(user):
    go_to(user, user.parts, 2, "demand")
    paste(user, "1.200,5\t2,5\r\n3.000\t\r\n\t\r\n")
    assert figures(user) == [("P1", 10, None), ("P2", 20, None), ("P3", 1200.5, 2.5), ("Part 1", 3000, None)]
    assert user.window.notice.label.text() == 'Pasted 2 parts, 1 new. "3.000" was read as 3000.'
    assert user.parts.view.selected_rows() == [2, 3]
    user.keys("Ctrl+Z")
    assert user.plant == WORKS


def test_headings_choose_the_columns_and_their_units(user):
    go_to(user, user.machines, 4, "name")
    paste(user, "Work centre\tWidth (mm)\tLength\tOwner\nMill\t1.500\t2.400\tAnn\nOven\t\t\t\n")
    mill, oven = user.plant.machines["Mill"], user.plant.machines["Oven"]
    assert (mill.length, mill.width, mill.made_up, oven.made_up) == (2.4, 1.5, (), ("length", "width"))
    assert 'Left out: "Owner".' in user.window.notice.label.text()


def test_a_sorted_list_goes_to_the_rows_of_its_ids(user):
    go_to(user, user.parts, 0, "id")
    paste(user, "P3\t3\nNew\t4\nP1\t1\n")
    assert figures(user) == [("P1", 1, None), ("P2", 20, None), ("P3", 3, None), ("New", 4, None)]


def test_routes_follow_pasted_ids(user):
    go_to(user, user.machines, 0, "id")
    paste(user, "B\nC\n")
    assert (list(user.plant.machines), user.plant.parts["P1"].route) == (["B", "C", "L2", "G"], ("B", "Lathe"))
    assert "2 renamed" in user.window.notice.label.text()


def test_a_last_row_of_totals_is_left_out_unless_a_part_is_called_so(user):
    go_to(user, user.parts, 3, "id")
    paste(user, "A\t1\nB\t2\nTotal\t3\n\t\n")
    assert list(user.plant.parts)[3:] == ["A", "B"]
    assert 'The last row, "Total", was left out.' in user.window.notice.label.text()
    for block in ("Total\t9\n", "A\t1\nB\t2\nTotal\t3\n"):
        go_to(user, user.parts, 5, "id")
        paste(user, block)
    assert figures(user)[5:] == [("Total", 3, None)]


def test_one_column_may_have_a_heading_too(user):
    go_to(user, user.parts, 3, "id")
    paste(user, "Part No.\nHub\n")
    assert list(user.plant.parts) == ["P1", "P2", "P3", "Hub"]


def test_cutting_moves_values_and_leaves_rows(user):
    go_to(user, user.machines, 0, "name")
    user.keys("Ctrl+X", "Down", "Ctrl+V", "Shift+Space", "Ctrl+X")
    assert [machine.name for machine in user.plant.machines.values()] == ["", "Band saw", "", "Gauge"]
    assert "not cut" in user.machines.fault.text()


def test_one_value_fills_the_selection(user):
    go_to(user, user.parts, 0, "demand")
    user.keys("Shift+Down", "Shift+Right")
    paste(user, "5\r\n")
    assert (figures(user), user.steps) == ([("P1", 5, 5), ("P2", 5, 5), ("P3", 30, None)], 1)


def test_a_block_goes_into_an_empty_table_and_past_an_open_editor(user):
    user.document.open(plant(), None)
    user.reveal(user.parts)
    user.parts.view.setFocus()
    paste(user, "A\t1\n")
    user.keys("Down", "F2")
    paste(user, "B\t2\n")
    assert figures(user) == [("A", 1, None), ("B", 2, None)]


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("demand", "1\n2\nmany\n", 'Row 3 of the block, Demand: "many" is not a number'),
        ("demand", "Demand\tBatch\n1\t2\n3\t0\n", "Row 3 of the block, Batch: it must be at least 1e-09, not 0"),
        ("demand", "1\n200¹\n", 'Row 2 of the block, Demand: "200¹" is not a number'),
        ("demand", "1\n\n3\n", "Row 2 of the block, Demand: it cannot be empty"),
        ("id", "X\t1\nX\t2\n", 'Row 2 of the block, Part: another part is called "X"'),
        ("id", "P2\t1\nP2\t2\n", 'Row 2 of the block, Part: another part is called "P2"'),
        ("route", "g > s1\nS1 > Oven\n", 'Row 2 of the block, Route: there is no machine or type "Oven"'),
        ("route", "G\t1\n", "The block has 2 columns, and from Route on the table has 1"),
        ("id", "Part\tDemand per month\nA\t5\n", 'The column "Demand per month" asks for a conversion'),
        ("id", "A;1\nB;2\n", "Its cells seem to be parted by commas or semicolons, and not by tabs"),
    ],
)
def test_a_bad_block_is_explained_and_changes_nothing(user, key, text, cause):
    go_to(user, user.parts, 0, key)
    paste(user, text)
    assert (user.parts.fault.text(), user.steps) == (f"Nothing was pasted. {cause}", 0)


def test_a_number_that_could_mean_two_things_is_asked_about(user):
    go_to(user, user.parts, 0, "demand")
    paste(user, "1,234\n5,678\n")
    assert ([button.text() for button in user.parts.offers], user.steps) == (["1234", "1.234"], 0)
    user.keys("Return")
    assert (figures(user)[:2], user.parts.view.hasFocus()) == ([("P1", 1234, None), ("P2", 5678, None)], True)


def test_another_kind_of_table_is_offered_to_the_import(user):
    go_to(user, user.parts, 0, "id")
    paste(user, "Machine\tLength\tWidth\nMill\t3\t2\n")
    opened = []
    user.will_answer(lambda dialog: opened.append(type(dialog)))
    user.parts.offers[0].click()
    assert (opened, "Mill" in user.plant.machines) == ([ImportDialog], True)


def test_the_edit_menu_works_on_the_table_that_has_the_focus(user):
    go_to(user, user.parts, 0, "demand")
    user.window.commands.refresh()
    user.window.commands["copy"].trigger()
    user.keys("Down")
    user.window.commands["paste"].trigger()
    assert figures(user)[1] == ("P2", 10, None)


def test_a_copy_has_the_users_decimal_mark_and_keeps_text_as_text(user, monkeypatch):
    monkeypatch.setattr(QLocale, "system", lambda: QLocale("de_DE"))
    user.document.open(entered(WORKS, "parts", {0: {"id": "=1+1", "demand": 1.125}, 1: {"id": "0710"}}), None)
    go_to(user, user.parts, 0, "id")
    user.keys("Shift+Down", "Shift+Right", "Ctrl+C")
    data = QApplication.clipboard().mimeData()
    assert data.text() == '="=1+1"\t1,125\n0710\t20\n'
    assert (data.html().count("mso-number-format"), "<td>1,125</td>" in data.html()) == (2, True)
    open_works(user)
    go_to(user, user.parts, 0, "id")
    user.keys("Ctrl+V")
    assert figures(user)[:2] == [("=1+1", 1.125, None), ("0710", 20, None)]


@pytest.mark.parametrize("example", ["job-shop", "furniture-blocks"])
def test_a_whole_table_pasted_back_changes_nothing(user, example):
    user.document.open(read_project(ROOT / "resources" / "examples" / f"{example}.json").plant, None)
    for panel in (user.parts, user.machines, user.flows):
        if panel.view.model().rows:
            go_to(user, panel, 0, panel.view.model().records.first_to_edit)
            user.keys("Ctrl+A", "Ctrl+C", "Ctrl+V")
            assert "taken as headings" in user.window.notice.label.text()
            assert (panel.fault.text(), user.steps) == ("", 0)
