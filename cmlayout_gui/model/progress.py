"""How long work says how far it is, and learns that it should end."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes what is being done and the share that is done. It may raise Cancelled."""


class Cancelled(Exception):
    """The user gave the work up."""


def unwatched(stage: str, share: float) -> None:
    """The Progress of work that nobody watches."""


def within(progress: Progress, begin: float, end: float) -> Progress:
    """For a step that makes up this stretch of the whole."""
    return lambda stage, share: progress(stage, begin + share * (end - begin))
