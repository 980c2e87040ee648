"""The part of the window that a feature may use. Each feature's `register(context)` adds its actions and panels."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QWidget

from cmlayout_gui.canvas.canvas import Canvas
from cmlayout_gui.canvas.editing.tools import Tool
from cmlayout_gui.canvas.inline_editor import InlineEditor
from cmlayout_gui.canvas.markup.note_editor import NoteEditor
from cmlayout_gui.document.solver_run import SolverRun
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.markup.measuring import size_of
from cmlayout_gui.model.plant import Kind, Ref
from cmlayout_gui.model.records.markup import Note
from cmlayout_gui.windows.widgets.actions import Actions, Condition
from cmlayout_gui.windows.widgets.messages import Notice
from cmlayout_gui.windows.widgets.panels import Panels
from cmlayout_gui.windows.widgets.preferences import Preferences

Service = TypeVar("Service", bound=QObject)


class Context(QObject):
    """Gives a feature the document, the solver run, the actions and the panels, and limited access to the canvas."""

    started = Signal()  # The window is on the screen.
    closing = Signal(bool)  # Features must end their threads. The argument is true if the work was saved or given up.

    def __init__(self, window: QMainWindow, canvas: Canvas, run: SolverRun, actions: Actions, notice: Notice) -> None:
        super().__init__(window)
        self.document = canvas.document
        self.run = run
        self.actions = actions
        self.dialog_parent: QWidget = window
        self.panels = Panels(window, canvas)
        self.preferences = Preferences()
        self.status = window.statusBar()
        self.say = notice.say
        self.warn = notice.warn
        self._canvas = canvas
        self._notice = notice
        self.item_opened = canvas.item_opened
        self.item_drawn = canvas.item_drawn

    def find(self, kind: type[Service]) -> Service:
        """Return the object of this class that an earlier feature has made with the context as its parent."""
        if (service := self.findChild(kind)) is None:
            raise LookupError(f"no earlier feature has made a {kind.__name__}")
        return service

    def add_tool(
        self, section: str, name: str, text: str, tool: Tool, *keys: str, when: Condition | None = None
    ) -> QAction:
        """Add a checkable action that activates a tool of the canvas."""

        def is_active() -> bool:
            return self._canvas.tool == tool

        pick = partial(self.pick_tool, tool)
        return self.actions.add(
            section, name, text, pick, *keys, when=when or self.idle, ticked=is_active, tip=tool.hint
        )

    def pick_tool(self, tool: Tool | None) -> None:
        """Activate a tool, or deactivate it if it is active already."""
        self._notice.hide()
        self._canvas.set_tool(None if self._canvas.tool == tool else tool)
        self.focus_plan()

    def focus_plan(self) -> None:
        self._canvas.setFocus()

    def keep_to_plan(self, action: QAction, *others: QWidget) -> None:
        """Limit an action's shortcuts to the canvas and these widgets, as the keys mean something else in a table."""
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        for widget in (self._canvas, *others):
            widget.addAction(action)

    def edit_on_plan(self, rect: Rect, text: str, enter: Callable[[str], object]) -> InlineEditor:
        """Open an editor over this part of the floor. `enter` takes the new text, and may raise a ValueError."""
        canvas = self._canvas

        def seen() -> QRectF:
            return canvas.viewport.box(rect).adjusted(-1, -1, 1, 1).intersected(canvas.area)

        if seen().isEmpty():
            canvas.centre_on(rect.centre)
        editor = InlineEditor(canvas, lambda: seen().center(), text, enter)
        editor.dropped.connect(self.warn)
        canvas.view_changed.connect(editor.place)
        self.document.interrupting.connect(editor.cancel)
        return editor

    def edit_note(self, note: Note, enter: Callable[[str], object]) -> NoteEditor:
        """Open an editor of several lines over a note. `enter` is as for `edit_on_plan`."""
        canvas = self._canvas

        def where() -> tuple[QPointF, float]:
            return canvas.viewport.pixel((note.x, note.y)), canvas.viewport.scale * size_of(note, self.document.plant)

        if not canvas.area.contains(where()[0]):
            canvas.centre_on((note.x, note.y))
        editor = NoteEditor(canvas, where, note.text, enter)
        editor.refused.connect(self.warn)
        canvas.view_changed.connect(editor.place)
        self.document.interrupting.connect(editor.cancel)
        return editor

    def bring_into_view(self, refs: Sequence[Ref]) -> None:
        """Zoom to these items, unless all of them that are placed are in sight already."""
        rects = self.document.assessment.footprints.rects
        canvas = self._canvas
        if not all(canvas.area.contains(canvas.viewport.box(rects[ref])) for ref in refs if ref in rects):
            self.document.reveal(refs)

    def show_selection_menu(self, at: QPoint) -> None:
        self._canvas.context_menu.popup(at)

    def idle(self) -> bool:
        return not self.run.running

    def has_selection(self) -> bool:
        return self.idle() and bool(self.document.selection)

    def has_any_selected(self) -> bool:
        """Return whether the solver is idle and anything is selected, including notes and dimensions."""
        return self.idle() and bool(self.document.whole_selection)

    def has_placed(self, kind: Kind) -> bool:
        """Return whether the solver is idle and a placed item of this kind is selected."""
        return self.idle() and any(item.list_name == kind and item.placed for item in self.document.selected)
