"""How a scene's keys are declared: once, on the field that holds the value.

A field annotated with a `Key` is read, checked, written and shown in the window's forms with no more code.
"""

import dataclasses
import math
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from armsim.arrays import Point, Pose, Range
from armsim.units import UNITS, Unit

ALONE = 0  # the count of a number that is not in a list


class Key(NamedTuple):
    """What one key of a scene may hold, and the words for that."""

    wanted: str  # completes "… must be"
    kind: Any = float  # or int, str, bool, Path, list, dict, a record of more keys, or None for words alone
    least: float = -1e9
    most: float = 1e9
    measure: Literal["", "angle", "length", "joint"] = ""  # a joint's value is an angle, unless it slides
    counts: tuple[int, ...] | Literal["axes", "corners", "joints", "points", "tables"] = (ALONE,)
    words: tuple[tuple[str, Any], ...] = ()  # each with the value that it stands for
    rule: Literal["", "span", "box", "not 0", "phi", "space", "pulses", "named"] = ""
    alias: str = ""  # another name that a file may give it

    @property
    def point(self) -> "Key":
        """The key of each entry in a list of points."""
        return self._replace(counts=(2,) if self.rule == "pulses" else "axes")


def choice(*words: str, **valued: Any) -> Key:
    """A key that takes one of some words. Those in `valued` stand for another value."""
    pairs = (*((word, word) for word in words), *valued.items())
    return Key(either([f'"{word}"' for word, _ in pairs]), None, words=pairs)


def table_of(record: type) -> Key:
    """A key that holds a table of `record`'s keys."""
    return Key("a table, written { key = value, … }", record)


def tables_of(record: type, heading: str) -> Key:
    """A key that holds a list of such tables."""
    return Key(f"tables that are each headed [[{heading}]]", record, counts="tables")


def either(choices: list[str]) -> str:
    """Choices as "a, b or c"."""
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


NUMBER = Key("a finite number")
SIZE = Key("a number above 0 (from 1e-9 to 1e9)", least=1e-9)
AMOUNT = Key("a number, 0 or more (up to 1e12)", least=0, most=1e12)
ANGLE = Key("an angle in degrees", least=-1e5, most=1e5, measure="angle")
NUMBERS = Key("a list of numbers within ±1e9, such as [1, 0.5]")
ANGLES = ANGLE._replace(wanted="a list of angles in degrees, such as [90, -45]")
SPAN = ANGLE._replace(wanted="two angles in degrees, such as [-90, 90]", counts=(2,), rule="span")

Number = Annotated[float, NUMBER]
Size = Annotated[float, SIZE]
Amount = Annotated[float, AMOUNT]
Angle = Annotated[float, ANGLE]
Offset = Annotated[float, NUMBER._replace(measure="length")]
Length = Annotated[float, SIZE._replace(measure="length")]
Gap = Annotated[float, AMOUNT._replace(measure="length")]
Seconds = Annotated[float, Key("a time in seconds, 0 or more", least=0, most=1e300)]
Position = Annotated[Point, NUMBERS._replace(measure="length", counts="axes")]
Force = Annotated[Point, NUMBERS._replace(counts="axes")]
JointValues = Annotated[Pose, ANGLES._replace(measure="joint", counts="joints")]
Span = Annotated[Range, SPAN]
Text = Annotated[str, Key("text in quotes", str)]
Switch = Annotated[bool, Key("true or false", bool)]
File = Annotated[Path, Key("a file's name in quotes", Path)]
RawTable = Annotated[dict[str, Any], table_of(dict)]


class Field(NamedTuple):
    """A record's attribute, and the key that it declares."""

    attribute: str
    key: Key
    required: bool
    default: Any


def keys_of(record: Any) -> dict[str, Field]:
    """The keyed fields of a named tuple or a dataclass, by their names in a file.

    A step's first field goes by the step's `kind`, as in move_to = [1, 2].
    """
    return _keys_of(record)


def aliases_of(record: Any) -> dict[str, str]:
    """The other names that a file may use for a record's keys, each with the key that it stands for."""
    return {field.key.alias: name for name, field in keys_of(record).items() if field.key.alias}


@cache
def _keys_of(record: Any) -> dict[str, Field]:
    if dataclasses.is_dataclass(record):
        ordered = sorted(dataclasses.fields(record), key=lambda field: bool(field.kw_only))
        declared = [(field.name, field.type, field.default) for field in ordered]
    else:
        defaults = record._field_defaults
        declared = [
            (n, hint, defaults.get(n, dataclasses.MISSING)) for n, hint in record.__annotations__.items()
        ]
    fields: dict[str, Field] = {}
    for attribute, hint, default in declared:
        for option in (hint, *get_args(hint)):
            if get_origin(option) is Annotated:
                required = default is dataclasses.MISSING
                name = getattr(record, "kind", attribute) if required and not fields else attribute
                fields[name] = Field(attribute, get_args(option)[-1], required, default)
                break
    return fields


class Context(NamedTuple):
    """What the meaning of a key depends on."""

    unit: Unit = UNITS["m"]
    dimensions: int = 2
    sliding: tuple[bool, ...] = (False,)  # of every joint; within a link, of that one
    takes_phi: bool = False
    folder: Path = Path()
    joint_names: tuple[str, ...] = ()  # those that a URDF gives
    only_yaws: bool = False  # as a SCARA's tool does

    def counts(self, key: Key) -> tuple[int, ...]:
        """How many numbers the key may hold, for this arm."""
        if isinstance(key.counts, tuple):
            return key.counts
        return (
            {"joints": len(self.sliding), "corners": 2 * self.dimensions}.get(key.counts, self.dimensions),
        )

    def is_angle(self, key: Key, index: int = 0) -> bool:
        """Whether the number at that place in a list is an angle."""
        if key.measure == "joint":
            return not any(self.sliding[index : index + 1] if key.counts == "joints" else self.sliding[:1])
        return key.measure == "angle" and not (key.rule == "pulses" and index)

    def factor(self, key: Key, index: int = 0) -> float:
        """SI units for each of the file's, at that place in a list."""
        if self.is_angle(key, index):
            return math.pi / 180
        return self.unit.metres if key.measure in ("length", "joint") else 1.0
