from pathlib import Path

import pytest

from cmlayout_gui import load
from cmlayout_gui.cli import main


@pytest.fixture
def imported(tmp_path, capsys):
    """Takes paths, contents and flags. Returns the plant, or None after a refusal, and all that was said."""

    def run(*given, flags=()):
        paths, out = [], tmp_path / "out.json"
        out.unlink(missing_ok=True)
        for number, each in enumerate(given):
            paths.append(each if isinstance(each, Path) else tmp_path / f"t{number}.csv")
            if not isinstance(each, Path):
                paths[-1].write_bytes(each.encode() if isinstance(each, str) else each)
        status = main(["import", *map(str, paths), "-o", str(out), *map(str, flags)])
        assert (status, out.exists()) in ((0, True), (2, False))
        return None if status else load(out), "".join(capsys.readouterr())

    return run
