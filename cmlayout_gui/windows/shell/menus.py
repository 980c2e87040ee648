"""The menus. Every action has its place in one."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from cmlayout_gui.analysis.flow_detail import FlowDetail
from cmlayout_gui.canvas.editing import templates, tools
from cmlayout_gui.document import commands
from cmlayout_gui.exports import formats
from cmlayout_gui.model.edits import arranging
from cmlayout_gui.model.plant import Plant
from cmlayout_gui.storage.bundled import EXAMPLES
from cmlayout_gui.windows.analysing.analysis_panel import PAGES
from cmlayout_gui.windows.optimising.cells_dialog import form_the_cells
from cmlayout_gui.windows.plant import clipboard
from cmlayout_gui.windows.shell.changing_menus import ContextMenu, RecentMenu
from cmlayout_gui.windows.shell.conditions import Conditions
from cmlayout_gui.windows.shell.help import show_about, show_shortcuts
from cmlayout_gui.windows.widgets.actions import Rule
from cmlayout_gui.windows.widgets.style import Theme

if TYPE_CHECKING:
    from cmlayout_gui.windows.shell.main_window import MainWindow

_Standard = QKeySequence.StandardKey
_FLOW_DETAILS: dict[str, tuple[FlowDetail, str, str]] = {
    "bundled": ("cells", "Flows &Bundled between Cells", ""),
    "each": ("machines", "Flows from &Machine to Machine", ""),
    "routes": ("routes", "S&paghetti along the Aisles", "Each move between cells, the shortest way through the aisles"),
    "traffic": ("traffic", "Traffic on the &Aisles", "A heat map of the trips on each stretch"),
}
_THEMES: dict[str, tuple[Theme, str, str]] = {
    "system": ("system", "As the &System", ""),
    "light": ("light", "&Light", ""),
    "dark": ("dark", "&Dark", ""),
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
        self._if = Conditions(window)
        self.solver_choices = QMenu(window)
        for title, build in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Add", self._add),
            ("A&rrange", self._arrange),
            ("&View", self._view),
            ("&Optimise", self._optimise),
            ("A&nalyse", self._analyse),
            ("&Help", self._help),
        ):
            build(menu := window.menuBar().addMenu(title))
            menu.aboutToShow.connect(self._refresh)
        ContextMenu(window.canvas, self._actions, self._align)
        document = window.document
        for signal in (
            document.edited,
            document.selection_changed,
            document.history_changed,
            document.opened,
            window.run.state_changed,
            window.canvas.tool_changed,
            window.analysis.page.currentIndexChanged,
        ):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        history = self._window.document.history
        for name, text in (("undo", history.undoText()), ("redo", history.redoText())):
            self._actions[name].setText(f"&{name.capitalize()} {text.replace('&', '&&')}".strip())
        self._actions.refresh()

    def _file(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        add = partial(self._actions.add, menu, when=self._if.idle)
        add("new", "&New…", files.new, _Standard.New)
        add("open", "&Open…", files.choose_and_open, _Standard.Open)
        menu.addMenu(RecentMenu(window, window.preferences, files, self._if.idle))
        examples = menu.addMenu("Open E&xample")
        for example in EXAMPLES:
            self._actions.add(
                examples, example.path.stem, example.title, partial(files.open, example.path), when=self._if.idle
            )
        menu.addSeparator()
        add(
            "recover",
            "Recover &Unsaved Work",
            window.offer.recover,
            when=lambda: self._if.idle() and window.offer.leftover is not None,
        )
        menu.addSeparator()
        add("save", "&Save", files.save, _Standard.Save)
        add("save-as", "Save &As…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        tip = "Machines, routes, demands or flows, from CSV or Excel"
        add("import", "&Import Tables…", files.import_tables, "Ctrl+I", tip=tip).setIconText("Import")
        add(
            "underlay",
            "Load a &Drawing…",
            files.choose_drawing,
            tip="A DXF, PNG or JPEG of the hall, to lie under the plan",
        )
        menu.addSeparator()
        tip = "The floor plan as PNG, SVG, PDF or DXF, or the plant as a workbook"
        add("export", "&Export…", partial(window.export, formats.PLANS | formats.DATA), "Ctrl+E", tip=tip)
        add("report", "Export Repor&t…", window.report, tip="A PDF of before and after, against the baseline")
        add("export-model", "Export Exact &Model…", partial(window.export, formats.MODELS), tip="For another solver")
        add("print", "&Print…", window.print_plan, _Standard.Print)
        menu.addSeparator()
        add("quit", "&Quit", window.close, "Ctrl+Q", _Standard.Quit, when=None).setMenuRole(QAction.MenuRole.QuitRole)

    def _edit(self, menu: QMenu) -> None:
        document, history = self._window.document, self._window.document.history
        add = partial(self._actions.add, menu, when=self._if.has_selection)
        add("undo", "&Undo", document.undo, _Standard.Undo, when=lambda: self._if.idle() and history.canUndo())
        keys = ("Ctrl+Shift+Z", "Ctrl+Y", _Standard.Redo)
        add("redo", "&Redo", document.redo, *keys, when=lambda: self._if.idle() and history.canRedo())
        menu.addSeparator()
        add("copy", "&Copy", partial(clipboard.copy, document), _Standard.Copy)
        tip = "Copied items, or a block from a spreadsheet"
        add("paste", "&Paste", self._window.paste, _Standard.Paste, when=self._if.idle, tip=tip)
        add("duplicate", "Dupl&icate", partial(commands.duplicate, document), "Ctrl+D")
        add("delete", "&Delete", partial(commands.delete, document), "Del", "Backspace")
        menu.addSeparator()
        add("search", "&Search by Name", self._window.search, _Standard.Find, when=None)
        add("select-all", "Select &All", partial(commands.select_all, document), _Standard.SelectAll, when=None)
        add("escape", "Select &None", self._window.escape, "Esc", when=self._if.idle)
        menu.addSeparator()
        add("lock", "&Lock", partial(commands.toggle_lock, document), "L", ticked=self._if.is_locked)
        tip = "Take it off the floor. F5 finds it a new place."
        add("unplace", "Take Off the &Floor", partial(commands.unplace, document), tip=tip)
        add("to-library", "Add to Li&brary", self._window.library.add_selection, when=partial(self._if.has, "machines"))

    def _tool(self, menu: QMenu, name: str, text: str, tool: tools.Tool, *keys: str, when: Rule | None = None) -> None:
        do, ticked = partial(self._window.pick_tool, tool), partial(self._if.is_tool, tool)
        self._actions.add(menu, name, text, do, *keys, when=when or self._if.idle, ticked=ticked, tip=tool.hint)

    def _add(self, menu: QMenu) -> None:
        for name, text, key, template in (
            ("cell", "&Cell", "C", templates.cell),
            ("machine", "&Machine", "M", templates.machine),
            ("aisle", "&Aisle", "A", templates.aisle),
            ("keep-out", "&Keep-out Area", "K", templates.keep_out),
            ("column", "C&olumn", "O", templates.column),
        ):
            self._tool(menu, name, text, tools.Stamp(template), key)
        building = self._window.building
        self._actions.add(menu, "columns", "&Grid of Columns…", building.add_column_grid, when=self._if.idle)
        menu.addSeparator()
        self._tool(menu, "calibrate", "Ca&librate the Drawing…", tools.CALIBRATE, when=self._if.has_underlay)
        self._tool(menu, "trace-floor", "&Trace the Floor", tools.TRACE_FLOOR, when=self._if.has_underlay)
        self._actions.add(
            menu, "remove-underlay", "&Remove the Drawing", building.remove_underlay, when=self._if.has_underlay
        )

    def _arrange(self, menu: QMenu) -> None:
        document = self._window.document
        add = partial(self._actions.add, menu, when=self._if.has_selection)

        def arranged(verb: str, edit: Callable[..., Plant], **how: float) -> Callable[[], None]:
            return partial(commands.arrange, document, verb, partial(edit, **how))

        add("turn", "&Turn", partial(commands.turn, document), "R", tip="A quarter turn")
        for axis, (text, key) in enumerate((("Mirror &Left to Right", "H"), ("Mirror Top to &Bottom", "V"))):
            add(
                f"mirror-{'xy'[axis]}",
                text,
                arranged("Mirror", arranging.mirror, axis=axis),
                key,
                when=self._if.can_mirror,
            )
        self._align = menu.addMenu("&Align and Distribute")
        for axis, (edges, way) in enumerate(
            ((("&Left", "&Centre", "&Right"), "&Across"), (("&Bottom", "&Middle", "&Top"), "&Up and Down"))
        ):
            for share, edge in zip((0.0, 0.5, 1.0), edges, strict=True):
                do = arranged("Align", arranging.align, axis=axis, share=share)
                self._actions.add(
                    self._align, f"align-{edge[1:].lower()}", f"Align {edge}", do, when=partial(self._if.has_several, 2)
                )
            do = arranged("Distribute", arranging.distribute, axis=axis)
            self._actions.add(
                self._align, f"distribute-{'xy'[axis]}", f"Distribute {way}", do, when=partial(self._if.has_several, 3)
            )
            self._align.addSeparator()
        menu.addSeparator()
        add(
            "make-cell",
            "&Make a Cell of the Selection",
            partial(commands.make_cell, document),
            "Ctrl+G",
            when=partial(self._if.has, "machines"),
        )
        add(
            "fit-cell",
            "&Fit Cell to Its Machines",
            partial(commands.fit_cells, document),
            "Ctrl+Shift+G",
            when=partial(self._if.has, "cells"),
        )
        add("loosen", "Take &Out of Its Cell", partial(commands.make_loose, document), when=self._if.has_member)

    def _view(self, menu: QMenu) -> None:
        window, canvas = self._window, self._window.canvas
        add = partial(self._actions.add, menu)
        add("zoom-in", "Zoom &In", partial(canvas.zoom, 1.4), _Standard.ZoomIn, "Ctrl+=")
        add("zoom-out", "Zoom &Out", partial(canvas.zoom, 1 / 1.4), _Standard.ZoomOut)
        add("fit", "&Fit to Window", canvas.fit, "Ctrl+0", "F")
        menu.addSeparator()
        self._tool(menu, "tape", "&Tape Measure", tools.TAPE, "T")
        tip = "To the grid, and to edges and centres. Hold Alt to move freely for a moment"
        add("snap", "&Snap", window.toggle_snap, "G", ticked=lambda: canvas.snaps, tip=tip)
        add("flows", "Show Flo&ws", canvas.toggle_flows, "W", ticked=lambda: canvas.shows_flows)
        self._actions.add_choice(
            menu, _FLOW_DETAILS, lambda: canvas.flow_style, canvas.set_flow_style, lambda: canvas.shows_flows
        )
        menu.addSeparator()
        tip = "Where the machines stood in the baseline, or when the file was opened"
        add("ghosts", "Baseline as &Ghosts", canvas.toggle_ghosts, "B", ticked=lambda: canvas.shows_ghosts, tip=tip)
        menu.addSeparator()
        self._actions.add_choice(menu.addMenu("T&heme"), _THEMES, lambda: window.preferences.theme, window.set_theme)
        menu.addActions([dock.toggleViewAction() for dock in window.docks])

    def _optimise(self, menu: QMenu) -> None:
        window, run = self._window, self._window.run
        add = partial(self._actions.add, menu, when=self._if.idle)
        tip = "Improve the layout on the canvas, and place whatever is unplaced"
        add("optimise", "&Optimise", partial(window.optimiser.optimise, from_layout=True), "F5", tip=tip)
        tip = "Lay the plant out anew. Locked items stay."
        add(
            "scratch",
            "Optimise from Sc&ratch",
            partial(window.optimiser.optimise, from_layout=False),
            "Shift+F5",
            tip=tip,
        )
        tip = "Move only what is selected. A cell includes its machines."
        add(
            "selection",
            "Optimise S&election",
            window.optimiser.optimise_selection,
            "Ctrl+F5",
            when=self._if.has_selection,
            tip=tip,
        )
        add("few-moves", "Move Fe&w Machines…", window.optimiser.move_few, tip="For a plant that is running")
        tip = "Remove the violations with as little movement as possible"
        add("repair", "&Mend Violations Only", window.optimiser.repair, "F6", tip=tip)
        menu.addSeparator()
        add("pause", "&Pause", run.toggle_pause, "F7", when=self._if.running, ticked=lambda: run.control.paused)
        add("stop", "&Stop", run.stop, "Esc", when=self._if.running, tip="End the run and keep its best layout")
        add(
            "discard", "&Discard", run.discard, "Shift+Esc", when=self._if.running, tip="End the run and change nothing"
        )
        first = len(menu.actions()) + 1
        for options, get, choose in (
            (_EFFORTS, lambda: window.optimiser.choices.settings.effort, window.optimiser.set_effort),
            (_FREEDOMS, lambda: window.optimiser.choices.settings.freedom, window.optimiser.set_freedom),
        ):
            menu.addSeparator()
            self._actions.add_choice(
                menu, options, get, choose, lambda: self._if.idle() and window.optimiser.choices.anneals
            )
        menu.addSeparator()
        add("settings", "Solver Se&ttings…", window.optimiser.choose)
        self.solver_choices.addActions(menu.actions()[first:])

    def _analyse(self, menu: QMenu) -> None:
        window = self._window
        add = partial(self._actions.add, menu, when=self._if.idle)
        add(
            "form-cells",
            "&Form Cells…",
            partial(form_the_cells, window, window.document),
            tip="Propose cells and part families from the routes",
        )
        menu.addSeparator()
        for number, (page, (title, _)) in enumerate(PAGES.items(), 1):
            add(f"analyse-{page}", title, partial(window.analyse, page), f"Ctrl+{number}", when=None)
        menu.addSeparator()
        add("keep-scenario", "&Keep as Scenario…", window.keep_scenario, "Ctrl+K")
        add("compare", "&Compare Side by Side…", window.scenarios.compare)

    def _help(self, menu: QMenu) -> None:
        self._actions.add(menu, "shortcuts", "&Shortcuts", partial(show_shortcuts, self._window), "F1")
        self._actions.add(menu, "about", "&About cmlayout", partial(show_about, self._window))
