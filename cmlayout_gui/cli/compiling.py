"""The command `cmlayout compile`, which compiles the solver ahead of its first use."""

import time
from argparse import Namespace

from cmlayout_gui.cli import terminal
from cmlayout_gui.cli.progress import watched
from cmlayout_gui.model.progress import Progress
from cmlayout_gui.model.solving.optimisation import Optimisation
from cmlayout_gui.model.text.wording import listing
from solvers import Settings
from solvers.compiling import compiler, families, store
from solvers.solve import kernel_families


def run(arguments: Namespace) -> int:
    """Compile the kernels that are missing.

    Nothing is printed if none is missing, because the set-up script runs this command at every start.
    """
    wanted = families.names()
    if arguments.file is not None:
        settings = Settings(from_layout=True)
        wanted = kernel_families(Optimisation(terminal.load(arguments.file), settings).problem, settings)
    missing = [family for family in wanted if not compiler.is_compiled(family)]
    if not missing:
        return terminal.DONE

    def compile_missing(progress: Progress) -> None:
        # Ctrl+C makes `progress` raise, and that ends the compilers too.
        compiler.fill_cache(missing, lambda: False, lambda share: progress("Compiling the solver, once", share))

    began = time.monotonic()
    watched(compile_missing)
    if not all(store.is_complete(store.user_folder(family)) for family in missing):
        raise terminal.UsageError(
            f"Cannot keep the compiled solver in {store.user_root()}, so it will be compiled at every start. "
            "Make room there, or set NUMBA_CACHE_DIR to a folder that you may write to."
        )
    print(f"Compiled {listing(missing, len(missing))} in {time.monotonic() - began:.0f} s")
    return terminal.DONE
