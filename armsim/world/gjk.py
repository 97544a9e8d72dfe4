"""Distances between many pairs of convex hulls at once, by Gilbert, Johnson and Keerthi's algorithm (GJK).

The distance is that from the origin to the set of all a − b. Along any direction, the gap between the two
hulls' extremes is a lower bound on it, so stopping early errs on the safe side. Coordinates come first.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array

_MOST_ITERATIONS = 32
_TINY = 1e-300
_NEXT = [1, 2, 0]
_ROUGH = 0.5  # of what a distance has above `exact_below`, by which it may be understated


class Placed(NamedTuple):
    """M hulls, each in a frame of its own."""

    vertices: Array  # (shapes, 3, k), from `packed`
    shapes: NDArray[np.intp]  # (M,)
    frames: Array  # (M, 3, 4)

    def taking(self, rows: NDArray[np.intp]) -> "Placed":
        return Placed(self.vertices, self.shapes[rows], self.frames[rows])

    def support(self, directions: Array) -> Array:
        """(3, M) -> the (3, M) vertices that lie furthest along them."""
        local = directions.T[:, None] @ self.frames[:, :, :3]
        furthest = (local @ self.vertices[self.shapes])[:, 0].argmax(axis=1)
        points = self.vertices[self.shapes, :, furthest]
        return np.asarray(np.einsum("mij,mj->im", self.frames[:, :, :3], points) + self.frames[:, :, 3].T)


class Separation(NamedTuple):
    distances: Array  # (M,), never overstated. Where hulls overlap it is negative, and overstates the depth.
    normals: Array  # (3, M), from the second hull towards the first
    points: Array  # (3, M), on the first hull. Only with `witnesses`.


def packed(hulls: Sequence[Array]) -> Array:
    """Each hull's (k, 3) vertices -> (hulls, 3, most k). A short list is padded with its first."""
    table = np.empty((len(hulls), 3, max(map(len, hulls), default=1)))
    for row, vertices in zip(table, hulls, strict=True):
        row[:], row[:, : len(vertices)] = vertices[0, :, None], vertices.T
    return table


def unmoved(count: int) -> Array:
    """Frames for hulls whose vertices are already where they stand."""
    return np.broadcast_to(np.eye(4)[:3], (count, 3, 4))


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


def _nearest(new: Array, triangle: Array) -> tuple[Array, Array]:
    """The point nearest the origin on the three faces from `new` to the triangle's sides, and its face."""
    first = triangle - new[:, None]
    second = first[:, _NEXT]
    aa, ab, ra = _dot(first, first), _dot(first, second), -_dot(first, new[:, None])
    bb, rb = aa[_NEXT], ra[_NEXT]
    determinant = aa * bb - ab * ab
    s, t = ra * bb - rb * ab, rb * aa - ra * ab
    inside = (s >= 0) & (t >= 0) & (s + t <= determinant) & (determinant > 1e-12 * aa * bb)
    scale = inside / (np.abs(determinant) + _TINY)
    s = np.where(inside, s * scale, np.minimum(np.maximum(ra, 0.0), aa) / (aa + _TINY))  # or else on an edge
    points = new[:, None] + first * s + second * (t * scale)
    face, each = _dot(points, points).argmin(axis=0), np.arange(new.shape[1])
    kept = np.stack([new, triangle[:, face, each], triangle[:, (face + 1) % 3, each]], axis=1)
    return points[:, face, each], kept


def separation(
    first: Placed,
    second: Placed,
    guesses: Array,
    tolerance: float,
    exact_below: Array | float = np.inf,
    witnesses: bool = False,
) -> Separation:
    """`guesses` are (3, M) directions from the second hull towards the first. Good ones save iterations."""
    count = guesses.shape[1]
    found = Separation(np.full(count, -np.inf), np.zeros((3, count)), np.zeros((3, count)))
    rows, exact = np.arange(count), np.broadcast_to(exact_below, count)
    towards, upper = guesses + np.array([[0.0], [0.0], [1e-9 * tolerance]]), np.full(count, np.inf)
    triangle: Array | None = None
    for _ in range(_MOST_ITERATIONS):
        normal = towards / np.sqrt(_dot(towards, towards))
        on_first = first.support(-normal)
        new = on_first - second.support(normal)
        bound, best = _dot(normal, new), found.distances[rows]
        better = bound > best
        found.distances[rows] = best = np.where(better, bound, best)
        new = np.vstack([new, on_first]) if witnesses else new  # they ride along, under the same weights
        if triangle is None:
            nearest, triangle = new, np.repeat(new[:, None], 3, axis=1)
        else:
            nearest, triangle = _nearest(new, triangle)
        found.normals[:, rows[better]] = normal[:, better]
        if witnesses:
            found.points[:, rows] = nearest[3:]
        before, upper = upper, np.sqrt(_dot(nearest, nearest))
        slack = tolerance + _ROUGH * np.maximum(best - exact, 0.0)
        # A simplex that holds the origin gets no nearer to it.
        going = np.flatnonzero((upper - best > slack) & (upper < before) & (upper > 1e-6 * tolerance))
        if not len(going):
            break
        towards = nearest[:3]
        if len(going) < len(rows):
            first, second = first.taking(going), second.taking(going)
            rows, exact, upper = rows[going], exact[going], upper[going]
            towards, triangle = towards[:, going], triangle[:, :, going]
    return found
