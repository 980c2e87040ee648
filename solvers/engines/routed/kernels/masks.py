"""Compare a value with 64 boxes at once. Each bit of the result stands for a box.

numba does not turn a loop that gathers bits into vector instructions, so these few are written in LLVM's own terms.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from solvers.compiling.jit import inner_kernel
from solvers.problem import Floats

WORD = 64

_Comparison = Callable[[Floats, int, int, float], int]


def _comparison(operator: str) -> _Comparison:
    """A function of (boxes, row, word, value). The rows of `boxes` must be whole words long."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        boxes, row, word, value = arguments
        array = context.make_array(signature.args[0])(context, builder, boxes)
        columns = builder.extract_value(array.shape, 1)
        first = builder.add(builder.mul(row, columns), builder.mul(word, ir.Constant(word.type, WORD)))
        vector = ir.VectorType(ir.DoubleType(), WORD)
        lane = ir.IntType(32)
        edges = builder.load(builder.bitcast(builder.gep(array.data, [first]), vector.as_pointer()), align=8)
        one = builder.insert_element(ir.Constant(vector, None), value, ir.Constant(lane, 0))
        values = builder.shuffle_vector(one, one, ir.Constant(ir.VectorType(lane, WORD), None))
        return builder.bitcast(builder.fcmp_ordered(operator, edges, values), ir.IntType(WORD))

    def typed(_: Any, boxes: Any, row: Any, word: Any, value: Any) -> Any:
        return types.int64(boxes, types.intp, types.intp, types.float64), generate

    return cast(_Comparison, intrinsic(typed))


def _lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return types.int64(types.int64), generate


less = _comparison("<")
greater = _comparison(">")
lowest_bit = cast(Callable[[int], int], intrinsic(_lowest_bit))


@inner_kernel
def meeting(boxes: Floats, row: int, word: int, left: float, bottom: float, right: float, top: float) -> int:
    """The boxes whose inside meets a rectangle. Their edges are in four rows from this one."""
    along = less(boxes, row, word, right) & greater(boxes, row + 2, word, left)
    return along & less(boxes, row + 1, word, top) & greater(boxes, row + 3, word, bottom)
