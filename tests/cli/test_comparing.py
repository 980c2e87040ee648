import json

import pytest

from cmlayout_gui.cli import main
from tests.plants import box, flow, project


@pytest.fixture
def compare(tmp_path, capsys):
    """Of a row of 25 machines that closes up towards the first."""
    paths = [tmp_path / "before.json", tmp_path / "after.json"]
    for path, gap in zip(paths, (3, 2), strict=True):
        machines = [box(f"M{n}", 1, 1, 1 + gap * n, 1) for n in range(25)]
        path.write_text(json.dumps(project((80, 5), machines, flows=[flow("M0", "M10", 100)])))

    def run(*flags):
        assert main(["compare", *map(str, paths), *flags]) == 0
        return capsys.readouterr().out

    return run


def test_the_text_has_the_range_and_the_first_steps(compare):
    text, whole = compare(), compare("--order", "--uncertainty", "5%")
    assert "800 m a year at worst and 1,200 m at best" in text
    assert "This leaves out 4 steps" in text
    assert "950 m a year at worst" in whole
    assert (text.count(". Relocate M"), whole.count(". Relocate M"), "leaves out" in whole) == (20, 24, False)


def test_only_the_flags_add_keys(compare):
    plain, more = (json.loads(compare("--json", *flags)) for flags in ((), ("--uncertainty", "0", "--order")))
    assert list(plain) == ["before", "after", "saving", "moved", "move_cost", "payback_periods"]
    assert list(more) == [*plain, "uncertainty", "order"]
    assert (more["uncertainty"]["low"], more["uncertainty"]["rests_on"][0]["to"]) == (1000, "M10")
    step = next(step for step in more["order"] if step["machine"] == "M3")
    assert (step["from"], step["to"], step["waits_for"]) == ([10, 1], [7, 1], ["M2"])


@pytest.mark.parametrize("text", ["-5", "101", "nan", "much"])
def test_a_bad_percentage_is_refused(compare, capsys, text):
    with pytest.raises(SystemExit, match="2"):
        compare(f"--uncertainty={text}")
    assert "argument --uncertainty" in capsys.readouterr().err
