"""The settings that F5 and Shift+F5 use."""

from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QGroupBox,
    QSpinBox,
    QWidget,
)

from cmlayout_gui.model.plant import Objective
from cmlayout_gui.windows.widgets.layouts import column
from cmlayout_gui.windows.widgets.style import plain_label
from solvers import METHODS, Schedule, Settings

_METHOD_NAMES = {
    "anneal": "Annealing (recommended)",
    "classic": "Classic annealing",
    "radial": "Radial heuristic only",
    "exact": "Exact model, with a proof",
}
_BLIND = "It cannot minimise travel, nor plan for the cart or the rules, and gives no layout that fails them."
_METHOD_NOTES = {
    "anneal": "Keeps every machine within the cart's reach, keeps the rules, and chooses where each machine faces.",
    "classic": f"The published method. {_BLIND}",
    "radial": f"One quick pass. {_BLIND}",
    "exact": f"For small plants. {_BLIND}",
}
_NOT_TRAVEL = "This method cannot minimise travel. Choose Annealing, or minimise the direct cost."
_OBJECTIVES: dict[Objective, str] = {
    "travel": "Travel: the way that the cart takes",
    "direct": "Direct: from machine to machine",
    "two_level": "Two-level: in cells, and between them",
}
_WATCHING_SECONDS = 5.0


@dataclass(frozen=True)
class SolverChoices:
    """The user's choices for a run: the solver's settings, and whether to slow a quick run down so as to watch it."""

    settings: Settings = field(default_factory=Settings)
    watch: bool = True

    @property
    def pace(self) -> float:
        """The number of seconds that a quick run is stretched to, or 0 if the user does not want to watch."""
        return _WATCHING_SECONDS * (min(1.0, self.settings.effort) if self.anneals else 1.0) if self.watch else 0.0

    @property
    def anneals(self) -> bool:
        return self.settings.method == "anneal"

    def but(self, **settings: Any) -> "SolverChoices":
        """Return a copy with these fields of its settings changed."""
        return replace(self, settings=replace(self.settings, **settings))


class SolverDialog(QDialog):
    """Edits the `SolverChoices`, and the choice of which cost to minimise."""

    def __init__(self, choices: SolverChoices, parent: QWidget, objective: Objective = "direct") -> None:
        super().__init__(parent)
        self.setWindowTitle("Solver Settings")
        self.method = QComboBox()
        self.method.addItems([_METHOD_NAMES[method] for method in METHODS])
        self.note = plain_label(style="hint", wrap=True)
        self.note.setMinimumSize(300, 3 * self.fontMetrics().height())
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.minimised = QComboBox()
        self.minimised.setToolTip("This is the plant's cost, as in its Properties")
        self.minimised.addItems(list(_OBJECTIVES.values()))
        self.minimised.setCurrentIndex(list(_OBJECTIVES).index(objective))
        self.seconds = QSpinBox(maximum=86_400, suffix=" s")
        self.seconds.setSpecialValueText("Automatic")
        self.seed = QSpinBox(minimum=-1, maximum=2**31 - 1)
        self.seed.setSpecialValueText("New for each run")
        self.watch = QCheckBox("Slow a quick run down, to watch it")
        self.temperature = QDoubleSpinBox(maximum=1e12, decimals=3)
        self.temperature.setSpecialValueText("From two random layouts")
        self.temperature.setToolTip("In units of cost. Zero derives it from two random layouts.")
        self.cooling = QDoubleSpinBox(minimum=0.01, maximum=1, decimals=3, singleStep=0.01)
        self.steps = QSpinBox(minimum=1, maximum=10_000)
        self.trials = QSpinBox(minimum=1, maximum=1_000_000, singleStep=100)

        general = QFormLayout()
        self._schedule = QGroupBox("Schedule of the classic annealing")
        general.addRow("Mi&nimise:", self.minimised)
        general.addRow("&Method:", self.method)
        general.addRow("", self.note)
        general.addRow("Time &limit:", self.seconds)
        general.addRow("Random &seed:", self.seed)
        general.addRow(self.watch)
        schedule = QFormLayout(self._schedule)
        schedule.addRow("&First temperature:", self.temperature)
        schedule.addRow("C&ooling factor:", self.cooling)
        schedule.addRow("&Temperatures:", self.steps)
        schedule.addRow("Trials for each &item:", self.trials)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel | standard.RestoreDefaults)
        self._ok = buttons.button(standard.Ok)
        column(general, self._schedule, buttons, on=self, spacing=12)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.button(standard.RestoreDefaults).clicked.connect(self._restore)
        self.method.currentIndexChanged.connect(self._follow_method)
        self.minimised.currentIndexChanged.connect(self._follow_method)
        self._show(choices)

    def objective(self) -> Objective:
        return list(_OBJECTIVES)[self.minimised.currentIndex()]

    def choices(self) -> SolverChoices:
        schedule = Schedule(
            temperature=self.temperature.value() or None,
            cooling=self.cooling.value(),
            steps=self.steps.value(),
            trials_per_item=self.trials.value(),
        )
        settings = replace(
            self._settings, method=METHODS[self.method.currentIndex()], seconds=self.seconds.value() or None
        )
        seed = self.seed.value() if self.seed.value() >= 0 else None
        return SolverChoices(replace(settings, seed=seed, schedule=schedule), self.watch.isChecked())

    def _show(self, choices: SolverChoices) -> None:
        settings = choices.settings
        schedule = choices.settings.schedule
        self._settings = settings
        self.method.setCurrentIndex(METHODS.index(settings.method))
        self.seconds.setValue(round(settings.seconds or 0))
        self.seed.setValue(-1 if settings.seed is None else settings.seed)
        self.watch.setChecked(choices.watch)
        self.temperature.setValue(schedule.temperature or 0)
        self.cooling.setValue(schedule.cooling)
        self.steps.setValue(schedule.steps)
        self.trials.setValue(schedule.trials_per_item)
        self._follow_method()

    def _restore(self) -> None:
        self._show(SolverChoices())

    def _follow_method(self) -> None:
        """Describe the chosen method, and disable OK if it cannot minimise the chosen cost."""
        method = METHODS[self.method.currentIndex()]
        self._schedule.setEnabled(method == "classic")
        possible = method == "anneal" or self.objective() != "travel"
        self.note.setText(_METHOD_NOTES[method] if possible else _NOT_TRAVEL)
        self.note.setObjectName("hint" if possible else "fault")
        self.note.style().polish(self.note)
        self._ok.setEnabled(possible)
