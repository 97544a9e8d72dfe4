"""Numbers, lengths and paints as SVG and CSS write them. What cannot be read gives None."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from tinycss2.color4 import parse_color

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(rf"\s*((?>{NUMBER}))([a-zA-Z]*|%)\s*")
_URL = re.compile(r"""url\(\s*['"]?([^'")]*)['"]?\s*\)\s*(.*)""", re.IGNORECASE | re.DOTALL)
_PIXELS = {"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 24 / 25.4, "pt": 4 / 3, "pc": 16}
_EMS = {"em": 1, "ex": 0.5, "ch": 0.5}
_RELATIVE = ("%", "rem", "vw", "vh", "vmin", "vmax")
_RADIANS = {"": math.pi / 180, "deg": math.pi / 180, "grad": math.pi / 200, "rad": 1, "turn": math.tau}


class Quantity(NamedTuple):
    """A number, and its unit in lower case."""

    value: float
    unit: str = ""


def words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def quantity(text: str) -> Quantity | None:
    match = _QUANTITY.fullmatch(text)
    return Quantity(float(match[1]), match[2].lower()) if match and math.isfinite(float(match[1])) else None


def length(text: str) -> Quantity | None:
    found = quantity(text)
    return (
        found if found and (found.unit in _PIXELS or found.unit in _EMS or found.unit in _RELATIVE) else None
    )


def angle(text: str) -> float | None:
    """In radians."""
    found = quantity(text)
    return found.value * _RADIANS[found.unit] if found and found.unit in _RADIANS else None


def fraction(text: str) -> float | None:
    """A number or a percentage, cut to the range from 0 to 1."""
    found = quantity(text)
    if found is None or found.unit not in ("", "%"):
        return None
    return min(max(found.value / (100 if found.unit else 1), 0), 1)


def link(text: str) -> str | None:
    """What is inside url(…)."""
    match = _URL.fullmatch(text)
    return match[1].strip() if match else None


class Ruler(NamedTuple):
    """What relative lengths are measured against. A size is width + height·j."""

    viewport: complex
    page: complex
    font: float = 16
    root_font: float = 16

    def pixels(self, size: Quantity, axis: str = "") -> float:
        """A percentage is of the viewport along `axis`, "x" or "y", or else of its mean side."""
        value, unit = size
        if unit in _PIXELS:
            return value * _PIXELS[unit]
        if unit in _EMS:
            return value * _EMS[unit] * self.font
        if unit == "%":
            sides = {"x": self.viewport.real, "y": self.viewport.imag, "": abs(self.viewport) / math.sqrt(2)}
            return value / 100 * sides[axis]
        width, height = self.page.real / 100, self.page.imag / 100
        sizes = {"vw": width, "vh": height, "vmin": min(width, height), "vmax": max(width, height)}
        return value * sizes.get(unit, self.root_font)


class CssColour(NamedTuple):
    shade: object  # equal for colours that look alike
    alpha: float = 1


WHITE, BLACK = (255, 255, 255), (0, 0, 0)


class Paint(NamedTuple):
    """The value of `fill` or `stroke`."""

    colour: CssColour | str  # or "none", "currentcolor", "context-fill", "context-stroke"
    link: str | None = None  # a gradient or pattern, for which the colour is the fallback


@lru_cache(maxsize=1024)
def paint(text: str) -> Paint | None:
    if match := _URL.fullmatch(text):
        fallback = paint(match[2]) if match[2] and not _URL.match(match[2]) else None
        return Paint(fallback.colour if fallback else "none", match[1].strip())
    text = text.lower().partition("icc-color(")[0].strip()
    if text in ("none", "currentcolor", "context-fill", "context-stroke"):
        return Paint(text)
    if match := re.match(r"light-dark\(\s*([^,(]*(?:\([^)]*\))?)", text):
        return paint(match[1])
    if text.startswith("color-mix("):
        return Paint(CssColour(text))
    try:
        found = parse_color(text[:200])
        if found is None or isinstance(found, str):
            return None
        if found.space not in ("srgb", "hsl", "hwb"):
            return Paint(CssColour(text, found.alpha))
        shade = tuple(round(255 * min(max(part, 0), 1)) for part in found.to("srgb").coordinates)
    except (ValueError, TypeError, IndexError):  # tinycss2 trips on some malformed colour functions
        return None
    return Paint(CssColour(shade, found.alpha))
