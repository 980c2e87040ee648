"""The menus. Every action has its place in one."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from cmlayout_gui.analysis.flow_graph import FlowDetail
from cmlayout_gui.canvas import templates
from cmlayout_gui.document import commands
from cmlayout_gui.model.plant import Machine
from cmlayout_gui.storage.bundled import EXAMPLES

if TYPE_CHECKING:
    from cmlayout_gui.windows.main_window import MainWindow

_Standard = QKeySequence.StandardKey
_FLOW_DETAILS: dict[str, tuple[FlowDetail, str, str]] = {
    "bundled": ("cells", "Flows &Bundled between Cells", ""),
    "each": ("machines", "Flows from &Machine to Machine", ""),
}
_EFFORTS = {
    "quick": (0.25, "&Quick", "A quarter of the normal time"),
    "normal": (1.0, "&Normal", "From a few seconds to a minute, by the plant's size"),
    "thorough": (5.0, "T&horough", "Five times the normal time"),
}
_FREEDOMS = {
    "tidy": (
        0.0,
        "Tidy &Up, Keeping My Arrangement",
        "Close the gaps. Everything stays on its side of its neighbours.",
    ),
    "little": (0.4, "Change &Little", "Move only what saves a lot"),
    "some": (0.7, "Change What Pa&ys", "Leave in place what would save next to nothing"),
    "free": (1.0, "Rearrange &Freely", "Find the cheapest layout, however it looks"),
}


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._actions = window, window.commands
        self.solver_choices = QMenu(window)
        for title, build in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Add", self._add),
            ("&View", self._view),
            ("&Optimise", self._optimise),
            ("&Help", self._help),
        ):
            build(window.menuBar().addMenu(title))
        for name in ("turn", "lock", "loosen", "unplace", "delete", "selection", "fit"):
            window.canvas.context_menu.addAction(self._actions[name])
        document = window.document
        for signal in (
            document.edited,
            document.selection_changed,
            document.history_changed,
            document.opened,
            window.run.state_changed,
            window.canvas.tool_changed,
        ):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        history = self._window.document.history
        for name, text in (("undo", history.undoText()), ("redo", history.redoText())):
            self._actions[name].setText(f"&{name.capitalize()} {text.replace('&', '&&')}".strip())
        self._actions.refresh()

    def _idle(self) -> bool:
        return not self._window.run.running

    def _running(self) -> bool:
        return self._window.run.running

    def _has_selection(self) -> bool:
        return self._idle() and bool(self._window.document.selection)

    def _has_member(self) -> bool:
        return self._idle() and any(isinstance(item, Machine) and item.cell for item in self._window.document.selected)

    def _is_locked(self) -> bool:
        items = self._window.document.selected
        return bool(items) and all(item.locked for item in items)

    def _is_tool(self, template: templates.Template) -> bool:
        return self._window.canvas.tool is template

    def _file(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        add = partial(self._actions.add, menu, when=self._idle)
        add("new", "&New", files.new, _Standard.New)
        add("open", "&Open…", files.choose_and_open, _Standard.Open)
        examples = menu.addMenu("Open E&xample")
        for example in EXAMPLES:
            self._actions.add(
                examples, example.path.stem, example.title, partial(files.open, example.path), when=self._idle
            )
        menu.addSeparator()
        add("save", "&Save", files.save, _Standard.Save)
        add("save-as", "Save &As…", files.save_as, "Ctrl+Shift+S")
        tip = "Write the floor plan as a PNG picture or an SVG drawing"
        add("export", "&Export Floor Plan…", window.export, "Ctrl+E", tip=tip).setIconText("Export")
        add("export-model", "Export Exact &Model…", files.export_model, tip="An LP or MPS file, for another solver")
        menu.addSeparator()
        add("quit", "&Quit", window.close, "Ctrl+Q", _Standard.Quit, when=None).setMenuRole(QAction.MenuRole.QuitRole)

    def _edit(self, menu: QMenu) -> None:
        document, history = self._window.document, self._window.document.history
        add = partial(self._actions.add, menu, when=self._has_selection)
        add("undo", "&Undo", document.undo, _Standard.Undo, when=lambda: self._idle() and history.canUndo())
        keys = ("Ctrl+Shift+Z", "Ctrl+Y", _Standard.Redo)
        add("redo", "&Redo", document.redo, *keys, when=lambda: self._idle() and history.canRedo())
        menu.addSeparator()
        add("select-all", "Select &All", partial(commands.select_all, document), _Standard.SelectAll, when=None)
        add("escape", "Select &None", self._window.escape, "Esc", when=self._idle)
        menu.addSeparator()
        add("turn", "&Turn", partial(commands.turn, document), "R", tip="A quarter turn")
        add("lock", "&Lock", partial(commands.toggle_lock, document), "L", ticked=self._is_locked)
        add("loosen", "Take &Out of Its Cell", partial(commands.make_loose, document), when=self._has_member)
        add(
            "unplace",
            "Un&place",
            partial(commands.unplace, document),
            tip="Take it off the floor. F5 finds it a new place.",
        )
        add("delete", "&Delete", partial(commands.delete, document), "Del", "Backspace")

    def _add(self, menu: QMenu) -> None:
        add = partial(self._actions.add, menu, when=self._idle)
        tip = "Drag a rectangle on the floor, or click for the usual size"
        for name, text, key, template in (
            ("cell", "&Cell", "C", templates.cell),
            ("machine", "&Machine", "M", templates.machine),
            ("aisle", "&Aisle", "A", templates.aisle),
            ("keep-out", "&Keep-out Area", "K", templates.keep_out),
            ("column", "C&olumn", "O", templates.column),
        ):
            add(
                name,
                text,
                partial(self._window.pick_tool, template),
                key,
                ticked=partial(self._is_tool, template),
                tip=tip,
            )

    def _view(self, menu: QMenu) -> None:
        window, canvas = self._window, self._window.canvas
        add = partial(self._actions.add, menu)
        add("zoom-in", "Zoom &In", partial(canvas.zoom, 1.4), _Standard.ZoomIn, "Ctrl+=")
        add("zoom-out", "Zoom &Out", partial(canvas.zoom, 1 / 1.4), _Standard.ZoomOut)
        add("fit", "&Fit to Window", canvas.fit, "Ctrl+0", "F")
        menu.addSeparator()
        tip = "Hold Alt to move freely for a moment"
        add("snap", "&Snap to Grid", window.toggle_snap, "G", ticked=lambda: canvas.snaps, tip=tip)
        add("flows", "Show Flo&ws", canvas.toggle_flows, "W", ticked=lambda: canvas.shows_flows)
        self._actions.add_choice(
            menu, _FLOW_DETAILS, lambda: canvas.flow_style, canvas.set_flow_style, lambda: canvas.shows_flows
        )
        menu.addSeparator()
        menu.addActions([dock.toggleViewAction() for dock in window.docks])

    def _optimise(self, menu: QMenu) -> None:
        window, run = self._window, self._window.run
        add = partial(self._actions.add, menu, when=self._idle)
        tip = "Improve the layout on the canvas, and place whatever is unplaced"
        add("optimise", "&Optimise", partial(window.optimise, from_layout=True), "F5", tip=tip)
        tip = "Lay the plant out anew. Locked items stay."
        add("scratch", "Optimise from Sc&ratch", partial(window.optimise, from_layout=False), "Shift+F5", tip=tip)
        tip = "Move only what is selected. A cell includes its machines."
        add("selection", "Optimise S&election", window.optimise_selection, "Ctrl+F5", when=self._has_selection, tip=tip)
        tip = "Remove the violations with as little movement as possible"
        add("repair", "&Mend Violations Only", window.repair, "F6", tip=tip)
        menu.addSeparator()
        add("pause", "&Pause", run.toggle_pause, "F7", when=self._running, ticked=lambda: run.control.paused)
        add("stop", "&Stop", run.stop, "Esc", when=self._running, tip="End the run and keep its best layout")
        add("discard", "&Discard", run.discard, "Shift+Esc", when=self._running, tip="End the run and change nothing")
        first = len(menu.actions()) + 1
        for options, get, choose in (
            (_EFFORTS, lambda: window.solver_choices.settings.effort, window.set_effort),
            (_FREEDOMS, lambda: window.solver_choices.settings.freedom, window.set_freedom),
        ):
            menu.addSeparator()
            self._actions.add_choice(menu, options, get, choose, lambda: self._idle() and window.solver_choices.anneals)
        menu.addSeparator()
        add("settings", "Solver Se&ttings…", window.choose_solver)
        self.solver_choices.addActions(menu.actions()[first:])

    def _help(self, menu: QMenu) -> None:
        self._actions.add(menu, "about", "&About cmlayout", self._window.about)
