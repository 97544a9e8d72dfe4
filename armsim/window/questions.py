"""What the window can ask. `dialogs` draws them."""

from collections.abc import Callable
from typing import NamedTuple

Action = Callable[[], object]


class Question(NamedTuple):
    text: str
    answers: dict[str, Action]  # Enter gives the first. Cancel is always offered too.


class Naming(NamedTuple):
    """Asks for a file's name."""

    title: str
    name: str
    use: Callable[[str], object]
    problem: str = ""  # with the last one


Dialog = Question | Naming | str | None  # or "help", or "scenes"
