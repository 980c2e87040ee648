from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTabBar

from cmlayout_gui.model.plant import Ref
from cmlayout_gui.storage.bundled import TEMPLATES
from cmlayout_gui.windows.project.import_dialog import ImportDialog


def test_a_machine_is_found_moved_and_edited_without_the_mouse(shop):
    shop.keys("Ctrl+F", *"gauge", "Return", "R", "Alt+Return")
    assert QApplication.focusWidget() is shop.properties.editor("id")
    shop.keys("Tab", *"cmm", "Return", "Esc", "Right")
    gauge = shop.plant.machines["Gauge"]
    assert (gauge.name, gauge.rotation, gauge.x > 6) == ("cmm", 90, True)


def test_f8_goes_round_the_panels_and_escape_leads_back(shop):
    stops = []
    for _ in range(5):
        shop.keys("F8")
        stops.append(QApplication.focusWidget())
    assert (type(stops[0]), stops[1], stops[2]) == (QTabBar, shop.properties.editor("name"), shop.costs.view)
    assert (type(stops[3]), stops[4]) == (QTabBar, shop.canvas)
    shop.keys("Shift+F8")
    assert QApplication.focusWidget() is stops[3]
    shop.keys("Esc")
    assert shop.canvas.hasFocus()


def test_enter_in_the_tree_hands_the_arrows_to_the_plan(shop):
    shop.keys("F8", "Tab", "Tab", "Down", "Return", "Up")
    assert (shop.document.selection, shop.plant.machines["Saw"].y > 6) == ((Ref("machines", "Saw"),), True)


def test_tab_leads_through_the_columns_of_an_import_and_a_choice_keeps_the_focus(user, qtbot, tmp_path):
    dialog = ImportDialog(user.window, user.plant, tmp_path, True)
    dialog.add_files([path for path in TEMPLATES if path.stem == "machines"])
    dialog.show()
    dialog.activateWindow()
    qtbot.waitUntil(lambda: dialog.isActiveWindow() and dialog.imported is not None)
    dialog.preview.setFocus()
    stops = []
    for _ in range(60):
        stops.append(dialog.focusWidget())
        QTest.keyClick(dialog.windowHandle(), Qt.Key.Key_Tab)
    assert set(dialog.buttons.buttons()) <= set(stops)
    assert [stop.accessibleName() for stop in stops[:2]] == ["What column A is", "What column B is"]
    stops[1].setFocus()
    for _ in range(3):
        QTest.keyClick(dialog.windowHandle(), Qt.Key.Key_Backtab)
    assert dialog.focusWidget() is dialog.pane.headed
    stops[1].setFocus()
    QTest.keyClick(dialog.windowHandle(), Qt.Key.Key_Home)
    qtbot.waitUntil(lambda: dialog.focusWidget() is not stops[1])
    assert (dialog.focusWidget().accessibleName(), dialog.focusWidget().currentIndex()) == ("What column B is", 0)
    dialog.reject()
