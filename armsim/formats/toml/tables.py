"""TOML tables into the records that declare their keys, forgiving in spelling and exact about faults."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from armsim.errors import SceneError, shown, suggestion
from armsim.formats.toml.angles import degrees_of
from armsim.formats.toml.named_files import find_file
from armsim.formats.toml.places import Location
from armsim.formats.toml.schema import HOMES
from armsim.keys import ALONE, Context, Key, aliases_of, either, keys_of
from armsim.scene.commands import STEPS
from armsim.units import number, plural

Record = TypeVar("Record")
_SWITCHES = {"true": True, "false": False, "1": True, "0": False}


class _Unfit(Exception):
    """A value is not what its key wants."""


def as_number(value: Any) -> Any:
    """A number in quotes as that number. Anything else stays as it is."""
    if isinstance(value, str):
        try:
            return float(value.replace("−", "-"))
        except ValueError:
            pass
    return value


def unknown_key(name: str, choices: list[str], place: Location) -> SceneError:
    """The error for a key that does not belong here: where it does, or what may be meant."""
    homes = [home for record, home in HOMES.items() if name in (*keys_of(record), *aliases_of(record))]
    if name in STEPS:
        homes.append("under [[steps]]")
    elif kinds := [kind for kind, step in STEPS.items() if name in keys_of(step) and kind != "control"]:
        homes.append(f"under [[steps]], with {either(kinds)}")
    mend = f"It belongs {', or '.join(homes)}." if homes else suggestion(name, choices)
    return (place / name).error(f"{shown(name)} is not a key here. {mend}")


def read_values(table: dict[str, Any], record: type, place: Location, context: Context) -> dict[str, Any]:
    """What `table` gives for the fields of `record`, in SI units."""
    fields, values = keys_of(record), {}
    for name, value in table.items():
        meant = name if name in fields else aliases_of(record).get(name)
        if meant is None:
            raise unknown_key(name, list(fields), place)
        if meant != name and meant in table:
            raise (place / name).error(f"{name} is another name for {meant}. Give only one of them.")
        values[fields[meant].attribute] = read_value(name, value, fields[meant].key, place / name, context)
    for name, field in fields.items():
        if field.required and name not in table:
            mend = (
                "Add [arm], with links = [2, 1] below it" if name == "arm" else f"Add it: {field.key.wanted}"
            )
            raise place.error(f'"{name}" is missing. {mend}.')
    return values


def read_table(table: dict[str, Any], record: type[Record], place: Location, context: Context) -> Record:
    """`table` as a `record`, in SI units. Raises SceneError."""
    return record(**read_values(table, record, place, context))


def read_value(name: str, value: Any, key: Key, place: Location, context: Context) -> Any:
    """One value, checked against its key, in SI units. Raises SceneError."""
    try:
        return _value(name, value, key, place, context)
    except _Unfit:
        slides = key.measure == "joint" and all(context.sliding)
        wanted = key.wanted.replace("angles in degrees", "lengths") if slides else key.wanted
        if context.is_angle(key) and re.search("pi|π", shown(value).lower()):
            wanted += ', or in radians as a multiple of pi, such as "-3*pi/4"'
        raise place.error(f"{name} is {shown(value)}, but it must be {wanted}.") from None


def _value(name: str, value: Any, key: Key, place: Location, context: Context) -> Any:
    word = value.strip().lower() if isinstance(value, str) else None
    for spelling, meaning in key.words:
        if word == spelling.lower():
            return meaning
    if key.rule == "phi" and not context.takes_phi:
        raise place.error(
            f"phi is {shown(value)}, but this arm has no joint to spare for choosing it. Remove it."
        )
    if key.rule == "space" and context.dimensions == 2:
        raise place.error(f"a planar arm has no {name} to choose. Remove that line.")
    if key.kind in (float, int):
        return _numbers(name, value, key, place, context)
    if key.kind is bool and (switch := word or str(value).lower()) in _SWITCHES:
        return _SWITCHES[switch]
    if key.kind in (str, list, dict) and isinstance(value, key.kind):
        return value
    if key.kind is Path and isinstance(value, str):
        return find_file(value, context.folder, place)
    if key.counts == "tables":
        if not isinstance(value, list) or not all(isinstance(table, dict) for table in value):
            raise _Unfit
        return tuple(read_table(table, key.kind, place / at, context) for at, table in enumerate(value))
    if key.rule == "named" and isinstance(value, str):
        return key.kind(name=value)
    if hasattr(key.kind, "_fields") and isinstance(value, dict):
        return read_table(value, key.kind, place, context)
    raise _Unfit


def is_on(value: Any) -> bool:
    """Whether a switch, as a file may spell it, is true."""
    return _SWITCHES.get(str(value).strip().lower(), False)


def _number(value: Any, key: Key, is_angle: bool) -> float:
    value = as_number(value)
    if is_angle and isinstance(value, str):
        value = degrees_of(value)
    if type(value) not in (int, float) or not key.least <= value <= key.most:
        raise _Unfit
    if (key.kind is int and value != int(value)) or (key.rule == "not 0" and abs(value) < 1e-6):
        raise _Unfit
    result: float = key.kind(value)
    return result


def _numbers(name: str, value: Any, key: Key, place: Location, context: Context) -> Any:
    counts = context.counts(key)
    if key.counts == "points":
        if not (isinstance(value, list) and value and all(isinstance(point, list) for point in value)):
            raise _Unfit
        points = tuple(_numbers(f"a point of {name}", point, key.point, place, context) for point in value)
        if key.rule == "pulses" and not _are_pulses(points):
            raise _Unfit
        return points
    if not isinstance(value, list) and ALONE in counts:
        alone = _number(value, key, context.is_angle(key))
        return alone * context.factor(key) if key.measure else alone
    items = value if isinstance(value, list) else [value]
    numbers = [_number(item, key, context.is_angle(key, index)) for index, item in enumerate(items)]
    if not numbers or len(numbers) not in counts:
        if isinstance(key.counts, tuple):
            raise _Unfit
        listed = ", ".join(map(number, numbers[:8])) + (", …" if len(numbers) > 8 else "")
        raise place.error(
            f"{name} is [{listed}], {plural(len(numbers), 'number')}, but this arm takes {counts[0]}: "
            f"give {_each(key, context)}."
        )
    _check_order(name, numbers, key, place, context)
    return tuple(item * context.factor(key, index) for index, item in enumerate(numbers))


def _are_pulses(pairs: tuple[tuple[float, float], ...]) -> bool:
    """Each width must stand for one angle, and each angle for one width."""
    slopes = {(b[0] - a[0] > 1e-9, (b[1] > a[1]) - (b[1] < a[1])) for a, b in pairwise(pairs)}
    return slopes in ({(True, 1)}, {(True, -1)}) and all(100 <= width <= 5000 for _, width in pairs)


def _each(key: Key, context: Context) -> str:
    if key.counts == "corners":
        return "the low corner, then the high one"
    if key.counts == "axes":
        return f"[{', '.join('xyz'[: context.dimensions])}]" + ("" if key.measure else " in newtons")
    return "one angle for each joint" if key.measure and not any(context.sliding) else "one for each joint"


def _check_order(name: str, numbers: list[float], key: Key, place: Location, context: Context) -> None:
    half, listed = len(numbers) // 2, ", ".join(map(number, numbers))
    if key.rule == "box" and any(
        low >= high for low, high in zip(numbers[:half], numbers[half:], strict=True)
    ):
        raise place.error(f"{name} is [{listed}], which has no area. Give {key.wanted}.")
    if key.rule == "span" and numbers[0] > numbers[1]:
        low, high = numbers
        around = f", or [{number(low)}, {number(high + 360)}] to pass through 180°"
        raise place.error(
            f"{name} is [{listed}], with the high end first. "
            f"Write [{number(high)}, "
            f"{number(low)}]{around if key.measure == 'angle' or not any(context.sliding) else ''}."
        )
