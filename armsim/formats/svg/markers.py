"""Where an outline's markers go, and which way they face."""

import cmath
import math
from collections.abc import Iterator

from armsim.formats.svg.curves import Subpath
from armsim.formats.svg.values import angle


def marker_places(subpaths: list[Subpath]) -> Iterator[tuple[str, complex, float]]:
    """The property that names each marker, its point, and the outline's heading there."""
    vertices = [vertex for subpath in subpaths for vertex in _vertices(subpath)]
    yield "marker-start", *vertices[0]
    for vertex in vertices[1:-1]:
        yield "marker-mid", *vertex
    yield "marker-end", *vertices[-1]


def facing(orient: str, place: str, heading: float) -> float:
    """A marker's angle, from its `orient` and the outline's heading."""
    if orient == "auto-start-reverse" and place == "marker-start":
        return heading + math.pi
    return heading if orient in ("auto", "auto-start-reverse") else angle(orient) or 0


def _vertices(subpath: Subpath) -> Iterator[tuple[complex, float]]:
    headings = [segment.headings() for segment in subpath.segments]
    seam = (headings[-1][1], headings[0][0]) if subpath.closed else (0, 0)
    arriving = [seam[0], *(end for _, end in headings)]
    leaving = [*(start for start, _ in headings), seam[1]]
    points = [subpath.start, *(segment.end for segment in subpath.segments)]
    for point, before, after in zip(points, arriving, leaving, strict=True):
        before, after = before or after or 1, after or before or 1
        yield point, cmath.phase(before) + cmath.phase(after / before) / 2
