"""The one place that starts HiGHS, the solver of linear and mixed-integer programs."""

import highspy


def new_program(**options: bool | int | float | str) -> highspy.Highs:
    """Return an empty program with these HiGHS options, which prints nothing and runs on one thread.

    Every program must start here, because HiGHS fails when two programs that run on the same thread ask for different
    numbers of threads.
    """
    program = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, **options}.items():
        program.setOptionValue(option, value)
    return program
