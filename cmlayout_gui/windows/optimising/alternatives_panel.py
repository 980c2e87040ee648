"""The last run's good layouts that really differ, as thumbnails to choose from."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from cmlayout_gui.canvas.plan.thumbnail import thumbnail
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.costs.pricing import Pricing
from cmlayout_gui.model.edits.scenarios import brought_up_to
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import one_line, percent_change
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.widgets.placeholder import EmptyViewLabel

_BEFORE = "After F5, other good layouts are offered here."
_NONE = "The run found no other good layout that really differs. Thorough may find some."


class AlternativesPanel(QListWidget):
    """Shows the last run's layouts as thumbnails. A click puts one on the canvas.

    They are offered only while the plant is one of them, since choosing one would undo any other edits. The plant's
    notes, dimensions, colours and scenarios carry over to the chosen layout.
    """

    def __init__(self, document: Document, run: SolverRun) -> None:
        super().__init__()
        self._document = document
        self._run = run
        self._layouts: tuple[Plant, ...] = ()
        self._totals: tuple[float, ...] = ()
        self.setViewMode(self.ViewMode.IconMode)
        self.setMovement(self.Movement.Static)
        self.setSpacing(4)
        self.setWrapping(False)
        self.setFrameShape(self.Shape.NoFrame)
        self.setAccessibleName("Alternatives")
        self._placeholder = EmptyViewLabel(self, _BEFORE)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        document.edited.connect(self._refresh)
        run.finished.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._paint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._paint()

    def recolour(self) -> None:
        self._paint()

    def _refresh(self) -> None:
        plant = self._document.plant
        layouts = self._run.layouts
        current = next((row for row, layout in enumerate(layouts) if brought_up_to(plant, layout) == plant), None)
        self._placeholder.setText(_BEFORE if current is None else _NONE)
        layouts = layouts if current is not None and len(layouts) > 1 else ()
        if layouts is not self._layouts:
            self._layouts = layouts
            self._totals = self._run.totals
            self.clear()
            self.addItems([""] * len(layouts))
            self._paint()
        self.setCurrentRow(-1 if current is None else current)

    def _paint(self) -> None:
        if not (self._layouts and self.isVisible()):
            return
        first = self._layouts[0]
        costs = self._totals
        height = max(40, self.height() - self.fontMetrics().height() - 24)
        size = QSize(round(height * min(2.5, max(1.4, first.floor.length / first.floor.width))), height)
        self.setIconSize(size)
        for row, (plant, cost) in enumerate(zip(self._layouts, costs, strict=True)):
            picture = thumbnail(brought_up_to(self._document.plant, plant), size)
            icon = QIcon()
            for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
                icon.addPixmap(picture, mode)
            self.item(row).setIcon(icon)
            remark = percent_change(costs[0], cost) if row else "best"
            self.item(row).setText(one_line(f"{Pricing.of(plant).text(cost)} ({remark})"))

    def _choose(self, item: QListWidgetItem) -> None:
        self._document.edit("Choose alternative", brought_up_to(self._document.plant, self._layouts[self.row(item)]))


def register(context: Context) -> None:
    panel = AlternativesPanel(context.document, context.run)
    context.panels.add("below", "Alternatives", panel)
    for signal in (context.document.edited, context.run.finished):
        signal.connect(lambda: context.panels.show_count(panel, panel.count() - 1))
