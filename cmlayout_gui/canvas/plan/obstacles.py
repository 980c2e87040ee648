"""How each kind of obstacle looks, on the plan and in the legend."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan import symbols


class Look(NamedTuple):
    paint: Callable[[QPainter, QRectF], None]
    upright: bool  # a small thing, painted over the machines and picked like one; or else a named area under them


def _keep_out(painter: QPainter, box: QRectF) -> None:
    symbols.filled(painter, box, colours.keep_out, colours.faint_ink)
    symbols.hatch(painter, box, theme.faded(colours.faint_ink, 0.3), 10, 1, rising=False)


def _column(painter: QPainter, box: QRectF) -> None:
    symbols.filled(painter, box, colours.column, colours.ink)


def _outside(painter: QPainter, box: QRectF) -> None:
    """The ground has left it out of the hall already."""
    symbols.hatch(painter, box, theme.faded(colours.faint_ink, 0.14), 14, 1)


LOOKS = {
    "keep_out": Look(_keep_out, upright=False),
    "column": Look(_column, upright=True),
    "outside": Look(_outside, upright=False),
}
