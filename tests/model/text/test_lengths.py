import re

import pytest

from cmlayout_gui.model.text.lengths import parse_floor, parse_length


@pytest.mark.parametrize(
    ("text", "unit", "length"),
    [
        ("2,5", "m", 2.5),
        ("2500 mm", "m", 2.5),
        ("8'6\"", "ft", 8.5),
        ("8\u2032 6\u2033", "in", 102),
        ("8 ft 6 in", "m", 2.5908),
        ("8'-6 1/2\"", "in", 102.5),
        ('6½"', "in", 6.5),
        ("8.5'", "in", 102),
        ("-1.5m", "cm", -150),
        ("3/4 in", "mm", 19.05),
        ("8½ ft", "ft", 8.5),
        ("8-1/2'", "in", 102),
        ("2½ m", "mm", 2500),
        ("6 1/2", "in", 6.5),
        ("-¾", "ft", -0.75),
        ("4.200", "m", 4.2),
        ("4.200 m", "mm", 4200),
        ("152.125", "mm", 152.125),
        ('1⅓"', "in", 1 + 1 / 3),
        ('1¹\u2044₁₆"', "in", 1.0625),
        ("1'200", "mm", 1200),
        ("1,234.5 mm", "m", 1.2345),
    ],
)
def test_typed_lengths(text, unit, length):
    assert parse_length(text, unit) == length


@pytest.mark.parametrize("text", ["", "m", "2 furlongs", "1,200", "8'6'", '1/0"', "12/8", "6/16", '11/2"', "10²"])
def test_what_is_no_length(text):
    with pytest.raises(ValueError, match=r"not a number|could mean"):
        parse_length(text, "m")


@pytest.mark.parametrize(
    ("text", "unit", "meanings"),
    [
        ("4.200", "mm", (4200, 4.2)),
        ("4,125", "mm", (4125, 4.125)),
        ("120.000", "mm", (120_000, 120)),
        ("-4.200", "cm", (-4200, -4.2)),
        ("4.200 mm", "m", (4200, 4.2)),
    ],
)
def test_a_mark_that_may_group_thousands_is_asked_about_and_both_answers_can_be_typed(text, unit, meanings):
    with pytest.raises(ValueError, match="could mean") as refusal:
        parse_length(text, unit)
    *answers, meant = re.search(r"mean (\S+) or (\S+) (\w+):", str(refusal.value)).groups()
    assert tuple(parse_length(answer, meant) for answer in answers) == meanings


@pytest.mark.parametrize(
    ("text", "unit", "size"),
    [
        ("90x60'6\"", "ft", (90, 60.5)),
        ("90 x 60 ft 6 in", "in", (1080, 726)),
        ("90½ x 60¼ ft", "ft", (90.5, 60.25)),
        ('90 x 60 1/2"', "in", (90, 60.5)),
    ],
)
def test_the_unit_of_the_last_side_holds_for_a_bare_one(text, unit, size):
    assert parse_floor(text, unit).rect[2:] == size


def test_a_floor_says_which_figure_is_in_doubt():
    with pytest.raises(ValueError, match="could mean 42000 or 42 mm"):
        parse_floor("42.000x30000", "mm")
