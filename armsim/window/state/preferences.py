"""The theme and the text size, which outlast the window."""

import json
from contextlib import suppress
from typing import NamedTuple

from armsim.errors import ArmsimError
from armsim.files import state_folder, writing


class Preferences(NamedTuple):
    theme: str = "dark"
    text_size: float = 1.0


def load_preferences() -> Preferences:
    """The defaults, if the file is missing or broken."""
    with suppress(OSError, ValueError, TypeError):
        saved = Preferences(**json.loads((state_folder() / "preferences.json").read_text(encoding="utf-8")))
        if saved.theme in ("dark", "light") and 0.5 < saved.text_size < 5:
            return saved
    return Preferences()


def save_preferences(preferences: Preferences) -> None:
    with suppress(ArmsimError, OSError):  # only a convenience
        state_folder().mkdir(parents=True, exist_ok=True)
        with writing(state_folder() / "preferences.json") as temporary:
            temporary.write_text(json.dumps(preferences._asdict()), encoding="utf-8")
