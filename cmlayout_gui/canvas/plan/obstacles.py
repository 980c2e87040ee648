"""How each kind of obstacle looks, on the plan and in the legend."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.canvas.plan import symbols


class ObstacleStyle(NamedTuple):
    paint: Callable[[QPainter, QRectF], None]
    upright: bool
    """An upright obstacle, such as a column, is painted over the machines and is picked like one.

    Any other is a labelled area that lies under them.
    """


def _keep_out(painter: QPainter, box: QRectF) -> None:
    symbols.filled(painter, box, colours.keep_out, colours.faint_ink)
    symbols.hatch(painter, box, theme.faded(colours.faint_ink, 0.3), 10, 1, rising=False)


def _column(painter: QPainter, box: QRectF) -> None:
    symbols.filled(painter, box, colours.column, colours.ink)


def _outside(painter: QPainter, box: QRectF) -> None:
    """Only the hatching is needed, as the ground layer has already filled this part and drawn walls round it."""
    symbols.hatch(painter, box, theme.faded(colours.faint_ink, 0.14), 14, 1)


OBSTACLE_STYLES = {
    "keep_out": ObstacleStyle(_keep_out, upright=False),
    "column": ObstacleStyle(_column, upright=True),
    "outside": ObstacleStyle(_outside, upright=False),
}
