"""Esc on a terminal, as a second Ctrl+C."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

Pause = Callable[[float], object]
_ESCAPE = b"\x1b"


@contextmanager
def escape_key() -> Iterator[Pause]:
    """Yields a function that waits up to so many seconds, and raises KeyboardInterrupt on Esc."""
    if not (sys.stdin and sys.stdin.isatty()):
        yield time.sleep
    elif sys.platform == "win32":
        import msvcrt

        def pause(seconds: float) -> None:
            while msvcrt.kbhit():
                if msvcrt.getch() == _ESCAPE:
                    raise KeyboardInterrupt
            time.sleep(seconds)

        yield pause
    else:
        import select
        import termios
        import tty

        terminal = sys.stdin.fileno()

        def pause(seconds: float) -> None:
            if select.select([terminal], [], [], seconds)[0]:
                try:
                    typed = os.read(terminal, 256)
                except OSError:
                    typed = b""
                if _ESCAPE in typed or not typed:  # with the terminal gone, nobody could stop the arm
                    raise KeyboardInterrupt

        before = termios.tcgetattr(terminal)
        try:
            tty.setcbreak(terminal, termios.TCSANOW)
            yield pause
        finally:
            with suppress(termios.error):
                termios.tcsetattr(terminal, termios.TCSANOW, before)
