"""Start the preloader with the window, and show in the status bar how far the compiler is."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QSizePolicy, QWidget

from cmlayout_gui.document.preloader import Preloader
from cmlayout_gui.windows.context import Context
from solvers import Settings

_POLL_MILLISECONDS = 200
_BAR_SIZE = (90, 8)


class CompileStatus(QObject):
    """Tells the preloader about the open plant and the user's run, and shows its progress, until all is loaded."""

    def __init__(self, context: Context, settings: Callable[[], Settings]) -> None:
        """`settings` returns the settings of the run that F5 would start."""
        super().__init__(context)
        self._context = context
        self._settings = settings
        self.preloader = Preloader(context.document.plant, settings())
        self.label = QLabel()
        self._bar = QProgressBar(maximum=100, textVisible=False)
        self._bar.setFixedSize(*_BAR_SIZE)
        self._bar.setAccessibleName("Progress of compiling the solver")
        self._indicator = QWidget()
        self._indicator.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self._indicator.setToolTip("The solver is compiled for this computer, once. You can work meanwhile.")
        row = QHBoxLayout(self._indicator)
        row.setContentsMargins(0, 0, 8, 0)
        row.addWidget(self.label)
        row.addWidget(self._bar)
        context.status.insertPermanentWidget(0, self._indicator)
        self._indicator.hide()
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self._poll)
        context.run.state_changed.connect(self._tell_of_run)
        # The start is delayed, so that the window is painted first.
        context.started.connect(lambda: QTimer.singleShot(_POLL_MILLISECONDS, self, self.start))
        context.closing.connect(self._shut_down)

    def start(self) -> None:
        self._tell_of_plant()
        self.preloader.start()
        self._timer.start()

    def _shut_down(self) -> None:
        self._timer.stop()
        self.preloader.shut_down()

    def _tell_of_run(self) -> None:
        run = self._context.run
        self.preloader.run = run.control if run.running else None

    def _tell_of_plant(self) -> None:
        plant, settings = self.preloader.request
        if self._context.document.plant is not plant or self._settings() != settings:
            self.preloader.request = (self._context.document.plant, self._settings())

    def _poll(self) -> None:
        preloader = self.preloader
        self._tell_of_plant()
        if not preloader.working:
            self._timer.stop()
            if preloader.failure is not None:
                self._context.warn(str(preloader.failure))
        fraction = preloader.fraction
        self._indicator.setVisible(fraction is not None)
        if fraction is not None:
            self.label.setText(f"Compiling the solver: {fraction:.0%}")
            self._bar.setValue(round(100 * fraction))
