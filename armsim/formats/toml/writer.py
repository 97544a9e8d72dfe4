"""Writing scenes. Only what has changed is touched, so a file keeps its comments and its layout."""

import difflib
import tomllib
from pathlib import Path
from typing import Any

from armsim.formats.toml.named_files import name_of
from armsim.formats.toml.places import Place
from armsim.formats.toml.source import folded
from armsim.keys import Context, Key, keys_of
from armsim.scene.commands import Command, Control
from armsim.units import significant

_DIGITS = 10


def tidy(value: float, digits: int = _DIGITS) -> int | float:
    """Without the noise of a change of units, and with no ".0"."""
    value = significant(value, digits) if abs(value) > 1e-13 else 0.0
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def written(value: Any, key: Key, context: Context) -> Any:
    """An SI value as a scene's file has it."""
    for word, meaning in key.words:
        if value == meaning and type(value) is type(meaning):
            return word
    if key.kind is Path:
        return name_of(value, context.folder)
    if hasattr(key.kind, "_fields"):
        return table_for(value, context)
    if key.kind is not float:
        return value
    if key.counts == "points":
        return [written(point, key.point, context) for point in value]
    if isinstance(value, tuple):
        return [tidy(part / context.factor(key, index)) for index, part in enumerate(value)]
    return tidy(value / context.factor(key))


def table_for(record: Any, context: Context) -> dict[str, Any]:
    """The keys of a step, or of any other record, that are not at their defaults."""
    table = {
        name: written(value, key, context)
        for name, (attribute, key, required, default) in keys_of(type(record)).items()
        if (value := getattr(record, attribute)) is not None and (required or value != default)
    }
    return {record.kind: table} if isinstance(record, Command) and type(record) is Control else table


def toml_value(value: Any, digits: int = 17) -> str:
    """Lists and tables stay on one line, as a person would write them."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{key} = {toml_value(item, digits)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(toml_value(item, digits) for item in value)}]"
    if isinstance(value, str):
        # A lone surrogate, from a file name that is not UTF-8, has no spelling in TOML.
        letters = value.encode(errors="replace").decode().replace("\\", "\\\\").replace('"', '\\"')
        return '"' + "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in letters) + '"'
    return str(tidy(value, digits) if isinstance(value, float) and digits < 17 else value).lower()


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _fresh(table: dict[str, Any], heading: str = "") -> str:
    """The outer tables and lists of tables get headings, and all else stays in line."""
    lines, later = [], []
    for key, value in table.items():
        name = f"{heading}.{key}".lstrip(".")
        if _are_tables(value):
            later += [f"\n[[{name}]]\n{_fresh(item, name)}" for item in value]
        elif isinstance(value, dict) and not heading:
            later.append(f"\n[{name}]\n{_fresh(value, name)}")
        else:
            lines.append(f"{key} = {toml_value(value)}\n")
    return "".join(lines + later)


def _says(text: str) -> Any:
    return folded(tomllib.loads(text), Place(""))


def scene_text(table: dict[str, Any], earlier: str = "") -> str:
    """Text that reads as `table`, and is as like the `earlier` text as it can be."""
    if not earlier:
        return _fresh(table).lstrip("\n")
    import tomlkit

    document = tomlkit.parse(earlier)
    try:
        _merge(document, _says(earlier), table, "")
        if _says(text := tomlkit.dumps(document)) == table:
            return text
    except (ValueError, tomlkit.exceptions.TOMLKitError):
        pass
    # A rare layout that tomlkit cannot edit in place. The values come first, and the comments follow.
    remarks = [f"# {line}\n" for line in earlier.split("\n") if "#" in line and line.isprintable()]
    return (
        _fresh(table)
        + "\n# The lines of the earlier file that had comments:\n" * bool(remarks)
        + "".join(remarks)
    )


def _merge(held: Any, old: dict[str, Any], new: dict[str, Any], heading: str) -> None:
    """Change the tomlkit table `held`, which says `old`, to say `new`."""
    import tomlkit
    from tomlkit.items import InlineTable

    spelling = {key.strip().lower(): key for key in held}
    for key in old.keys() - new.keys():
        del held[spelling[key]]
    for key, value in new.items():
        before, name = old.get(key), f"{heading}.{key}".lstrip(".")
        if key in old and before == value:
            continue
        if (
            isinstance(before, dict)
            and isinstance(value, dict)
            and not isinstance(held[spelling[key]], InlineTable)
        ):
            _merge(held[spelling[key]], before, value, name)
        elif isinstance(before, list) and before and value and isinstance(value, list) and key in _LISTS:
            _merge_list(held[spelling[key]], before, value, name)
        elif isinstance(held, InlineTable):
            held[spelling.get(key, key)] = tomlkit.value(toml_value(value))
        else:
            text = (
                _fresh({key: value}) if _are_tables(value) or not heading else f"{key} = {toml_value(value)}"
            )
            held[spelling.get(key, key)] = tomlkit.parse(text).item(key)


_LISTS = ("links", "steps", "obstacles", "parts")  # whose entries each keep their own comments


def _merge_list(held: Any, old: list[Any], new: list[Any], heading: str) -> None:
    import tomlkit
    from tomlkit.items import AoT

    headed = isinstance(held, AoT)

    def entry(value: Any) -> Any:
        if not headed:
            return tomlkit.value(toml_value(value))
        return tomlkit.parse(f"[[x]]\n{_fresh(value, heading)}")["x"][0]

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
