"""The features that make up the designer. Their order here is that of the tabs, and of the actions within a section."""

from cmlayout_gui.windows.analysing import analysis_panel, cost_panel, marking, scenarios_panel
from cmlayout_gui.windows.building import building, underlay_panel
from cmlayout_gui.windows.editing import (
    arranging,
    clipboard,
    departments,
    editing,
    focusing,
    markup,
    placeholders,
    renaming,
    viewing,
)
from cmlayout_gui.windows.handling import vehicles_panel
from cmlayout_gui.windows.optimising import alternatives_panel, cells_dialog, optimiser
from cmlayout_gui.windows.plant import library_panel, plant_panel, problems_panel, properties_panel
from cmlayout_gui.windows.project import exports, files, recovery_bar, reopening
from cmlayout_gui.windows.rules import cart, rules_panel
from cmlayout_gui.windows.tables import record_panel

FEATURES = (
    files.register,
    recovery_bar.register,
    reopening.register,
    exports.register,
    plant_panel.register,
    clipboard.register,
    arranging.register,
    renaming.register,
    editing.register,
    departments.register,
    placeholders.register,
    markup.register,
    viewing.register,
    library_panel.register,
    building.register,
    underlay_panel.register,
    cart.register,
    properties_panel.register,
    focusing.register,
    cost_panel.register,
    problems_panel.register,
    rules_panel.register,
    optimiser.register,
    alternatives_panel.register,
    cells_dialog.register,
    marking.register,
    scenarios_panel.register,
    record_panel.register,
    vehicles_panel.register,
    analysis_panel.register,
)
