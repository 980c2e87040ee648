import ast
import io
import sys

import pytest

from cmlayout_gui import save
from cmlayout_gui.cli import main
from cmlayout_gui.cli.spelling import respell_output
from tests.plants import ROOT, box, plant


@pytest.fixture
def piped(monkeypatch):
    def piped(encoding, work):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), encoding))
            work()
        pipe.seek(0)
        return pipe.read()

    return piped


@pytest.mark.parametrize(("encoding", "minus"), [("cp1252", "-"), ("cp437", "-"), ("utf-8", "−")])
def test_a_loss_has_a_minus_sign_that_the_encoding_has(piped, tmp_path, encoding, minus):
    paths = [str(tmp_path / name) for name in ("near.json", "far.json")]
    parts = [{"id": "P", "demand": 10, "route": ["A", "B"]}]
    for path, x in zip(paths, (4, 22), strict=True):
        save(plant((30, 10), [box("A", 2, 2, x=2, y=5), box("B", 2, 2, x=x, y=5)], parts=parts), path)
    assert f" {minus}216 m" in piped(encoding, lambda: main(["compare", *paths]))


def test_names_that_differ_by_an_accent_stay_apart(piped):
    assert piped("cp1252", lambda: (respell_output(), print("Łoś → Säge"))) == "\\u0141o\\u015b -> Säge\n"


def sentences(source):
    """Docstrings and patterns are left out, and so are the words that storage looks for in files."""
    nodes = list(ast.walk(ast.parse(source.read_text(encoding="utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    formatted = {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in nodes:
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings
        if is_text and (node in formatted or "storage" not in source.parts) and not set(node.value) & set("\\[|"):
            yield node.value


def test_every_sign_in_a_message_can_be_printed_in_ascii(piped):
    folders = ("solvers", *(f"cmlayout_gui/{name}" for name in ("cli", "model", "analysis", "storage")))
    texts = [text for folder in folders for source in (ROOT / folder).rglob("*.py") for text in sentences(source)]
    signs = sorted({sign for text in texts for sign in text if not sign.isascii() and not sign.isalpha()})
    assert {"−", "×", "²"} <= set(signs)
    assert "\\" not in piped("ascii", lambda: (respell_output(), print(*signs)))
