from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtGui import QColor

from cmlayout_gui.canvas.look import theme
from cmlayout_gui.canvas.look.hues import hues_of
from cmlayout_gui.canvas.look.theme import colours
from cmlayout_gui.model.plant import Ref
from tests.plants import box, plant


def tiled(places, **fields):
    """Squares that touch, in six columns."""
    return [box(f"C{n}", 10, 10, 5 + 10 * (k % 6), 5 + 10 * (k // 6), **fields) for n, k in enumerate(places)]


@given(st.permutations(range(30)), st.booleans())
def test_neighbours_differ_however_they_stand(places, departments):
    items = {"machines": tiled(places, resizable=True, area=100)} if departments else {"cells": tiled(places)}
    subject = plant((60, 50), version=2, **items)
    hues = hues_of(subject)
    for a, b in combinations(subject.items(), 2):
        assert hues[a.ref] != hues[b.ref] or max(abs(a.x - b.x), abs(a.y - b.y)) > 10


@given(st.permutations(range(30)))
def test_a_few_cells_keep_their_colours_wherever_they_go(places):
    first, moved = (hues_of(plant((60, 50), cells=tiled(each[:9]))) for each in (range(30), places))
    assert (first, len(set(moved.values()))) == (moved, 9)


def test_a_chosen_colour_stays_and_its_neighbour_gives_way():
    cells = tiled(range(3))
    cells[1]["plan_colour"] = cells[2]["plan_colour"] = "#0173b3"  # all but the first cell's blue
    hues = hues_of(plant((60, 50), cells=cells, version=2))
    assert hues[Ref("cells", "C1")] == hues[Ref("cells", "C2")] == "#0173b3"
    assert hues[Ref("cells", "C0")] in theme.HUES[1:]


def contrast(*pair):
    def luminance(colour):
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour.getRgbF()[:3]]
        return 0.05 + sum(weight * c for weight, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    return max(map(luminance, pair)) / min(map(luminance, pair))


@pytest.mark.parametrize("dark", [False, True])
@given(rgb=st.tuples(*[st.sampled_from([0, 255]) | st.integers(0, 255)] * 3))
def test_names_and_edges_can_be_read_on_any_colour(dark, rgb):
    with colours.for_paper():
        colours.use(dark)
        shades = theme.shades(QColor(*rgb).name())
        texts = (colours.ink, shades.machine), (colours.ink, shades.department), (shades.text, shades.solid_floor)
        assert min(contrast(*pair) for pair in texts) > 4.4
        assert contrast(shades.line, colours.paper) > 2.4
