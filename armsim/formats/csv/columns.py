"""What a spreadsheet's cells mean: numbers in any country's style, and headings that name an axis."""

import re
import unicodedata
from typing import NamedTuple

from armsim.units import UNITS

_PLAIN_WORDS = {"tip", "pos", "position", "coord", "coordinate", "value", "axis"}
_OTHER_UNITS = {"ft", "feet", "px", "pixels", "pt", "um", "μm", "km", "mil"}
_SPELLINGS = {
    **{name: name for name in UNITS},
    "inch": "in",
    "inches": "in",
    **{
        f"{prefix}{word}{ending}": f"{prefix[:1]}m"
        for prefix in ("", "centi", "milli")
        for word in ("metre", "meter")
        for ending in ("", "s")
    },
}
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_DECIMAL_MARK = re.compile(r"(?:(?<!\d)0|\d{4})([.,])\d|([.,])(?:\d\d?|\d{4,})\s*$", re.MULTILINE)


def cell_number(cell: str, decimal_mark: str = "") -> float | None:
    """1,200 and 1.200 are both 1.2, unless the other sign is known to be the `decimal_mark`."""
    cell = unicodedata.normalize("NFKC", cell).strip().replace("−", "-")
    if grouped := _GROUPED.fullmatch(cell):
        whole, separator, decimals = grouped.groups()
        may_be_decimal = separator in ".," and decimal_mark in ("", separator)
        if decimals is not None or whole.count(separator) > 1 or not may_be_decimal:
            cell = f"{whole.replace(separator, '')}.{decimals or 0}"
    try:
        return None if "_" in cell else float(cell.replace(",", "."))
    except ValueError:
        return None


def decimal_mark(cells: list[str]) -> str:
    """The one sign that these numbers plainly use before their decimals, or else ""."""
    marks = {first or second for first, second in _DECIMAL_MARK.findall("\n".join(cells))}
    return marks.pop() if len(marks) == 1 else ""


class Heading(NamedTuple):
    axis: str  # "" if it names none
    unit: str  # "" if it names none, and perhaps not one that is known
    other_words: int  # so that x_m is preferred to target_x_m


def read_heading(cell: str) -> Heading:
    text = unicodedata.normalize("NFKC", cell)
    text = re.sub(r"(?<=[a-z])(?=[XYZ])|(?<=[XYZxyz])(?=[A-Z][a-z]|[cm]m\b)", " ", text).lower()
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _PLAIN_WORDS]
    axes = [word for word in words if word in ("x", "y", "z")]
    units = [_SPELLINGS.get(word, word) for word in words if word in _SPELLINGS or word in _OTHER_UNITS]
    others = len(words) - len(axes) - len(units)
    if not units:
        units = [word for word in re.findall(r"[(\[]\s*(\w+)\s*[)\]]", text) if word in words[1:]]
    return Heading(axes[0] if len(axes) == 1 else "", units[-1] if units else "", others)
