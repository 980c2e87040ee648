"""Two layouts side by side, and the report on them."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QGridLayout, QWidget

from cmlayout_gui.analysis.baseline import remarks_on
from cmlayout_gui.analysis.comparison import Comparison, resized_cells
from cmlayout_gui.analysis.relocation_order import order_of
from cmlayout_gui.analysis.sensitivity import Sensitivity
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.look.viewport import Viewport
from cmlayout_gui.canvas.plan.plan_painter import PlanPainter
from cmlayout_gui.canvas.plan.scene import Scene, coloured_alike
from cmlayout_gui.document.document import Document
from cmlayout_gui.exports.report.report import PdfReport
from cmlayout_gui.model.costs.cost import total_text
from cmlayout_gui.model.edits import scenarios
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.analysing.range_page import UncertaintySpinBox
from cmlayout_gui.windows.project.exports import write_report
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.layouts import row
from cmlayout_gui.windows.widgets.style import plain_label


class _PlanPreview(QWidget):
    """A picture of one layout, fitted to the widget."""

    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(area, colours.desk)
            if self.scene:
                viewport = Viewport.fitting(self.scene.extent, area.adjusted(16, 16, -16, -16))
                PlanPainter(painter, self.scene.framed(viewport), viewport, area).paint()


class CompareDialog(QDialog):
    """Shows two layouts side by side, with the saving of the second over the first, and can save a report on them.

    Each side may show a scenario, the layout on the canvas or, if no baseline is marked, the layout as it was opened.
    """

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare Layouts")
        self.resize(parent.window().size() * 0.94)
        plant = document.shown
        self._document = document
        kept = [
            *([plant.opening] if plant.opening and not scenarios.baseline(plant) else []),
            *plant.scenarios.values(),
        ]
        self._layouts = [(each.id, scenarios.as_it_was(plant, each)) for each in kept] + [("On the canvas", plant)]
        self._remarks = [remarks_on(plant, each) for each in kept] + [()]
        self.choices = (QComboBox(), QComboBox())
        self._pictures = (_PlanPreview(), _PlanPreview())
        self._costs = plain_label(style="figure"), plain_label(style="figure")
        self.summary = plain_label(style="figure", wrap=True)
        self.range = plain_label(wrap=True)
        self.share = UncertaintySpinBox(document)
        self.notes = plain_label(wrap=True)
        self._ghosts = QCheckBox("Show what is r&elocated")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.report_button = buttons.addButton("Save the &Report…", QDialogButtonBox.ButtonRole.ActionRole)
        grid = QGridLayout(self)
        for side, name in enumerate(("Before", "After")):
            self.choices[side].setAccessibleName(name)
            self.choices[side].addItems([one_line(f"{name}: {title}") for title, _ in self._layouts])
            grid.addWidget(self.choices[side], 0, 2 * side)
            grid.addWidget(self._costs[side], 0, 2 * side + 1)
            grid.addWidget(self._pictures[side], 1, 2 * side, 1, 2)
            grid.setColumnStretch(2 * side, 3)
            grid.setColumnStretch(2 * side + 1, 2)
        grid.addWidget(self.summary, 2, 0, 1, 4)
        grid.addWidget(self.range, 3, 0, 1, 4)
        grid.addWidget(self.notes, 4, 0, 1, 4)
        question = row(plain_label(self.share.accessibleName()), self.share)
        grid.addLayout(row(self._ghosts, question, None, buttons, spacing=12), 5, 0, 1, 4)
        grid.setRowStretch(1, 1)
        self.choices[0].setCurrentIndex(next((n for n, each in enumerate(kept) if each.baseline), 0))
        self.choices[1].setCurrentIndex(len(self._layouts) - 1)
        for choice in self.choices:
            choice.currentIndexChanged.connect(self._compare)
        self._ghosts.toggled.connect(self._compare)
        self.share.valueChanged.connect(self._compare)
        buttons.rejected.connect(self.reject)
        self.report_button.clicked.connect(self._report)
        self._compare()

    def _plants(self) -> list[Plant]:
        """Return the two chosen layouts, both with the open plant's uncertainty."""
        share = self._document.plant.uncertainty
        return [self._layouts[choice.currentIndex()][1].but(uncertainty=share) for choice in self.choices]

    def _compare(self) -> None:
        before, after = self._plants()
        remarks = self._remarks[self.choices[0].currentIndex()]
        if (compared := in_background(self, "Comparing", partial(_compared, before, after, remarks))) is None:
            return
        comparison, scenes, range_text = compared
        if self._ghosts.isChecked():
            cells = resized_cells(comparison.before.plant, comparison.after.plant)
            order = in_background(self, "Numbering", partial(order_of, comparison))
            scenes = [replace(each, numbers=order.marks if order else {}, flows=None, ways=None) for each in scenes]
            scenes[1] = replace(scenes[1], ghosts=comparison.relocations, ghost_cells=cells)
        for side in (0, 1):
            self._pictures[side].scene = scenes[side]
            self._pictures[side].update()
            cost = total_text(comparison.costs[side], after.objective, comparison.pricing)
            self._costs[side].setText(one_line(f"{comparison.pricing.noun} {cost}"))
        notes = dict.fromkeys([*comparison.cautions(), *comparison.pricing.assumptions])
        self.summary.setText(one_line(comparison.summary()))
        self.range.setText(one_line(range_text))
        self.range.setVisible(bool(range_text))
        self.notes.setText(one_line(" ".join(notes)))

    def _report(self) -> None:
        before, after = self._plants()
        remarks = self._remarks[self.choices[0].currentIndex()]
        old, new = (self._layouts[choice.currentIndex()][0] for choice in self.choices)

        def gather(progress: Progress) -> PdfReport:
            return PdfReport.of(replace(Comparison.of(before, after), remarks=remarks), progress, (old, new))

        if outcome := write_report(self, self._document, gather):
            self.summary.setText(one_line(outcome))


def _compared(
    before: Plant, after: Plant, remarks: tuple[str, ...], progress: Progress
) -> tuple[Comparison, list[Scene], str]:
    """Do the slow part of a comparison. Return it with a scene for each side and a sentence on the saving's range."""
    comparison = replace(Comparison.of(before, after), remarks=remarks)
    _ = comparison.rated_saving
    sensitivity = Sensitivity.of(comparison, after.uncertainty / 100)
    scenes = coloured_alike([Scene.of(side, None, progress) for side in (comparison.before, comparison.after)])
    return comparison, scenes, sensitivity.sentence() if sensitivity and sensitivity.stakes else ""
