"""The planner's rules: each as a sentence, with whether it holds."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QPushButton, QWidget

from cmlayout_gui.document.document import Document
from cmlayout_gui.model.checks.rules import BrokenRule
from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.model.edits.records import delete_rows
from cmlayout_gui.model.plant import Ref, Rule, Unit
from cmlayout_gui.model.text.rules import rule_sentence
from cmlayout_gui.model.text.wording import count, measure, one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.rules.drafts import draft_from
from cmlayout_gui.windows.rules.rule_dialog import RuleDialog, RuleDraft
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel
from cmlayout_gui.windows.widgets.style import icon
from cmlayout_gui.windows.widgets.tables import Index, Role, RowsModel, table_view
from solvers.constraints import RuleKind

_NONE = "No rules yet. Select a machine or two, and choose Keep Apart, Near, Inside or at a Wall from the Rules menu."
_FAULTS = {"apart": "too close", "near": "too far", "inside": "outside", "wall": "too far"}
_FROM_THE_SELECTION: dict[RuleKind, tuple[str, str]] = {
    "apart": ("Keep &Apart…", "At least a distance from something, as a grinder from a measuring room"),
    "near": ("Keep &Near…", "Within a distance of something, as a saw of the store"),
    "inside": ("Keep &Inside…", "Wholly within an area, such as a crane bay"),
    "wall": ("Keep at a &Wall…", "Within a distance of the hall's wall, as for a duct"),
}


class _RuleRow(NamedTuple):
    name: str
    sentence: str
    state: str
    symbol: str


class _RulesModel(RowsModel[_RuleRow]):
    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        rule = self.rows[index.row()]
        if role == Role.DisplayRole:
            return one_line(rule[index.column()])
        return icon(rule.symbol) if role == Role.DecorationRole and index.column() == 2 and rule.symbol else None


def _rows(document: Document) -> list[_RuleRow]:
    plant = document.shown
    broken = defaultdict[str, list[BrokenRule]](list)
    if not plant.rules:
        return []
    for violation in () if document.busy else document.assessment.violations:
        if isinstance(violation, BrokenRule):
            broken[violation.rule.id].append(violation)
    parties = plant.parties()
    placed = document.assessment.footprints.rects

    def state(rule: Rule) -> tuple[str, str]:
        if document.busy:
            return "Checked when the solver ends", ""
        if broken[rule.id]:
            return _missing(broken[rule.id], plant.units), "violation"
        waiting = [ref.id for name in rule.parties.values() for ref in parties.get(name, ()) if ref not in placed]
        return (f"{waiting[0]} is not placed yet", "unplaced") if waiting else ("Holds", "holds")

    return [_RuleRow(rule.id, rule_sentence(rule, parties, plant.units), *state(rule)) for rule in plant.rules.values()]


def _missing(violations: Sequence[BrokenRule], unit: Unit) -> str:
    """Say by how much a rule's worst violation misses it, and how many other violations the rule has."""
    worst = max(violations, key=lambda violation: violation.missing)
    if math.isinf(worst.missing):
        return f"There is no other {worst.rule.other}"
    more = f", and {len(violations) - 1:,} more" if len(violations) > 1 else ""
    return f"{worst.refs[0].id} is {measure(worst.missing, unit)} {_FAULTS[worst.rule.kind]}{more}"


class RulesPanel(QWidget):
    """Lists the rules and their states, with buttons to edit them. Selecting a rule selects its items on the plan."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._document = context.document
        self._telling = False
        self._model = _RulesModel(self, ["Reason", "Rule", "State"])
        self.view = table_view(self._model, "Rules", headed=True)
        header = self.view.horizontalHeader()
        letter = self.fontMetrics().averageCharWidth()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(0, 22 * letter)
        header.resizeSection(2, 32 * letter)
        EmptyViewLabel(self.view, _NONE)
        self.add_button, self.change_button, self.remove_button = map(QPushButton, ("Add…", "Change…", "Remove"))
        self.add_button.setAccessibleName("Add a rule")
        buttons = column(self.add_button, self.change_button, self.remove_button, None, margins=(0, 6, 6, 6))
        row((self.view, 1), buttons, on=self, margins=FLUSH)
        self.add_button.clicked.connect(self.add)
        self.change_button.clicked.connect(self._change)
        self.remove_button.clicked.connect(self._remove)
        self.view.activated.connect(self._change)
        self.view.installEventFilter(self)
        self.view.selectionModel().selectionChanged.connect(self._show_parties)
        self._document.selection_changed.connect(self._follow_selection)
        self._document.changed.connect(self._refresh)
        self._document.busy_changed.connect(self._refresh)

    def add(self) -> None:
        self._ask("Add a rule", RuleDraft())

    def add_for_selection(self, kind: RuleKind) -> None:
        try:
            draft = draft_from(self._document.plant, self._document.selection, kind)
        except EditError as error:
            self._context.warn(f"No rule was made: {error}.")
        else:
            self._ask("Add a rule", draft)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Make Delete remove the chosen rules.

        The window's shortcut would delete their items, which are selected too.
        """
        if not (isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._remove()
        return True

    def showEvent(self, event: QEvent) -> None:
        self._refresh()

    def _rows(self) -> list[int]:
        return sorted(index.row() for index in self.view.selectionModel().selectedRows())

    def _chosen(self) -> list[Rule]:
        return [self._document.plant.rules[self._model.rows[row].name] for row in self._rows()]

    def _ask(self, text: str, start: RuleDraft | Rule) -> None:
        dialog = RuleDialog(self._context.dialog_parent, self._document.plant, start)
        if dialog.exec():
            self._document.edit(text, dialog.plant)
            self._context.panels.reveal(self)
            self.view.selectRow(list(dialog.plant.rules).index(dialog.made[-1].id))
            self._show_parties()
            if any(row.symbol == "violation" for row in self._model.rows if row.name in {r.id for r in dialog.made}):
                self._context.say("The layout breaks this rule. Press F6 to mend it, or F5 to optimise.")
        dialog.deleteLater()

    def _change(self) -> None:
        rules = self._chosen()
        if len(rules) == 1 and not self._document.busy:
            self._ask("Change a rule", rules[0])

    def _remove(self) -> None:
        if rows := self._rows():
            plant = delete_rows(self._document.plant, "rules", set(rows))
            # The rules' items are deselected, or a second press of Delete would remove them.
            self._document.edit(f"Remove {count(len(rows), 'rule')}", plant, select=())

    def _refresh(self) -> None:
        """Check the rules only while the panel is visible, so that a hidden one does not slow down a drag."""
        if self.isVisible():
            rows = _rows(self._document)
            if rows != self._model.rows:
                self._model.set_rows(rows)
        self._enable()

    def _show_parties(self) -> None:
        """Select the items that the chosen rules are about, and bring them into view."""
        if self._telling:
            return
        if rules := self._chosen():
            parties = self._document.plant.parties()
            refs: list[Ref] = [ref for rule in rules for name in rule.parties.values() for ref in parties[name]]
            self._telling = True
            self._document.select(refs)
            self._telling = False
            self._context.bring_into_view(refs)
        self._enable()

    def _follow_selection(self) -> None:
        """Deselect the rules when the plan's selection changes, unless this panel has changed it."""
        if not self._telling:
            self.view.clearSelection()

    def _enable(self) -> None:
        idle = not self._document.busy
        chosen = len(self._rows())
        self.add_button.setEnabled(idle)
        self.change_button.setEnabled(idle and chosen == 1)
        self.remove_button.setEnabled(idle and chosen > 0)


def register(context: Context) -> None:
    panel = RulesPanel(context)
    context.panels.add("below", "Rules", panel)
    actions = context.actions
    for kind, (text, tip) in _FROM_THE_SELECTION.items():
        do = partial(panel.add_for_selection, kind)
        action = actions.add("rules/selection", f"keep-{kind}", text, do, when=context.has_selection, tip=tip)
        actions.place("items/rules", action)
    actions.add("rules/all", "add-rule", "Add a &Rule…", panel.add, when=context.idle)
    actions.add("rules/all", "show-rules", "&Show the Rules", partial(context.panels.reveal, panel))
