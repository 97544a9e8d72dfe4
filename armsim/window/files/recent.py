"""The files that were last opened or saved."""

import json
import os
from contextlib import suppress
from pathlib import Path

from armsim.errors import ArmsimError
from armsim.files import state_folder, writing

_MOST = 10


def recent_files() -> list[Path]:
    """The latest first, less any that are gone."""
    try:
        names = json.loads((state_folder() / "recent.json").read_text(encoding="utf-8"))
        return [Path(name) for name in names if isinstance(name, str) and os.path.isfile(name)]  # noqa: PTH113
    except (OSError, ValueError, TypeError):
        return []


def remember(path: Path) -> None:
    """Put it first among the recent files."""
    names = list(dict.fromkeys(map(str, [path, *recent_files()])))[:_MOST]
    with suppress(ArmsimError, OSError):  # only a convenience
        state_folder().mkdir(parents=True, exist_ok=True)
        with writing(state_folder() / "recent.json") as temporary:
            temporary.write_text(json.dumps(names), encoding="utf-8")
