"""Paths for the tip, as polylines."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array, Point
from armsim.errors import InputError

CHORD_ERROR = 5e-6  # of the reach: how far a polyline may stray from the curve that it stands for

# How the tip gets to a point of a route from the one before.
TRAVEL = 0  # by the joints' shortest way, pen up
GLIDE = 1  # in a straight line, pen up
TRACE = 2  # in a straight line, the pen as the scene has it
INK = 3  # in a straight line, pen down

SpanTypes = NDArray[np.int8]


class TipPath(NamedTuple):
    """A polyline for the tip, and how it gets to each point: TRAVEL, GLIDE, TRACE or INK."""

    points: Array  # (N, dimensions)
    span_types: SpanTypes  # (N,). The first is TRAVEL: the way from the present pose.

    @classmethod
    def through(cls, points: Array, span_type: int = TRACE) -> "TipPath":
        """A travel to the first point, and then spans of one type."""
        span_types = np.full(len(points), span_type, np.int8)
        span_types[0] = TRAVEL
        return cls(points, span_types)

    @property
    def lengths(self) -> Array:
        """(N,) the straight distance to each point, 0 where the tip travels."""
        steps = np.linalg.norm(np.diff(self.points, axis=0, prepend=self.points[:1]), axis=1)
        return np.where(self.span_types == TRAVEL, 0.0, steps)


def subdivide(values: Array, pieces: NDArray[np.int64]) -> Array:
    """Cut the span that ends at each row of `values` into that many equal pieces. pieces[0] is 1."""
    ends = np.repeat(np.arange(len(values)), pieces)
    left = (np.cumsum(pieces)[ends] - 1 - np.arange(len(ends))) / pieces[ends]
    return np.asarray(values[ends] + left[:, None] * (values[np.maximum(ends - 1, 0)] - values[ends]))


def _arc(centre: Array, first: Array, second: Array, sweep: float, reach: float) -> Array:
    """Points from centre + `first`, turning towards `second`, which is as long and square to it."""
    step = min(0.1, math.sqrt(8 * CHORD_ERROR * reach / np.linalg.norm(first)))
    angles = np.linspace(0, sweep, min(2 + int(sweep / step), 20_000))
    return centre + np.outer(np.cos(angles), first) + np.outer(np.sin(angles), second)


def arc(start: Point, via: Point, end: Point, reach: float) -> TipPath:
    """The circular arc through three points. Raises InputError if they are in line."""
    a, b = np.subtract(via, start), np.subtract(end, start)
    gram = np.array([[a @ a, a @ b], [a @ b, b @ b]])
    if np.linalg.det(gram) <= 1e-12 * gram.max() ** 2:
        raise InputError(
            "the start, via and end lie on one line, so no arc joins them. Move via, or use line_to"
        )
    centre = start + np.linalg.solve(gram, gram.diagonal() / 2) @ np.array([a, b])
    first = start - centre
    across = max((a, b), key=lambda v: float(np.linalg.norm(v - first * (v @ first) / (first @ first))))
    second = across - first * (across @ first) / (first @ first)
    second *= np.linalg.norm(first) / np.linalg.norm(second)
    to_via, to_end = (math.atan2((p - centre) @ second, (p - centre) @ first) % math.tau for p in (via, end))
    if to_via > to_end:
        second, to_end = -second, math.tau - to_end
    return TipPath.through(_arc(centre, first, second, to_end, reach))


def circle(centre: Point, radius: float, tip: Point, reach: float) -> TipPath:
    """Once round, anticlockwise and level, from the point of it nearest to the tip."""
    dx, dy = tip[0] - centre[0], tip[1] - centre[1]
    angle = math.atan2(dy, dx) if math.hypot(dx, dy) > 1e-6 * reach else 0.0
    c, s = radius * math.cos(angle), radius * math.sin(angle)
    first, second = np.array([[c, s, 0], [-s, c, 0]])[:, : len(centre)]
    return TipPath.through(_arc(np.array(centre), first, second, math.tau, reach))


def strokes_path(strokes: Sequence[Array], height: float | None, lift: float) -> TipPath:
    """Flat strokes with the pen lifted between them. At a `height`, the tip itself rises by `lift`."""
    points, span_types = [], []
    for stroke in strokes:
        if len(stroke) == 1:  # a dot
            stroke = np.repeat(stroke, 2, axis=0)
        if height is None:
            points.append(stroke)
            span_types += [TRAVEL, *[INK] * (len(stroke) - 1)]
        else:
            placed = np.column_stack(
                [np.vstack([stroke[:1], stroke, stroke[-1:]]), np.full(len(stroke) + 2, height)]
            )
            placed[[0, -1], 2] += lift
            points.append(placed)
            span_types += [TRAVEL, GLIDE, *[INK] * (len(stroke) - 1), GLIDE]
    return TipPath(np.concatenate(points), np.array(span_types, np.int8))
