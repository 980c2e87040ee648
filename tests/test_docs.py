"""The manual's examples run as printed, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from cmlayout_gui.cli import main
from tests.plants import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def checkout(tmp_path, monkeypatch, kernels, qapp):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "\ncmlayout " in "\n".join(["", *blocks(page, "sh")])],
    ids=lambda page: page.name,
)
def test_commands(checkout, page, capsys):
    for line in re.findall(r"^cmlayout (.*)", "".join(blocks(page, "sh")), re.MULTILINE):
        words = [
            str(each)
            for word in shlex.split(line, comments=True)
            for each in (sorted(checkout.glob(word)) if "*" in word else [word])
        ]
        assert main(words) == 0, (line, capsys.readouterr().err)


@pytest.mark.slow
def test_the_script(checkout):
    (script,) = blocks(ROOT / "docs" / "commands.md", "python")
    exec(script, names := {})
    assert (names["result"].report.valid, (checkout / "plan.svg").exists()) == (True, True)


def test_the_example_file(checkout):
    (checkout / "example.json").write_text(blocks(ROOT / "docs" / "file-format.md", "json")[0], encoding="utf-8")
    assert main(["solve", "example.json", "-o", "example.json", "--iterations", "1000"]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
