"""The process that compiles one family into a folder: `python -m solvers.compiling.child FAMILY FOLDER`.

If it fails, the last line of its output is the cause.
"""

import gc
import os
import sys
import threading
import traceback
from pathlib import Path

from solvers.compiling import families, progress, store
from solvers.compiling.jobs import CANNOT_WRITE, cause_of

_OBJECTS_BETWEEN_COLLECTIONS = 500_000
"""The compiler makes millions of objects. At Python's own threshold, collecting them takes an eighth of the time."""


def main(family: str, folder: Path) -> int:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        from solvers.compiling import kernel_cache  # it loads numba, which the parent may not need

        threading.Thread(target=_end_with_parent, daemon=True).start()
        meter = progress.Meter(family, folder)

        def on_ready(kernel: progress.Function) -> None:
            if warm_up.write_failed:
                os._exit(CANNOT_WRITE)  # numba would turn an exception into a typing error
            meter.count(kernel)

        warm_up = kernel_cache.WarmUp([folder], folder, on_ready)
        with kernel_cache.during(warm_up):
            families.warm_up(family)
    except Exception as error:
        traceback.print_exc()
        print(cause_of(error), file=sys.stderr)
        return 1
    if warm_up.write_failed:
        return CANNOT_WRITE
    try:
        store.mark_complete(folder, warm_up.entries)
    except OSError:
        return CANNOT_WRITE
    return 0


def _end_with_parent() -> None:
    """The parent holds the other end of standard input, which closes even if the parent is killed."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
