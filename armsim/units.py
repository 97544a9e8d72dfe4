"""Length units, and numbers as people read them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

STANDARD_GRAVITY = 9.81  # m/s²
KG_CM_PER_NM = 100 / 9.80665  # hobby servos are sold by kilogram-force centimetres


def number(value: float, places: int = 4) -> str:
    """`value` to at most `places` decimals, with no trailing zeros and never "-0"."""
    text = fixed(value, places)
    return text.rstrip("0").rstrip(".") if "." in text else text


def fixed(value: float, places: int) -> str:
    """`value` to just `places` decimals, and never "-0"."""
    return f"{value:z.{places}f}"


def figures(value: float, digits: int = 3) -> str:
    """`value` to about `digits` significant figures, with an exponent only at extremes."""
    if not 1e-6 <= abs(value) < 1e7:
        return f"{value:z.{digits}g}"
    return number(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))


def significant(value: float, digits: int) -> float:
    """`value` rounded to that many significant figures."""
    return float(f"{value:.{digits}g}")


def angle_text(angle: float, places: int = 2) -> str:
    """Radians as degrees, with the sign °."""
    return f"{number(math.degrees(angle), places)}°"


def pose_text(angles: Iterable[float], places: int = 2) -> str:
    return ", ".join(angle_text(angle, places) for angle in angles)


def plural(count: int, noun: str) -> str:
    """As in "1 step" and "2 steps"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Unit(NamedTuple):
    """A unit of length."""

    name: str
    metres: float
    places: int  # decimals that show about a tenth of a millimetre

    def length(self, metres: float) -> str:
        """A length as text in this unit."""
        return f"{figures(metres / self.metres, 4)} {self.name}"

    def point(self, point: Iterable[float], more_places: int = 0) -> str:
        """A point in metres as text in this unit."""
        parts = (number(value / self.metres, self.places + more_places) for value in point)
        return f"({', '.join(parts)}) {self.name}"


UNITS = {
    unit.name: unit
    for unit in (Unit("m", 1.0, 4), Unit("cm", 0.01, 2), Unit("mm", 0.001, 1), Unit("in", 0.0254, 3))
}
