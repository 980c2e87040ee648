import sys
from types import SimpleNamespace

import platformdirs
import pytest
from PySide6.QtGui import QFontDatabase, QFontInfo, QFontMetrics

from cmlayout_gui.storage import user_files
from cmlayout_gui.windows.shell import switching
from cmlayout_gui.windows.shell.main_window import MainWindow
from cmlayout_gui.windows.widgets import actions


def test_there_is_a_font_off_screen(qapp):
    assert QFontInfo(qapp.font()).family() in QFontDatabase.families()
    assert QFontMetrics(qapp.font()).inFontUcs4(ord("Ł"))


@pytest.mark.parametrize(("system", "key"), [("darwin", "Alt+F5"), ("win32", "Ctrl+F5")])
def test_a_mac_leaves_command_f5_to_voiceover(qtbot, monkeypatch, system, key):
    monkeypatch.setattr(actions, "sys", SimpleNamespace(platform=system))
    qtbot.addWidget(window := MainWindow())
    assert [sequence.toString() for sequence in window.commands["selection"].shortcuts()] == [key]


def test_on_windows_threads_switch_after_a_whole_millisecond_of_a_clock_that_has_them(monkeypatch):
    ticks, intervals = [], []
    if sys.platform != "win32":
        windll = SimpleNamespace(winmm=SimpleNamespace(timeBeginPeriod=ticks.append))
        monkeypatch.setattr(switching, "ctypes", SimpleNamespace(windll=windll))
    monkeypatch.setattr(switching, "sys", SimpleNamespace(platform="win32", setswitchinterval=intervals.append))
    switching.switch_threads_sooner()
    assert [int(1e6 * seconds) // 1000 for seconds in intervals] == [1]
    assert sys.platform == "win32" or ticks == [1]


def test_a_bundle_that_is_double_clicked_does_not_offer_to_save_into_itself(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(user_files, "sys", SimpleNamespace(frozen=True, executable=str(tmp_path / "cmlayout.exe")))
    for start, offered in ((tmp_path, platformdirs.user_documents_path()), (tmp_path.parent, tmp_path.parent)):
        monkeypatch.chdir(start)
        qtbot.addWidget(window := MainWindow())
        assert window.document.folder == offered
