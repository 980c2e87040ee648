"""The window: the canvas in the middle, and around it whatever the features register."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QPlainTextEdit

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.document.document import Document
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.windows.context import Context
from cmlayout_gui.windows.project.files import FileActions
from cmlayout_gui.windows.shell.features import FEATURES
from cmlayout_gui.windows.shell.help import show_about, show_shortcuts
from cmlayout_gui.windows.shell.keyboard import ShortcutFocusFilter
from cmlayout_gui.windows.shell.menus import Menus
from cmlayout_gui.windows.shell.status_bar import StatusBar
from cmlayout_gui.windows.shell.toolbar import Toolbar
from cmlayout_gui.windows.widgets.actions import Actions
from cmlayout_gui.windows.widgets.messages import Notice

_FROM_THE_FOCUS = ("escape", "next-panel", "previous-panel")
"""These actions depend on where the focus is, so it is not moved before they run."""


class MainWindow(QMainWindow):
    """Owns the document, the solver's run and the canvas, and gives each feature a `Context` to register with."""

    def __init__(self) -> None:
        super().__init__()
        document = Document(self)
        self.document = document
        self.run = SolverRun(document)
        self.canvas = Canvas(document)
        self.notice = Notice(self.canvas)
        self.status = StatusBar(document, self.run, self.canvas)
        self.commands = Actions(self, self._before_action)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        ShortcutFocusFilter(self)
        screen = self.screen().availableGeometry()
        self.resize(min(1560, screen.width()), min(960, screen.height() - 30))
        Menus(self.menuBar(), self.canvas, self.commands)
        toolbar = Toolbar(self.commands)
        self.addToolBar(toolbar)

        document.opened.connect(self._reset_canvas)
        document.edited.connect(self.notice.hide)
        document.file_changed.connect(self._update_title)
        document.remarked.connect(self.notice.say)
        self.context = Context(self, self.canvas, self.run, self.commands, self.notice)
        for register in FEATURES:
            register(self.context)
        self.files = self.context.find(FileActions)
        self._add_own_actions()
        self.status.asked.connect(lambda action: self.commands[action].trigger())
        self.commands.place("view/window", *(dock.toggleViewAction() for dock in self.context.panels.arrange()))
        toolbar.dress()
        signals = (document.edited, document.selection_changed, document.history_changed, document.opened)
        for signal in (*signals, document.view.changed, self.run.state_changed, self.canvas.tool_changed):
            signal.connect(self.commands.refresh)
        document.open(document.plant, None)

    def shut_down(self, let_go: bool = False) -> None:
        """Stop all threads. `let_go` tells the features that the user has saved the work or given it up."""
        self.context.closing.emit(let_go)
        self.run.shut_down()
        self.document.shut_down()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(not self.document.busy and any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # The program that the files came from waits until this handler returns, so they are opened afterwards.
        QTimer.singleShot(0, self, partial(self.files.take, paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        self._enter_typed_text()
        # A run is paused while the user is asked about saving, as its end would change what the question is about.
        paused_here = self.run.running and not self.run.control.paused
        if paused_here:
            self.run.toggle_pause()
        if self.files.may_let_go():
            self.context.preferences.remember(self)
            # If an unmodified project is closed during a run, the user was never asked about the run's best layout. It
            # is kept, so that the next start can offer it.
            self.shut_down(let_go=self.document.modified or not self.run.running)
            return
        if paused_here:
            self.run.toggle_pause()
        event.ignore()

    def _add_own_actions(self) -> None:
        add = self.commands.add
        leave = add("file/quit", "quit", "&Quit", self.close, "Ctrl+Q", QKeySequence.StandardKey.Quit)
        leave.setMenuRole(QAction.MenuRole.QuitRole)
        add("edit/select", "escape", "Select &None", self._escape, "Esc", when=self.context.idle)
        add("help/all", "shortcuts", "&Shortcuts", partial(show_shortcuts, self), "F1")
        add("help/all", "about", "&About cmlayout", partial(show_about, self))

    def _escape(self) -> None:
        """Drop what was typed in a field, or else pass Esc on to the canvas. Then give the canvas the focus."""
        field = QApplication.focusWidget()
        if isinstance(field, QLineEdit):
            while field.isUndoAvailable():
                field.undo()
            field.setModified(False)
        else:
            self.canvas.escape()
        self.notice.hide()
        self.canvas.setFocus()

    def _enter_typed_text(self) -> None:
        """Make a field enter its typed text, by moving the focus away.

        A shortcut or a toolbar button would not move it.
        """
        if isinstance(self.focusWidget(), QLineEdit | QPlainTextEdit):
            self.canvas.setFocus()

    def _before_action(self, name: str) -> None:
        if name not in _FROM_THE_FOCUS:
            self._enter_typed_text()

    def _reset_canvas(self) -> None:
        self.canvas.set_tool(None)
        self.canvas.setFocus()

    def _update_title(self) -> None:
        # Qt reads one [*] as the place of the modified mark, and two as the text itself.
        name = one_line(self.files.name).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*]{' (example)' if self.document.is_example else ''} – cmlayout")
        self.setWindowModified(self.document.modified)
