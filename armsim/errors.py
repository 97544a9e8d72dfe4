"""Every error that armsim raises on purpose."""

from collections.abc import Iterable
from typing import Any


class ArmsimError(Exception):
    """The base of all of armsim's errors. Its text is a complete message for the user."""


class InputError(ArmsimError, ValueError):
    """An argument that makes no sense, such as a negative length."""


class OutputError(ArmsimError):
    """A result that cannot be written."""


class SceneError(ArmsimError):
    """A scene, or a file that it names, that cannot be used."""

    def __init__(self, source: str, problem: str, place: str = "") -> None:
        super().__init__(source, problem, place)
        self.source, self.problem, self.place = source, problem, place

    def __str__(self) -> str:
        return f"{self.source}{', ' if self.place else ''}{self.place}: {self.problem}"


class Unreachable(ArmsimError):
    """A target that no allowed pose reaches.

    `nearest` is the closest point that the tip can reach, and `joints` a pose that puts it there.
    """

    def __init__(self, reason: str, nearest: tuple[float, ...], joints: tuple[float, ...]) -> None:
        super().__init__(reason, nearest, joints)
        self.reason, self.nearest, self.joints = reason, nearest, joints

    def __str__(self) -> str:
        return self.reason


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The mend for a misspelt word: the likeliest choice, or else all of them."""
    import difflib

    choices = list(choices)
    close = difflib.get_close_matches(word.lower(), choices, n=1)
    return f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(choices)}."


def shown(value: Any) -> str:
    """A value as its file has it, cut short if it is long."""
    if isinstance(value, list):
        text = f"[{', '.join(map(shown, value[:12]))}]"
    elif isinstance(value, dict):
        text = "{ … }"
    elif isinstance(value, int) and abs(value) > 10**30:
        text = "a huge number"
    elif isinstance(value, str):
        text = '"' + "".join(letter if letter.isprintable() else " " for letter in value[:60]) + '"'
    else:
        text = f"{value:.12g}" if isinstance(value, float) else str(value).lower()
    return text if len(text) <= 60 else text[:59] + "…"
