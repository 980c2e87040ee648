"""The real designer, editing, saving or solving until it is killed.

It prints each state's number once it holds. When solving, that is once the run has improved on the file.
"""

import itertools
import sys
import time
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from cmlayout_gui.windows.optimising.optimiser import Optimiser
from cmlayout_gui.windows.shell.launch import designer

path, activity = Path(sys.argv[1]), sys.argv[2]
numbers = itertools.count(1)

with designer() as window:

    def improve():
        before, optimiser = window.document.assessment.cost.direct, window.context.find(Optimiser)
        optimiser.choices = optimiser.choices.but(seconds=600)
        window.commands["optimise"].trigger()
        while not (best := window.run.control.best) or best.cost > 0.99 * before:
            assert window.run.running
            QApplication.processEvents()
            time.sleep(0.02)  # QTest.qWait would keep the GIL from the solver

    def step():
        number = next(numbers)
        window.document.edit("Rename", window.document.plant.but(name=str(number)))
        if activity == "saving":
            window.commands["save"].trigger()
        elif activity == "solving":
            improve()
        print(number, flush=True)

    window.files.open(path)
    window.show()
    step()
    timer = QTimer(window, interval=0 if activity == "saving" else 100)
    timer.timeout.connect(step)
    if activity != "solving":
        timer.start()
    QApplication.exec()
