"""The comparisons that are written in LLVM's own terms give the same bits as plain numpy."""

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numba.core.errors import TypingError

from solvers.engines.routed.kernels.arrays import HUGE
from solvers.engines.routed.kernels.masks import WORD, boxes_meeting, greater, less, lowest_bit

# The few special values make ties common.
VALUES = st.sampled_from([-HUGE, -1.0, -0.0, 0.0, 1.0, np.nextafter(1.0, 2.0), HUGE]) | st.floats(-10, 10)
BOXES = st.integers(1, 3).flatmap(lambda words: arrays(np.float64, (4, WORD * words), elements=VALUES))
QUICK = settings(max_examples=50, deadline=None)


@numba.njit
def compare(boxes, edge, word, value):
    return less(boxes, edge, word, value), greater(boxes, edge, word, value)


@numba.njit
def meeting(boxes, word, left, bottom, right, top):
    return boxes_meeting(boxes, word, left, bottom, right, top)


@numba.njit
def lowest(bits):
    return lowest_bit(bits)


def words_of(flags):
    return np.packbits(flags, bitorder="little").view("<i8").tolist()


@QUICK
@given(BOXES, VALUES)
def test_comparisons_agree_with_numpy_for_every_edge_and_word(boxes, value):
    for edge, row in enumerate(boxes):
        found = [compare(boxes, edge, word, value) for word in range(len(row) // WORD)]
        assert found == list(zip(words_of(row < value), words_of(row > value), strict=True))


def test_each_box_has_its_own_bit_and_an_equal_edge_sets_none():
    for edge, box in np.ndindex(4, 3 * WORD):
        boxes = np.zeros((4, 3 * WORD))
        only_this_box = words_of(np.arange(3 * WORD) == box)
        boxes[edge, box] = -1.0
        assert [compare(boxes, edge, word, 0.0) for word in range(3)] == [(bits, 0) for bits in only_this_box]
        boxes[edge, box] = 1.0
        assert [compare(boxes, edge, word, 0.0) for word in range(3)] == [(0, bits) for bits in only_this_box]


@QUICK
@given(BOXES, st.tuples(VALUES, VALUES, VALUES, VALUES))
def test_the_boxes_that_meet_a_rectangle_are_those_that_numpy_finds(boxes, rectangle):
    left, bottom, right, top = rectangle
    lefts, bottoms, rights, tops = boxes
    expected = words_of((lefts < right) & (rights > left) & (bottoms < top) & (tops > bottom))
    assert [meeting(boxes, word, *rectangle) for word in range(len(expected))] == expected


@QUICK
@given(arrays(np.bool_, WORD))
def test_the_lowest_bit_is_found_whatever_the_higher_bits_are(flags):
    for bit in range(WORD):
        flags[:bit] = False
        flags[bit] = True
        assert lowest(*words_of(flags)) == bit


def test_an_empty_word_has_its_lowest_bit_beyond_its_end():
    assert lowest(0) == WORD


@pytest.mark.parametrize(
    "boxes",
    [
        np.zeros((4, WORD), np.float32),
        np.zeros((4, WORD), np.int64),
        np.zeros((4, WORD), order="F"),
        np.zeros((4, 2 * WORD))[:, ::2],
        np.zeros(4 * WORD),
        np.zeros((1, 4, WORD)),
        0.0,
    ],
    ids=["float32", "int64", "by columns", "strided", "1D", "3D", "no array"],
)
def test_boxes_of_another_type_or_layout_do_not_compile(boxes):
    with pytest.raises(TypingError, match="C-contiguous 2D array of float64"):
        compare(boxes, 0, 0, 0.0)


def test_indices_and_words_that_are_no_integers_do_not_compile():
    with pytest.raises(TypingError, match="must be integers"):
        numba.njit(compare.py_func)(np.zeros((4, WORD)), 0, 0.5, 0.0)
    with pytest.raises(TypingError, match="must be an integer"):
        numba.njit(lowest.py_func)(0.5)
