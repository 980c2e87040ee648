"""How an item stands: what a quarter turn does to its points and sides, and what it may stand on.

The application and the solvers both use these functions, so that they agree. `turns` counts quarter turns
anticlockwise, from 0 to 3. Before an item turns, its length lies along x, its front faces −y and its left side −x.
"""

from typing import Any, TypeVar

Edges = tuple[float, float, float, float]
"""Left, bottom, right and top. Of an item that has not turned, these are its left, front, right and back."""

NO_CLEARANCE: Edges = (0.0, 0.0, 0.0, 0.0)

_DEPTH_DIGITS = 9
"""`stand` compares a point's distances to the sides to this many decimals, so that rounding breaks no tie."""

_NumberOrArray = TypeVar("_NumberOrArray")


def turn(dx: _NumberOrArray, dy: _NumberOrArray, turns: Any) -> tuple[_NumberOrArray, _NumberOrArray]:
    """Rotate an offset from an item's centre by the item's turns. It takes numbers and arrays alike."""
    # These polynomials are exact, where `math.cos` is not, and need no branch, which an array could not take.
    cos = (1 - turns) * (1 - turns % 2)  # 1, 0, −1, 0
    sin = (2 - turns) * (turns % 2)  # 0, 1, 0, −1
    return cos * dx - sin * dy, sin * dx + cos * dy


def rectangle(x: float, y: float, length: float, width: float, turns: int, clearance: Edges = NO_CLEARANCE) -> Edges:
    """Return the edges of a body whose centre is (x, y) or, given its clearance, the edges of its footprint."""
    half_x = length / 2
    half_y = width / 2
    if turns % 2:
        half_x, half_y = half_y, half_x
    # Each quarter turn takes every side on to the next edge: the left side to the bottom, and so on.
    left, bottom, right, top = clearance[-turns:] + clearance[:-turns]
    return x - (half_x + left), y - (half_y + bottom), x + (half_x + right), y + (half_y + top)


def stand(length: float, width: float, point: tuple[float, float] | None, passage: float) -> tuple[float, float]:
    """Return the cart's centre while it serves a point of a machine, by default the middle of the front.

    The point and the result are offsets from the body's centre, before it turns. The cart is as wide as the passage,
    and it touches the side that is nearest to the point. On a tie the order is front, back, left, right.
    """
    x, y = point or (0.0, -width / 2)
    out_x = (length + passage) / 2
    out_y = (width + passage) / 2
    stands = [(x, -out_y), (x, out_y), (-out_x, y), (out_x, y)]
    to_sides = (width / 2 + y, width / 2 - y, length / 2 + x, length / 2 - x)
    depths = [round(depth, _DEPTH_DIGITS) for depth in to_sides]
    return stands[depths.index(min(depths))]


def may_cover(is_cell: Any, is_column: Any) -> Any:
    """Return whether an item may stand on a zone. Only a cell may, and only on a column. It takes arrays too."""
    return is_cell & is_column
