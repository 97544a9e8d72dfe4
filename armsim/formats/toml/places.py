"""Where in a scene's file a fault is."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from armsim.errors import SceneError

Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Location:
    """A table or a value in a scene, by the keys that lead to it."""

    source: str
    text: str = ""
    keys: Keys = ()

    def __truediv__(self, key: str | int) -> "Location":
        return Location(self.source, self.text, (*self.keys, key))

    def error(self, problem: str) -> SceneError:
        """An error that names this place, and its line where that is known."""
        lines, keys = _lines(self.text), self.keys
        line = next((lines[keys[:end]] for end in range(len(keys), 0, -1) if keys[:end] in lines), None)
        parts = [f"line {line}"] if line else []
        parts += [f"{str(name)[:-1]} {key + 1}" for name, key in pairwise(keys) if isinstance(key, int)]
        return SceneError(self.source, problem, ", ".join(parts))


def _lines(text: str) -> dict[Keys, int]:
    """The line of each heading and key. tomllib keeps no positions."""
    found: dict[Keys, int] = {}
    table: Keys = ()
    counts: Counter[Keys] = Counter()
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*(\[\[?) *([A-Za-z][\w.]*) *\]", line):
            table = ()
            names = heading[2].lower().split(".")
            for depth, name in enumerate(names, 1):
                table += (name,)
                found.setdefault(table, number)
                counts[table] += heading[1] == "[[" and depth == len(names)
                table += (counts[table] - 1,) if counts[table] else ()
            found.setdefault(table, number)
        elif key := re.match(r"""\s*["']?([\w-]+)["']?\s*[=.]""", line):
            found.setdefault((*table, key[1].lower()), number)
    return found
