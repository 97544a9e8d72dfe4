"""Every way of being asked to stop, made to act as Ctrl+C does, so that files are finished or removed."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NoReturn

# SIGHUP is a terminal that closes, and SIGBREAK is Windows' Ctrl+Break.
_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_CTRL_CLOSE_EVENT = 2  # logging off and shutting down have higher numbers


def _interrupt(number: int, frame: object) -> NoReturn:
    if number != signal.SIGTERM:  # a closing terminal hangs up twice, and the second would stop the tidying
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _handle_console_closing(stack: ExitStack) -> None:
    """Windows ends the process as soon as this handler returns, so it waits, for the 5 s that it is given."""
    if sys.platform == "win32":
        import ctypes

        tidied = threading.Event()

        def handle(event: int) -> bool:
            if event < _CTRL_CLOSE_EVENT:
                return False
            _thread.interrupt_main(signal.SIGBREAK)
            return tidied.wait()

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(handle)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        stack.callback(ctypes.windll.kernel32.SetConsoleCtrlHandler, handler, False)
        stack.callback(tidied.set)


@contextmanager
def stopping_tidily() -> Iterator[None]:
    """A kill signal, Ctrl+Break and closing the terminal raise KeyboardInterrupt."""
    with ExitStack() as stack:
        for number in _STOPS:
            if number == signal.SIGTERM or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                stack.callback(signal.signal, number, signal.signal(number, _interrupt))
        _handle_console_closing(stack)
        yield


@contextmanager
def undisturbed() -> Iterator[None]:
    """A second Ctrl+C, or the hang-up that follows a kill, must not cut the saving short."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():  # only it gets signals
            for number in (signal.SIGINT, *_STOPS):
                stack.callback(signal.signal, number, signal.signal(number, signal.SIG_IGN))
        yield
