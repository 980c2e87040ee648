import subprocess
import sys

import pytest

from cmlayout_gui import save
from cmlayout_gui.windows.widgets.preferences import Preferences
from tests.plants import ROOT, box, plant

# The real command, whose window says what it shows, and then dies without tidying up.
START = """
import os, sys
from PySide6.QtWidgets import QApplication
from cmlayout_gui.canvas.look import application
from cmlayout_gui.cli import main

def report():
    print(next(w.document.path.name for w in QApplication.topLevelWidgets() if hasattr(w, "document")), flush=True)
    os._exit(0)

application.has_display = lambda: True
QApplication.exec = report
main(sys.argv[1:])
"""


def shown_at_start(*arguments):
    command = [sys.executable, "-c", START, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.strip()


@pytest.fixture
def mine(tmp_path):
    save(plant(machines=[box("A", 2, 2, 3, 3)]), path := tmp_path / "mine.json")
    return path


@pytest.mark.slow
def test_the_last_project_comes_back_even_after_a_crash(mine):
    assert [shown_at_start(mine), shown_at_start()] == ["mine.json", "mine.json"]


@pytest.mark.slow
@pytest.mark.parametrize("spoil", [lambda path: path.unlink(), lambda path: path.write_bytes(b"{")])
def test_one_that_is_gone_or_broken_gives_way_to_the_example(mine, spoil):
    Preferences().note_file(mine)
    spoil(mine)
    assert shown_at_start() == "job-shop.json"


def test_a_second_window_leaves_it_to_the_first(user, mine):
    user.window.files.open(mine)
    assert shown_at_start() == "job-shop.json"
    user.document.open(user.plant, None)
    assert shown_at_start() == "mine.json"
