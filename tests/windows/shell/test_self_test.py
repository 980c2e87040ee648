import pytest
from PySide6.QtCore import Qt

from cmlayout_gui.model.checks.assessment import check
from cmlayout_gui.windows.shell import self_test


def test_its_window_waits_for_the_first_compile_and_leaves_the_keyboard_alone(user, tmp_path, monkeypatch):
    window, shown = user.window, []
    window.hide()
    monkeypatch.setattr(self_test, "check", lambda plant: shown.append(window.isVisible()) or check(plant))

    def stop(_):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        self_test._try(window, tmp_path, stop)
    assert (shown, window.isVisible()) == ([False], True)
    assert window.testAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
