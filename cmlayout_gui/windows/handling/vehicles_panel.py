"""The plant's vehicles: which carries what, at what rate, and how many the layout needs."""

import html
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QPushButton, QWidget

from cmlayout_gui.analysis.fleet_change import FleetChange
from cmlayout_gui.document.background_analysis import BackgroundAnalysis
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.costs.fleet import fleet_headings
from cmlayout_gui.model.edits import records
from cmlayout_gui.model.plant import Plant, Vehicle
from cmlayout_gui.model.records.handling import INTER_VEHICLE, INTRA_VEHICLE
from cmlayout_gui.model.text.wording import count, one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.handling.vehicle_form import captions, with_new_vehicle, with_vehicle_changed
from cmlayout_gui.windows.widgets.editors import ChoiceEditor, shown
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel
from cmlayout_gui.windows.widgets.style import plain_label
from cmlayout_gui.windows.widgets.tables import LEFT, RIGHT, Index, Role, RowsModel, table_view

_NONE = "No vehicles yet. Add one with its hourly cost, to see money instead of distance, and how many you need."
_DEFAULTS = {"intra_vehicle": ("Within cells", INTRA_VEHICLE), "inter_vehicle": ("Otherwise", INTER_VEHICLE)}
_TIPS = (
    "",
    "For one trip over one unit of distance: hourly cost ÷ 60 ÷ speed × (1 + empty share)",
    "Each leg of a route is a trip",
    "The distance with a load: along the cart's ways if there is a passage, or else from centre to centre",
    "Driving loaded and empty, and loading",
    "Those hours ÷ the working hours of one vehicle",
)
"""The tooltip of each column's heading."""


class _VehicleRow(NamedTuple):
    texts: list[str]
    tip: str


class _FleetModel(RowsModel[_VehicleRow]):
    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role == Role.DisplayRole:
            return one_line(self.rows[index.row()].texts[index.column()])
        if role == Role.ToolTipRole:
            return self.rows[index.row()].tip
        if role == Role.TextAlignmentRole:
            return RIGHT if index.column() else LEFT
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if role == Role.TextAlignmentRole:
            return RIGHT if section else LEFT
        if role == Role.ToolTipRole and orientation == Qt.Orientation.Horizontal:
            return _TIPS[section]
        return super().headerData(section, orientation, role)


class VehiclesPanel(QWidget):
    """Lists the vehicles with their rates and workloads, and lets the user edit them and choose the defaults."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.figures = BackgroundAnalysis(self, FleetChange.of)
        self._model = _FleetModel(self, _headings(document.plant))
        self.view = table_view(self._model, "Vehicles", headed=True)
        self.view.setShowGrid(False)
        self.view.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.view.installEventFilter(self)
        EmptyViewLabel(self.view, _NONE)
        self.note = plain_label(style="hint", wrap=True)
        self.note.setContentsMargins(6, 2, 6, 2)
        self.add_button, self.edit_button, self.remove_button = map(QPushButton, ("Add…", "Edit…", "Remove"))
        self.add_button.setAccessibleName("Add a vehicle")
        self.defaults = {key: ChoiceEditor() for key in _DEFAULTS}
        top = row(margins=(6, 3, 6, 3), spacing=6)
        for key, (label, about) in _DEFAULTS.items():
            editor = self.defaults[key]
            editor.setAccessibleName(about.label)
            editor.setToolTip(f"{about.tip}, unless a part or a flow has a vehicle of its own")
            editor.entered.connect(partial(self._set_default, key))
            top.addWidget(plain_label(label))
            top.addWidget(editor, 1)
        for button, do in (
            (self.add_button, self.add),
            (self.edit_button, self._edit),
            (self.remove_button, self._remove),
        ):
            button.clicked.connect(do)
            top.addWidget(button)
        column(top, (self.view, 1), self.note, on=self, margins=FLUSH, spacing=0)
        self.view.activated.connect(self._edit)
        self.view.selectionModel().selectionChanged.connect(self._enable)
        for signal in (document.edited, document.busy_changed, self.figures.ready):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Make Delete remove the chosen vehicles, and keep it from deleting what is selected on the plan."""
        if isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            if event.type() == QEvent.Type.ShortcutOverride:
                event.accept()
            elif event.type() == QEvent.Type.KeyPress:
                self._remove()
                return True
        return False

    def add(self) -> None:
        if plant := with_new_vehicle(self, self._document.plant):
            self._document.edit("Add a vehicle", plant)
            self.view.selectRow(len(plant.vehicles) - 1)

    def _chosen(self) -> list[int]:
        """Return the selected rows. A plant's only vehicle counts as selected."""
        rows = [index.row() for index in self.view.selectionModel().selectedRows()]
        return [0] if len(self._model.rows) == 1 else rows

    def _edit(self) -> None:
        rows = self._chosen()
        if len(rows) == 1 and not self._document.busy:
            vehicle = list(self._document.plant.vehicles.values())[rows[0]]
            if plant := with_vehicle_changed(self, self._document.plant, vehicle):
                self._document.edit(f"Change {vehicle.id}", plant)

    def _remove(self) -> None:
        if rows := self._chosen():
            plant = records.delete_rows(self._document.plant, "vehicles", rows)
            self._document.edit(f"Remove {count(len(rows), 'vehicle')}", plant)

    def _set_default(self, key: str, name: str) -> None:
        self._document.edit("Change the plant's vehicle", records.set_setting(self._document.plant, key, name))

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plant = self._document.plant
        change = self.figures.of(plant) if plant.vehicles else None
        self._model.headings = _headings(plant)
        self._model.set_rows([_row(plant, vehicle, change) for vehicle in plant.vehicles.values()])
        header = self.view.horizontalHeader()
        header.headerDataChanged(Qt.Orientation.Horizontal, 0, header.count() - 1)
        # The columns keep their widths until the figures are ready, or they would jump at each edit.
        if change or not plant.vehicles:
            for section in range(1, header.count()):
                header.resizeSection(
                    section, max(self.view.sizeHintForColumn(section), header.sectionSizeHint(section)) + 14
                )
            self.note.setText(one_line(" ".join([change.basis, *change.doubts])) if change else "")
        self.note.setVisible(bool(plant.vehicles))
        for key, editor in self.defaults.items():
            editor.set_choices({"": "No vehicle"} | {name: name for name in plant.vehicles})
            editor.show_value(plant.setting(key))
        self._enable()

    def _enable(self) -> None:
        idle = not self._document.busy
        chosen = self._chosen()
        self.add_button.setEnabled(idle)
        self.edit_button.setEnabled(idle and len(chosen) == 1)
        self.remove_button.setEnabled(idle and bool(chosen))
        for editor in self.defaults.values():
            editor.setEnabled(idle and bool(self._model.rows))


def _headings(plant: Plant) -> list[str]:
    return [
        "Vehicle",
        f"Rate ({plant.currency}/{plant.units})" if plant.currency else f"Rate (per {plant.units})",
        *fleet_headings(plant),
    ]


def _row(plant: Plant, vehicle: Vehicle, change: FleetChange | None) -> _VehicleRow:
    if vehicle.rate is None:
        rate = "No speed" if vehicle.speed is None else "No hourly cost"
    else:
        rate = shown(float(f"{vehicle.rate:.4g}"))
    figures = change.texts(vehicle.id) if change else ["…" for _ in fleet_headings(plant)]
    given = (f"{caption}: {shown(getattr(vehicle, key)) or 'not given'}" for key, caption in captions(plant).items())
    return _VehicleRow([vehicle.id, rate, *figures], f"<p>{'<br>'.join(map(html.escape, given))}</p>")


def register(context: Context) -> None:
    panel = VehiclesPanel(context.document)
    context.panels.add("below", "Vehicles", panel)
    context.closing.connect(panel.figures.shut_down)

    def set_rates() -> None:
        context.panels.reveal(panel)
        if not context.document.plant.vehicles:
            panel.add()

    tip = "What carries the parts and what it costs, so that savings are money"
    context.actions.add("rules/cart", "set-rates", "&Vehicles and Rates…", set_rates, when=context.idle, tip=tip)
