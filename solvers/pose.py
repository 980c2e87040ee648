"""How an item stands: what a quarter turn does to its points and sides, and what it may stand on.

The plant's records and the solvers' arrays both ask here. Turns are anticlockwise, 0 to 3. Before it turns, an item's
front faces down and its left side faces −x.
"""

from typing import Any, TypeVar

Edges = tuple[float, float, float, float]
"""Left, bottom, right and top. Of an item that has not turned, these are its left, front, right and back."""

NO_CLEARANCE: Edges = (0.0, 0.0, 0.0, 0.0)

_Either = TypeVar("_Either")


def turn(dx: _Either, dy: _Either, turns: Any) -> tuple[_Either, _Either]:
    """Where an offset from an item's centre points after its turns. It takes numbers and arrays alike."""
    cos = (1 - turns) * (1 - turns % 2)
    sin = (2 - turns) * (turns % 2)
    return cos * dx - sin * dy, sin * dx + cos * dy


def rectangle(x: float, y: float, length: float, width: float, turns: int, clearance: Edges = NO_CLEARANCE) -> Edges:
    """An item's body on the floor or, with its clearance, its footprint."""
    dx, dy = (width / 2, length / 2) if turns % 2 else (length / 2, width / 2)
    left, bottom, right, top = clearance[-turns:] + clearance[:-turns]
    return x - (dx + left), y - (dy + bottom), x + (dx + right), y + (dy + top)


def stand(length: float, width: float, point: tuple[float, float] | None, passage: float) -> tuple[float, float]:
    """The cart's centre while it serves a point, by default the middle of the front. Both are offsets before turning.

    It touches the side that is nearest to the point. On a tie the order is front, back, left, right.
    """
    x, y = point or (0.0, -width / 2)
    out_x = (length + passage) / 2
    out_y = (width + passage) / 2
    depths = [round(depth, 9) for depth in (width / 2 + y, width / 2 - y, length / 2 + x, length / 2 - x)]
    return [(x, -out_y), (x, out_y), (-out_x, y), (out_x, y)][depths.index(min(depths))]


def may_cover(is_cell: Any, is_column: Any) -> Any:
    """Whether an item may stand on a zone: only a cell, and only on a column. It takes arrays too."""
    return is_cell & is_column
