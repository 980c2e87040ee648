"""Ask which of a table's likely readings is meant, and show what each gives."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from cmlayout_gui.model.progress import Progress, within
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.tables.assembling.assembly import Options, assemble
from cmlayout_gui.storage.tables.log import TableError
from cmlayout_gui.storage.tables.recognising.table import Reading, Table
from cmlayout_gui.windows.project.plant_sketch import Sketch, SketchView
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.style import plain_label

_LONGEST_FAULT = 120
"""The reason why a reading fails is cut short after this many characters."""
_LETTERS_ACROSS = 110
"""The labels of all the readings share a line of this many characters."""


class ReadingOutcome(NamedTuple):
    """What one way of reading a table gives: a sketch of the plant, or else the reason why it fails."""

    reading: Reading
    sketch: Sketch | None
    words: str


def outcomes(tables: Sequence[Table], table: Table, options: Options, progress: Progress) -> list[ReadingOutcome]:
    """Try the import with each reading of the table's first doubt, and return what each gives.

    Any other table whose role is still in doubt is given its first reading.
    """
    found = []
    readings = table.doubts[0].readings
    for number, reading in enumerate(readings):
        trials = [each.copy() for each in tables]
        for trial, original in zip(trials, tables, strict=True):
            if original is table or (trial.doubts and not trial.role):
                trial.take(reading if original is table else trial.doubts[0].readings[0])
        try:
            own = within(progress, number / len(readings), (number + 1) / len(readings))
            sketch = Sketch.of(assemble(trials, options, (), own).plant)
            found.append(ReadingOutcome(reading, sketch, sketch.words))
        except TableError as error:
            fault = error.faults[0]
            found.append(
                ReadingOutcome(reading, None, fault if len(fault) < _LONGEST_FAULT else f"{fault[:_LONGEST_FAULT]}…")
            )
    return found


class ReadingQuestion(QFrame):
    """Asks about a table's first doubt, with a sketch, a description and a button for each reading."""

    answered = Signal(object)
    """The user has chosen a reading. The signal carries the table."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("offer")
        self.question = plain_label(style="figure", wrap=True)
        self._cards = QWidget()
        self.answers: list[QPushButton] = []
        self._layout = column(self.question, self._cards, on=self, margins=(8, 6, 8, 6))
        self.hide()

    def ask(self, table: Table | None, found: Sequence[ReadingOutcome]) -> None:
        self.setVisible(table is not None and bool(found))
        self._cards.hide()
        self._cards.deleteLater()
        self._cards = QWidget()
        self.answers = []
        self._layout.addWidget(self._cards)
        if table is None:
            return
        self.question.setText(one_line(f"{table.sheet.title}: {table.doubts[0].question}"))
        cards = row(on=self._cards, margins=FLUSH, spacing=12)
        for reading, sketch, words in found:
            lines = textwrap.wrap(one_line(reading.label), _LETTERS_ACROSS // len(found), max_lines=2, placeholder="…")
            answer = QPushButton("\n".join(lines).replace("&", "&&"), autoDefault=False)
            answer.setMinimumWidth(1)
            answer.clicked.connect(partial(self._take, table, reading), Qt.ConnectionType.QueuedConnection)
            now = (reading.role, reading.fields) == (table.role, table.fields)
            text = plain_label(one_line(f"As read now: {words}" if now else words), wrap=True)
            text.setAlignment(Qt.AlignmentFlag.AlignTop)
            text.setMinimumWidth(1)
            text.setFixedHeight(self.fontMetrics().lineSpacing() * max(2, len(found)) + 2)
            picture = SketchView("Refused")
            picture.setFixedHeight(104)
            picture.show_sketch(sketch)
            cards.addLayout(column(picture, text, answer, None, spacing=3), 1)
            self.answers.append(answer)

    def _take(self, table: Table, reading: Reading, _checked: bool = False) -> None:
        if any(reading in doubt.readings for doubt in table.doubts):
            table.take(reading)
            self.answered.emit(table)
