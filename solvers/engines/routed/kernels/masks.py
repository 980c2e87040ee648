"""Compare a value with an edge of 64 boxes at once.

A set of boxes is kept as *words* of 64 bits: bit `b` of word `w` stands for box `WORD * w + b`. The boxes themselves
are a C-contiguous array of float64 with one row for each edge and one column for each box. Its rows must be padded to
whole words, because nothing here checks an index.

numba does not turn a loop that gathers bits into vector instructions, so `less`, `greater` and `lowest_bit` are
written in LLVM's intermediate representation. Only kernels can call them.

Kernels visit the members of a word as follows. The usual `bits &= bits - 1` would overflow a signed word at bit 63.

    while bits:
        bit = lowest_bit(bits)
        bits ^= 1 << bit
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core.errors import TypingError
from numba.extending import intrinsic

from solvers.compiling.jit import inner_kernel
from solvers.geometry.rectangles import BOTTOM, LEFT, RIGHT, TOP
from solvers.problem import Floats

WORD = 64
"""The number of bits in a word."""

_Comparison = Callable[[Floats, int, int, float], int]


def word_count(members: int) -> int:
    """The number of words that a set with this many possible members takes."""
    return (members + WORD - 1) // WORD


def _comparison(operator: str) -> _Comparison:
    """Make an intrinsic of (boxes, edge, word, value) that sets the bit of each box for which `edge operator value`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        boxes, edge, word, value = arguments
        vector = ir.VectorType(ir.DoubleType(), WORD)
        lane = ir.IntType(32)

        # edges = boxes[edge, WORD * word : WORD * (word + 1)]
        array = context.make_array(signature.args[0])(context, builder, boxes)
        columns = builder.extract_value(array.shape, 1)
        row_start = builder.mul(edge, columns)
        first_column = builder.mul(word, ir.Constant(word.type, WORD))
        address = builder.gep(array.data, [builder.add(row_start, first_column)])
        edges = builder.load(builder.bitcast(address, vector.as_pointer()), align=8)

        # values = np.full(WORD, value), by a shuffle that takes every lane from lane 0
        in_first_lane = builder.insert_element(ir.Constant(vector, None), value, ir.Constant(lane, 0))
        all_zeros = ir.Constant(ir.VectorType(lane, WORD), None)
        values = builder.shuffle_vector(in_first_lane, in_first_lane, all_zeros)

        # The result has one bit for each lane. On a little-endian processor, lane 0 becomes the lowest.
        return builder.bitcast(builder.fcmp_ordered(operator, edges, values), ir.IntType(WORD))

    def resolve(_: Any, boxes: Any, edge: Any, word: Any, value: Any) -> Any:
        is_matrix = isinstance(boxes, types.Array) and boxes.ndim == 2
        if not (is_matrix and boxes.dtype == types.float64 and boxes.layout == "C" and boxes.aligned):
            raise TypingError(f"The boxes must be a C-contiguous 2D array of float64, not {boxes}")
        if not (isinstance(edge, types.Integer) and isinstance(word, types.Integer)):
            raise TypingError(f"The edge and the word must be integers, not {edge} and {word}")
        return types.int64(boxes, types.intp, types.intp, types.float64), generate

    return cast(_Comparison, intrinsic(resolve))


def _resolve_lowest_bit(_: Any, bits: Any) -> Any:
    if not isinstance(bits, types.Integer):
        raise TypingError(f"A word must be an integer, not {bits}")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero_is_undefined = ir.Constant(ir.IntType(1), False)
        return builder.cttz(arguments[0], zero_is_undefined)

    return types.int64(types.int64), generate


less = _comparison("<")
"""`less(boxes, edge, word, value)` is the set of the word's boxes whose edge is less than the value."""
greater = _comparison(">")
"""`greater(boxes, edge, word, value)` is the set of the word's boxes whose edge is greater than the value."""
lowest_bit = cast(Callable[[int], int], intrinsic(_resolve_lowest_bit))
"""`lowest_bit(bits)` is the number of the lowest bit that is set, or WORD if none is."""


@inner_kernel
def boxes_meeting(boxes: Floats, word: int, left: float, bottom: float, right: float, top: float) -> int:
    """The set of the word's boxes whose inside meets a rectangle. To touch it is not enough."""
    along_x = less(boxes, LEFT, word, right) & greater(boxes, RIGHT, word, left)
    along_y = less(boxes, BOTTOM, word, top) & greater(boxes, TOP, word, bottom)
    return along_x & along_y
