"""New, Open, Save and Export, with the dialogs that they need."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QMessageBox, QWidget

from cmlayout_gui.analysis.flow_graph import FlowDetail
from cmlayout_gui.canvas import export
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.editing import empty_plant
from cmlayout_gui.storage.bundled import is_bundled
from cmlayout_gui.storage.files import FileError
from cmlayout_gui.storage.model_file import write_model
from cmlayout_gui.storage.project_file import Loaded, read_project
from cmlayout_gui.windows.messages import ask

_PROJECTS = "cmlayout projects (*.json)"
_PLANS = {".png": "PNG picture (*.png)", ".svg": "SVG drawing (*.svg)"}
_MODELS = {".lp": "LP model (*.lp)", ".mps": "MPS model (*.mps)"}
_Button = QMessageBox.StandardButton
_MOST_WARNINGS = 4


class Files(QObject):
    warned = Signal(str)
    written = Signal(str)

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._window = document, window
        self._folder = Path.cwd()

    @property
    def name(self) -> str:
        path = self._document.path
        return "Untitled" if path is None else path.name

    def adopt(self, loaded: Loaded, path: Path) -> None:
        self._document.open(loaded.plant, path.absolute())
        if not is_bundled(path):
            self._folder = path.absolute().parent
        if warnings := loaded.warnings:
            more = [f"{len(warnings) - _MOST_WARNINGS} more warnings: `cmlayout check` lists them all."]
            self.warned.emit("\n".join(warnings[:_MOST_WARNINGS] + more * (len(warnings) > _MOST_WARNINGS)))

    def new(self) -> None:
        if self.may_let_go():
            self._document.open(empty_plant(), None)

    def choose_and_open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", str(self._folder), f"{_PROJECTS};;All files (*)")
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        """A file that cannot be read leaves the open project as it is."""
        try:
            loaded = read_project(path)
            modified = self._document.modified
            if self.may_let_go():
                # The answer may have been to save over this very file.
                self.adopt(read_project(path) if modified else loaded, path)
        except FileError as error:
            ask(self._window, str(error))

    def save(self) -> bool:
        path = self._document.path
        return self.save_as() if path is None or self._document.is_example else self._save_to(path)

    def save_as(self) -> bool:
        document = self._document
        name = "plant.json" if document.path is None else f"{'my-' * document.is_example}{document.path.name}"
        path = self._choose("Save As", name, {".json": _PROJECTS})
        if path is not None and is_bundled(path):
            ask(self._window, "The examples stay as they are. Choose another folder.")
            return False
        return path is not None and self._save_to(path)

    def export_plan(self, flows: FlowDetail) -> None:
        document = self._document
        path = self._choose("Export Floor Plan", f"{document.path.stem if document.path else 'plant'}-plan.png", _PLANS)
        if path is None:
            return
        width = None
        if path.suffix.lower() == ".png":
            usual, limits = export.default_width(document.assessment), (export.NARROWEST, export.WIDEST)
            width, accepted = QInputDialog.getInt(
                self._window, "Export Floor Plan", "Width in pixels:", usual, *limits, 200
            )
            if not accepted:
                return
        self._export(path, partial(export.export_plan, document.plant, path, width, flows))

    def export_model(self) -> None:
        document = self._document
        path = self._choose("Export Exact Model", f"{document.path.stem if document.path else 'plant'}.lp", _MODELS)
        if path is not None:
            self._export(path, partial(write_model, document.plant, path))

    def may_let_go(self) -> bool:
        """Whether the project may be closed, once the user has had the chance to save it."""
        if not self._document.modified:
            return True
        buttons = _Button.Save | _Button.Discard | _Button.Cancel
        answer = ask(self._window, f"Save the changes to {self.name}?", "Otherwise they are lost.", buttons)
        return self.save() if answer == _Button.Save else answer == _Button.Discard

    def _export(self, path: Path, write: Callable[[], object]) -> None:
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            write()
        except FileError as error:
            self.warned.emit(str(error))
        else:
            self.written.emit(f"Exported {path}")
        finally:
            QApplication.restoreOverrideCursor()

    def _save_to(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except FileError as error:
            ask(self._window, str(error), "Your work is still open. Save As can put it somewhere else.")
            return False
        self.written.emit(f"Saved {path}")
        return True

    def _choose(self, title: str, name: str, kinds: dict[str, str]) -> Path | None:
        """A file to write. A name without one of the suffixes gets that of the chosen kind."""
        name, kind = QFileDialog.getSaveFileName(
            self._window, title, str(self._folder / name), ";;".join(kinds.values())
        )
        if not name:
            return None
        path = Path(name)
        if path.suffix.lower() not in kinds:
            path = Path(name + next((suffix for suffix in kinds if kinds[suffix] == kind), next(iter(kinds))))
            if (
                path.exists()
                and ask(self._window, f"Replace {path.name}?", "", _Button.Yes | _Button.No) != _Button.Yes
            ):
                return None
        self._folder = path.parent
        return path
