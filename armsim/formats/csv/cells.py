"""What a cell says: a number in any country's style, or yes or no."""

import re
import unicodedata

_TRUTHS = {  # a spreadsheet writes them in its own language
    **dict.fromkeys(("true", "yes", "on", "wahr", "vrai", "verdadero", "vero", "waar"), True),
    **dict.fromkeys(("false", "no", "off", "falsch", "faux", "falso", "onwaar"), False),
}
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]*)?")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_DECIMAL_MARK = re.compile(
    r"(?:(?<!\d)0|\d{4})([.,])\d|([.,])(?:\d\d?|\d{4,})(?:[eE][-+]?\d+)?\s*$", re.MULTILINE
)


def cell_number(cell: str, decimal_mark: str = "") -> float | None:
    """1,200 and 1.200 are both 1.2, unless the other sign is known to be the `decimal_mark`."""
    if decimal_mark != "," and _PLAIN.fullmatch(cell):
        return float(cell)
    cell = unicodedata.normalize("NFKC", cell).strip().replace("−", "-").replace("–", "-")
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


def cell_truth(cell: str) -> bool | None:
    """A cell as yes or no, or None if it is neither."""
    number = cell_number(cell)
    return bool(number) if number in (0, 1) else _TRUTHS.get(cell.strip().lower())
