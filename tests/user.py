import pytest
from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from cmlayout_gui.model.edits.placing import centre
from cmlayout_gui.windows.analysing.analysis_panel import AnalysisPanel
from cmlayout_gui.windows.analysing.cost_panel import CostPanel
from cmlayout_gui.windows.analysing.scenarios_panel import ScenariosPanel
from cmlayout_gui.windows.building.underlay_panel import UnderlayPanel
from cmlayout_gui.windows.handling.vehicles_panel import VehiclesPanel
from cmlayout_gui.windows.optimising.alternatives_panel import AlternativesPanel
from cmlayout_gui.windows.optimising.optimiser import Optimiser
from cmlayout_gui.windows.optimising.progress_panel import ProgressPanel
from cmlayout_gui.windows.plant.library_panel import LibraryPanel
from cmlayout_gui.windows.plant.plant_tree import PlantTree
from cmlayout_gui.windows.plant.problems_panel import ProblemsPanel
from cmlayout_gui.windows.plant.properties_panel import PropertiesPanel
from cmlayout_gui.windows.project.recovery_bar import RecoveryBar
from cmlayout_gui.windows.rules.rules_panel import RulesPanel
from cmlayout_gui.windows.shell.main_window import MainWindow
from cmlayout_gui.windows.tables.record_panel import RecordPanel
from cmlayout_gui.windows.widgets.background import WorkDialog
from cmlayout_gui.windows.widgets.style import apply_style
from tests.plants import CARBIDE, box, plant

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class User:
    """Works the real window with mouse and key events. Places are floor coordinates, or the ids of items."""

    def __init__(self, window, qtbot):
        self.window, self.qtbot, self.document, self.canvas = window, qtbot, window.document, window.canvas
        self.analysis = window.findChild(AnalysisPanel)
        self.alternatives = window.findChild(AlternativesPanel)
        self.costs = window.findChild(CostPanel)
        self.library = window.findChild(LibraryPanel)
        self.offer = window.findChild(RecoveryBar)
        self.problems_panel = window.findChild(ProblemsPanel)
        self.progress = window.findChild(ProgressPanel)
        self.properties = window.findChild(PropertiesPanel)
        self.rules = window.findChild(RulesPanel)
        self.scenarios = window.findChild(ScenariosPanel)
        self.tree = window.findChild(PlantTree)
        self.vehicles = window.findChild(VehiclesPanel)
        self.underlay = window.findChild(UnderlayPanel)
        self.optimiser = window.findChild(Optimiser)
        tables = {panel.view.accessibleName(): panel for panel in window.findChildren(RecordPanel)}
        self.parts, self.machines, self.flows = tables["Parts"], tables["Machines"], tables["Flows"]
        self.reveal = window.context.panels.reveal
        self.messages, self._answers = [], []
        self._examine = None
        self._timer = QTimer(window, interval=5)
        self._timer.timeout.connect(self._answer_dialog)
        self._timer.start()

    @property
    def plant(self):
        return self.document.plant

    @property
    def steps(self):
        return self.document.history.index()

    @property
    def problems(self):
        model = self.problems_panel.view.model()
        return [model.index(row, 0).data() for row in range(model.rowCount())]

    def pixel(self, place):
        point = centre(self.document.shown.machines[place]) if isinstance(place, str) else place
        return self.canvas.viewport.pixel(point).toPoint()

    def _mouse(self, send, place, *arguments):
        send(self.window.windowHandle(), *arguments, self.canvas.mapTo(self.window, self.pixel(place)))

    def press(self, place, button=LEFT, modifier=PLAIN):
        self._mouse(QTest.mousePress, place, button, modifier)

    def move(self, place, modifier=None):
        if modifier is None:
            self._mouse(QTest.mouseMove, place)
        else:
            at = QPointF(self.pixel(place))
            event = QMouseEvent(QEvent.Type.MouseMove, at, at, Qt.MouseButton.NoButton, LEFT, modifier)
            QApplication.sendEvent(self.canvas, event)

    def release(self, place, button=LEFT, modifier=PLAIN):
        self._mouse(QTest.mouseRelease, place, button, modifier)

    def click(self, place, modifier=PLAIN):
        self._mouse(QTest.mouseClick, place, LEFT, modifier)

    def drag(self, start, end):
        self.press(start)
        self.move(end)
        self.release(end)

    def click_row(self, view, index):
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, pos=view.visualRect(index).center())

    def keys(self, *sequences):
        for sequence in sequences:
            self.activate()
            QTest.keySequence(self.window.windowHandle(), sequence)

    def type(self, widget, text, enter=True):
        if widget.window() is self.window:
            self.activate()
        widget.setFocus()
        widget.selectAll()
        QTest.keyClicks(widget, text)
        if enter:
            QTest.keyClick(widget, Qt.Key.Key_Return)

    def drop(self, data, place, target=None):
        details = (Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        for kind in (QDragEnterEvent, QDropEvent):
            QApplication.sendEvent(target or self.canvas, kind(QPointF(self.pixel(place)), *details))

    def drop_files(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        self.drop(data, (1, 1), self.window)

    def edit_cell(self, panel, row, column, text):
        self.reveal(panel)
        self.click_row(panel.view, index := panel.view.model().index(row, column))
        panel.view.edit(index)
        self.type(panel.view.indexWidget(index), text)
        QApplication.processEvents()  # a refusal is queued, and a short wait may end before it is delivered
        self.qtbot.wait(10)

    def will_fill_in(self, **values):
        self.will_answer(lambda form: [form.editors[key].show_value(value) for key, value in values.items()])

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def will_answer(self, *answers):
        """The next dialogs get these: a button, a file's path, or a function of the dialog."""
        self._answers += answers

    def will_cancel_all(self, examine):
        """Each dialog from now on is handed to this function, and then cancelled."""
        self._examine = examine

    def choose(self, box, text):
        """From a drop-down list, with the keys."""
        box.showPopup()
        QTest.keyClick(box.view(), Qt.Key.Key_Home)
        row = box.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert row >= 0
        for _ in range(row):
            QTest.keyClick(box.view(), Qt.Key.Key_Down)
        QTest.keyClick(box.view(), Qt.Key.Key_Return)

    def wait_for_access(self):
        self.qtbot.waitUntil(lambda: not self.document.pending, timeout=120_000)

    def wait_for_run(self):
        self.qtbot.waitUntil(lambda: not self.window.run.running, timeout=60_000)

    def _answer_dialog(self):
        if (dialog := QApplication.activeModalWidget()) is None or isinstance(dialog, WorkDialog):
            return
        if self._examine:
            self._examine(dialog)
            dialog.reject()
            return
        if isinstance(dialog, QMessageBox):
            self.messages.append(dialog.text())
        if not self._answers:
            dialog.reject()
            raise AssertionError(f"An unexpected dialog: {dialog.windowTitle()} {self.messages}")
        answer = self._answers.pop(0)
        if isinstance(dialog, QMessageBox) and not callable(answer):
            dialog.button(answer).click()
        elif isinstance(dialog, QFileDialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
            dialog.accept()
        else:
            answer(dialog)
            dialog.accept()


@pytest.fixture(scope="session")
def styled(qapp):
    apply_style(qapp)


@pytest.fixture
def user(qtbot, styled):
    window = MainWindow()
    window.resize(1366, 740)
    window.files.open(CARBIDE)
    with qtbot.waitExposed(window):
        window.show()
    user = User(window, qtbot)
    user.activate()
    yield user
    unasked = user._answers
    for button in QApplication.mouseButtons():  # Qt would hold it down in whichever test comes next
        QTest.mouseRelease(window.windowHandle(), button)
    window.document.history.setClean()
    window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not unasked


@pytest.fixture
def shop(user):
    """A small plant without a passage. The lathes are of one type, and the hall has one area."""
    machines = [
        box("Saw", 4, 2, x=6, y=6),
        box("L1", 4, 2, x=14, y=6, type="Lathe"),
        box("L2", 4, 2, x=22, y=6, type="Lathe"),
        box("Gauge", 2, 2, x=6, y=14),
    ]
    areas, parts = [box("Bay", 10, 6, x=24, y=16)], [{"id": "P", "demand": 10, "route": ["Saw", "Gauge"]}]
    user.document.open(plant((30, 20), machines, version=2, areas=areas, parts=parts), None)
    return user
