"""Stopping a call that does not return, by raising an exception in its thread. It works on Windows too."""

import ctypes
import sys
import threading
import time

_POLL = 0.1  # s


class Overdue(BaseException):
    """Not an Exception, so that a user's `except Exception` lets it through."""


_deadlines: dict[int, float] = {}  # by thread
_lock = threading.Lock()
_watcher: threading.Thread | None = None


def _watch() -> None:
    while True:
        time.sleep(_POLL)
        with _lock:
            for thread, deadline in _deadlines.items():
                if time.monotonic() > deadline:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(thread), ctypes.py_object(Overdue)
                    )


def arm(seconds: float) -> None:
    """Raise Overdue in this thread after that long, unless `disarm` comes first or a debugger is at work."""
    global _watcher
    if _watcher is None:
        _watcher = threading.Thread(target=_watch, name="watchdog", daemon=True)
        _watcher.start()
    if sys.gettrace() is None:
        with _lock:
            _deadlines[threading.get_ident()] = time.monotonic() + seconds


def disarm() -> None:
    with _lock:
        _deadlines.pop(threading.get_ident(), None)
