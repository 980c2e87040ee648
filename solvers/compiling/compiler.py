"""Make families of kernels ready to call.

numba's compiler is Python code that cannot be interrupted. On a thread it would starve the window and delay Stop, so
child processes fill the cache, side by side, and this process only loads from it.
"""

import contextlib
import os
import time
from collections.abc import Callable, Sequence

from solvers.compiling import pruning, store, target
from solvers.compiling.families import source_size, warm_up
from solvers.compiling.jobs import Job, cause_of
from solvers.errors import CompileError

Cancelled = Callable[[], bool]
OnProgress = Callable[[float], None]

_POLL_SECONDS = 0.02
_MOST_CHILDREN = 4
"""Each child takes up to 500 MB, and with four the largest family alone decides when all are done."""

_loaded: set[str] = set()


def is_compiled(family: str) -> bool:
    return family in _loaded or any(store.is_complete(folder) for folder in store.folders(family))


def load(
    families: Sequence[str], cancelled: Cancelled, progress: OnProgress | None = None, background: bool = False
) -> bool:
    """Make these families ready to call, compiling those that are not in the cache. Returns False if cancelled first.

    `progress` is called with the share that is done, but only while something is compiled. In the `background`, the
    compiler has the lowest priority. Raises CompileError.
    """
    if not fill_cache(families, cancelled, progress, background):
        return False
    for family in families:
        if cancelled():
            return False
        if family in _loaded or _load_cached(family):
            continue
        # Either the Python code now calls a kernel with other types, or no folder would take the kernels.
        if not run([Job(family, store.user_folder(family), background, again=True)], cancelled, progress):
            return False
        if _load_cached(family):
            continue
        if background:  # nobody needs the family yet, so it is not worth a wait that cannot be cancelled
            raise CompileError(f"cannot write to {store.user_root()}", "Make room on the disk.")
        _compile_here(family)
    return not cancelled()


def fill_cache(
    families: Sequence[str], cancelled: Cancelled, progress: OnProgress | None = None, background: bool = False
) -> bool:
    """The first half of `load`: compile what is missing, and load nothing."""
    pruning.prune(store.user_root())
    missing = [family for family in dict.fromkeys(families) if not is_compiled(family)]
    return run([Job(family, store.user_folder(family), background) for family in missing], cancelled, progress)


def run(jobs: Sequence[Job], cancelled: Cancelled, progress: OnProgress | None = None) -> bool:
    """Run the jobs, one on each core. Returns False if cancelled first. No child outlives this call."""
    total = sum(source_size(job.family) for job in jobs)
    pending = sorted(jobs, key=lambda job: source_size(job.family), reverse=True)  # the longest must not start last
    at_once = min(cores(), _MOST_CHILDREN)
    fraction = 0.0
    try:
        while pending:
            if cancelled():
                return False
            for job in pending[:at_once]:
                if _advance(job):
                    job.close()
                    pending.remove(job)
            remaining = sum(source_size(job.family) * (1 - job.fraction) for job in pending)
            fraction = max(fraction, 1 - remaining / total)
            if progress is not None:
                progress(fraction)
            time.sleep(_POLL_SECONDS)
    finally:
        for job in pending:
            job.close()
    return True


def _advance(job: Job) -> bool:
    """Return whether a job has ended. One that cannot write moves to a temporary folder, and gives up if that fails."""
    try:
        return job.advance()
    except OSError:
        job.close()
    with contextlib.suppress(OSError):
        temporary = store.temporary_root() / store.folder_name(job.family, target.host())
        if job.folder != temporary:
            job.folder = temporary
            return False
    return True


def _load_cached(family: str) -> bool:
    """Load a family, or return False if one of its kernels is not in the cache."""
    try:
        from solvers.compiling import kernel_cache  # it loads numba

        with (
            contextlib.suppress(kernel_cache.CacheMiss),
            kernel_cache.during(kernel_cache.WarmUp(store.folders(family), write_to=None)),
        ):
            warm_up(family)
            store.mark_used(store.user_folder(family))
            _loaded.add(family)
    except Exception as error:
        raise CompileError(cause_of(error), CompileError.REINSTALL) from error
    return family in _loaded


def _compile_here(family: str) -> None:
    """The last resort, which cannot be cancelled, for when no child can hand over its work."""
    try:
        warm_up(family)
    except Exception as error:
        raise CompileError(cause_of(error), CompileError.REINSTALL) from error
    _loaded.add(family)


def cores() -> int:
    """Return how many processor cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
