"""A drawing that has been read, and how it goes under a plan."""

from dataclasses import dataclass, field
from typing import NamedTuple

from cmlayout_gui.model.geometry import Point, Rect, tidy
from cmlayout_gui.model.plant import LONGEST, METRES, Floor, Plant, Underlay, Unit
from cmlayout_gui.model.text.wording import count, size
from cmlayout_gui.storage.drawings.drawing import Drawing
from cmlayout_gui.storage.drawings.hall import FoundHall, find_hall
from cmlayout_gui.storage.drawings.units import UNITS, UnitChoice
from cmlayout_gui.storage.files import MOST_BYTES, FileError
from cmlayout_gui.storage.tables.log import Log

_MOST_DATA = MOST_BYTES * 6 // 10  # so that the project stays within the size that can be opened


def scale_of(unit: str, units: Unit) -> float:
    """The length of a drawing's unit in a plant's."""
    return float(f"{UNITS[unit].metres / METRES[units]:.14g}")


def rounded(length: float, units: Unit) -> float:
    """To about a tenth of a millimetre, below which a drawing's coordinates are noise."""
    return round(length, {"m": 4, "ft": 4, "in": 3, "cm": 2, "mm": 1}[units]) + 0.0


def check_storable(name: str, data: str) -> None:
    if len(data) > _MOST_DATA:
        raise FileError(
            f"Cannot open {name}: it would add more than {_MOST_DATA >> 20} MB to the project, which is the limit."
        )


class DrawnFloor(NamedTuple):
    """A floor as large as the hall, with the drawing under it."""

    floor: Floor
    underlay: Underlay
    assumed: list[str]
    warnings: list[str]

    def laid_under(self, plant: Plant, log: Log) -> Plant:
        """A plant that an import has made with this floor."""
        log.assumed[:0] = self.assumed
        log.warnings[:0] = self.warnings
        return plant.but(underlay=self.underlay)


@dataclass(frozen=True, eq=False)
class ReadDrawing:
    name: str
    drawing: Drawing
    data: str  # the same, encoded
    hidden: tuple[str, ...]
    corner: Point | None  # in the file's coordinates, unless it was turned
    verdict: UnitChoice
    remarks: list[str]
    warnings: list[str]
    _halls: dict[str, FoundHall] = field(default_factory=dict)  # by unit

    def under(self, plant: Plant) -> tuple[Underlay, str]:
        """For a plant that keeps its floor. Also says what was assumed. Raises FileError."""
        underlay = self._underlay(self.verdict.unit, plant.units)
        extent = Rect(0, 0, *self.drawing[:2])
        if self.corner:
            # A drawing that is on the floor already keeps its coordinates. One in a surveyor's comes to the corner.
            rect = Rect(*(underlay.scale * value for value in extent.moved(*self.corner)))
            if rect.overlaps(plant.floor.rect, 0):
                underlay = underlay.but(x=tidy(rect.left), y=tidy(rect.bottom))
        lines = [self._sized(self.name, extent, "", plant.units), *self._doubt(extent, plant.units), *self.remarks]
        return underlay, ". ".join(lines) + "."

    def site(self, units: Unit, unit: str = "") -> DrawnFloor:
        """`unit` is the drawing's, where the user has given it. Raises FileError."""
        key = unit or self.verdict.unit
        underlay = self._underlay(key, units)
        if key not in self._halls:
            self._halls[key] = find_hall(self.drawing, UNITS[key].metres, self.hidden)
        hall = self._halls[key]
        warnings = list(self.warnings)
        rect = Rect(*(underlay.scale * value for value in hall.rect))
        length, width = (rounded(side, units) or side for side in (rect.length, rect.width))
        subject = f"The hall in {self.name}, over its walls," if hall.walled else f"What {self.name} shows"
        assumed = [self._sized(subject, hall.rect, unit, units), *self.remarks]
        if not unit:
            warnings += [
                f"{doubt}. If so, give the drawing's unit (--drawing-units)" for doubt in self._doubt(hall.rect, units)
            ]
        if not hall.walled:
            warnings.append(f"No walls were made out in {self.name}. Check the floor, and trace it if it is wrong")
        if hall.others:
            more = count(hall.others, "more building")
            warnings.append(f"{self.name} shows {more} of a like size. If the floor is on the wrong one, trace it")
        underlay = underlay.but(x=tidy(-rect.left), y=tidy(-rect.bottom))
        return DrawnFloor(Floor(length=length, width=width), underlay, assumed, warnings)

    def _underlay(self, unit: str, units: Unit) -> Underlay:
        check_storable(self.name, self.data)
        if (scale := scale_of(unit, units)) * max(self.drawing[:2]) > LONGEST:
            raise FileError(f"Cannot open {self.name}: it is far too large for a hall. Save the hall alone as a DXF.")
        return Underlay(name=self.name, kind="lines", scale=scale, hidden_layers=self.hidden, data=self.data)

    def _sized(self, subject: str, rect: Rect, given: str, units: Unit) -> str:
        unit, reasons = (given, "as given") if given else self.verdict[:2]
        return f"{subject} is {_size(rect, unit, units)}, read in {UNITS[unit].words}, {reasons}"

    def _doubt(self, rect: Rect, units: Unit) -> list[str]:
        if not (rival := self.verdict.rival) and not self.verdict.sure:
            return [f"No header, dimension or door confirms the unit of {self.name}, so its size may be wrong"]
        return [f"{self.name} may also be in {UNITS[rival].words}: {_size(rect, rival, units)}"] if rival else []


def _size(rect: Rect, unit: str, units: Unit) -> str:
    return size(rect.length * scale_of(unit, units), rect.width * scale_of(unit, units), units)
