"""Choose tables, see how they are read, correct that, and import them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QFrame,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QWidget,
)

from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.edits.carts import USUAL_MOVER
from cmlayout_gui.model.edits.editing import empty_plant
from cmlayout_gui.model.plant import UNIT_NAMES, Floor, Plant, Unit
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.text.lengths import parse_floor
from cmlayout_gui.model.text.wording import listing, one_line, size
from cmlayout_gui.storage.bundled import TEMPLATES, copy_into
from cmlayout_gui.storage.drawings.opening import CAD_SUFFIXES
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.tables import sources
from cmlayout_gui.storage.tables.assembling.assembly import Imported, Options, assemble, plant_units
from cmlayout_gui.storage.tables.batch import Batch, range_text
from cmlayout_gui.storage.tables.log import Log, TableError
from cmlayout_gui.storage.tables.recognising.overrides import block_of
from cmlayout_gui.storage.tables.recognising.roles import ROLES
from cmlayout_gui.storage.tables.recognising.table import Table
from cmlayout_gui.windows.project.drawing_row import DrawingRow
from cmlayout_gui.windows.project.import_summary import ImportSummary
from cmlayout_gui.windows.project.plant_sketch import Sketch, SketchView
from cmlayout_gui.windows.project.reading_question import ReadingQuestion, outcomes
from cmlayout_gui.windows.project.table_pane import TablePane
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.cart_question import CART_FIELDS, NO_CART, CartQuestion
from cmlayout_gui.windows.widgets.editors import FormField, editor_for
from cmlayout_gui.windows.widgets.layouts import FLUSH, column, resize_within_screen, row
from cmlayout_gui.windows.widgets.messages import ask
from cmlayout_gui.windows.widgets.style import plain_label

_TARGETS = {"new": "A new project", "update": "The open project", "replace": "The open project, replacing its parts"}
_OPTIONS = (
    FormField("target", "Into", "choice", "The open project keeps its layout", _TARGETS),
    FormField("floor", "Floor", "text", "Length × width, such as 30 x 20"),
    FormField("units", "Project's unit", "choice", choices={None: "Automatic", **UNIT_NAMES}),
    FormField(
        "table_units", "Tables' unit", "choice", "For lengths that name none", {None: "The project's", **UNIT_NAMES}
    ),
    FormField(
        "decimal", "Decimal mark", "choice", choices={"": "Automatic", ".": "Point: 1,200.5", ",": "Comma: 1.200,5"}
    ),
)


def _floor(text: str, unit: Unit) -> Floor | None:
    try:
        return parse_floor(text, unit) if text else None
    except ValueError as error:
        raise ValueError(f"The floor {error}") from None


def _try(tables: Sequence[Table], options: Options, progress: Progress) -> tuple[Imported, Sketch]:
    """Assemble the plant that the tables would give, and a sketch of it."""
    imported = assemble(tables, options, (), progress)
    return imported, Sketch.of(imported.plant)


class ImportDialog(QDialog):
    """Shows how the tables are read and what plant they give, and tries the import again after each correction.

    `imported` holds the result, or None while the tables cannot be imported.
    """

    def __init__(self, parent: QWidget, plant: Plant, folder: Path, anew: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import Tables")
        self.setAcceptDrops(True)
        resize_within_screen(self, 1240, 660)
        self.imported: Imported | None = None
        self._plant = plant
        self._folder = folder
        self._batch = Batch()
        self._unread: list[str] = []
        self._target_chosen = anew
        self.sources = QListWidget()
        self.pane = TablePane(self._batch)
        self.summary = ImportSummary()
        self.role = self.pane.role
        self.preview = self.pane.preview
        self.question = ReadingQuestion()
        self.result_view = SketchView("No plant yet")
        self._result_words = plain_label(style="hint", wrap=True)
        self.recalled = QFrame()
        self._recalled = plain_label(wrap=True)
        self._result = QWidget()
        self.options: dict[str, Any] = {field.key: editor_for(field) for field in _OPTIONS}
        self.cart_editors = {field.key: editor_for(field) for field in CART_FIELDS}
        self._cart = CartQuestion(self, self.cart_editors, "m")
        self.drawing = DrawingRow(folder)
        self.drawing.changed.connect(self._check)
        self.sources.setAccessibleName("Tables")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._ok = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._ok.setText("&Import")
        self._arrange()
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.sources.currentRowChanged.connect(self._show_current)
        self.pane.corrected.connect(self._relist)
        self.question.answered.connect(self._relist)
        self.options["target"].entered.connect(self._choose_target)
        for key, editor in (self.options | self.cart_editors).items():
            if key != "target":
                editor.entered.connect(self._check)
        self._relist()

    @property
    def updates(self) -> bool:
        """Whether the tables go into the open project rather than a new one."""
        return bool(self.options["target"].value() != "new")

    @property
    def _tables(self) -> list[Table]:
        return self._batch.tables

    @property
    def _current(self) -> Table | None:
        position = self.sources.currentRow()
        return self._tables[position] if 0 <= position < len(self._tables) else None

    def add_files(self, paths: Sequence[Path]) -> None:
        for path in [path for path in paths if path.suffix.lower() in CAD_SUFFIXES][:1]:
            self.drawing.load(path)
        paths = [path for path in paths if path.suffix.lower() not in CAD_SUFFIXES]
        if not paths:
            return
        opened = in_background(self, "Reading the Tables", partial(sources.open_tables, paths, None))
        if opened:
            self._folder = paths[0].parent
            self._add(*opened)

    def paste(self) -> None:
        name = f"Pasted block {sum(table.sheet.file.startswith('Pasted') for table in self._tables) + 1}"
        try:
            self._add(sources.pasted_tables(name, QApplication.clipboard().text()), [])
        except ValueError as error:
            self._add([], [f"{name}: {error}"])

    def accept(self) -> None:
        self.sources.setFocus()  # Moving the focus makes a field enter the text that is being typed in it.
        if not self.imported:
            return
        try:
            self._batch.remember()
        except FileError as error:
            ask(self, "The tables are imported, but your corrections are not kept for the next time.", str(error))
        super().accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self.add_files([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _arrange(self) -> None:
        add, paste, remove = (QPushButton(text, autoDefault=False) for text in ("&Add Files…", "Paste", "&Remove"))
        paste.setShortcut(QKeySequence.StandardKey.Paste)
        templates = self.buttons.addButton("Save &Templates…", QDialogButtonBox.ButtonRole.ResetRole)
        templates.setAutoDefault(False)
        templates.setToolTip("Example tables to fill in with your own machines and routes")
        for button, slot in (
            (add, self._choose_files),
            (paste, self.paste),
            (remove, self._remove),
            (templates, self._save_templates),
        ):
            button.clicked.connect(slot)
        forget = QPushButton("&Forget", autoDefault=False)
        forget.setToolTip("Read it anew, now and from now on")
        forget.clicked.connect(self._forget)
        self.recalled.setObjectName("offer")
        row((self._recalled, 1), forget, on=self.recalled, margins=(8, 2, 2, 2))
        options = QFormLayout()
        editors = self.options | self.cart_editors
        for field in (*_OPTIONS[:2], *CART_FIELDS, *_OPTIONS[2:]):
            options.addRow(field.label, editors[field.key])
        options.insertRow(1, "Drawing", self.drawing)
        left = QWidget()
        column(row(add, paste, remove), (self.sources, 1), options, on=left, margins=FLUSH)
        left.setFixedWidth(max(350, left.minimumSizeHint().width()))
        self.result_view.setMinimumSize(300, 80)
        self.summary.setMinimumHeight(100)
        self.preview.setMinimumHeight(130)
        column((self.result_view, 1), self._result_words, on=self._result, margins=FLUSH, spacing=2)
        results = row((self.summary, 5), (self._result, 3))
        right = column(self.recalled, (self.pane, 5), self.question, (results, 4))
        column((row(left, (right, 1), spacing=10), 1), self.buttons, on=self)

    def _choose_files(self) -> None:
        kinds = f"Tables ({' '.join('*' + suffix for suffix in sources.SUFFIXES)});;All files (*)"
        self.add_files(list(map(Path, QFileDialog.getOpenFileNames(self, "Add Tables", str(self._folder), kinds)[0])))

    def _save_templates(self) -> None:
        if not (name := QFileDialog.getExistingDirectory(self, "Save the Templates In", str(self._folder))):
            return
        try:
            folder = Path(name) / "cmlayout templates"
            copy_into(folder, TEMPLATES)
            hint = f"The templates are in {folder}. Fill in the machines, and the routes or the from-to chart."
            self.summary.say({"Saved": [hint]})
        except FileError as error:
            self.summary.say({"Faults": [str(error)]})

    def _add(self, tables: list[Table], faults: list[str]) -> None:
        """Add tables, and propose what to import them into unless that is settled.

        `faults` tells of unreadable files.
        """
        self._batch.add(tables)
        self._unread = faults
        if not self._target_chosen:
            sources.recognise(self._tables)
            has_machines = any(table.role == "machines" for table in self._tables)
            empty = self._plant == empty_plant()
            # A list of machines suggests a new project, unless the open one has placeholders that it may fill in.
            complete = self._plant.machines and not any(machine.made_up for machine in self._plant.machines.values())
            self.options["target"].show_value("new" if empty or (has_machines and complete) else "update")
        self._relist()

    def _remove(self) -> None:
        self._unread = []
        if table := self._current:
            self._tables.remove(table)
        self._relist()

    def _forget(self) -> None:
        """Forget the corrections that were remembered from an earlier import, and read the tables anew."""
        try:
            self._batch.forget()
        except FileError as error:
            self.summary.say({"Faults": [str(error)]})
        else:
            self._relist()

    def _choose_target(self) -> None:
        self._target_chosen = True
        self._relist(self._current)

    def _relist(self, current: Table | None = None) -> None:
        """List the tables anew and show `current`, or else the first table that needs an answer from the user."""
        tables = self._tables
        sources.recognise(tables, self._plant if self.updates else None)
        with QSignalBlocker(self.sources):
            self.sources.clear()
            for table in tables:
                label = ROLES[table.role].label + (", with a question" if table.doubts else "")
                shared = any(other is not table and other.sheet is table.sheet for other in tables)
                where = f", {range_text(block_of(table))}" if shared else ""
                item = QListWidgetItem(f"{one_line(table.sheet.title)}{where}\n    {label}", self.sources)
                if not table.role:
                    item.setForeground(colours.fault)
            current = current or next((table for table in tables if table.doubts or not table.role), None)
            self.sources.setCurrentRow(tables.index(current) if current and current in tables else 0)
        titles = [sheet.title for sheet in self._batch.recalled]
        self.recalled.setVisible(bool(titles))
        self._recalled.setText(one_line(f"Read as you corrected it last time: {listing(titles)}"))
        self._show_current()
        self._check()

    def _show_current(self) -> None:
        self.pane.show_table(self._current)

    def _check(self) -> None:
        """Try the import with the present options, and show its summary, its sketch and any open question."""
        given = {key: editor.value() for key, editor in self.options.items()}
        target = given.pop("target")
        floor = given.pop("floor").strip()
        self.imported = None
        sketch = None
        self.question.ask(None, ())
        self.options["units"].setEnabled(not self.updates)
        self.options["floor"].setPlaceholderText("As it is" if self.updates else "From a table, or proposed")
        options = partial(Options, into=self._plant if self.updates else None, keep_parts=target != "replace", **given)
        try:
            unit = plant_units(self._tables, options())
            self._propose_cart(unit)
            passage, front = self._cart.cart() or (None, None)
            site = self.drawing.site(unit)
            self.options["floor"].setEnabled(not site)
            if site:
                self.options["floor"].clear()
                self.options["floor"].setPlaceholderText(size(site.floor.length, site.floor.width, unit))
            hall = site.floor if site else _floor(floor, unit)
            chosen = options(floor=hall, passage=passage, clearance_front=front, resizable=True)
            doubtful = next((table for table in (self._current, *self._tables) if table and table.doubts), None)
            if doubtful:
                work = partial(outcomes, self._tables, doubtful, chosen)
                self.question.ask(doubtful, in_background(self, "Trying the Readings", work) or ())
            tried = None
            if self._tables:
                tried = in_background(self, "Checking the Tables", partial(_try, self._tables, chosen))
            if tried:
                made, sketch = tried
                self.imported = made._replace(plant=site.laid_under(made.plant, made.log)) if site else made
        except (TableError, ValueError) as error:
            self.summary.say({"Faults": [*self._unread, *getattr(error, "faults", [str(error)])]}, self._tables)
            sketch = None
        else:
            log = self.imported.log if self.imported else Log()
            said = {"Faults": self._unread, "Warnings": log.warnings, "Read": log.read}
            said |= {"Left out": [*log.skipped, *self._batch.left_out()], "Assumed": log.assumed}
            self.summary.say(said, self._tables)
        self.result_view.show_sketch(sketch)
        self._result_words.setText(sketch.words if sketch else "")
        # A question hides the sketch, because it shows one of its own for each answer.
        self._result.setVisible(not self.question.answers)
        self._ok.setEnabled(self.imported is not None)

    def _propose_cart(self, unit: Unit) -> None:
        """Propose the usual cart, unless the user has answered that question.

        No cart is proposed for a project that already has machines or a passage, or for tables that give the passage or
        the objective, as an exported workbook does.
        """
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
