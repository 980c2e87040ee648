"""The exact model as a file for another solver."""

import contextlib
import os
import tempfile
from pathlib import Path

import highspy

from solvers.linear.highs import new_program
from solvers.milp.model import Model
from solvers.milp.pairs import suitable_components
from solvers.problem import Problem

MOST_PAIRS = 20_000
"""The most pairs that could overlap in one component. More take too long to write, and no solver would finish them."""


def model_file(problem: Problem, suffix: str) -> bytes:
    """Return the content of an .lp or .mps file.

    It holds the models of all the components, in the plant's own units, so that its optimum is the plant's least cost.
    """
    program = new_program()
    for component in suitable_components(problem, MOST_PAIRS):
        Model(program, component)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"layout{suffix}"
        if os.name == "nt" and not folder.isascii():
            # HiGHS hands UTF-8 to a function that expects the code page, so it must not be told the folder's name.
            with contextlib.chdir(folder):
                status = program.writeModel(path.name)
        else:
            status = program.writeModel(str(path))
        if status == highspy.HighsStatus.kError:
            raise OSError("HiGHS could not write to the temporary folder")
        return path.read_bytes()
