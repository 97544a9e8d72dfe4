"""Every error that armsim raises on purpose."""

import re
import shlex
import shutil
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any

# Controls, line breaks, marks that reverse the text, and the undecodable bytes of a file's name.
_UNSHOWABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def one_line(text: str) -> str:
    """Safe for a terminal: breaks become spaces, and other controls are spelt out."""
    return _UNSHOWABLE.sub(lambda found: " " if found[0].isspace() else ascii(found[0])[1:-1], text)


class ArmsimError(Exception):
    """The base of all of armsim's errors. Its text is a complete message for the user, on one line."""

    def __str__(self) -> str:
        return one_line(self._message())

    def _message(self) -> str:
        """Subclasses override this, not __str__."""
        return super().__str__()


class InputError(ArmsimError, ValueError):
    """An argument that makes no sense, such as a negative length."""


class OutputError(ArmsimError):
    """A result that cannot be written."""


class HardwareError(ArmsimError):
    """A port or a board that cannot be used, or can be no longer."""


class SceneError(ArmsimError):
    """A scene, or a file that it names, that cannot be used."""

    def __init__(self, source: str, problem: str, place: str = "") -> None:
        super().__init__(source, problem, place)
        self.source, self.problem, self.place = source, problem, place

    def _message(self) -> str:
        return f"{self.source}{', ' if self.place else ''}{self.place}: {self.problem}"


class CodeError(ArmsimError):
    """A fault in a user's own fk, ik or controller. If that raised something, it is the `__cause__`."""

    def __init__(self, file: str, line: int | None, problem: str) -> None:
        super().__init__(file, line, problem)
        self.file, self.line, self.problem = file, line, problem

    def _message(self) -> str:
        return f"{self.file}{f', line {self.line}' if self.line else ''}: {self.problem}"


class Unreachable(ArmsimError):
    """A target that no allowed pose reaches.

    `nearest` is the closest point that the tip can reach, and `joints` a pose that puts it there.
    """

    def __init__(self, reason: str, nearest: tuple[float, ...], joints: tuple[float, ...]) -> None:
        super().__init__(reason, nearest, joints)
        self.reason, self.nearest, self.joints = reason, nearest, joints

    def _message(self) -> str:
        return self.reason


def install_hint(package: str) -> str:
    """How to install a package for this very Python, from any folder and in any of the system's shells."""
    python, start, where = sys.executable, "", ""
    if sys.platform != "win32":
        python = shlex.quote(python)
    elif re.search(r"[$`%&^;,'{}]", python):  # no quoting of these suits both cmd and PowerShell
        python, start, where = "'{}'".format(python.replace("'", "''")), "& ", " in PowerShell"
    elif not re.fullmatch(r"[\w:\\.-]+", python):  # PowerShell takes a bare quoted path for a string
        python, start = f'"{python}"', "cmd /c call "
    if find_spec("pip") is None and shutil.which("uv"):  # uv leaves pip out of its environments
        return f"Install it{where} with: uv pip install --python {python} {package}"
    return f"Install it{where} with: {start}{python} -m pip install {package}"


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
