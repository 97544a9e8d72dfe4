"""A row for each key of a scene's table. What a row accepts follows from the key's declaration."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pygame import Rect

from armsim.formats.toml.angles import degrees_of
from armsim.formats.toml.writer import tidy, toml_value, written
from armsim.keys import ALONE, Context, Key, keys_of
from armsim.window.widgets.basic import Column, parse_number

_WORDS = {"phi": "φ", "xyz": "x, y, z", "rpy": "Roll, pitch, yaw", "pid": "PID"}
_UNITS = {
    **dict.fromkeys(("mass", "payload"), "kg"),
    **dict.fromkeys(("max_torque", "stall_torque", "friction", "torques"), "N·m"),
    **dict.fromkeys(("inertia", "rotor_inertia"), "kg·m²"),
    **dict.fromkeys(("wait", "watch", "duration", "delay", "time_constant"), "s"),
    **{"damping": "N·m·s", "push": "N", "rate": "Hz"},
}
_ON_SLIDES = {"N·m": "N", "kg·m²": "kg", "N·m·s": "N·s/m"}


def _label(name: str, key: Key, context: Context) -> str:
    slides = all(context.sliding)
    unit = _UNITS.get(name, "")
    unit = _ON_SLIDES.get(unit, unit) if slides and name != "inertia" else unit
    if key.measure and key.rule != "pulses":
        unit = context.unit.name if key.measure == "length" or (key.measure == "joint" and slides) else "°"
        unit += "/s" if name.endswith("speed") else ""
    words = _WORDS.get(name, name.replace("_", " ").capitalize())
    return f"{words} ({unit})" if unit else words


def text_of(value: Any, digits: int = 10) -> str:
    """A key's value, as a field shows it."""
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], list) else ", ").join(
            text_of(v, digits) for v in value
        )
    return "" if value is None else value if isinstance(value, str) else toml_value(value, digits)


def _number(text: str) -> float | str:
    """A multiple of pi stays as it was typed. The scene's reader knows whether the key is an angle."""
    return tidy(parse_number(text)) if degrees_of(text) is None else text


def value_of(text: str, key: Key) -> Any:
    """None for nothing. Numbers are parted by commas or spaces, and points by semicolons."""
    text = text.strip()
    if not text or key.kind in (str, Path) or text.lower() in dict(key.words):
        return (text if key.kind in (str, Path) else text.lower()) or None
    if key.counts == "points":
        return [value_of(point, key.point) for point in re.split(r";|\]\s*,", text) if point.strip()]
    if key.counts == (ALONE,):
        return _number(text)
    numbers = [_number(part) for part in re.split(r"[,;\s]+", text.strip("[](), "))]
    return (
        numbers[0] if len(numbers) == 1 and isinstance(key.counts, tuple) and ALONE in key.counts else numbers
    )


def restorable(column: Column, label: str, name: str, is_set: bool, restore: Callable[[], object]) -> Rect:
    """A labelled row, with a button at its end while its value is set. Returns the room between."""
    row, px = column.labelled(label, 132, column.canvas.theme.text if is_set else None), column.canvas.px
    if is_set:
        button = Rect(row.right - px(22), row.y, px(22), row.height)
        column.widgets.button(button, "×", restore, hint="Go back to the default.", name=f"restore {name}")
    return Rect(row.topleft, (row.width - px(26), row.height))


def form(
    column: Column,
    record: Any,
    table: Mapping[str, Any],
    put: Callable[[str, Any], object],
    context: Context,
    names: Iterable[str] | None = None,
    defaults: Mapping[str, Any] | None = None,
    prefix: str = "",
    kept: Iterable[str] = (),
) -> None:
    """`put` sets a key, or with None removes it. `defaults`, as a scene would have them, are shown faint.

    Keys that are `kept` have no default to go back to.
    """
    widgets, fields = column.widgets, keys_of(record)
    for name in fields if names is None else names:
        _, key, required, default = fields[name]
        name = key.alias if key.alias in table else name
        usual = (defaults or {}).get(
            name, None if required or default in (None, "") else written(default, key, context)
        )
        is_set, title = name in table, prefix + name
        cell = restorable(
            column,
            _label(name, key, context),
            title,
            is_set and not required and name not in kept,
            partial(put, name, None),
        )
        words: list[tuple[str, Any]] = [(word, word) for word, _ in key.words if word != "closed"] or [
            ("on", True),
            ("off", False),
        ]
        if key.kind in (None, bool):
            present = table.get(name, usual)
            present = dict(key.words).get(present.lower(), present) if isinstance(present, str) else present
            chosen = next(
                (given for word, given in words if dict(key.words).get(word, given) == present), None
            )
            widgets.choices(cell, words, chosen, partial(put, name), prefix=f"{title} ")
            continue

        def enter(text: str, name: str = name, key: Key = key) -> None:
            put(name, value_of(text, key))

        text = text_of(table[name]) if is_set else text_of(usual, 3)
        hint = f"It must be {key.wanted}.".replace(" in quotes", "").replace("[", "").replace("]", "")
        widgets.field(
            cell,
            title,
            text,
            enter,
            f"{hint} Faint is the default." if text and not is_set else hint,
            not is_set,
        )
