import re
import tempfile
from pathlib import Path

import pytest

from cmlayout_gui import check, load
from cmlayout_gui.cli import forming, main, solving
from tests.plants import CARBIDE


@pytest.mark.parametrize("home_works", [True, False])
@pytest.mark.parametrize(
    ("module", "flags", "results"),
    [
        (solving, ["solve", "--alternatives", "1", "--seed", "0", "--iterations", "1000000"], 2),
        (forming, ["form-cells", "--time", "0.2"], 1),
    ],
)
def test_a_result_is_kept_when_its_folder_turns_out_to_be_protected(
    kernels, tmp_path, home, protect, monkeypatch, capsys, module, flags, results, home_works
):
    (folder := tmp_path / "Documents").mkdir()
    monkeypatch.setattr(module, "check_writable", lambda path: protect(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    if not home_works:
        protect(home / "results")
    assert main([*flags, str(CARBIDE), "-o", str(folder / "out.json")]) == 2
    kept = [Path(name) for name in re.findall(r"The result is in (.*) instead", capsys.readouterr().err)]
    assert [path.parent for path in kept] == [home / "results" if home_works else tmp_path] * results
    assert all(load(path) != load(CARBIDE) and (module is forming or check(load(path)).valid) for path in kept)
