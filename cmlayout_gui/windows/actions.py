"""Every action of the window, with its place in the menus and the toolbar and the rule for when it applies."""

import html
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton, QWidget

from cmlayout_gui.analysis.flow_graph import FlowDetail
from cmlayout_gui.canvas import templates
from cmlayout_gui.document import commands
from cmlayout_gui.model.plant import Machine
from cmlayout_gui.storage.bundled import EXAMPLES
from cmlayout_gui.windows.style import icon

if TYPE_CHECKING:
    from cmlayout_gui.windows.main_window import MainWindow

_Standard = QKeySequence.StandardKey
_Keys = str | QKeySequence.StandardKey
_Rule = Callable[[], bool]


class Actions(QObject):
    """`actions["save"]` is an action. Whatever is being typed into a field is entered before one runs."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self._actions: dict[str, QAction] = {}
        self._rules: dict[str, _Rule] = {}
        self._tools: dict[str, templates.Template] = {}
        self._menu = QMenu()
        for build in (self._file, self._edit, self._add, self._view, self._optimise, self._help):
            build()
        self._toolbar()
        window.canvas.context_menu.addActions([self[n] for n in ("turn", "lock", "loosen", "unplace", "delete", "fit")])
        document = window.document
        for signal in (
            document.edited,
            document.selection_changed,
            window.run.state_changed,
            window.canvas.tool_changed,
        ):
            signal.connect(self._refresh)
        document.history_changed.connect(self._refresh)
        document.opened.connect(self._refresh)
        self._refresh()

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def _begin(self, title: str) -> None:
        self._menu = self._window.menuBar().addMenu(title)

    def _action(
        self, name: str, text: str, do: Callable[[], object], *keys: _Keys, when: _Rule | None = None, tip: str = ""
    ) -> QAction:
        action = self._actions[name] = self._menu.addAction(text)
        action.setObjectName(name)
        sequences = [
            s for k in keys for s in ([QKeySequence(k)] if isinstance(k, str) else QKeySequence.keyBindings(k))
        ]
        # A platform's own binding may repeat one of ours, and Qt would call the two ambiguous.
        action.setShortcuts(list({sequence.toString(): sequence for sequence in sequences}.values()))
        action.setStatusTip(tip)
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(html.escape(action.iconText() + f" ({key})" * bool(key)))
        action.triggered.connect(partial(self._run, do))
        if when:
            self._rules[name] = when
        return action

    def _run(self, do: Callable[[], object], _checked: bool = False) -> None:
        if do != self._window.escape:
            self._window.enter_typed_text()
        do()
        self._refresh()

    def _idle(self) -> bool:
        return not self._window.run.running

    def _running(self) -> bool:
        return self._window.run.running

    def _has_selection(self) -> bool:
        return self._idle() and bool(self._window.document.selection)

    def _file(self) -> None:
        window, files, idle = self._window, self._window.files, self._idle
        self._begin("&File")
        self._action("new", "&New", files.new, _Standard.New, when=idle)
        self._action("open", "&Open…", files.choose_and_open, _Standard.Open, when=idle)
        menu, self._menu = self._menu, self._menu.addMenu("Open E&xample")
        for example in EXAMPLES:
            self._action(example.path.stem, example.title, partial(files.open, example.path), when=idle)
        self._menu = menu
        menu.addSeparator()
        self._action("save", "&Save", files.save, _Standard.Save, when=idle)
        self._action("save-as", "Save &As…", files.save_as, "Ctrl+Shift+S", when=idle)
        tip = "Write the floor plan as a PNG picture or an SVG drawing"
        self._action("export", "&Export Floor Plan…", window.export, "Ctrl+E", when=idle, tip=tip).setIconText("Export")
        menu.addSeparator()
        self._action("quit", "&Quit", window.close, "Ctrl+Q", _Standard.Quit).setMenuRole(QAction.MenuRole.QuitRole)

    def _edit(self) -> None:
        document, selected = self._window.document, self._has_selection
        history = document.history
        self._begin("&Edit")
        self._action("undo", "&Undo", document.undo, _Standard.Undo, when=lambda: self._idle() and history.canUndo())
        redo_keys = ("Ctrl+Shift+Z", "Ctrl+Y", _Standard.Redo)
        self._action("redo", "&Redo", document.redo, *redo_keys, when=lambda: self._idle() and history.canRedo())
        self._menu.addSeparator()
        self._action("select-all", "Select &All", partial(commands.select_all, document), _Standard.SelectAll)
        self._action("escape", "Select &None", self._window.escape, "Esc", when=self._idle)
        self._menu.addSeparator()
        self._action("turn", "&Turn", partial(commands.turn, document), "R", when=selected, tip="A quarter turn")
        self._action("lock", "&Lock", partial(commands.toggle_lock, document), "L", when=selected).setCheckable(True)
        self._action("loosen", "Take &Out of Its Cell", partial(commands.make_loose, document), when=self._has_member)
        tip = "Take it off the floor. F5 finds it a new place."
        self._action("unplace", "Un&place", partial(commands.unplace, document), when=selected, tip=tip)
        self._action("delete", "&Delete", partial(commands.delete, document), "Del", "Backspace", when=selected)

    def _has_member(self) -> bool:
        items = map(self._window.document.shown.item, self._window.document.selection)
        return self._idle() and any(isinstance(item, Machine) and item.cell for item in items)

    def _add(self) -> None:
        self._begin("&Add")
        for name, text, key, template in (
            ("cell", "&Cell", "C", templates.cell),
            ("machine", "&Machine", "M", templates.machine),
            ("aisle", "&Aisle", "A", templates.aisle),
            ("keep-out", "&Keep-out Area", "K", templates.keep_out),
            ("column", "C&olumn", "O", templates.column),
        ):
            self._tools[name] = template
            tip = "Drag a rectangle on the floor, or click for the usual size"
            self._action(name, text, partial(self._window.pick_tool, template), key, when=self._idle, tip=tip)
            self[name].setCheckable(True)

    def _view(self) -> None:
        window, canvas = self._window, self._window.canvas
        self._begin("&View")
        self._action("zoom-in", "Zoom &In", partial(canvas.zoom, 1.4), _Standard.ZoomIn, "Ctrl+=")
        self._action("zoom-out", "Zoom &Out", partial(canvas.zoom, 1 / 1.4), _Standard.ZoomOut)
        self._action("fit", "&Fit to Window", canvas.fit, "Ctrl+0", "F")
        self._menu.addSeparator()
        tip = "Hold Alt to move freely for a moment"
        self._action("snap", "&Snap to Grid", window.toggle_snap, "G", tip=tip).setCheckable(True)
        self._action("flows", "Show Flo&ws", self._follow_flows, "W").setCheckable(True)
        group = QActionGroup(self)
        for name, text in (("bundled", "Flows &Bundled between Cells"), ("each", "Flows from &Machine to Machine")):
            group.addAction(self._action(name, text, self._follow_flows, when=self["flows"].isChecked)).setCheckable(
                True
            )
        for name in ("snap", "flows", "bundled"):
            self[name].setChecked(True)
        self._menu.addSeparator()
        self._menu.addActions([dock.toggleViewAction() for dock in window.docks])

    def _follow_flows(self) -> None:
        detail: FlowDetail = "cells" if self["bundled"].isChecked() else "machines"
        self._window.canvas.set_flow_detail(detail if self["flows"].isChecked() else "none")

    def _optimise(self) -> None:
        window, run, idle, running = self._window, self._window.run, self._idle, self._running
        self._begin("&Optimise")
        tip = "Improve the layout on the canvas, and place whatever is unplaced"
        self._action("optimise", "&Optimise", partial(window.optimise, from_layout=True), "F5", when=idle, tip=tip)
        tip = "Lay the plant out anew. Locked items stay."
        self._action(
            "scratch", "Optimise from Sc&ratch", partial(window.optimise, False), "Shift+F5", when=idle, tip=tip
        )
        tip = "Remove the violations with as little movement as possible"
        self._action("repair", "&Mend Violations Only", window.repair, "F6", when=idle, tip=tip)
        self._menu.addSeparator()
        self._action("pause", "&Pause", run.toggle_pause, "F7", when=running).setCheckable(True)
        self._action("stop", "&Stop", run.stop, "Esc", when=running, tip="End the run and keep its best layout")
        self._action(
            "discard", "&Discard", run.discard, "Shift+Esc", when=running, tip="End the run and change nothing"
        )
        self._menu.addSeparator()
        self._action("settings", "Solver Se&ttings…", window.choose_solver, when=idle)

    def _help(self) -> None:
        self._begin("&Help")
        self._action("about", "&About cmlayout", self._window.about)

    def _toolbar(self) -> None:
        bar = self._window.addToolBar("Tools")
        bar.setMovable(False)
        bar.setIconSize(QSize(20, 20))
        bar.toggleViewAction().setVisible(False)
        groups = "new open save export | undo redo | cell machine aisle | turn lock delete | fit snap flows"
        worded = {"export", "cell", "machine", "aisle", "optimise", "pause", "stop", "discard"}
        for name in f"{groups} ~ optimise pause stop discard".split():
            if name == "|":
                bar.addSeparator()
            elif name == "~":
                bar.addWidget(QWidget(sizePolicy=QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)))
            else:
                self[name].setIcon(icon(name))
                self[name].setIconVisibleInMenu(name != "optimise" and not self[name].isCheckable())
                bar.addAction(self[name])
                if name in worded and isinstance(button := bar.widgetForAction(self[name]), QToolButton):
                    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.widgetForAction(self["optimise"]).setObjectName("primary")

    def _refresh(self) -> None:
        window = self._window
        document = window.document
        for name, rule in self._rules.items():
            self[name].setEnabled(rule())
        for name, text in (("undo", document.history.undoText()), ("redo", document.history.redoText())):
            self[name].setText(f"&{name.capitalize()} {text.replace('&', '&&')}".strip())
        for name, template in self._tools.items():
            self[name].setChecked(window.canvas.tool is template)
        self["pause"].setChecked(window.run.control.paused)
        items = [document.shown.item(ref) for ref in document.selection]
        self["lock"].setChecked(bool(items) and all(item.locked for item in items))
