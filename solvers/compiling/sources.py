"""A fingerprint of the source code that a kernel is built from, found without importing that code.

numba copies into a kernel every function and constant that the kernel uses, from whichever file. The fingerprint
therefore follows imports through `solvers`. Of a module that uses numba it takes every statement. Of a plain module,
such as `problem`, it takes only the definitions that are needed, so that an edit elsewhere in it recompiles nothing.
Paths, dates, line numbers, comments and docstrings do not count.
"""

import ast
import functools
import hashlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parents[1]

_NUMBA_MODULES = ("numba", "llvmlite", "solvers.compiling.jit")
"""A module that imports one of these may change the kernels with any statement, by registering something."""

_IGNORED_MODULES = ("solvers.compiling.kernel_cache",)
"""These only keep what was compiled, so editing them changes no kernel."""

_STARTED = time.time()


class _Reference(NamedTuple):
    """A global name in a module, or the whole module if `name` is None."""

    module: str
    name: str | None


@dataclass(frozen=True)
class _Statement:
    """A statement at the top level of a module."""

    text: str
    """Its syntax tree, written out."""
    defines: str | None
    """The one name that it binds. It is None for any other statement, which might change anything in its module."""
    uses: frozenset[_Reference]


@functools.cache
def module_files() -> dict[str, Path]:
    """The file of each module of `solvers`, by the module's full name."""
    files = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        name = ".".join(("solvers", *path.relative_to(PACKAGE).with_suffix("").parts))
        files[name.removesuffix(".__init__")] = path
    return files


@functools.cache
def fingerprint(module: str) -> str:
    """A hash that changes whenever the kernels of this module might compile differently."""
    digest = hashlib.sha256()
    for name, statements in sorted(_needed_statements(module).items()):
        digest.update(name.encode())
        for statement in _statements(name):
            if statement in statements:
                digest.update(statement.text.encode())
    return digest.hexdigest()


def was_edited(module: str) -> bool:
    """Whether a source was edited while this process ran, so that the code in memory may not match the fingerprint."""
    files = (module_files()[name] for name in _needed_statements(module))
    try:
        return any(_STARTED < file.stat().st_mtime <= time.time() for file in files)
    except OSError:
        return True


@functools.cache
def _needed_statements(root: str) -> dict[str, set[_Statement]]:
    """The statements that a module depends on, its own included, by module."""
    needed: dict[str, set[_Statement]] = {}
    pending = [_Reference(root, None)]
    seen = set(pending)
    while pending:
        module, name = pending.pop()
        if module not in module_files() or module in _IGNORED_MODULES:
            continue
        whole = name is None or _uses_numba(module)
        taken = needed.setdefault(module, set())
        for statement in _statements(module):
            if statement not in taken and (whole or statement.defines in (name, None)):
                taken.add(statement)
                pending.extend(statement.uses - seen)
                seen.update(statement.uses)
    return needed


@functools.cache
def _uses_numba(module: str) -> bool:
    return any(used.module.startswith(_NUMBA_MODULES) for statement in _statements(module) for used in statement.uses)


@functools.cache
def _statements(module: str) -> tuple[_Statement, ...]:
    try:
        tree = ast.parse(module_files()[module].read_bytes())
    except (OSError, SyntaxError):
        return ()  # importing the module fails too, and that is reported
    nodes = (part for node in tree.body if not _is_docstring(node) for part in _split_import(node))
    return tuple(_read_statement(module, node) for node in nodes)


def _split_import(node: ast.stmt) -> list[ast.stmt]:
    """An import of several names becomes one import for each. Any other statement stays whole."""
    if isinstance(node, ast.ImportFrom):
        return [ast.ImportFrom(node.module, [alias], node.level) for alias in node.names]
    if isinstance(node, ast.Import):
        return [ast.Import([alias]) for alias in node.names]
    return [node]


def _read_statement(module: str, statement: ast.stmt) -> _Statement:
    uses = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.Name):
            uses.add(_Reference(module, node.id))
        elif isinstance(node, ast.Import | ast.ImportFrom):
            uses.update(_imported(module, node))
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            node.body = [part for part in node.body if not _is_docstring(part)]
    return _Statement(ast.dump(statement), _defined_name(statement), frozenset(uses))


def _imported(module: str, node: ast.Import | ast.ImportFrom) -> Iterator[_Reference]:
    if isinstance(node, ast.Import):
        yield from (_Reference(alias.name, None) for alias in node.names)
        return
    package = module if module_files()[module].stem == "__init__" else module.rpartition(".")[0]
    dots = "".rjust(node.level, ".")  # of a relative import
    origin = resolve_name(dots + (node.module or ""), package)
    for alias in node.names:
        if f"{origin}.{alias.name}" in module_files():
            yield _Reference(f"{origin}.{alias.name}", None)
        else:
            yield _Reference(origin, None if alias.name == "*" else alias.name)


def _defined_name(statement: ast.stmt) -> str | None:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
        case ast.Import(names=[alias]) | ast.ImportFrom(names=[alias]) if alias.name != "*":
            return alias.asname or alias.name.partition(".")[0]
    return None


def _is_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
