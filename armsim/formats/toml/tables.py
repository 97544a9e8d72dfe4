"""TOML tables into typed structs, forgiving in spelling and exact about where a fault is."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin

import msgspec

from armsim.errors import SceneError, shown, suggestion
from armsim.formats.toml.schema import HOMES, STEPS

Typed = TypeVar("Typed", bound=msgspec.Struct)
Keys = tuple[str | int, ...]


@dataclass(frozen=True)
class Place:
    """A table or a value in a scene, by the keys that lead to it."""

    source: str
    text: str = ""
    keys: Keys = ()

    def __truediv__(self, key: str | int) -> "Place":
        return Place(self.source, self.text, (*self.keys, key))

    def error(self, problem: str) -> SceneError:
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


def folded(table: dict[str, Any], place: Place) -> dict[str, Any]:
    """The same table with its keys in lower case."""
    result: dict[str, Any] = {}
    for key, value in table.items():
        name = key.strip().lower()
        if name not in result:
            result[name] = value
        else:
            raise (place / name).error(
                f'"{name}" is given twice, in different letter cases. Spell it one way.'
            )
    return result


def _either(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


class _Field(NamedTuple):
    type: Any
    required: bool
    base: Any  # the type without its constraints
    wanted: str


@cache
def _fields(struct: type[msgspec.Struct]) -> dict[str, _Field]:
    fields = {}
    for field in msgspec.structs.fields(struct):
        kind = field.type
        if get_origin(kind) in (Union, UnionType):
            kind = next(option for option in get_args(kind) if option is not NoneType)
        if get_origin(kind) is Annotated:
            base, meta = get_args(kind)
            fields[field.name] = _Field(kind, field.required, base, meta.description)
        else:
            fields[field.name] = _Field(kind, field.required, kind, _either([*map(shown, get_args(kind))]))
    return fields


def as_number(value: Any) -> Any:
    """A number in quotes as that number. Anything else is left for msgspec to judge."""
    if isinstance(value, str):
        try:
            return float(value.replace("−", "-"))
        except ValueError:
            pass
    return value


def _tidied(value: Any, base: Any) -> Any:
    origin = get_origin(base)
    if base is str or origin is dict:
        return value
    if origin in (list, tuple):
        alone = origin is list and get_args(base)[0] is not Any and isinstance(as_number(value), int | float)
        return (
            [as_number(item) for item in ([value] if alone else value)]
            if alone or isinstance(value, list)
            else value
        )
    value = as_number(value)
    if origin is Literal and isinstance(value, float) and value.is_integer():
        return int(value)
    return value.strip().lower() if isinstance(value, str) else value


def unknown_key(key: str, choices: list[str], place: Place) -> SceneError:
    homes = [home for struct, home in HOMES.items() if key in _fields(struct)]
    if kinds := [kind for kind, struct in STEPS.items() if key in _fields(struct)]:
        homes.append(f"under [[steps]]{'' if key in kinds else ', with ' + _either(kinds)}")
    mend = f"It belongs {', or '.join(homes)}." if homes else suggestion(key, choices)
    return (place / key).error(f"{shown(key)} is not a key here. {mend}")


def convert(table: dict[str, Any], struct: type[Typed], place: Place) -> Typed:
    fields, values = _fields(struct), {}
    for key, value in folded(table, place).items():
        if key not in fields:
            raise unknown_key(key, list(fields), place)
        field = fields[key]
        try:
            values[key] = msgspec.convert(_tidied(value, field.base), field.type, strict=False)
        except (msgspec.ValidationError, OverflowError):
            raise (place / key).error(f"{key} is {shown(value)}, but it must be {field.wanted}.") from None
    for key, field in fields.items():
        if field.required and key not in values:
            mend = "Add [arm], with links = [2, 1] below it" if key == "arm" else f"Add it: {field.wanted}"
            raise place.error(f'"{key}" is missing. {mend}.')
    return struct(**values)
