"""The unit of a drawing, weighed from all the evidence. Headers are often left as the template had them."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cmlayout_gui.model.plant import METRES
from cmlayout_gui.model.text.lengths import split_unit
from cmlayout_gui.model.text.wording import listing


class DrawingUnit(NamedTuple):
    label: str
    metres: float
    code: int  # in $INSUNITS
    rarity: float

    @property
    def words(self) -> str:
        """Its name within a sentence."""
        return self.label if self.label[1].isupper() else self.label.lower()


UNITS = {
    "m": DrawingUnit("Metres", 1.0, 6, 0.0),
    "dm": DrawingUnit("Decimetres", 0.1, 14, 2.0),
    "cm": DrawingUnit("Centimetres", 0.01, 5, 0.7),
    "mm": DrawingUnit("Millimetres", 0.001, 4, 0.0),
    "yd": DrawingUnit("Yards", 0.9144, 10, 3.5),
    "ft": DrawingUnit("Feet", 0.3048, 2, 0.5),
    "us-ft": DrawingUnit("US survey feet", 1200 / 3937, 21, 2.0),
    "in": DrawingUnit("Inches", 0.0254, 1, 0.3),
}
_METRIC = ("m", "dm", "cm", "mm")
# What each kind of evidence adds to a unit's score, which is read as the logarithm of its odds.
_HEADER = 3.0
_SYSTEM = 0.5
_FEET_AND_INCHES = 2.0
_DIMENSIONS = 7.0
_FACTOR = 1.5
_DOORS = 4.5
_WALLS = 1.5
_TEXT = 0.7
_DOUBT = 1.0  # a unit that comes this close to the best is named too
# What is usual, in metres.
_DOOR = (0.58, 1.35)
_WALL = (0.09, 0.65)
_LETTER = (0.08, 1.0)
_HALL = (12.0, 300.0)


class Evidence(NamedTuple):
    """Lengths are in the drawing's own unit."""

    header: Mapping[str, object]
    length: float  # of its walls, or else of all but its strays
    dimensions: Sequence[tuple[float, str]]  # what each measures, and what it reads
    doors: Sequence[float]
    walls: Sequence[float]  # their usual thickness, if any are found
    letters: Sequence[float]


class UnitChoice(NamedTuple):
    unit: str
    reasons: str
    rival: str = ""  # a unit that is nearly as likely
    sure: bool = True  # the header, dimensions or doors speak for it


def likely_unit(evidence: Evidence) -> UnitChoice:
    stated = next((key for key, unit in UNITS.items() if unit.code == evidence.header.get("$INSUNITS")), "")
    if stated and evidence.header.get("$PROJECTNAME") == "cmlayout":
        return UnitChoice(stated, "as its header says")
    support = {key: dict(_support(key, stated, evidence)) for key in UNITS}
    scores = {key: sum(support[key].values()) - _oddness(evidence.length * UNITS[key].metres) for key in UNITS}
    best, *others = sorted(UNITS, key=lambda key: -scores[key])
    rivals = (key for key in others if not 0.9 < UNITS[key].metres / UNITS[best].metres < 1.1)
    rival = next((key for key in rivals if scores[best] - scores[key] < _DOUBT), "")
    signs = [sign for sign in ("dimensions", "doors", "walls") if support[best][sign] > 0.6]
    if best == stated:
        return UnitChoice(best, "as its header says" + (f" and its {listing(signs)} confirm" if signs else ""), rival)
    sure = "dimensions" in signs or "doors" in signs
    reasons = f"going by its {listing([*signs, 'size'], 4)}" if signs else "as a guess from its size"
    return UnitChoice(
        best, reasons + (f", though its header says {UNITS[stated].words}" if stated else ""), rival, sure
    )


def _support(key: str, stated: str, evidence: Evidence) -> Iterator[tuple[str, float]]:
    metres = UNITS[key].metres
    header = evidence.header

    def usual(lengths: Sequence[float], limits: tuple[float, float]) -> float:
        real = np.array(lengths) * metres
        return float(((limits[0] <= real) & (real <= limits[1])).mean()) if len(real) else 0.0

    yield "header", _HEADER if key == stated else -UNITS[key].rarity
    yield "system", _SYSTEM if header.get("$MEASUREMENT") == int(key in _METRIC) else 0.0
    yield "notation", _FEET_AND_INCHES if key == "in" and header.get("$LUNITS") in (3, 4) else 0.0
    yield "doors", _DOORS * usual(evidence.doors, _DOOR) * (0.7 if len(evidence.doors) == 1 else 1.0)
    yield "walls", _WALLS * usual(evidence.walls, _WALL)
    yield "text", _TEXT * usual(evidence.letters, _LETTER)
    votes = Counter(_vote(length * metres, length, text) for length, text in evidence.dimensions[:500] if length > 0)
    told = sum(number for vote, number in votes.items() if vote is not None)
    yield "dimensions", sum(vote * number for vote, number in votes.items() if vote) / max(1, told)


def _vote(metres: float, measured: float, text: str) -> float | None:
    """What a dimension says for its being so many metres long. None if it says nothing."""
    amount, unit = split_unit(re.sub(r"[\[(\n].*", "", text, flags=re.DOTALL).strip(" ~±"))
    if isinstance(amount, str):
        digits = amount.replace(" ", "")
        if not re.fullmatch(r"\d[\d.,]*", digits):
            return None
        # A mark may be the decimal one, or group thousands.
        whole, _, rest = digits.replace(",", ".").rpartition(".")
        readings = [float(f"{whole.replace('.', '')}.{rest}")] if whole else []
        readings += [float(re.sub("[.,]", "", digits))] if not whole or len(rest) == 3 else []
    else:
        readings = [amount]

    def reads(length: float) -> bool:
        return any(math.isclose(reading, length, rel_tol=0.02) for reading in readings)

    if unit:
        return _DIMENSIONS if reads(metres / METRES[unit]) else 0.0
    if reads(measured):
        return None
    return _FACTOR if any(reads(metres / UNITS[key].metres) for key in ("m", "cm", "mm")) else 0.0


def _oddness(metres: float) -> float:
    """Of a drawing of this length. Within the usual range it only breaks ties."""
    beyond = max(0.0, math.log(_HALL[0] / metres), math.log(metres / _HALL[1]))
    return 2.5 * beyond + 0.3 * abs(math.log(metres / math.sqrt(_HALL[0] * _HALL[1])))
