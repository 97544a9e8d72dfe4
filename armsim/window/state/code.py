"""The user's own fk, ik and controller, as the window holds them."""

import sys
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from time import perf_counter

from armsim.errors import ArmsimError, CodeError
from armsim.formats.toml.named_files import stamp
from armsim.usercode.functions import UserFunction
from armsim.usercode.loading import UserCode, load_code

_LONGEST_SLICE = 20  # ticks: enough for a frame


class LiveCode:
    """Those of a file, which is loaded again at each save, or else the `functions` of a program."""

    def __init__(self, path: Path | None = None, functions: UserCode | None = None) -> None:
        self.path, self._stamp = path, path and stamp(path)
        self.broken = ""  # why the file's last save could not be loaded
        self._printed: set[object] = set()
        self._use(functions or UserCode())
        if path:
            self._load(path)

    @property
    def is_named(self) -> bool:
        """Whether the user has asked for any code to be run."""
        return self.path is not None or any(self.functions)

    def _use(self, functions: UserCode) -> None:
        self.functions, self._unused = functions, functions.control
        self._tick_seconds = 0.005  # what a tick costs: a guess, until it is measured
        if self.path is None:
            with suppress(CodeError):  # the timeline will say so
                self._unused = deepcopy(functions.control)

    def _load(self, path: Path) -> None:
        self._printed.clear()
        try:
            self._use(load_code(path))
            self.broken = ""
        except ArmsimError as error:
            self.broken = self.report(error)

    def reload(self) -> bool:
        """Returns whether the file has been saved since the last look. A broken save changes no function."""
        if self.path is None or (now := stamp(self.path)) == self._stamp:
            return False
        self._stamp = now
        self._load(self.path)
        return True

    def controller(self) -> UserFunction | None:
        """For a new simulation: a fresh copy of a file's, or a program's very own."""
        if self.path:
            with suppress(CodeError):
                return deepcopy(self._unused)
        return self.functions.control

    @property
    def originals(self) -> UserCode:
        """With the controller as it was before any call, for the timeline and exports to copy."""
        return self.functions._replace(control=self._unused)

    def report(self, error: ArmsimError) -> str:
        """Print it, once for each place in each save. Returns it without the file's folder."""
        place = (error.file, error.line) if isinstance(error, CodeError) else str(error)
        if place not in self._printed:
            self._printed.add(place)
            with suppress(OSError, ValueError):  # the terminal may be gone
                print(f"armsim: {error}", file=sys.stderr)
        if isinstance(error, CodeError):
            error = CodeError(Path(error.file).name, error.line, error.problem)
        return str(error)

    def run_in_slices(self, step: Callable[[int], object], ticks: int, seconds: float) -> int:
        """Step for about that long at most, however slow the controller is. Returns the ticks left."""
        start, done, spent = perf_counter(), 0, 0.0
        while True:
            size = min(max(int((seconds - spent) / self._tick_seconds), 1), _LONGEST_SLICE, ticks - done)
            step(size)
            done, spent = done + size, perf_counter() - start
            if done:  # a controller that runs only every few ticks must not pass for a quick one
                self._tick_seconds = max(spent / done, self._tick_seconds / 2, 1e-9)
            if done == ticks or spent + self._tick_seconds > seconds:
                return ticks - done
