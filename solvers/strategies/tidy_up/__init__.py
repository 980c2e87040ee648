"""Tidy Up: straighten a valid layout without rearranging it. Start reading at `strategy.py`."""

from solvers.strategies.tidy_up.strategy import tidy_up

__all__ = ["tidy_up"]
