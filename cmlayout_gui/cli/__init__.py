"""The command line, which opens the designer or works on a project without a window."""

import os
import sys
from collections.abc import Sequence

from cmlayout_gui.cli import terminal
from cmlayout_gui.cli.arguments import parse
from cmlayout_gui.cli.spelling import respell_output
from cmlayout_gui.model.edits.editing import EditError
from cmlayout_gui.storage.files import FileError
from solvers import Unsuitable
from solvers.errors import CompileError


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that the arguments name, and return its exit status."""
    respell_output()
    arguments = parse(sys.argv[1:] if argv is None else list(argv))
    try:
        status: int = arguments.command(arguments)
        sys.stdout.flush()
    except (FileError, EditError, Unsuitable, CompileError, terminal.UsageError) as error:
        terminal.complain(str(error))
        return terminal.BAD_INPUT
    except MemoryError:
        terminal.complain("There is not enough memory for this.")
        return terminal.BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The program that reads the output has closed the pipe, as `head` does. Send the rest nowhere, or Python would
        # complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
