"""The hall's drawing: its size, its scale, how strongly it shows, and its layers."""

import math

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QSlider,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from cmlayout_gui.canvas.plan.underlay import picture_of
from cmlayout_gui.document.commands import change_underlay
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.text.wording import one_line, size
from cmlayout_gui.storage.drawings.reading import scale_of
from cmlayout_gui.storage.drawings.units import UNITS
from cmlayout_gui.windows.building.building import BuildingActions
from cmlayout_gui.windows.building.proposal import HallProposalFrame
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.actions import Actions
from cmlayout_gui.windows.widgets.editors import ChoiceEditor, SwitchEditor
from cmlayout_gui.windows.widgets.style import plain_label

_NONE = "Put a DXF drawing or a picture of your hall under the plan, and draw the aisles and columns over it."
_DAMAGED = "This project's drawing is damaged, and cannot be shown. Load it again, or remove it."


class UnderlayPanel(QWidget):
    """The Drawing tab. It has the drawing's settings and tools, or a button to load a drawing if there is none."""

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document = document
        self._sliding = False
        self._hint = plain_label(style="hint", wrap=True)
        self.about = plain_label(wrap=True)
        self.unit = ChoiceEditor()
        self.locked = SwitchEditor()
        self.layers = QListWidget()
        self.proposal = HallProposalFrame(document)
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setMaximum(100)
        self.opacity.setSingleStep(5)
        self.locked.setText("Locked in place")
        self.locked.setToolTip("When it is not locked, a drag on empty floor moves it")
        for widget, name in ((self.unit, "The drawing's unit"), (self.opacity, "Opacity"), (self.layers, "Layers")):
            widget.setAccessibleName(name)
        empty = QWidget()
        full = QWidget()
        self._empty = QVBoxLayout(empty)
        self._form = QFormLayout(full, verticalSpacing=5)
        self._empty.addWidget(self._hint)
        self._form.addRow(self.about)
        self._form.addRow("Unit", self.unit)
        self._form.addRow(self.proposal)
        self._add_buttons(actions)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(empty)
        self._pages.addWidget(full)
        self.unit.entered.connect(self._set_unit)
        self.locked.entered.connect(self._set_locked)
        self.opacity.valueChanged.connect(self._set_opacity)
        self.opacity.sliderReleased.connect(self._end_slide)
        self.layers.itemChanged.connect(self._set_layers)
        document.edited.connect(self._refresh)
        document.busy_changed.connect(self._refresh)

    def _add_buttons(self, actions: Actions) -> None:
        def button(name: str, text: str) -> QPushButton:
            made = QPushButton(text)
            made.setToolTip(actions[name].statusTip())
            made.clicked.connect(actions[name].trigger)
            return made

        self._empty.addWidget(button("underlay", "Load a Drawing…"))
        self._empty.addStretch()
        self._finding = QHBoxLayout()
        by_hand = QHBoxLayout()
        self._finding.addWidget(button("find-hall", "Find the Hall"))
        self._finding.addWidget(button("pick-machines", "Pick Machines"))
        by_hand.addWidget(button("calibrate", "Calibrate…"))
        by_hand.addWidget(button("trace-floor", "Trace the Floor"))
        self._form.addRow(self._finding)
        self._form.addRow(by_hand)
        self._form.addRow("Opacity", self.opacity)
        self._form.addRow(self.locked)
        self._form.addRow(self.layers)
        self._form.addRow(button("remove-underlay", "Remove"))

    def search(self) -> None:
        if not self.proposal.search():
            self._document.remarked.emit("No other floor, and no further columns or outside corners, were found.")

    def _refresh(self) -> None:
        plant = self._document.plant
        underlay = plant.underlay
        picture = picture_of(plant.underlay)
        self.setEnabled(not self._document.busy)
        self._hint.setText(_DAMAGED if underlay else _NONE)
        self._pages.setCurrentIndex(picture is not None)
        if not (underlay and picture):
            return
        rect = picture.rect(underlay)
        self.about.setText(f"{one_line(underlay.name)}\n{size(rect.length, rect.width, plant.units)}")
        unit = next((u for u in UNITS if math.isclose(scale_of(u, plant.units), underlay.scale)), None)
        self.unit.set_choices(
            {**{key: each.label for key, each in UNITS.items()}, **({} if unit else {None: "Calibrated"})}
        )
        self.unit.show_value(unit)
        self.locked.show_value(underlay.locked)
        self._form.setRowVisible(self._finding, underlay.kind == "lines")
        for widget in (self.unit, self.layers):
            self._form.setRowVisible(widget, underlay.kind == "lines")
        with QSignalBlocker(self.opacity), QSignalBlocker(self.layers):
            self.opacity.setValue(round(100 * underlay.opacity))
            if [self.layers.item(row).text() for row in range(self.layers.count())] != list(picture.layers):
                self.layers.clear()
                for name in picture.layers:
                    QListWidgetItem(name, self.layers)
            for row, name in enumerate(picture.layers):
                self.layers.item(row).setCheckState(
                    Qt.CheckState.Unchecked if name in underlay.hidden_layers else Qt.CheckState.Checked
                )

    def _set_unit(self, unit: str | None) -> None:
        plant = self._document.plant
        underlay = plant.underlay
        if unit and underlay:
            factor = scale_of(unit, plant.units) / underlay.scale
            scaled = {key: getattr(underlay, key) * factor for key in ("scale", "x", "y")}
            change_underlay(self._document, "Scale the underlay", **scaled)
            self.proposal.search()

    def _set_locked(self, locked: bool) -> None:
        change_underlay(self._document, f"{'Lock' if locked else 'Unlock'} the underlay", locked=locked)

    def _set_opacity(self, percent: int) -> None:
        """Set the drawing's opacity. All the changes in one drag of the slider make a single undo step."""
        change_underlay(self._document, "Fade the underlay", self._sliding, opacity=percent / 100)
        self._sliding = self.opacity.isSliderDown()

    def _end_slide(self) -> None:
        self._sliding = False

    def _set_layers(self) -> None:
        items = map(self.layers.item, range(self.layers.count()))
        hidden = tuple(item.text() for item in items if item.checkState() == Qt.CheckState.Unchecked)
        change_underlay(self._document, "Switch a layer", hidden_layers=hidden)


def register(context: Context) -> None:
    panel = UnderlayPanel(context.document, context.actions)
    context.panels.add("left", "Drawing", panel)
    building = context.find(BuildingActions)
    for signal in (building.loaded, building.search_requested):
        signal.connect(lambda: context.panels.reveal(panel))
    building.loaded.connect(panel.proposal.search)
    building.search_requested.connect(panel.search)
