"""A choice of colour: automatic, one of a few, or any."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QColorDialog

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.plan import symbols
from cmlayout_gui.windows.widgets.editors import ChoiceEditor

_CUSTOM = "custom"
_SWATCHES = {"": "Automatic", **theme.SWATCHES}


def swatch(shades: theme.Shades, cell: bool) -> QIcon:
    """Return an icon that shows these shades as a box, which is larger for a cell than for a machine."""
    pixmap = QPixmap(32, 32)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        box = pixmap.rect().toRectF().adjusted(*((3, 4, -3, -4) if cell else (6, 9, -6, -9)))
        symbols.filled(painter, box, shades.machine, shades.line, 2)
    return QIcon(pixmap)


class ColourEditor(ChoiceEditor):
    """A drop-down list of colours, whose last entry opens a colour dialog.

    The value "" stands for the automatic colour, and None for a selection with various colours.
    """

    def __init__(self) -> None:
        super().__init__()
        self._colour: str | None = ""
        self.setPlaceholderText("Various")
        self.setMaxVisibleItems(len(_SWATCHES) + 2)
        self.show_value("")

    def show_value(self, value: object) -> None:
        self._colour = colour = None if value is None else str(value)
        own = {colour: colour} if colour and colour not in _SWATCHES else {}
        choices = {**_SWATCHES, **own, _CUSTOM: "Custom…"}
        if list(choices) != list(self._choices):
            self.set_choices(choices)
            self.recolour()
        super().show_value(value)

    def recolour(self) -> None:
        for row, colour in enumerate(self._choices):
            if colour not in ("", _CUSTOM):
                self.setItemIcon(row, swatch(theme.shades(str(colour)), cell=True))

    def _choose(self, position: int) -> None:
        if self.value() != _CUSTOM:
            super()._choose(position)
            return
        colour = QColorDialog.getColor(QColor(self._colour or theme.HUES[0]), self, "Colour")
        if colour.isValid():
            self.entered.emit(colour.name())
        else:
            self.show_value(self._colour)
