"""A form of a record's fields: the common ones first, and the rest folded away."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLabel, QToolButton, QWidget

from cmlayout_gui.model.edits.placing import CENTRE
from cmlayout_gui.model.edits.points import SIDES
from cmlayout_gui.model.fields import About, Shown
from cmlayout_gui.model.plant import POINTS, Plant
from cmlayout_gui.windows.plant.colour_editor import ColourEditor
from cmlayout_gui.windows.widgets import layouts
from cmlayout_gui.windows.widgets.editors import Editor, FormField, described, editor_for
from cmlayout_gui.windows.widgets.style import plain_label

SIDE = "_side"
"""Ends the key of the editor that puts a point in the middle of a side."""
SIDE_KEYS = tuple(point + SIDE for point in POINTS)
EXACT = "exact"
_PLACES = {str(side): side.capitalize() for side in SIDES} | {EXACT: "An exact point…"}
_SIDE_TIP = "The side at which the cart stands. Left and right are as you face the machine's front."
_SHARED_ROWS = {"length": ("width", "Size"), "x": ("y", "x, y")}
"""A field with one of these keys shares its row. The value is the second field's key and the row's caption."""
CORNER = "corner"
"""The key of the editor that says which point of an item x and y are given for."""
_CORNERS = {
    CENTRE: "Centre",
    (-1, -1): "Bottom left",
    (1, -1): "Bottom right",
    (-1, 1): "Top left",
    (1, 1): "Top right",
}
_CORNER_TIP = "The point of the body that x and y are given for. It stays in place when you type a size."


def _with_choices(fields: Sequence[About]) -> list[About]:
    """Add the fields that a form has beyond the record's own.

    Each of a machine's points gets a choice of side, after the front clearance. Its exact offsets are folded away, as
    few users need them. Before x and y comes the choice of the corner that they are given for.
    """
    points = [field for field in fields if field.dimension == "point"]
    result = []
    for field in fields:
        if field.key == "x":
            result.append(About("Position of", "choice", _CORNER_TIP, _CORNERS, shown=field.shown, key=CORNER))
        result.append(replace(field, shown=Shown.FOLDED) if field in points else field)
        if field.key == "clearance_front":
            result += [
                About(f"{point.label} side", "choice", _SIDE_TIP, _PLACES, shown=Shown.FORM, key=point.key + SIDE)
                for point in points
            ]
    return result


def _editor(field: About) -> Editor:
    entry = FormField.of(field)
    return described(ColourEditor(), entry) if field.dimension == "colour" else editor_for(entry)


class PropertyForm(QWidget):
    """Lays out an editor for each field, with the folded ones behind a More button. Its owner fills and reads them."""

    def __init__(self, fields: Sequence[About]) -> None:
        super().__init__()
        self.fields = {field.key: field for field in _with_choices(fields)}
        self.editors: dict[str, Editor] = {}
        self.more = QToolButton(self, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setObjectName("fold")
        self.more.setText("More")
        self.more.setCheckable(True)
        self._rows: list[tuple[About, QWidget]] = []
        self._unused: set[str] = set()
        self._unit = ""
        self._layout = QFormLayout(self, verticalSpacing=3)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        folded = [field for field in self.fields.values() if Shown.FOLDED in field.shown]
        self._add([field for field in self.fields.values() if field not in folded])
        self._layout.addRow(self.more)
        self._layout.setRowVisible(self.more, bool(folded))
        self._add(folded)
        chain = [editor for key, editor in self.editors.items() if self.fields[key] not in folded]
        QWidget.setTabOrder(chain[-1], self.more)
        folded_editors = [editor for editor in self.editors.values() if editor not in chain]
        self.tab_stops: list[QWidget] = [*chain, self.more, *folded_editors]
        self.more.toggled.connect(self._fold)
        self._fold()

    def label_for(self, plant: Plant) -> None:
        """Put the plant's unit in the labels, and hide the choices of vehicle if the plant has no vehicles."""
        if plant.units != self._unit:
            self._unit = plant.units
            for field, row in self._rows:
                label = self._layout.labelForField(row)
                if isinstance(label, QLabel):
                    label.setText(FormField.of(field).caption(plant.units))
        unused = {key for key, field in self.fields.items() if field.refers == "vehicles" and not plant.vehicles}
        if unused != self._unused:
            self._unused = unused
            self._fold()

    def _add(self, fields: Sequence[About]) -> None:
        for field in fields:
            if field.key in self.editors:
                continue
            second, caption = _SHARED_ROWS.get(field.key, ("", ""))
            editors = {each.key: _editor(each) for each in (field, self.fields.get(second)) if each}
            row = QWidget(self)
            layouts.row(*editors.values(), on=row, margins=layouts.FLUSH)
            self.editors |= editors
            if field.dimension == "switch":
                self._layout.addRow(row)
            else:
                self._layout.addRow(plain_label(), row)
            if second:
                field = replace(field, label="Floor" if field.label.startswith("Floor") else caption)
            self._rows.append((field, row))

    def _fold(self) -> None:
        self.more.setArrowType(Qt.ArrowType.DownArrow if self.more.isChecked() else Qt.ArrowType.RightArrow)
        for field, row in self._rows:
            wanted = self.more.isChecked() or Shown.FOLDED not in field.shown
            self._layout.setRowVisible(row, wanted and field.key not in self._unused)
