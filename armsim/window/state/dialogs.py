"""What the window can ask. `views.dialog` draws them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

Action = Callable[[], object]


class Question(NamedTuple):
    """A message box, with a button for each answer."""

    text: str
    answers: dict[str, Action]  # Enter gives the first. Cancel is always offered too.


class MenuItem(NamedTuple):
    label: str
    about: str  # tabs part it into columns
    action: Action


class Menu(NamedTuple):
    title: str
    entries: Sequence[MenuItem]
    note: str = ""
    width: int = 600


@dataclass
class FileDialog:
    """Asks for a file: its folder, and its name."""

    title: str
    name: str
    use: Callable[[Path], object]
    suffixes: tuple[str, ...]  # of the files that are listed
    problem: str = ""  # with the last one
    verb: str = "Save"
    folder: Path = field(default_factory=Path.cwd)
    recent: Sequence[Path] = ()
    first: int = 0  # the entry that is scrolled to


Dialog = Question | Menu | FileDialog | str | None  # or "help", or "scenes"
