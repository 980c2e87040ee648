"""The violations, in words."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, QObject
from PySide6.QtWidgets import QPushButton, QWidget

from cmlayout_gui.document.document import Document
from cmlayout_gui.model.checks.check import Violation
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, row
from cmlayout_gui.windows.widgets.panels import Panels
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel
from cmlayout_gui.windows.widgets.style import icon
from cmlayout_gui.windows.widgets.tables import Index, Role, RowsModel, table_view

_NONE = "No problems. Drag things about, or press F5 to optimise the layout."
_MOST_COMPARED = 30
"""If more rows than this have been read, all are painted again without comparing their texts."""


class _ProblemsModel(RowsModel[Violation]):
    def __init__(self, parent: QObject, document: Document) -> None:
        super().__init__(parent, ["Problem"])
        self._plant = document.shown
        self._texts: dict[int, str] = {}  # This caches the text of each row that the view has asked for.

    def show(self, plant: Plant, violations: Sequence[Violation]) -> None:
        """Show these violations.

        Only the rows whose text has changed are painted again, and in a drag those are few.
        """
        self._plant = plant
        before = self._texts
        self._texts = {}
        if len(violations) != len(self.rows) or len(before) > _MOST_COMPARED:
            self.set_rows(violations)
            return
        self.rows = violations
        for number, text in before.items():
            if self._text(number) != text:
                self.dataChanged.emit(self.index(number, 0), self.index(number, 0))

    def _text(self, number: int) -> str:
        if number not in self._texts:
            self._texts[number] = one_line(self.rows[number].describe(self._plant))
        return self._texts[number]

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role == Role.DisplayRole:
            return self._text(index.row())
        if role == Role.DecorationRole:
            return icon("unplaced" if self.rows[index.row()].kind == "unplaced" else "violation")
        return None


class ProblemsPanel(QWidget):
    """Lists the layout's violations, with a button to mend them. A click on one brings its items into view."""

    def __init__(self, document: Document, panels: Panels) -> None:
        super().__init__()
        self._document = document
        self._panels = panels
        self._model = _ProblemsModel(self, document)
        self.view = table_view(self._model, "Problems", headed=False)
        self.view.horizontalHeader().setStretchLastSection(True)
        self.view.setSelectionMode(self.view.SelectionMode.SingleSelection)
        self._placeholder = EmptyViewLabel(self.view, _NONE)
        self.mend_button = QPushButton("Mend")
        self.mend_button.setToolTip("Remove the violations by shifting items as little as possible (F6)")
        self._buttons = QWidget()
        column(self.mend_button, None, on=self._buttons, margins=(0, 6, 6, 6))
        row((self.view, 1), self._buttons, on=self, margins=FLUSH)
        self.view.clicked.connect(self._show)
        self.view.activated.connect(self._show)
        document.changed.connect(self._refresh)
        document.assessed.connect(self._refresh)
        document.busy_changed.connect(self._refresh)

    def _refresh(self) -> None:
        document = self._document
        none = "Checking that the cart reaches every machine…" if document.pending else _NONE
        self._placeholder.setText("The layout is checked again when the solver ends." if document.busy else none)
        self._model.show(document.shown, () if document.busy else document.assessment.violations)
        problems = len(self._model.rows)
        self._buttons.setVisible(problems > 0)
        if self._panels.show_count(self, problems) and problems and document.shown is not document.plant:
            self._panels.take_over(self)

    def _show(self, index: QModelIndex) -> None:
        violation = self._model.rows[index.row()]
        refs = [ref for ref in violation.refs if ref.kind in ("cells", "machines")]
        self._document.select(refs[:1])
        self._document.reveal(violation.parties if violation.kind == "rule" else refs)


def register(context: Context) -> None:
    panel = ProblemsPanel(context.document, context.panels)
    context.panels.add("below", "Problems", panel)
    panel.mend_button.clicked.connect(lambda: context.actions["repair"].trigger())
    context.document.opened.connect(lambda: context.panels.turn_to(panel))
