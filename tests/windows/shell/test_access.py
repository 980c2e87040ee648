import re
from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QMenu,
    QSlider,
    QWidget,
)

from cmlayout_gui.windows.analysing.compare_dialog import CompareDialog
from cmlayout_gui.windows.optimising.cells_dialog import CellsDialog
from cmlayout_gui.windows.optimising.solver_dialog import SolverChoices, SolverDialog
from cmlayout_gui.windows.plant.properties_panel import FORMS
from cmlayout_gui.windows.project.import_dialog import ImportDialog
from cmlayout_gui.windows.rules.rule_dialog import RuleDialog, RuleDraft

CONTROLS = (QAbstractButton, QAbstractItemView, QAbstractSpinBox, QComboBox, QLineEdit, QSlider)


def test_every_control_that_takes_the_focus_has_a_name(user, tmp_path):
    window = user.window
    ImportDialog(window, user.plant, tmp_path, False), CellsDialog(window, user.plant)
    CompareDialog(window, user.document), SolverDialog(SolverChoices(), window)
    RuleDialog(window, user.plant, RuleDraft())
    for subject in FORMS:
        user.properties.form_for(subject)
    nameless = [
        f"{type(widget).__name__} in {type(widget.parent()).__name__}"
        for widget in window.findChildren(QWidget)
        if isinstance(widget, CONTROLS)
        and widget.focusPolicy() != Qt.FocusPolicy.NoFocus
        and not isinstance(widget, QHeaderView)
        and not isinstance(widget.parent(), QAbstractSpinBox)
        and widget.window().windowType() != Qt.WindowType.Popup
        and not (widget.accessibleName() or QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name))
    ]
    assert nameless == []


def test_no_key_means_two_things(user):
    for menu in (user.window.menuBar(), *user.window.menuBar().findChildren(QMenu)):
        letters = Counter(letter.lower() for action in menu.actions() for letter in re.findall(r"&(\w)", action.text()))
        assert [letter for letter, times in letters.items() if times > 1] == [], [a.text() for a in menu.actions()]
    actions = {action for menu in user.window.menuBar().findChildren(QMenu) for action in menu.actions()}
    keys = Counter(key.toString() for action in actions for key in action.shortcuts())
    assert [key for key, times in keys.items() if times > 1] == ["Esc"]  # it stops a run, or else ends the selection
