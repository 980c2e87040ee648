import subprocess
import sys

from tests.plants import ROOT

COPYING = """
from PySide6.QtCore import QMimeData
from cmlayout_gui.canvas.look.application import application

clipboard = application(windows=True).clipboard()
(data := QMimeData()).setText("Saw")
clipboard.setMimeData(data)
"""


def test_the_process_ends_cleanly_with_something_on_the_clipboard():
    assert subprocess.run([sys.executable, "-c", COPYING], cwd=ROOT, check=False).returncode == 0
