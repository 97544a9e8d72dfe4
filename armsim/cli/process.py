"""The standard streams, made safe for the length of one command."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO, cast

from armsim.errors import OutputError

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE, errno.ESHUTDOWN)


class ReaderLeft(Exception):
    """The reader of standard output, such as `head`, has seen enough."""


class _Guarded:
    """A stream whose failure stops the command if it is `vital`, and else goes unnoticed."""

    def __init__(self, stream: TextIO, vital: bool) -> None:
        self._stream, self._vital = stream, vital

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guard():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python flushes once more as it exits, and that must not fail too.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._vital and error.errno in _CLOSED_PIPE:
                raise ReaderLeft from None
            if self._vital:
                why = (error.strerror or str(error)).lower()
                raise OutputError(f"standard output cannot be written ({why}). Send it elsewhere.") from None


@contextmanager
def safe_streams() -> Iterator[None]:
    """UTF-8 into files and pipes, ? for a sign that a console lacks, and no OSError from printing."""
    with ExitStack() as stack:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            if stream is None or stream.closed:
                stream = stack.enter_context(Path(os.devnull).open("w", encoding="utf-8"))
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
            stack.enter_context(redirect(cast(TextIO, _Guarded(stream, vital=redirect is redirect_stdout))))
        yield
