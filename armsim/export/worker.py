"""An export in a process of its own, so that the window goes on meanwhile, and can stop it."""

import json
import marshal
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from io import BytesIO
from pathlib import Path
from types import CodeType

from armsim.errors import ArmsimError
from armsim.export.results import Outputs, play_and_write
from armsim.files import remove_unfinished, writing
from armsim.hardware.sketch import scene_sketch
from armsim.scene.scene import Scene
from armsim.signals import stopping_tidily
from armsim.simulation.runner import Progress
from armsim.usercode.loading import UserCode


def _packed(code: UserCode) -> bytes:
    if not (code.ik or code.control):
        return pickle.dumps(None)
    import cloudpickle

    class Saver(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> object:
            if isinstance(value, CodeType):  # so that an error still names its file
                return marshal.loads, (marshal.dumps(value),)
            return super().reducer_override(value)

    Saver(data := BytesIO()).dump(deepcopy(code._replace(fk=None)))  # a copy is saved whole, not by name
    return data.getvalue()


class Export:
    """If the window closes first, the export still ends, and writes its file."""

    def __init__(self, scene: Scene, outputs: Outputs | Path, theme: str, code: UserCode) -> None:
        """A path alone is for an Arduino sketch. Raises CodeError if the user's `code` cannot be copied."""
        job = pickle.dumps((scene, outputs, theme, sys.path, _packed(code)))
        self.path = outputs if isinstance(outputs, Path) else next(filter(None, outputs))
        self.doing, self.share, self.warnings, self.has_ended = "Starting", 0.0, list[str](), False
        # -P, or a file of the user's in this folder could be taken for a module.
        home = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": home},
        )
        self._reader = threading.Thread(target=self._talk, args=[job], daemon=True)
        self._reader.start()

    def _talk(self, job: bytes) -> None:
        writer = self._process.pid
        with suppress(OSError), self._process as process:
            assert process.stdin and process.stdout
            process.stdin.write(job)
            process.stdin.close()
            for line in process.stdout:
                with suppress(ValueError):
                    name, value = json.loads(line)
                    if name == "warning":
                        self.warnings.append(value)
                    elif name == "pid":  # in a venv on Windows, the process that was started is a launcher
                        writer = value
                    else:
                        self.doing, self.share = name, value
        if self._process.wait() and not self.warnings:
            remove_unfinished(self.path, writer)  # on Windows, `stop` leaves it no time to do so
            self.warnings.append(f"The export was stopped, and {self.path.name} was not written.")
        self.has_ended = True

    def stop(self) -> None:
        self._process.terminate()


def _say(name: str, value: str | float) -> None:
    with suppress(OSError):
        os.write(1, f"{json.dumps([name, value])}\n".encode())


@contextmanager
def _progress_of(title: str) -> Iterator[Progress]:
    yield lambda share: _say(title, min(share, 1.0))


def _write_sketch(scene: Scene, path: Path) -> None:
    with _progress_of("Checking") as progress:
        text, warnings = scene_sketch(scene, progress=progress)
    with writing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
    for warning in warnings:
        _say("warning", warning[0].upper() + warning[1:])


def _work() -> int:
    _say("pid", os.getpid())
    scene, outputs, theme, folders, code = pickle.load(sys.stdin.buffer)
    sys.path += folders  # for what the user's code imports
    sys.stdout = sys.stderr  # and what it prints
    try:
        if isinstance(outputs, Path):
            _write_sketch(scene, outputs)
            return 0
        played = play_and_write(
            scene, outputs, theme, _progress_of, lambda text: _say("warning", text), code=pickle.loads(code)
        )
    except ArmsimError as error:
        _say("warning", str(error))
        return 1
    for number, report in enumerate(played.simulation.reports, 1):
        if not report.ok:
            _say("warning", f"Step {number} failed. {report.message}")
            break
    return 0


if __name__ == "__main__":
    with stopping_tidily(), suppress(KeyboardInterrupt):
        sys.exit(_work())
    sys.exit(1)
