"""Angles written with pi, as DH tables in textbooks have them."""

import re

_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
# A product with pi above the line: "-pi/2", "3pi/4", "2/3*pi", "90*pi/180".
_MULTIPLE = re.compile(rf"([+-]?)(?:({_NUMBER})(?:/({_NUMBER}))?\*?)?pi(?:\*({_NUMBER}))?(?:/({_NUMBER}))?")


def degrees_of(text: str) -> float | None:
    """A multiple of pi, in degrees. None for any other text."""
    text = re.sub(r"π|(?:np|numpy|math)\.pi", "pi", text[:100].lower().replace("−", "-"))
    found = _MULTIPLE.fullmatch(re.sub(r"(?<![\d.\s])\s+|\s+(?![\d.\s])", "", text.strip()))
    if not found or len(text) >= 100:
        return None
    first, under, second, divisor = (float(part or 1) for part in found.groups()[1:])
    if not under * divisor:
        return None
    return (-180 if found[1] == "-" else 180) * first * second / (under * divisor)
