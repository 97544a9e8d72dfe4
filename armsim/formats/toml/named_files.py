"""The files that a scene names: finding them, and naming them so that the scene can be moved."""

import os
from pathlib import Path

from armsim.formats.toml.places import Location
from armsim.resources import ASSETS

BUNDLED = "bundled:"  # before the name of a file that comes with armsim, wherever that is installed


def find_file(name: str, folder: Path, place: Location) -> Path:
    """The file that a scene in `folder` means by `name`. Raises SceneError."""
    plain = name.replace("\\", "/")
    choices = [ASSETS / plain.removeprefix(BUNDLED) if plain.startswith(BUNDLED) else folder / plain]
    if plain.endswith("/assets/sailboat.svg"):  # scenes from release 0.1 name it by its installed path
        choices.append(ASSETS / "sailboat.svg")
    for path in choices:
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
            return path.resolve()
    raise place.error(f'there is no file "{name}". Give its path from the scene\'s folder, {folder}.')


def name_of(file: Path, folder: Path) -> str:
    """How a scene in `folder` names `file`: by a relative path where there is one."""
    if file.parent == ASSETS:
        return f"{BUNDLED}{file.name}"
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def stamp(path: Path) -> tuple[int, int] | None:
    """Changes when the file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
