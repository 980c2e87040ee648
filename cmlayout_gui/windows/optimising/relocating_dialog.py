"""Asks how many machines may be relocated, for how much, and how soon that must pay."""

from dataclasses import replace
from typing import NamedTuple, cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPushButton, QWidget

from cmlayout_gui.analysis.baseline import Baseline
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.solving.relocation import has_price, is_priced, relocatable, relocations
from cmlayout_gui.model.text.wording import listing, one_line
from cmlayout_gui.windows.widgets.editors import FormField
from cmlayout_gui.windows.widgets.forms import FormDialog
from cmlayout_gui.windows.widgets.layouts import row
from cmlayout_gui.windows.widgets.style import plain_label
from solvers import Settings

_INTRO = "Find the best layout within these limits. Fill in any of them.\nA machine that turns counts as relocated."
_HORIZON = "Relocate only what pays for itself within this time"
_USUAL = "For every machine that has no cost of its own in its Properties"
_MARK = "Savings are then measured against it"
_HINTS = {
    "most": "no limit",
    "budget": "no limit",
    "horizon": "need not pay back",
    "usual": "needed for a budget or a horizon",
}


class RelocationRequest(NamedTuple):
    """What the user has asked for in the dialog."""

    settings: Settings
    plant: Plant
    """The plant with the usual cost of relocating and with today's layout marked, if the dialog has set those."""
    start: Plant
    """The same plant in the layout that the search starts from."""


class RelocatingDialog(FormDialog):
    """Asks for the limits on relocation, and gives a `RelocationRequest`. The fields start with those of `settings`."""

    rates_wanted = Signal()

    def __init__(self, parent: QWidget, plant: Plant, baseline: Baseline | None, settings: Settings) -> None:
        self._plant = plant
        self._settings = settings
        is_money = Pricing.of(plant).is_money
        super().__init__(parent, "Relocate Few Machines", _INTRO, self._entries(baseline, is_money), "m", self._request)
        form = self.layout()
        assert isinstance(form, QFormLayout)
        for key, editor in self.editors.items():
            if isinstance(editor, QLineEdit):
                editor.setPlaceholderText(_HINTS[key] if is_money or key != "horizon" else "")
        if not is_money:
            self.editors["horizon"].setEnabled(False)
            self.rates_button = QPushButton("Set &Rates…", autoDefault=False)
            self.rates_button.clicked.connect(self.reject)
            self.rates_button.clicked.connect(self.rates_wanted)
            why = plain_label("A horizon needs a rate for every trip.", "hint")
            line, _ = cast(tuple[int, object], form.getWidgetPosition(self.editors["horizon"]))
            form.insertRow(line + 1, "", row(why, self.rates_button))
        start = self.editors.get("from_today")
        if isinstance(start, QComboBox) and (warning := _locks_undone(plant)):
            self.warning = plain_label(warning, "hint", wrap=True)
            line, _ = cast(tuple[int, object], form.getWidgetPosition(start))
            form.insertRow(line + 1, "", self.warning)
            start.currentIndexChanged.connect(lambda index: form.setRowVisible(self.warning, index == 0))

    def _entries(self, baseline: Baseline | None, is_money: bool) -> dict[FormField, object]:
        """Return the fields that apply to this plant, each with its first value."""
        plant = self._plant
        settings = self._settings
        currency = one_line(f" ({plant.currency})").replace("&", "&&") if plant.currency else ""
        horizon = settings.horizon if is_money else None
        fields: dict[FormField, object] = {
            FormField("most", "Machines, at most", "count", optional=True): settings.max_moves,
            FormField("budget", f"Budget{currency}", "number", optional=True): settings.budget,
            FormField("horizon", f"Horizon ({plant.period}s)", "number", _HORIZON, optional=True): horizon,
        }
        if not all(has_price(plant, machine) for machine in relocatable(plant)):
            fields[FormField("usual", f"Cost of relocating one{currency}", "number", _USUAL, optional=True)] = None
        if baseline and (relocations(baseline.plant, plant) or scenarios.unplaced(plant)):
            starts = {True: f"Today's: {baseline.title}", False: "The layout on the canvas"}
            fields[FormField("from_today", "Start from", "choice", "Relocations are counted from it", starts)] = True
        elif not baseline and scenarios.is_whole(plant):
            fields[FormField("mark", "The layout on the canvas is today's", "switch", _MARK)] = False
        return fields

    def _request(
        self,
        most: int | None,
        budget: float | None,
        horizon: float | None,
        usual: float | None = None,
        from_today: bool = False,
        mark: bool = False,
    ) -> RelocationRequest:
        """Make the request from the fields' values. Raises ValueError if they set no usable limit."""
        settings = replace(self._settings, method="anneal", max_moves=most, budget=budget, horizon=horizon)
        if not settings.relocating:
            raise ValueError("give a number of machines, a budget or a horizon")
        if usual is not None and usual < 0:
            raise ValueError("the cost of relocating one machine must be 0 or more")
        plant = self._plant.but(move_cost=usual) if usual else self._plant
        if (budget, horizon) != (None, None) and not is_priced(plant):
            where = "of relocating one here" if "usual" in self.editors else "in each machine's Properties"
            raise ValueError(f"no machine has a cost of relocating, so money limits nothing. Give the cost {where}")
        plant = scenarios.marked_as_today(plant, plant) if mark else plant
        return RelocationRequest(settings, plant, scenarios.as_today(plant) if from_today else plant)


def _locks_undone(plant: Plant) -> str:
    """Warn of locked machines that starting from today's layout would move back. Return "" if there are none."""
    moved = [new.id for old, new in relocations(scenarios.as_today(plant), plant) if old and new.locked]
    return f"{one_line(listing(moved))} will go back to today's place, although locked." if moved else ""
