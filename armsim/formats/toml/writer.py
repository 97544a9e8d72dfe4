"""Spelling values and tables as a person would write them in a scene."""

from pathlib import Path
from typing import Any

from armsim.formats.toml.named_files import name_of
from armsim.keys import Context, Key, keys_of
from armsim.scene.commands import Command, Control
from armsim.scene.pid import PidSpec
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
    if key.counts == "tables":
        return [table_for(record, context) for record in value]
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


def are_tables(value: Any) -> bool:
    """Whether it is a list of one or more tables."""
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def fresh_text(table: dict[str, Any], heading: str = "") -> str:
    """The outer tables and lists of tables get headings, and all else stays in line."""
    lines, later = [], []
    for key, value in table.items():
        name = f"{heading}.{key}".lstrip(".")
        if are_tables(value):
            later += [f"\n[[{name}]]\n{fresh_text(item, name)}" for item in value]
        elif isinstance(value, dict) and not heading:
            later.append(f"\n[{name}]\n{fresh_text(value, name)}")
        else:
            lines.append(f"{key} = {toml_value(value)}\n")
    return "".join(lines + later)


def pid_table(pid: PidSpec, digits: int) -> dict[str, Any]:
    """A link's `pid`: all three gains, and those of its other keys that are not at their defaults."""
    return {
        name: value if isinstance(value, str) else tidy(value, digits)
        for name, value in pid._asdict().items()
        if value not in (None, "Nm")
    }
