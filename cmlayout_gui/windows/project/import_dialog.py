"""Choose tables, see how they are read, correct that, and import them."""

import html
import re
import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QTextBrowser,
    QWidget,
)

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.edits.carts import USUAL_MOVER
from cmlayout_gui.model.edits.editing import empty_plant
from cmlayout_gui.model.plant import UNIT_NAMES, Floor, Plant, Unit
from cmlayout_gui.model.text.lengths import parse_floor
from cmlayout_gui.model.text.wording import one_line, size
from cmlayout_gui.storage.bundled import RESOURCES
from cmlayout_gui.storage.drawings.opening import CAD_SUFFIXES
from cmlayout_gui.storage.tables import sources
from cmlayout_gui.storage.tables.assembling.assembly import Imported, Options, assemble, plant_units
from cmlayout_gui.storage.tables.log import TableError, shortened
from cmlayout_gui.storage.tables.recognising.finding import recognise_floor
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.windows.project.drawing_row import DrawingRow
from cmlayout_gui.windows.project.table_preview import TablePreview
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.cart_question import CART_FIELDS, NO_CART, CartQuestion
from cmlayout_gui.windows.widgets.editors import Entry, editor_for
from cmlayout_gui.windows.widgets.placeholder import Placeholder

_TARGETS = {"new": "A new project", "update": "The open project", "replace": "The open project, replacing its parts"}
_OPTIONS = (
    Entry("target", "Into", "choice", "The open project keeps its layout", _TARGETS),
    Entry("floor", "Floor", "text", "Length × width, such as 30 x 20"),
    Entry("units", "Project's unit", "choice", choices={None: "Automatic", **UNIT_NAMES}),
    Entry("table_units", "Tables' unit", "choice", "For lengths that name none", {None: "The project's", **UNIT_NAMES}),
    Entry("decimal", "Decimal mark", "choice", choices={"": "Automatic", ".": "Point: 1,200.5", ",": "Comma: 1.200,5"}),
)
# What the command line offers, and this dialog has in view.
_FLAG = re.compile(r" \(--[a-z, -]+\)|,? or give --encoding")
_EMPTY = (
    "Add your machine list and your routes or from-to chart, drop the files here, or paste a block from a spreadsheet."
)


def _floor(text: str, unit: Unit) -> Floor | None:
    try:
        return parse_floor(text, unit) if text else None
    except ValueError as error:
        raise ValueError(f"The floor {error}") from None


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, plant: Plant, folder: Path, anew: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import Tables")
        self.setAcceptDrops(True)
        self.resize(1040, 620)
        self.imported: Imported | None = None
        self._plant, self._folder = plant, folder
        self._tables: list[Table] = []
        self._unread: list[str] = []
        self._target_chosen = anew
        self.sources, self.preview, self.summary = QListWidget(), TablePreview(), QTextBrowser()
        self.role = editor_for(Entry("role", "This table is", "choice", choices={k: r.label for k, r in ROLES.items()}))
        self.options: dict[str, Any] = {field.key: editor_for(field) for field in _OPTIONS}
        self.cart_editors = {field.key: editor_for(field) for field in CART_FIELDS}
        self._cart = CartQuestion(self, self.cart_editors, "m")
        self.drawing = DrawingRow(folder)
        self.drawing.changed.connect(self._check)
        self.sources.setAccessibleName("Tables")
        self.summary.setAccessibleName("Summary")
        Placeholder(self.preview, _EMPTY)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._ok = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._ok.setText("&Import")
        self._arrange()
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.sources.currentRowChanged.connect(self._show_current)
        self.role.entered.connect(self._set_role)
        self.preview.reassigned.connect(self._check)
        self.options["target"].entered.connect(self._choose_target)
        for editor in (*self.options.values(), *self.cart_editors.values()):
            editor.entered.connect(self._check)
        self._relist()

    @property
    def updates(self) -> bool:
        return bool(self.options["target"].value() != "new")

    def add_files(self, paths: Sequence[Path]) -> None:
        for path in [path for path in paths if path.suffix.lower() in CAD_SUFFIXES][:1]:
            self.drawing.load(path)
        paths = [path for path in paths if path.suffix.lower() not in CAD_SUFFIXES]
        if paths and (opened := in_background(self, "Reading the Tables", partial(sources.open_tables, paths, None))):
            self._folder = paths[0].parent
            self._add(*opened)

    def paste(self) -> None:
        name = f"Pasted block {sum(table.sheet.file.startswith('Pasted') for table in self._tables) + 1}"
        try:
            self._add(sources.pasted_tables(name, QApplication.clipboard().text()), [])
        except ValueError as error:
            self._add([], [f"{name}: {error}"])

    def accept(self) -> None:
        self.sources.setFocus()  # enters what is being typed
        if self.imported:
            super().accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self.add_files([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _arrange(self) -> None:
        add, paste, remove = (QPushButton(text, autoDefault=False) for text in ("&Add Files…", "Paste", "&Remove"))
        paste.setShortcut(QKeySequence.StandardKey.Paste)
        templates = self.buttons.addButton("Save &Templates…", QDialogButtonBox.ButtonRole.ResetRole)
        templates.setToolTip("Example tables to fill in with your own machines and routes")
        for button, slot in (
            (add, self._choose_files),
            (paste, self.paste),
            (remove, self._remove),
            (templates, self._save_templates),
        ):
            button.clicked.connect(slot)
        adding, role, options, grid = QHBoxLayout(), QFormLayout(), QFormLayout(), QGridLayout(self)
        for button in (add, paste, remove):
            adding.addWidget(button)
        role.addRow("This table i&s:", self.role)
        editors = self.options | self.cart_editors
        for field in (*_OPTIONS[:2], *CART_FIELDS, *_OPTIONS[2:]):
            options.addRow(field.label, editors[field.key])
        options.insertRow(1, "Drawing", self.drawing)
        grid.addLayout(adding, 0, 0)
        grid.addLayout(role, 0, 1)
        grid.addWidget(self.sources, 1, 0)
        grid.addWidget(self.preview, 1, 1)
        grid.addLayout(options, 2, 0)
        grid.addWidget(self.summary, 2, 1)
        grid.addWidget(self.buttons, 3, 0, 1, 2)
        grid.setColumnMinimumWidth(0, 360)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(1, 3)
        grid.setRowStretch(2, 2)

    def _choose_files(self) -> None:
        kinds = f"Tables ({' '.join('*' + suffix for suffix in sources.SUFFIXES)});;All files (*)"
        self.add_files(list(map(Path, QFileDialog.getOpenFileNames(self, "Add Tables", str(self._folder), kinds)[0])))

    def _save_templates(self) -> None:
        if not (name := QFileDialog.getExistingDirectory(self, "Save the Templates In", str(self._folder))):
            return
        try:
            folder = shutil.copytree(
                RESOURCES / "templates", Path(name) / "cmlayout templates", copy_function=shutil.copyfile
            )
            hint = f"The templates are in {folder}. Fill in the machines, and the routes or the from-to chart."
            self._say([("Saved", [hint])])
        except OSError as error:
            self._say([("Faults", [f"Cannot write the templates into {name}: {error.strerror or error}"])])

    def _add(self, tables: list[Table], faults: list[str]) -> None:
        """A file that is added again takes its own place, as it does once a fault in it has been mended."""
        again = {table.sheet.path for table in tables} - {None}
        self._tables = [table for table in self._tables if table.sheet.path not in again] + tables
        self._unread = faults
        recognise_floor(self._tables)
        if not self._target_chosen:
            has_machines = any(table.role == "machines" for table in self._tables)
            self.options["target"].show_value(
                "new" if has_machines and (self._plant.machines or self._plant == empty_plant()) else "update"
            )
        self._relist()

    def _remove(self) -> None:
        self._unread = []
        if (row := self.sources.currentRow()) >= 0:
            del self._tables[row]
        self._relist()

    def _choose_target(self) -> None:
        self._target_chosen = True

    def _set_role(self, role: str) -> None:
        self._tables[self.sources.currentRow()].assign(role)
        self._relist(self.sources.currentRow())

    def _relist(self, current: int = 0) -> None:
        self.sources.clear()
        for table in self._tables:
            item = QListWidgetItem(f"{one_line(table.sheet.title)}\n    {ROLES[table.role].label}", self.sources)
            if not table.role:
                item.setForeground(colours.fault)
        self.sources.setCurrentRow(current)
        self._show_current()
        self._check()

    def _show_current(self) -> None:
        row = self.sources.currentRow()
        table = self._tables[row] if 0 <= row < len(self._tables) else None
        self.role.setEnabled(table is not None)
        self.role.show_value(table.role if table else "")
        self.preview.show_table(table)

    def _check(self) -> None:
        given = {key: editor.value() for key, editor in self.options.items()}
        target, floor, self.imported = given.pop("target"), given.pop("floor").strip(), None
        self.options["units"].setEnabled(not self.updates)
        self.options["floor"].setPlaceholderText("As it is" if self.updates else "From a table, or proposed")
        options = partial(Options, into=self._plant if self.updates else None, keep_parts=target != "replace", **given)
        try:
            self._propose_cart(unit := plant_units(self._tables, options()))
            passage, front = self._cart.cart() or (None, None)
            site = self.drawing.site(unit)
            self.options["floor"].setEnabled(not site)
            if site:
                self.options["floor"].clear()
                self.options["floor"].setPlaceholderText(size(site.floor.length, site.floor.width, unit))
            hall = site.floor if site else _floor(floor, unit)
            chosen = options(floor=hall, passage=passage, clearance_front=front, resizable=True)
            if self._tables:
                self.imported = in_background(self, "Checking the Tables", partial(assemble, self._tables, chosen, ()))
            if site and (made := self.imported):
                self.imported = made._replace(plant=site.laid_under(made.plant, made.log))
        except (TableError, ValueError) as error:
            self._say([("Faults", [*self._unread, *getattr(error, "faults", [str(error)])])])
        else:
            log = self.imported.log if self.imported else None
            self._say(
                [("Faults", self._unread), *([("Warnings", shortened(log.warnings)), *log.summary()] if log else [])]
            )
        self._ok.setEnabled(self.imported is not None)

    def _propose_cart(self, unit: Unit) -> None:
        """A project that is under way, and one that comes back from its workbook, stay as they are unless asked."""
        floors = (table for table in self._tables if table.role == "floor")
        if self.updates and (self._plant.machines or self._plant.passage):
            settled = "As the project has it"
        elif any({"passage", "objective"} & set(table.fields.values()) for table in floors):
            settled = "As the tables say"
        else:
            settled = ""
        self._cart.call_nothing(settled or NO_CART)
        self._cart.set_unit(unit)
        if not self._cart.answered:
            self._cart.propose("" if settled else USUAL_MOVER)

    def _say(self, sections: list[tuple[str, list[str]]]) -> None:
        parts = []
        for heading, lines in (section for section in sections if section[1]):
            colour = colours.fault if heading in ("Faults", "Warnings") else colours.ink
            items = "".join(
                f"<div style='margin-left:14px'>{html.escape(one_line(_FLAG.sub('', line)))}</div>" for line in lines
            )
            parts.append(f"<div style='color:{colour.name()}'><b>{heading}</b></div>{items}")
        self.summary.setHtml("".join(parts))
