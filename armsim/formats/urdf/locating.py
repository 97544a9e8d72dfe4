"""Finding a mesh near the URDF that names it, wherever its author kept it."""

import os
import re
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

MOST_ENTRIES = 5_000  # files and folders looked at in the search
_LEVELS_UP = 4
_MOST_PARTS = 10
_INSIDE_A_PACKAGE = ("urdf", "urdfs", "xacro", "robots", "robot", "description", "model", "models")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


class MeshFinder:
    """Looks for meshes in a URDF's folder and those above it, and remembers what it found."""

    def __init__(self, description: Path) -> None:
        self.folders = list(description.resolve().parents)[: _LEVELS_UP + 1]
        self.found: dict[str, Path | None] = {}

    def find(self, name: str) -> Path | None:
        """An ordinary file on this computer, or None."""
        if name not in self.found:
            self.found[name] = self._look_for(name)
        return self.found[name]

    def _look_for(self, name: str) -> Path | None:
        plain = re.sub(r"\$\(find ([^()]*)\)", r"\1", name[:1000].replace("\\", "/"))
        scheme, _, rest = plain.rpartition("://")
        for text in dict.fromkeys((rest, unquote(rest).replace("\\", "/"))):
            # On Windows, a path that starts with two slashes is another computer's.
            if scheme in ("", "file") and not text.startswith("//") and _is_file(self.folders[0] / text):
                return self.folders[0] / text
            parts = [part for part in text.split("/") if part not in ("", ".", "..") and ":" not in part]
            if parts and (found := self._by_tail(parts[-_MOST_PARTS:]) or self._by_name(parts)):
                return found
        return None

    def _by_tail(self, parts: list[str]) -> Path | None:
        """The longest end of the path that leads to a file, from this folder or one above it."""
        tails = (Path(*parts[start:]) for start in range(max(len(parts) - 1, 1)))
        return next(filter(_is_file, (folder / tail for tail in tails for folder in self.folders)), None)

    def _by_name(self, parts: list[str]) -> Path | None:
        """A file of that name in any case, as Windows would find it, in the folders that agree best."""
        wanted = {part.lower() for part in parts}
        return max(
            filter(_is_file, self._nearby.get(parts[-1].lower(), [])),
            key=lambda path: len(wanted.intersection(map(str.lower, path.parts))),
            default=None,
        )

    @cached_property
    def _nearby(self) -> dict[str, list[Path]]:
        packages = [folder.parent for folder in self.folders[:2] if folder.name.lower() in _INSIDE_A_PACKAGE]
        waiting, left = list(dict.fromkeys([self.folders[0], *packages])), MOST_ENTRIES
        files: dict[str, list[Path]] = {}
        for folder in waiting:
            with suppress(OSError), os.scandir(folder) as listing:
                for entry in sorted(islice(listing, left), key=lambda entry: entry.name):
                    left -= 1
                    if not entry.is_dir(follow_symlinks=False):
                        files.setdefault(entry.name.lower(), []).append(Path(entry))
                    elif not entry.name.startswith(".") and Path(entry) != self.folders[0]:
                        waiting.append(Path(entry))
            if not left:
                break
        return files
