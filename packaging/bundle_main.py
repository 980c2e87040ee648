"""The bundle's program. The solver compiles in a child that it starts with `-m`, as it would start Python."""

import runpy
import sys

if sys.argv[1:3] == ["-m", "solvers.compiling.child"]:
    sys.argv = sys.argv[2:]
    runpy.run_module(sys.argv[0], run_name="__main__")
else:
    from cmlayout_gui.cli import main

    sys.exit(main())
