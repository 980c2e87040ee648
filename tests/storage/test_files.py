import os
import time
from pathlib import Path

import pytest

from cmlayout_gui.storage.files import FileError, check_writable, write_atomically


@pytest.fixture
def held(tmp_path, monkeypatch):
    """A file that another program has open. Where that stops nothing, replacing it fails as on Windows."""
    (path := tmp_path / "plant.xlsx").write_bytes(b"old")
    real = Path.replace

    def replace(source, target):
        if not file.closed:
            error = PermissionError(13, "Access is denied")
            error.winerror = 5
            raise error
        return real(source, target)

    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", replace)
    with path.open("rb") as file:
        yield path, file


def test_a_file_that_is_held_for_a_moment_is_replaced(held, monkeypatch):
    path, file = held
    monkeypatch.setattr(time, "sleep", lambda seconds: seconds > 0.1 and file.close())
    write_atomically(path, b"new")
    assert (path.read_bytes(), list(path.parent.iterdir())) == (b"new", [path])


def test_a_file_that_stays_held_is_kept_and_the_likely_cause_is_named(held, monkeypatch):
    path, _ = held
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    with pytest.raises(FileError, match=r"plant\.xlsx: it is probably open in another program, such as Excel"):
        write_atomically(path, b"new")
    assert (path.read_bytes(), list(path.parent.iterdir())) == (b"old", [path])


def test_a_protected_folder_is_found_out_beforehand(tmp_path, protect):
    check_writable(tmp_path / "plant.json")
    assert list(tmp_path.iterdir()) == []
    protect(tmp_path)
    with pytest.raises(FileError, match="its folder is read-only or protected"):
        check_writable(tmp_path / "plant.json")
