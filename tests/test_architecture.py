"""The shape of the source. Which layer may import which is in pyproject.toml, for `lint-imports`."""

import ast
import functools
from collections import defaultdict

import grimp
import networkx as nx
import pytest

from tests.plants import ROOT

PACKAGES = ("cmlayout_gui", "solvers")
MOST_MODULES = 14


@functools.cache
def syntax_tree(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def parsed(*folders):
    paths = sorted(path for folder in folders for path in (ROOT / folder).rglob("*.py"))
    return {path.relative_to(ROOT): syntax_tree(path) for path in paths}


def is_call(node, *names):
    return isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in names


def is_text(node):
    if isinstance(node, ast.List | ast.Tuple):
        return any(map(is_text, node.elts))
    literal = isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value.strip()  # not padding
    return literal or isinstance(node, ast.JoinedStr) or is_call(node, "str", "format", "join")


def is_switch(thing, factor):
    """Without types, a text's factor passes only where it is plainly a number. Arrays may be masked by comparisons."""
    if is_text(thing):
        return not (isinstance(factor, ast.Constant | ast.BinOp) or is_call(factor, "len", "round", "int"))
    if isinstance(thing, ast.List | ast.Tuple) and isinstance(factor, ast.Compare | ast.BoolOp):
        return True
    return is_call(factor, "bool") or (isinstance(factor, ast.UnaryOp) and isinstance(factor.op, ast.Not))


def switches(tree):
    products = (node for node in ast.walk(tree) if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult))
    return [node.lineno for node in products if is_switch(node.left, node.right) or is_switch(node.right, node.left)]


def test_no_imports_go_in_a_circle():
    """grimp also sees the imports within functions, and those that are only for type checking."""
    imports = grimp.build_graph(*PACKAGES, cache_dir=None)
    graph = nx.DiGraph({module: imports.find_modules_directly_imported_by(module) for module in imports.modules})
    assert graph.has_edge("cmlayout_gui.exports.formats", "cmlayout_gui.exports.pictures")  # within a function
    assert [sorted(circle) for circle in nx.strongly_connected_components(graph) if len(circle) > 1] == []


def test_the_document_has_no_widgets():
    nodes = ((path, node) for path, tree in parsed("cmlayout_gui/document").items() for node in ast.walk(tree))
    imports = [(path, ast.unparse(node)) for path, node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert any("QtCore" in line for _, line in imports)
    assert [path for path, line in imports if "QtWidgets" in line] == []


def test_no_text_is_multiplied_by_a_truth_value():
    trees = parsed(*PACKAGES, "packaging", "benchmarks")
    assert [f"{path}:{line}" for path, tree in trees.items() for line in switches(tree)] == []


@pytest.mark.parametrize("code", ["'s' * (n != 1)", "f'{a}' * shown", "a * bool(b)", "[row] * (a > b)", "ok * ['a']"])
def test_such_a_product_is_recognised(code):
    assert switches(ast.parse(f"'=' * 79, ' ' * n, mask * (a > b), [0] * n\n{code}")) == [2]


def test_each_folder_says_what_belongs_in_it_and_is_no_long_list():
    trees, modules = parsed(*PACKAGES), defaultdict(list)
    for path in trees:
        modules[path.parent] += [] if path.stem == "__init__" else [path.stem]
    described = {path.parent for path, tree in trees.items() if path.stem == "__init__" and ast.get_docstring(tree)}
    assert {folder for path in trees for folder in path.parents[:-1]} - described == set()
    assert {folder: len(names) for folder, names in modules.items() if len(names) > MOST_MODULES} == {}
