"""A dashed line as its dashes."""

from bisect import bisect_left, bisect_right
from itertools import accumulate, cycle, pairwise
from typing import NamedTuple

from armsim.formats.svg.limits import DASHES, Budget
from armsim.formats.svg.transforms import Affine, Polyline


class Dashes(NamedTuple):
    """A stroke's dash array and offset."""

    pattern: list[float]  # dash, gap, dash, gap…
    offset: float
    path_length: float  # the whole outline's length in the pattern's units, or 0 if they are its own
    on_page: bool  # the pattern does not scale with the figure


def dashed(lines: list[Polyline], dashes: Dashes, matrix: Affine, budget: Budget) -> list[Polyline]:
    """The dashes, after `matrix`. The pattern starts afresh on each line."""
    if dashes.on_page:
        lines = [matrix(line) for line in lines]
    distances = [[0.0, *accumulate(abs(b - a) for a, b in pairwise(line))] for line in lines]
    total = sum(along[-1] for along in distances)
    scale = total / dashes.path_length if dashes.path_length and total else 1
    pattern = [size * scale for size in dashes.pattern]
    budget.check(DASHES, total / sum(pattern))
    pieces = []
    for line, along in zip(lines, distances, strict=True):
        for start, end in _spans(pattern, dashes.offset * scale, along[-1], budget):
            inner = line[bisect_right(along, start) : bisect_left(along, end)]
            pieces.append([_point(line, along, start), *inner, _point(line, along, end)])
    return pieces if dashes.on_page else [matrix(piece) for piece in pieces]


def _spans(pattern: list[float], offset: float, length: float, budget: Budget) -> list[tuple[float, float]]:
    spans: list[tuple[float, float]] = []
    start, rounding = -(offset % sum(pattern)), 1e-9 * length
    for dash, gap in cycle(zip(pattern[::2], pattern[1::2], strict=True)):
        if start > 0 and start >= length - rounding:
            break
        budget.spend(DASHES)
        end = start + dash
        if spans and start <= spans[-1][1]:  # after a gap of nothing
            spans[-1] = spans[-1][0], min(end, length)
        elif end > 0 or start == 0:
            spans.append((max(start, 0), min(end, length)))
        start = end + gap
    return spans


def _point(line: Polyline, along: list[float], distance: float) -> complex:
    after = bisect_right(along, distance)
    if after == len(line):
        return line[-1]
    share = (distance - along[after - 1]) / (along[after] - along[after - 1])
    return line[after - 1] + share * (line[after] - line[after - 1])
