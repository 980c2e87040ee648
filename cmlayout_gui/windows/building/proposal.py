"""What was found in the drawing, for the user to accept: the floor, its outside corners, walls and columns."""

from PySide6.QtWidgets import QCheckBox, QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from cmlayout_gui.canvas.plan.underlay import picture_of
from cmlayout_gui.document import tracing
from cmlayout_gui.document.document import Document
from cmlayout_gui.model.edits import placing
from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.model.geometry import Rect
from cmlayout_gui.model.plant import METRES, Plant, Underlay
from cmlayout_gui.model.text.wording import count, size
from cmlayout_gui.storage.drawings.hall import FoundHall, find_hall
from cmlayout_gui.storage.drawings.reading import rounded
from cmlayout_gui.windows.widgets.background import in_background
from cmlayout_gui.windows.widgets.style import plain_label

_PARTS = ("The floor", "Outside corners", "Outer walls", "Columns")
_TRACED = 1.0
"""A floor whose edges are within this many metres of the walls' outsides was traced inside the walls, and is kept."""


class HallProposalFrame(QFrame):
    """Offers the hall that was found in the drawing.

    The offer follows the drawing when that moves, and is withdrawn when its scale or its layers change.
    """

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._document = document
        self._hall: FoundHall | None = None
        self._basis: object = None
        self.title = plain_label(wrap=True)
        self.floor, self.corners, self.walls, self.columns = self._boxes = list(map(QCheckBox, _PARTS))
        self.walls.setToolTip("The floor reaches to their outsides. This keeps machines off them.")
        self.preview = QPushButton("Show")
        self.accept = QPushButton("Accept")
        self.decline = QPushButton("No")
        self.preview.setToolTip("See it on the plan first")
        layout = QVBoxLayout(self)
        buttons = QHBoxLayout()
        layout.setContentsMargins(6, 4, 6, 6)
        layout.setSpacing(3)
        for widget in (self.title, *self._boxes):
            layout.addWidget(widget)
        for button, slot in ((self.accept, self._accept), (self.preview, self._show), (self.decline, self._close)):
            button.setMinimumWidth(40)
            button.clicked.connect(slot)
            buttons.addWidget(button)
        layout.addLayout(buttons)
        for box in self._boxes:
            box.clicked.connect(self._show)
        document.edited.connect(self._refresh)
        self.hide()

    def search(self) -> bool:
        """Look for the hall in the drawing, and return whether there is anything to propose."""
        plant = self._document.plant
        underlay = plant.underlay
        picture = picture_of(underlay)
        drawing = picture.drawing if picture else None
        if not (underlay and drawing):
            return False
        metres = underlay.scale * METRES[plant.units]
        hidden = underlay.hidden_layers
        self._hall = in_background(self.window(), "Finding the Hall", lambda _: find_hall(drawing, metres, hidden))
        self._basis = _basis(underlay)
        for box in self._boxes:
            box.setChecked(True)
        self._refresh()
        return not self.isHidden()

    def _found(self) -> tuple[Rect | None, list[Rect], list[Rect], list[Rect]]:
        """Return the floor, outside corners, walls and columns that were found, where the drawing lies now.

        Whatever the plant has already is left out, so the floor is None if the present one fits the hall.
        """
        plant = self._document.plant
        hall = self._hall
        underlay = plant.underlay
        if not (hall and underlay and _basis(underlay) == self._basis):
            return None, [], [], []

        def placed(rect: Rect) -> Rect:
            moved = Rect(*(underlay.scale * value for value in rect)).moved(underlay.x, underlay.y)
            return Rect(*(rounded(value, plant.units) for value in moved))

        def new(rects: list[Rect], kind: str) -> list[Rect]:
            have = [obstacle.body for obstacle in plant.obstacles.values() if obstacle.kind == kind]
            return [rect for rect in map(placed, rects) if not any(each.holds(rect.centre) for each in have)]

        floor = placed(hall.rect)
        now = plant.floor.rect
        fits = max(floor.overhang(now), now.overhang(floor)) * METRES[plant.units] < _TRACED
        usable = not fits and min(floor.length, floor.width) > 0
        walls = [wall for wall in new(hall.walls, "outside") if usable or now.holds(wall.centre)]
        return floor if usable else None, new(hall.corners, "outside"), walls, new(hall.columns, "column")

    def _refresh(self) -> None:
        floor, corners, walls, columns = self._found()
        units = self._document.plant.units
        sure = self._hall and self._hall.walled
        self.title.setText("Found in the drawing:" if sure else "No walls were made out, so check this:")
        texts = {
            self.floor: f"A floor of {size(floor.length, floor.width, units)}" if floor else "",
            self.corners: count(len(corners), "outside corner") if corners else "",
            self.walls: count(len(walls), "outer wall") if walls else "",
            self.columns: count(len(columns), "column") if columns else "",
        }
        for box, text in texts.items():
            box.setText(text or box.text())
            box.setVisible(bool(text))
        self.setVisible(any(texts.values()))

    def _proposed(self) -> Plant:
        """Return the plant with the ticked parts of the proposal added."""
        plant = self._document.plant
        floor, *found = self._found()
        floor = floor if self.floor.isChecked() else None
        try:
            for kind, box, rects in zip(("outside", "outside", "column"), self._boxes[1:], found, strict=True):
                parts = (rect.shared(floor or plant.floor.rect) for rect in rects if box.isChecked())
                plant = tracing.with_obstacles(plant, kind, [p for p in parts if min(p.length, p.width) > 0])
        except EditError as error:
            self._document.remarked.emit(f"Some of it is left out: {error}.")
        return placing.with_floor_at(plant, floor) if floor else plant

    def _show(self) -> None:
        self._document.propose(self._proposed())

    def _accept(self) -> None:
        self._document.withdraw()
        self._document.edit("Take the hall from the drawing", self._proposed())
        self._document.view.fit_requested.emit()
        self._close()

    def _close(self) -> None:
        self._document.withdraw()
        self._hall = None
        self.hide()


def _basis(underlay: Underlay) -> object:
    """Return the properties of the drawing that a found hall depends on. If they change, the offer is withdrawn."""
    return underlay.data, underlay.scale, underlay.hidden_layers
