"""How long the window waits for the GIL."""

import ctypes
import sys


def switch_threads_sooner() -> None:
    """A frame takes the GIL many times, and would wait the default 5 ms for a solver's Python at each."""
    if sys.platform == "win32":
        # Windows waits in whole milliseconds, so less would spin. Its clock ticks every 16 ms unless it is asked.
        ctypes.windll.winmm.timeBeginPeriod(1)
        sys.setswitchinterval(0.001)
    else:
        sys.setswitchinterval(0.0002)
