import pytest

from cmlayout_gui.model.text.wording import parse_number


def test_a_decimal_comma_is_read_unless_it_could_part_thousands():
    assert [parse_number(text) for text in ("2,5", " 0,125", "1e3")] == [2.5, 0.125, 1000]
    for text, reason in (("1,200", "could mean 1200 or 1.200"), ("nan", "not a number"), ("1,2,3", "not a number")):
        with pytest.raises(ValueError, match=reason):
            parse_number(text)


@pytest.mark.parametrize("text", ["1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5"])
def test_thousands_may_be_parted_as_in_a_spreadsheet(text):
    assert parse_number(text) == 1234.5
