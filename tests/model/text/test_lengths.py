import pytest

from cmlayout_gui.model.text.lengths import parse_length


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
    ],
)
def test_typed_lengths(text, unit, length):
    assert parse_length(text, unit) == length


@pytest.mark.parametrize("text", ["", "m", "2 furlongs", "1,200", "8'6'", '1/0"'])
def test_what_is_no_length(text):
    with pytest.raises(ValueError, match=r"not a number|could mean"):
        parse_length(text, "m")
