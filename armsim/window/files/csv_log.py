"""The window's CSV log. It goes to disk as it comes, and gets its real name on closing."""

from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from armsim.export.tables import log_header, write_log_rows
from armsim.files import unused_name, writing
from armsim.kinematics.arm import Arm
from armsim.simulation.log import Sampler
from armsim.simulation.samples import Samples


class LogFile:
    """Its clock runs on through resets and jumps. An arm with other columns starts name-2.csv, and so on."""

    def __init__(self, path: Path, arm: Arm) -> None:
        self._path, self._stack, self._header = path, ExitStack(), ""
        self._file: TextIO
        self.use(arm)

    def use(self, arm: Arm) -> None:
        """Log this arm from now on."""
        self._sampler = Sampler(arm)
        if log_header(arm) != self._header:
            self.close()
            path = unused_name(self._path) if self._header else self._path
            temporary = self._stack.enter_context(writing(path))
            self._file = self._stack.enter_context(temporary.open("w", encoding="utf-8", newline=""))
            self._header, self._tick = log_header(arm), 0
            self._file.write(self._header)

    def __call__(self, samples: Samples) -> None:
        rows = self._sampler.pick(samples._replace(first=self._tick))
        self._tick += len(samples.pen)
        write_log_rows(self._file, self._sampler.arm, rows)

    def close(self) -> None:
        self._stack.close()
