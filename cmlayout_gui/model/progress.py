"""How a long task reports its progress, and learns that it is cancelled."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes what is being done and the share that is done. It may raise Cancelled."""


class Cancelled(Exception):
    """The user gave the work up."""


def unwatched(stage: str, share: float) -> None:
    """The Progress of work that nobody watches."""


def within(progress: Progress, begin: float, end: float) -> Progress:
    """Return the Progress of a step that takes the whole task from the share `begin` to the share `end`."""
    return lambda stage, share: progress(stage, begin + share * (end - begin))
