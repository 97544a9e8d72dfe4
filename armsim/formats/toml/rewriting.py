"""Saving a scene over its earlier text. Only what has changed is touched, so comments and layout stay."""

import difflib
import re
import tomllib
from contextlib import suppress
from typing import Any

from armsim.formats.toml.places import Location
from armsim.formats.toml.source import folded
from armsim.formats.toml.writer import are_tables, fresh_text, toml_value

_LISTS = ("links", "steps", "obstacles", "parts")  # whose entries each keep their own comments
_HEADING = r"[ \t]*\[\[?[^\n,=#\[\]]+\]\]?[ \t]*(?:#[^\n]*)?"
_BLANK, _COMMENT = r"[ \t]*\n", r"[ \t]*#[^\n]*\n"


def _says(text: str) -> Any:
    return folded(tomllib.loads(text), Location(""))


def scene_text(table: dict[str, Any], earlier: str = "") -> str:
    """Text that reads as `table`, and is as like the `earlier` text as it can be."""
    if not earlier:
        return fresh_text(table).lstrip("\n")
    if (old := _says(earlier)) == table:
        return earlier
    import tomlkit

    preambles = _Preambles(earlier.removesuffix("\n") + "\n")
    with suppress(Exception):  # whatever tomlkit makes of the layout, the user's work must be saved
        document = tomlkit.parse(preambles.lifted)
        _merge(document, old, table, "")
        if _says(text := preambles.put_back(tomlkit.dumps(document))) == table:
            return text
    # A rare layout that tomlkit cannot edit in place. The values come first, and the comments follow.
    remarks = [
        f"{line}\n" if line.startswith("#") else f"# {line}\n"
        for line in map(str.strip, earlier.split("\n"))
        if "#" in line
    ]
    note = "\n# The lines of the earlier file that had comments:\n" if remarks else ""
    return fresh_text(table).lstrip("\n") + note + "".join(remarks)


class _Preambles:
    """The comments and empty lines just above each heading, and those that end the file.

    tomlkit counts them to the table before, so a new key would land below them, and they would vanish
    with the wrong step. While it edits, each is replaced by a numbered tag on its heading.
    """

    def __init__(self, text: str) -> None:
        self._tag = " #preamble"
        while self._tag in text:
            self._tag += "-"
        self._blocks: list[str] = []
        lines, ending = text.splitlines(keepends=True), ""
        while lines and re.fullmatch(f"{_BLANK}|{_COMMENT}", lines[-1]):
            ending = lines.pop() + ending
        self._ending, kept = ending.rstrip(), list[str]()
        for line in re.findall(r"[^\n]*\n", text):
            if re.fullmatch(f"{_HEADING}\n", line):
                line = f"{line[:-1]}{self._tag}{len(self._blocks)}\n"
                self._blocks.append(self._lift(kept))
            kept.append(line)
        self.lifted = "".join(kept)

    @staticmethod
    def _lift(lines: list[str]) -> str:
        first = len(lines)
        while first and re.fullmatch(_COMMENT, lines[first - 1]):
            first -= 1
        first = first or len(lines)  # what opens the file is about all of it
        while first and re.fullmatch(_BLANK, lines[first - 1]):
            first -= 1
        block, lines[first:] = "".join(lines[first:]), []
        return block

    def put_back(self, text: str) -> str:
        """A new heading gets one empty line above it."""
        lines: list[str] = []
        for line in text.split("\n"):
            if re.fullmatch(_HEADING, line):
                while lines and not lines[-1].strip():
                    lines.pop()
                line, _, number = line.partition(self._tag)
                line = (self._blocks[int(number)] if number else "\n") + line
            lines.append(line)
        text = "\n".join(lines).strip("\n") + "\n"
        return text if self._ending.strip() in text else f"{text}{self._ending}\n"


def _merge(held: Any, old: dict[str, Any], new: dict[str, Any], heading: str) -> None:
    """Change the tomlkit table `held`, which says `old`, to say `new`."""
    import tomlkit
    from tomlkit.items import Array, InlineTable

    spelling = {key.strip().lower(): key for key in held}
    for key in old.keys() - new.keys():
        del held[spelling[key]]
    for key, value in new.items():
        before, name, spelt = old.get(key), f"{heading}.{key}".lstrip("."), spelling.get(key, key)
        if key in old and before == value:
            continue
        inline = isinstance(held.get(spelt), InlineTable)
        if isinstance(before, dict) and isinstance(value, dict) and not inline:
            _merge(held[spelt], before, value, name)
        elif key in _LISTS and before and value and (are_tables(value) or isinstance(held[spelt], Array)):
            _merge_list(held[spelt], before, value, name)
        elif not inline and (are_tables(value) or (isinstance(value, dict) and not heading)):
            held[spelt] = tomlkit.parse(fresh_text({key: value})).item(key)
        else:
            held[spelt] = tomlkit.parse(f"x = {toml_value(value)}\n").item("x")


def _merge_list(held: Any, old: list[Any], new: list[Any], heading: str) -> None:
    import tomlkit
    from tomlkit.items import AoT

    headed = isinstance(held, AoT)

    def entry(value: Any) -> Any:
        if not headed:
            return tomlkit.value(toml_value(value))
        return tomlkit.parse(f"[[x]]\n{fresh_text(value, heading)}")["x"][0]

    matcher = difflib.SequenceMatcher(None, list(map(repr, old)), list(map(repr, new)), autojunk=False)
    changes = [change for change in matcher.get_opcodes() if change[0] != "equal"]
    # An entry that has only moved takes its comments with it.
    moved = {repr(old[index]): held[index] for _, first, end, *_ in changes for index in range(first, end)}
    for _, first, end, new_first, new_end in reversed(changes):
        values = new[new_first:new_end]
        edited = [headed and repr(value) not in moved for value in values[: end - first]]
        kept = edited.index(False) if False in edited else len(edited)
        kept = next((i for i in range(kept) if old[first + i] in new), kept)
        for index in range(kept):
            _merge(held[first + index], old[first + index], values[index], heading)
        for index in range(first + kept, min(end, first + len(values))) if not headed else ():
            held[index], kept = entry(values[index - first]), kept + 1
        for index in reversed(range(first + kept, end)):
            del held[index]
        for index, value in enumerate(values[kept:], first + kept):
            held.insert(index, moved.pop(repr(value)) if headed and repr(value) in moved else entry(value))
