"""The one way to start a HiGHS program."""

import highspy


def new_program(**options: bool | int | float | str) -> highspy.Highs:
    """Silent and serial. HiGHS fails when two programs on one thread ask for different numbers of threads."""
    program = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, **options}.items():
        program.setOptionValue(option, value)
    return program
