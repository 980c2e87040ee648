"""The import dialog's question about the hall's drawing, which gives the floor."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QPushButton, QWidget

from cmlayout_gui.model.plant import Unit
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.drawings.opening import CAD_SUFFIXES, read_drawing
from cmlayout_gui.storage.drawings.reading import DrawnFloor, ReadDrawing
from cmlayout_gui.storage.drawings.units import UNITS
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.editors import ChoiceEditor
from cmlayout_gui.windows.widgets.messages import ask


class DrawingRow(QWidget):
    """A button that chooses or removes the hall's drawing, beside a choice of the drawing's unit."""

    changed = Signal()

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.reading: ReadDrawing | None = None
        self._folder = folder
        self.button = QPushButton(autoDefault=False)
        self.unit = ChoiceEditor()
        self.unit.set_choices({key: unit.label for key, unit in UNITS.items()})
        self.unit.setAccessibleName("The drawing's unit")
        self.unit.setToolTip("The drawing's unit. The summary shows the size that results.")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.button, 1)
        row.addWidget(self.unit, 1)
        self.button.clicked.connect(self._choose_or_remove)
        self.unit.entered.connect(self.changed)
        self._show(None)

    def load(self, path: Path) -> None:
        try:
            if reading := in_background(self, "Reading the Drawing", partial(read_drawing, path)):
                self._show(reading)
        except FileError as error:
            ask(self, str(error))

    def site(self, units: Unit) -> DrawnFloor | None:
        """Return the floor that the drawing gives, or None without a drawing. Raises ValueError if it is unusable."""
        if not (reading := self.reading):
            return None
        given = "" if self.unit.value() == reading.verdict.unit else str(self.unit.value())
        try:
            return in_background(self, "Finding the Hall", lambda _: reading.site(units, given), finishes=True)
        except FileError as error:
            raise ValueError(str(error)) from None

    def _choose_or_remove(self) -> None:
        kinds = f"Drawings ({' '.join('*' + suffix for suffix in CAD_SUFFIXES)});;All files (*)"
        if self.reading:
            self._show(None)
        elif name := QFileDialog.getOpenFileName(self, "The Hall's Drawing", str(self._folder), kinds)[0]:
            self.load(Path(name))

    def _show(self, reading: ReadDrawing | None) -> None:
        self.reading = reading
        self.button.setText("Remove" if reading else "Choose a DXF…")
        self.button.setToolTip(
            f"Leave out {one_line(reading.name).replace('<', ' ')}"
            if reading
            else "It goes under the plan, and the floor becomes as large as the hall in it"
        )
        self.unit.setVisible(reading is not None)
        self.unit.show_value(reading and reading.verdict.unit)
        self.changed.emit()
