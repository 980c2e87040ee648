"""Show the progress of work that takes a long time."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from cmlayout_gui.model.progress import Cancelled, Progress
from cmlayout_gui.model.text.wording import one_line

T = TypeVar("T")
_QUIET_SECONDS = 1.5
"""Work that is done within this time shows no progress."""
_LOG_SECONDS = 2.0
"""Where stderr is no terminal, progress is logged at most this often."""


def polled(work: Callable[[], T], status: Callable[[], tuple[str, float]], give_up: Callable[[], None]) -> T:
    """Do the work on a thread, and show its progress: as a live bar on a terminal, or as a line now and then in a log.

    `status` returns the current stage and the share that is done. `give_up` is called to end the work if the wait is
    interrupted, as by Ctrl+C.
    """
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        try:
            if not wait([future], _QUIET_SECONDS).done:
                show = _draw_bar if sys.stderr.isatty() else _log
                show(lambda seconds: bool(wait([future], seconds).done), status)
        except BaseException:
            give_up()
            raise
    return future.result()


def watched(work: Callable[[Progress], T]) -> T:
    """Run work that reports its progress, and show that. Ctrl+C cancels the work."""
    latest = ("Starting", 0.0)
    cancelled = list[bool]()

    def report(stage: str, share: float) -> None:
        nonlocal latest
        latest = stage, share
        if cancelled:
            raise Cancelled

    return polled(lambda: work(report), lambda: latest, lambda: cancelled.append(True))


def _log(done_within: Callable[[float], bool], status: Callable[[], tuple[str, float]]) -> None:
    seconds = 0.0
    last = ""
    while not done_within(seconds):
        stage, share = status()
        seconds = _LOG_SECONDS
        line = f"[{'#' * round(20 * share):20}] {share:4.0%} {one_line(stage)}"
        if line != last:
            last = line
            print(last, file=sys.stderr)


def _draw_bar(done_within: Callable[[float], bool], status: Callable[[], tuple[str, float]]) -> None:
    from rich import console, progress

    text = progress.TextColumn("{task.description}", markup=False)
    columns = (progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn(), text)
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1.0)
        while not done_within(0.1):
            stage, share = status()
            bar.update(task, completed=share, description=one_line(stage))
