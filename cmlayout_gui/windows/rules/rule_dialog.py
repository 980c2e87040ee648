"""The dialog in which a rule is put together, and shown as a sentence."""

from collections.abc import Sequence
from typing import NamedTuple, cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QCompleter,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QSpacerItem,
    QWidget,
)

from cmlayout_gui.model.edits.rules import add_rule
from cmlayout_gui.model.plant import METRES, Plant, Ref, Rule
from cmlayout_gui.model.text.lengths import converted, parse_length
from cmlayout_gui.model.text.rules import rule_sentence
from cmlayout_gui.model.text.wording import count, listing, number, one_line, sentence
from cmlayout_gui.windows.widgets.editors import ChoiceEditor
from cmlayout_gui.windows.widgets.layouts import FLUSH, column
from cmlayout_gui.windows.widgets.style import plain_label
from solvers.constraints import RuleKind

_KINDS = {"apart": "Apart", "near": "Near", "inside": "Inside", "wall": "At a wall"}
_OTHER_LABELS = {"apart": "&From", "near": "&To", "inside": "&Of", "wall": ""}
_NAME_HINT = "A machine, type, cell, area or obstacle"
_NO_AREAS = "There are no areas yet. Name a cell, or draw an area first with Add > Area."


class RuleDraft(NamedTuple):
    """The values that the dialog starts with. If there are several items, each gets a rule of its own."""

    kind: RuleKind = "apart"
    items: Sequence[str] = ()
    other: str = ""


class NameField(QWidget):
    """A field that completes a name as it is typed. For a machine, a check box offers its whole type instead."""

    changed = Signal()

    def __init__(self, plant: Plant, spoken: str) -> None:
        super().__init__()
        self._plant = plant
        self._stations = plant.stations()
        self.box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=16)
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.addItems(list(dict.fromkeys([*plant.areas, *plant.cells, *self._stations, *plant.parties()])))
        self.box.setAccessibleName(spoken)
        self.line = cast(QLineEdit, self.box.lineEdit())
        self.line.setAccessibleName(spoken)
        self.line.setPlaceholderText(_NAME_HINT)
        completer = cast(QCompleter, self.box.completer())
        completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.whole_type = QCheckBox("Every machine of its type")
        column(self.box, self.whole_type, on=self, margins=FLUSH, spacing=2)
        self.setFocusProxy(self.box)
        self.box.editTextChanged.connect(self._offer_type)
        self.whole_type.toggled.connect(self.changed)

    def show_name(self, name: str) -> None:
        self.box.setCurrentIndex(self.box.findText(name))
        self.box.setEditText(name)
        self._offer_type()

    def name(self) -> str:
        return self._type() if self.whole_type.isChecked() else self._typed()

    def _typed(self) -> str:
        text = self.box.currentText()
        return text if self.box.findText(text) >= 0 else text.strip()

    def _type(self) -> str:
        """Return the typed machine's type, or "" if a machine has that name, as a rule would mean the machine."""
        machine = self._plant.machines.get(self._typed())
        return machine.type if machine and machine.type not in self._plant.machines else ""

    def _offer_type(self) -> None:
        self.whole_type.setChecked(False)
        kind = self._type()
        self.whole_type.setVisible(bool(kind))
        if kind:
            machines = count(len(self._stations[kind]), "machine")
            self.whole_type.setText(f"The whole type {one_line(kind).replace('&', '&&')} ({machines})")
        self.changed.emit()


class RuleDialog(QDialog):
    """Adds rules from a draft, or changes a rule. Once it is accepted, `plant` has the rules, and `made` lists them."""

    def __init__(self, parent: QWidget, plant: Plant, start: RuleDraft | Rule) -> None:
        super().__init__(parent)
        self.plant = plant
        self.made = list[Rule]()
        self._old = start if isinstance(start, Rule) else None
        self._draft = draft = RuleDraft(start.kind, [start.item], start.other) if isinstance(start, Rule) else start
        self._parties = plant.parties()
        self.setWindowTitle("Change a Rule" if self._old else "Add a Rule")
        self.item = NameField(plant, "What to keep")
        self.other = NameField(plant, "The other")
        self.kind = ChoiceEditor()
        self.distance = QLineEdit()
        self.name = QLineEdit(self._old.id if self._old else "", placeholderText="Optional, such as Dust or Crane")
        self.sentence = plain_label(style="figure", wrap=True)
        self.fault = plain_label(style="fault", wrap=True)
        self._other_label = plain_label()
        self._distance_label = plain_label()
        self._form = self._arrange()
        self.kind.set_choices(_KINDS)
        self.kind.show_value(draft.kind)
        self.item.show_name(listing(draft.items))
        self.item.setEnabled(len(draft.items) < 2)
        self.other.show_name(draft.other)
        self.distance.setText(number(self._old.distance) if self._old else "")
        self._proposed = "0" if self._old and self._old.kind == "inside" else ""
        self._follow_kind()
        self.kind.entered.connect(self._follow_kind)
        for signal in (self.item.changed, self.other.changed, self.distance.textChanged):
            signal.connect(self._read_aloud)
        fields = (self.item, self.other) if draft.kind != "wall" else (self.item,)
        next((field for field in fields if not field.name()), self.distance).setFocus()
        self.distance.selectAll()

    def accept(self) -> None:
        try:
            self.plant, self.made = self._with_rules()
        except ValueError as error:
            self.fault.setText(sentence(str(error)))
            self.fault.show()
        else:
            super().accept()

    def _arrange(self) -> QFormLayout:
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._other_label.setBuddy(self.other)
        self._distance_label.setBuddy(self.distance)
        self.sentence.setMinimumHeight(2 * self.fontMetrics().height())
        form = QFormLayout(self)
        form.setSizeConstraint(QFormLayout.SizeConstraint.SetFixedSize)
        form.addItem(QSpacerItem(420, 0))
        form.addRow("&Keep", self.item)
        form.addRow("&Where", self.kind)
        form.addRow(self._other_label, self.other)
        form.addRow(self._distance_label, self.distance)
        form.addRow("&Reason", self.name)
        for row in (self.sentence, self.fault, buttons):
            form.addRow(row)
        return form

    def _follow_kind(self) -> None:
        """Show the fields that this kind of rule needs, and propose a distance unless the user has typed one."""
        kind = str(self.kind.value())
        self._other_label.setText(_OTHER_LABELS[kind])
        self._distance_label.setText(f"{'&At least' if kind == 'apart' else '&At most'} ({self.plant.units})")
        self._form.setRowVisible(self.other, kind != "wall")
        self._form.setRowVisible(self.distance, kind != "inside")
        if kind != "inside" and self.distance.text() == self._proposed:
            self._proposed = number(self._usual_distance(kind))
            self.distance.setText(self._proposed)
        self._read_aloud()

    def _usual_distance(self, kind: str) -> float:
        """Propose a distance: about 5 m, or for a wall about 1 m but no less than the items' clearances allow.

        Distances are measured between bodies, so an item cannot come nearer to a wall than its clearance.
        """
        unit = self.plant.units
        pace = converted(3, "ft", unit) if unit in ("ft", "in") else 1 / METRES[unit]
        if kind != "wall":
            return 5 * pace
        refs: list[Ref] = [ref for name in self._items() for ref in self._parties.get(name, ())]
        return max([pace, *(min(self.plant.item(ref).clearances) for ref in refs)])

    def _items(self) -> Sequence[str]:
        return self._draft.items if len(self._draft.items) > 1 else [self.item.name()]

    def _distance(self) -> float:
        try:
            return 0.0 if self.kind.value() == "inside" else parse_length(self.distance.text(), self.plant.units)
        except ValueError as error:
            raise ValueError(f"the distance: {error}") from None

    def _read_aloud(self) -> None:
        """Show the rule as a sentence, with an ellipsis for each name that is still missing."""
        self.fault.hide()
        kind = cast(RuleKind, self.kind.value())
        item = listing(self._items())
        other = self.other.name()
        try:
            rule = Rule.model_construct(
                id="", kind=kind, item=item or "…", other=other or "…", distance=self._distance()
            )
            text = f"{rule_sentence(rule, self._parties, self.plant.units).rstrip('.')}.".replace("….", "…")
        except ValueError:
            text = ""
        self.sentence.setText(_NO_AREAS if kind == "inside" and not (other or self.plant.areas) else one_line(text))

    def _with_rules(self) -> tuple[Plant, list[Rule]]:
        """Return the plant with the rules added or changed, and those rules. Raises ValueError for unusable entries."""
        kind = cast(RuleKind, self.kind.value())
        items = self._items()
        name = self.name.text().strip()
        if not all(items):
            raise ValueError("name what to keep: a machine, a type or a cell")
        if kind != "wall" and not self.other.name():
            raise ValueError(f"name what to keep it {_KINDS[kind].lower()}{' from' if kind == 'apart' else ''}")
        old = self._old
        rules = self.plant.rules
        made = []
        plant = self.plant.but(rules={key: rule for key, rule in rules.items() if rule is not old})
        for item in items:
            own_name = f"{name}: {item}" if name and len(items) > 1 else name
            plant, rule = add_rule(plant, kind, item, self.other.name(), self._distance(), own_name)
            made.append(rule)
        if old is None:
            return plant, made
        # A changed rule keeps its place in the list, and any keys from its file that this version does not know.
        new = old.but(**{key: getattr(made[0], key) for key in Rule.model_fields})
        return plant.with_records("rules", [new if rule is old else rule for rule in rules.values()]), [new]
