"""Unsaved work, kept safe from a program that ends without asking."""

import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from armsim.errors import ArmsimError
from armsim.files import state_folder, unused_name, writing
from armsim.window.editing.document import SceneDocument

_EVERY = 3.0  # s between looks at the document
_ABANDONED = 20.0  # s after which a spare copy that nobody has touched belongs to no running window


def _write(document: SceneDocument, path: Path) -> None:
    with writing(path) as temporary:
        temporary.write_text(document.text(path.resolve().parent), encoding="utf-8")


def rescue(document: SceneDocument) -> Path | None:
    """Write it beside its own file, or else wherever that can be done. None if nowhere."""
    own = document.path or Path("my-scene.toml")
    for folder in (own.parent, Path(), state_folder(), Path(tempfile.gettempdir())):
        with suppress(ArmsimError, OSError):
            path = unused_name(folder.absolute() / f"{own.stem[:100]}-rescued.toml")
            _write(document, path)
            return path
    return None


class Autosave:
    """For the ends that leave no time to rescue anything: a kill, a lost display, a power cut."""

    def __init__(self) -> None:
        self._path = state_folder() / f"unsaved-{os.getpid()}-{int(time.time())}.toml"
        self._kept: object = None
        self._due = 0.0

    def keep(self, document: SceneDocument, now: bool = False) -> None:
        """Write the document if it is unsaved: `now`, or at most every few seconds."""
        if time.monotonic() < self._due and not now:
            return
        self._due = time.monotonic() + _EVERY
        with suppress(ArmsimError, OSError):
            if not document.unsaved:
                self.discard()
            elif document.table is self._kept:
                self._path.touch()
            else:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                _write(document, self._path)
                self._kept = document.table

    def discard(self) -> None:
        if self._kept is not None:
            self._kept = None
            self._path.unlink(missing_ok=True)

    @staticmethod
    def abandoned() -> list[Path]:
        """Those of windows that died. Each is renamed, so that it is announced once."""
        found = []
        with suppress(OSError):
            for path in state_folder().glob("unsaved-*.toml"):
                if time.time() - path.stat().st_mtime > _ABANDONED:
                    found.append(path.rename(unused_name(path.with_name("rescued.toml"))))
        return found
