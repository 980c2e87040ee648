"""New, Open, Import and Save, with the dialogs that they need."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox

from cmlayout_gui.canvas.plan import underlay
from cmlayout_gui.canvas.plan.underlay import picture_of
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.bundled import EXAMPLES, TUTORIAL, is_bundled
from cmlayout_gui.storage.drawings.opening import CAD_SUFFIXES
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.project.project_file import Loaded, read_project
from cmlayout_gui.storage.tables import sources
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.project.import_dialog import ImportDialog
from cmlayout_gui.windows.project.new_dialog import NewDialog, ask_for_floor
from cmlayout_gui.windows.widgets.file_dialogs import choose_output
from cmlayout_gui.windows.widgets.messages import ask

_PROJECTS = "cmlayout projects (*.json)"
_Button = QMessageBox.StandardButton
_LONGEST_NAME = 60
_MOST_WARNINGS = 4


class FileActions(QObject):
    """The actions that start, open, import and save a project.

    Other features deal with drawings. `drawing_chosen` carries the path of one to load, and `drawing_imported` says
    that an import has brought one.
    """

    drawing_chosen = Signal(object)
    drawing_imported = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._context = context
        self._document = context.document
        self._parent = context.dialog_parent

    @property
    def name(self) -> str:
        path = self._document.path
        return "Untitled" if path is None else path.name

    def adopt(self, loaded: Loaded, path: Path) -> None:
        """Make a project that has been read the open one, note it among the recent files, and show its warnings."""
        self._document.open(loaded.plant, path.absolute())
        if not is_bundled(path):
            self._document.folder = path.absolute().parent
            self._context.preferences.note_file(path)
        warnings = list(loaded.warnings)
        if loaded.plant.underlay and not picture_of(loaded.plant.underlay):
            warnings.insert(0, "The underlay is damaged, and is not shown. Load it again.")
        more = len(warnings) - _MOST_WARNINGS
        if more > 0:
            warnings[_MOST_WARNINGS:] = [f"{more} more warnings: `cmlayout check` lists them all."]
        if warnings:
            self._context.warn("\n".join(warnings))

    def new(self) -> None:
        dialog = NewDialog(self._parent)
        dialog.exec()
        dialog.deleteLater()
        if dialog.choice == "import":
            self.import_tables(anew=True)
        elif dialog.choice == "example":
            self.open(EXAMPLES[0].path)
        elif dialog.choice == "empty":
            plant = ask_for_floor(self._parent)
            if plant and self.may_let_go():
                self._document.open(plant, None)

    def import_tables(self, paths: Sequence[Path] = (), pasted: bool = False, anew: bool = False) -> None:
        """Open the import dialog with these files, and with the clipboard's block if `pasted`, and apply its result.

        With `anew`, the dialog proposes a new project whatever the tables hold.
        """
        document = self._document
        dialog = ImportDialog(self._parent, document.plant, self._document.folder, anew)
        dialog.add_files(paths)
        if pasted:
            dialog.paste()
        while dialog.exec() and dialog.imported:
            if dialog.updates:
                document.edit("Import", dialog.imported.plant)
            elif self.may_let_go():
                document.open(dialog.imported.plant, None)
                document.history.resetClean()
            else:
                continue
            advice = "" if all(item.placed for item in document.plant.items()) else " Press F5 to lay it out."
            self._context.say(f"Imported {'; '.join(dialog.imported.log.read[:3])}.{advice}")
            if dialog.drawing.reading:
                self.drawing_imported.emit()
            break
        dialog.deleteLater()

    def take(self, paths: Sequence[Path]) -> None:
        """Take files of any kind: first open a project, then import tables, and then put a drawing under the plan."""
        drawings = [path for path in paths if path.suffix.lower() in underlay.SUFFIXES]
        tables = [path for path in paths if path.suffix.lower() in sources.SUFFIXES]
        for path in [path for path in paths if path not in drawings + tables][:1]:
            self.open(path)
        if tables:
            halls = [path for path in drawings[:1] if path.suffix.lower() in CAD_SUFFIXES]
            self.import_tables([*tables, *halls])
            drawings = [] if halls else drawings
        for path in drawings[:1]:
            self.drawing_chosen.emit(path)

    def choose_and_open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._parent, "Open", str(self._document.folder), f"{_PROJECTS};;All files (*)"
        )
        if name:
            self.take([Path(name)])

    def open(self, path: Path) -> None:
        """Open a project. If its file cannot be read, say so, and leave the open project as it is."""
        try:
            loaded = read_project(path)
            modified = self._document.modified
            if self.may_let_go():
                # The user may just have saved over this very file, so it is read again.
                self.adopt(read_project(path) if modified else loaded, path)
        except FileError as error:
            ask(self._parent, str(error))

    def save(self) -> bool:
        """Save the project, and return whether it was saved. Ask first if the file has changed on disk."""
        path = self._document.path
        if path is None or self._document.is_example:
            return self.save_as()
        if self._document.changed_on_disk:
            text = f"{path.name} was changed by someone else, or by another program, since you opened it."
            choices = {_Button.SaveAll: "Save &As…", _Button.Yes: "&Replace It", _Button.Cancel: "Cancel"}
            answer = ask(self._parent, text, "Replacing it loses those changes.", choices)
            return self.save_as() if answer == _Button.SaveAll else answer == _Button.Yes and self._save_to(path)
        return self._save_to(path)

    def save_as(self) -> bool:
        document = self._document
        if document.path is None:
            name = ("-".join(re.findall(r"\w+", document.plant.name))[:_LONGEST_NAME] or "plant") + ".json"
        else:
            name = f"my-{self.name}" if document.is_example else self.name
        path = choose_output(self._parent, "Save As", document.folder / name, {".json": "cmlayout projects"})
        if path is not None and is_bundled(path):
            ask(self._parent, "The examples stay as they are. Choose another folder.")
            return False
        return path is not None and self._save_to(path)

    def may_let_go(self) -> bool:
        """Offer to save any changes, and return whether the project may now be closed."""
        if not self._document.modified:
            return True
        buttons = _Button.Save | _Button.Discard | _Button.Cancel
        answer = ask(self._parent, f"Save the changes to {self.name}?", "Otherwise they are lost.", buttons)
        return self.save() if answer == _Button.Save else answer == _Button.Discard

    def _save_to(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except FileError as error:
            ask(self._parent, str(error), "Your work is still open. Save As can put it somewhere else.")
            return False
        self._document.folder = path.parent
        self._context.preferences.note_file(path)
        self._context.say(f"Saved {path}")
        return True


def register(context: Context) -> None:
    files = FileActions(context)
    actions = context.actions
    standard = QKeySequence.StandardKey
    add = partial(actions.add, when=context.idle)
    add("file/open", "new", "&New…", files.new, standard.New)
    add("file/open", "open", "&Open…", files.choose_and_open, standard.Open)
    recent = actions.add_menu("file/open", "Open &Recent")
    recent.aboutToShow.connect(partial(_list_recent, recent, context, files))
    actions.add_menu("file/open", "Open E&xample", "file/examples")
    for example in EXAMPLES:
        add("file/examples", example.path.stem, example.title, partial(files.open, example.path))
    add("file/save", "save", "&Save", files.save, standard.Save)
    add("file/save", "save-as", "Save &As…", files.save_as, "Ctrl+Shift+S")
    tip = "Machines, routes, demands or flows, from CSV or Excel"
    add("file/import", "import", "&Import Tables…", files.import_tables, "Ctrl+I", tip=tip).setIconText("Import")
    add("help/all", "tutorial", "Import the &Tutorial's Files…", partial(files.import_tables, TUTORIAL, anew=True))
    actions.place("toolbar/file", "new", "open", "save")
    actions.place("toolbar/file", "import", button="worded")


def _list_recent(menu: QMenu, context: Context, files: FileActions) -> None:
    menu.clear()
    for number, path in enumerate(context.preferences.recent_files, 1):
        action = menu.addAction(f"&{number}  {one_line(str(path)).replace('&', '&&')}")
        action.triggered.connect(lambda _checked=False, path=path: files.open(path))
        action.setEnabled(context.idle())
    if menu.isEmpty():
        menu.addAction("None yet").setEnabled(False)
