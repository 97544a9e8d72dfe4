"""Colours, from assets/themes."""

import tomllib
from functools import cache, lru_cache
from typing import Any, NamedTuple

from armsim.resources import ASSETS

Colour = tuple[int, int, int]
BLACK, WHITE = (0, 0, 0), (255, 255, 255)


class Theme(NamedTuple):
    name: str
    joints: tuple[Colour, ...]
    terms: tuple[Colour, ...]
    axes: tuple[Colour, ...]
    background: Colour
    region: Colour
    grid: Colour
    panel: Colour
    widget: Colour
    border: Colour
    text: Colour
    muted: Colour
    accent: Colour
    on_accent: Colour
    target: Colour
    warning: Colour
    ink: Colour
    real: Colour
    shadow: Colour
    floor: Colour
    steel: Colour
    obstacles: tuple[Colour, ...]
    parts: tuple[Colour, ...]


def _parsed(value: Any) -> Any:
    return tuple(map(_parsed, value)) if isinstance(value, list) else tuple(bytes.fromhex(value[1:]))


@cache
def load_theme(name: str) -> Theme:
    colours = tomllib.loads((ASSETS / "themes" / f"{name}.toml").read_text(encoding="utf-8"))
    return Theme(name, **{key: _parsed(value) for key, value in colours.items()})


@lru_cache(maxsize=512)
def mix(back: Colour, front: Colour, share: float) -> Colour:
    """The colour that is `share` of the way from `back` to `front`."""
    red, green, blue = (round(b + (f - b) * share) for b, f in zip(back, front, strict=True))
    return red, green, blue
