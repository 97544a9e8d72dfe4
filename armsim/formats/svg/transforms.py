"""Plane geometry, with a point written x + y·j and y pointing down, and SVG's ways to give a transform."""

import cmath
import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from armsim.formats.svg.values import NUMBER, Quantity, Ruler, angle, length, quantity, words

Polyline = list[complex]
_FUNCTION = re.compile(r"[\s,]*([a-zA-Z3]+)\s*\(([^()]*)\)\s*")
_ARGUMENT = re.compile(rf"{NUMBER}[a-zA-Z%]*|[^\s,]")
_SIDES = {"left": 0, "top": 0, "center": 50, "right": 100, "bottom": 100}


class BoundingBox(NamedTuple):
    """An upright rectangle."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Sequence[complex]) -> "BoundingBox":
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def corner(self) -> complex:
        return complex(self.left, self.top)

    @property
    def size(self) -> complex:
        return complex(self.right - self.left, self.bottom - self.top)

    def holds(self, other: "BoundingBox", slack: float) -> bool:
        left, top, right, bottom = other
        return min(left - self.left, top - self.top, self.right - right, self.bottom - bottom) >= -slack

    def shared(self, other: "BoundingBox", slack: float = 0) -> "BoundingBox | None":
        """The intersection, or None."""
        box = BoundingBox(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))
        return box if min(box.right - box.left, box.bottom - box.top) >= -slack else None


class Affine(NamedTuple):
    """Where the x axis, the y axis and the origin go."""

    x: complex = 1
    y: complex = 1j
    origin: complex = 0

    def __call__(self, points: Sequence[complex]) -> Polyline:
        x, y, origin = self
        return [x * point.real + y * point.imag + origin for point in points]

    def __matmul__(self, inner: "Affine") -> "Affine":
        if inner is SAME:
            return self
        x, y, origin = self
        a, b, c = inner
        return Affine(x * a.real + y * a.imag, x * b.real + y * b.imag, x * c.real + y * c.imag + origin)

    @property
    def stretch(self) -> float:
        """The most that any length grows."""
        return (abs(self.x - 1j * self.y) + abs(self.x + 1j * self.y)) / 2

    @property
    def is_flat(self) -> bool:
        return self.x.real * self.y.imag == self.x.imag * self.y.real


SAME = Affine()


def shift(by: complex) -> Affine:
    """A translation."""
    return Affine(origin=by)


def turn(radians: float) -> Affine:
    """A rotation about the origin."""
    return Affine(cmath.rect(1, radians), 1j * cmath.rect(1, radians))


@lru_cache(maxsize=1024)
def transform(text: str, ruler: Ruler) -> Affine | None:
    """A list of transform functions, or None if any of it cannot be read."""
    matrix, at = SAME, 0
    while at < len(text) and text != "none":
        match = _FUNCTION.match(text, at)
        step = match and _function(match[1].lower(), _ARGUMENT.findall(match[2]), ruler)
        if not match or not step:
            return None
        matrix, at = matrix @ step, match.end()
    return matrix


def _function(name: str, arguments: list[str], ruler: Ruler) -> Affine | None:
    sizes = [size for size in map(quantity, arguments) if size]
    if len(sizes) != len(arguments) or not sizes:
        return None
    if name.startswith("translate"):
        if not all(map(length, arguments)):
            return None
        values = list(map(ruler.pixels, sizes, "y" if name == "translatey" else "xyxxxx"))
    else:
        values = [value / 100 if unit == "%" else value for value, unit in sizes]
    radians = angle(arguments[0])
    match name, values:
        case "matrix", [a, b, c, d, e, f]:
            return Affine(complex(a, b), complex(c, d), complex(e, f))
        case ("translate" | "translatex", [x]):
            return shift(x)
        case "translatey", [y]:
            return shift(1j * y)
        case ("translate", [x, y]) | ("translate3d", [x, y, _]):
            return shift(complex(x, y))
        case ("scale", [_] | [_, _]) | ("scalex" | "scaley", [_]):
            return Affine(1 if name == "scaley" else values[0], 1j if name == "scalex" else 1j * values[-1])
        case ("rotate" | "rotatez", [_]) if radians is not None:
            return turn(radians)
        case "rotate", [_, x, y] if radians is not None:
            return shift(complex(x, y)) @ turn(radians) @ shift(-complex(x, y))
        case ("skewx" | "skew", [_]) if radians is not None:
            return Affine(y=math.tan(radians) + 1j)
        case "skewy", [_] if radians is not None:
            return Affine(x=1 + 1j * math.tan(radians))
        case "skew", [_, _] if radians is not None:
            return Affine(1 + 1j * math.tan(angle(arguments[1]) or 0), math.tan(radians) + 1j)
    return None


def pivot(text: str, ruler: Ruler) -> complex:
    """A transform-origin, from the corner of the ruler's viewport."""
    parts = [*text.lower().split()[:2], "center", "center"][:2]
    if parts[0] in ("top", "bottom") or parts[1] in ("left", "right"):
        parts.reverse()
    x, y = (Quantity(_SIDES[part], "%") if part in _SIDES else length(part) for part in parts)
    return complex(ruler.pixels(x, "x"), ruler.pixels(y, "y")) if x and y else 0


def view_box(text: str) -> BoundingBox | None:
    """A viewBox attribute, or None if it cannot be read."""
    numbers = [found.value if found else None for found in map(quantity, words(text)[:5])]
    match numbers:
        case [float(x), float(y), float(width), float(height)] if min(width, height) >= 0:
            return BoundingBox(x, y, x + width, y + height)
    return None


def fitted(view: BoundingBox, size: complex, aspect: str) -> Affine:
    """From a viewBox to a viewport of `size` at the origin, as preserveAspectRatio asks."""
    x, y = size.real / view.size.real, size.imag / view.size.imag
    if "none" not in aspect:
        x = y = max(x, y) if "slice" in aspect else min(x, y)
    along = 0 if "xMin" in aspect else 1 if "xMax" in aspect else 0.5
    down = 0 if "YMin" in aspect else 1 if "YMax" in aspect else 0.5
    margin = complex(along * (size.real - x * view.size.real), down * (size.imag - y * view.size.imag))
    return Affine(x, 1j * y, margin) @ shift(-view.corner)
