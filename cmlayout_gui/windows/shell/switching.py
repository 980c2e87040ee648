"""How long the window waits for the GIL."""

import ctypes
import sys


def switch_threads_sooner() -> None:
    """Make Python hand the GIL from thread to thread sooner.

    Painting a frame takes the GIL many times. By default it would wait 5 ms each time while a solver runs Python code.
    """
    if sys.platform == "win32":
        # Windows waits in whole milliseconds, so a shorter interval would spin. Its clock ticks only every 16 ms unless
        # a finer period is requested.
        ctypes.windll.winmm.timeBeginPeriod(1)
        sys.setswitchinterval(0.001)
    else:
        sys.setswitchinterval(0.0002)
