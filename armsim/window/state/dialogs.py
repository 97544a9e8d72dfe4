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
    key: str = ""
    ticked: bool = False
    begins_group: bool = False


class Menu(NamedTuple):
    """With a `title`, each entry's `about` stands beside it. Without, that is its hint."""

    button: str  # the name of the widget that it drops from
    entries: Sequence[MenuItem]
    title: str = ""
    note: str = ""
    focus: int | None = None  # the entry that the arrow keys have reached

    def stepped(self, by: int) -> "Menu":
        """With the focus on the next entry, or with -1 on the one before."""
        start = min(-by, 0) if self.focus is None else self.focus
        return self._replace(focus=(start + by) % len(self.entries))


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
