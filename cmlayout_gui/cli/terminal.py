"""What all commands share: exit statuses, messages and reading the project."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from cmlayout_gui.model.plant import Plant
from cmlayout_gui.model.text.wording import one_line
from cmlayout_gui.storage.project.project_file import read_project

DONE = 0
"""The exit status of a command that has succeeded."""
INVALID = 1
"""The exit status when the layout is not valid, or no valid layout was found."""
BAD_INPUT = 2
"""The exit status when the arguments or the files cannot be used."""


class UsageError(Exception):
    """The command cannot run as given, or on this machine."""


def complain(message: str) -> None:
    """Print an error, a warning or a note on stderr, after the program's name."""
    print("cmlayout: " + "\n".join(map(one_line, message.split("\n"))), file=sys.stderr)


def load(path: Path) -> Plant:
    """Read a project, and print any warnings about its file."""
    plant, warnings = read_project(path)
    for warning in warnings:
        complain(f"warning: {warning}")
    return plant


def print_json(result: object) -> None:
    print(json.dumps(result, indent=1))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows in columns, with the first column aligned left and the others right."""
    rows = [[one_line(text) for text in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *figures in rows:
        print("  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]))


@contextmanager
def loading_qt() -> Iterator[None]:
    """Turn a failure to import Qt into advice. The import fails where the system lacks a library that Qt links to."""
    try:
        yield
    except ImportError as error:
        raise UsageError(
            f"Qt cannot load ({error}). In a checkout, `python3 packaging/run.py` installs what is missing. "
            "On Debian or Ubuntu: apt-get install libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0"
        ) from error
