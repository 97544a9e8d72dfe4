"""Path data and the basic shapes, as subpaths. As in a browser, broken data counts up to its first fault."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from armsim.formats.svg.curves import Arc, Cubic, Straight, Subpath, arc
from armsim.formats.svg.limits import SEGMENTS
from armsim.formats.svg.values import NUMBER

_NUMBER, _FLAG = rf"\s*+,?\s*+((?>{NUMBER}))", r"\s*+,?\s*+([01])"
_COUNTS = {"z": 0, "h": 1, "v": 1, "m": 2, "l": 2, "t": 2, "s": 4, "q": 4, "c": 6}
_ARGUMENTS = {letter: re.compile(_NUMBER * count) for letter, count in _COUNTS.items()}
_ARGUMENTS["a"] = re.compile(_NUMBER * 3 + _FLAG * 2 + _NUMBER * 2)
_LETTER = re.compile(r"[\s,]*+([MLHVCSQTAZmlhvcsqtaz])")
_NOTHING_MORE = re.compile(r"[\s,]*+\Z")


def _commands(data: str) -> Iterator[tuple[str, list[float]]]:
    """Each segment's letter and numbers. Raises ValueError at a fault."""
    at, letter = 0, ""
    while not _NOTHING_MORE.match(data, at):
        if given := _LETTER.match(data, at):
            if not letter and given[1] not in "Mm":
                raise ValueError
            letter, at = given[1], given.end()
        elif letter in "Zz":  # or none yet
            raise ValueError
        else:
            letter = {"M": "L", "m": "l"}.get(letter, letter)
        found = _ARGUMENTS[letter.lower()].match(data, at)
        if not found or not math.isfinite(sum(numbers := [float(text) for text in found.groups()])):
            raise ValueError
        at = found.end()
        yield letter, numbers


def path(data: str) -> tuple[list[Subpath], bool]:
    """The subpaths, and whether the data is sound. Reading stops just past the limit on segments."""
    subpaths: list[Subpath] = []
    here, handle, before = 0j, 0j, ""
    try:
        for _, (letter, numbers) in zip(range(2 * SEGMENTS.most + 2), _commands(data), strict=False):
            kind, base = letter.lower(), here if letter.islower() else 0
            points = [base + complex(x, y) for x, y in zip(numbers[::2], numbers[1::2], strict=False)]
            if kind == "m" or subpaths[-1].closed:
                subpaths.append(Subpath(points[0] if kind == "m" else here))
            add = subpaths[-1].segments.append
            if kind in "st":  # the last handle is mirrored only if it is of a curve of the same degree
                points.insert(0, 2 * here - handle if before in ("cs" if kind == "s" else "qt") else here)
            if kind == "z":
                subpaths[-1].close()
            elif kind == "l":
                add(Straight(here, points[0]))
            elif kind == "h":
                add(Straight(here, complex(base.real + numbers[0], here.imag)))
            elif kind == "v":
                add(Straight(here, complex(here.real, base.imag + numbers[0])))
            elif kind in "cs":
                add(Cubic(here, *points))
                handle = points[1]
            elif kind in "qt":
                handle, end = points
                add(Cubic(here, (here + 2 * handle) / 3, (end + 2 * handle) / 3, end))
            elif kind == "a":
                rx, ry, tilt, large, clockwise, x, y = numbers
                end = base + complex(x, y)
                add(arc(here, end, complex(rx, ry), math.radians(tilt), bool(large), bool(clockwise)))
            here, before = subpaths[-1].end, kind
    except (ValueError, OverflowError):
        return subpaths, False
    return subpaths, True


def polyline(points: str, closed: bool) -> tuple[list[Subpath], bool]:
    """As `path`, for the points of a <polyline> or a <polygon>."""
    if not points.strip():
        return [], True
    letter = re.search(r"[^-+0-9.eE,\s]", points)  # which would pass for a command
    subpaths, sound = path(f"M{points[: letter.start()] if letter else points}")
    if closed and subpaths:
        subpaths[0].close()
    return subpaths, sound and not letter


def rectangle(corner: complex, size: complex, rx: float = 0, ry: float = 0) -> list[Subpath]:
    width, height = size.real, size.imag
    if min(width, height) <= 0:
        return []
    corners = [corner, corner + width, corner + size, corner + 1j * height, corner]
    if not (rx and ry):
        return [Subpath(corner, [Straight(*ends) for ends in pairwise(corners)], closed=True)]
    rx, ry = min(rx, width / 2), min(ry, height / 2)
    outline = Subpath(corner + rx, closed=True)
    for point, (ahead, then) in zip(corners[1:], pairwise([rx, 1j * ry, -rx, -1j * ry, rx]), strict=True):
        outline.segments += [
            Straight(outline.end, point - ahead),
            Arc(point - ahead, -then, ahead, math.pi / 2, point + then),
        ]
    return [outline]


def ellipse(centre: complex, rx: float, ry: float) -> list[Subpath]:
    if not (rx and ry):
        return []
    axes = pairwise([rx, 1j * ry, -rx, -1j * ry, rx])
    return [Subpath(centre + rx, [Arc(centre + a, a, b, math.pi / 2, centre + b) for a, b in axes], True)]


def basic_shape(tag: str, size: Callable[[str], float | None]) -> list[Subpath]:
    """`size` gives an attribute in pixels, or None if it is missing."""

    def point(x: str, y: str) -> complex:
        return complex(size(x) or 0, size(y) or 0)

    if tag == "line":
        return [Subpath(point("x1", "y1"), [Straight(point("x1", "y1"), point("x2", "y2"))])]
    # A radius that is missing or negative is taken from the other one.
    names = ("r",) if tag == "circle" else ("rx", "ry")
    radii = [radius for radius in map(size, names) if radius is not None and radius >= 0] or [0]
    if tag == "rect":
        return rectangle(point("x", "y"), point("width", "height"), radii[0], radii[-1])
    return ellipse(point("cx", "cy"), radii[0], radii[-1])
