from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.plants import box, flow, plant

WORKS = plant(
    (30, 20),
    [
        box("S1", 4, 2, x=6, y=6, name="Band saw"),
        box("L1", 4, 2, x=14, y=6, type="Lathe"),
        box("L2", 4, 2, x=22, y=6, type="Lathe"),
        box("G", 2, 2, x=6, y=14, name="Gauge"),
    ],
    parts=[{"id": f"P{n}", "demand": 10 * n, "route": ["S1", "Lathe"]} for n in (1, 2, 3)],
    flows=[flow("S1", "G")],
)


def open_works(user):
    user.document.open(WORKS, None)


def go_to(user, panel, row, key):
    user.reveal(panel)
    model = panel.view.model()
    user.click_row(panel.view, model.index(row, model.column_of(key)))
    panel.view.setFocus()


def at(panel):
    index = panel.view.currentIndex()
    return index.row(), panel.view.model().records.fields[index.column()].key


def write(user, text):
    """Through the window, so that its shortcuts get their chance."""
    for char in text:
        if char in "\t\n":
            QTest.keySequence(user.window.windowHandle(), "Tab" if char == "\t" else "Return")
        else:
            QTest.keyClick(user.window.windowHandle(), char)


def paste(user, text):
    QApplication.clipboard().setText(text)
    user.keys("Ctrl+V")
