"""Covering a mesh with a few small convex hulls: greedy cuts by planes, then greedy choice of vertices."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from armsim.arrays import Array
from armsim.world import gjk

MOST_VERTICES = 48
_SAMPLES = 500  # of the surface, by which a cut is chosen
_CUTS = np.linspace(0.125, 0.875, 7)  # of the way across
_CLOSE = 1e-3  # of a hull's size: a skin that is not worth another vertex
_HASH = np.array([1.0, np.pi, np.e**2])
_JOGGLED = "QJ Pp"  # so that Qhull takes flat sets too


class _Cell(NamedTuple):
    """Part of a mesh, and its best cut."""

    triangles: Array  # (T, 3, 3)
    volume: float  # of its hull
    saving: float
    axis: int
    at: float


def _volume(points: Array) -> float:
    return float(ConvexHull(points, qhull_options=_JOGGLED).volume) if len(points) > 3 else 0.0


def _cell(triangles: Array) -> _Cell:
    rng, (a, b, c) = np.random.default_rng(0), triangles.transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) + 1e-300
    chosen = triangles[rng.choice(len(triangles), _SAMPLES, p=areas / areas.sum())]
    points = np.einsum("sk,skj->sj", rng.dirichlet([0.5] * 3, _SAMPLES), chosen)
    volume, low, size = _volume(points), points.min(axis=0), np.ptp(points, axis=0)
    best = 0.0, 0, 0.0
    for axis in range(3):
        for at in (low[axis] + size[axis] * _CUTS).tolist():
            below = points[:, axis] < at
            best = max(best, (volume - _volume(points[below]) - _volume(points[~below]), axis, at))
    return _Cell(triangles, volume, *best)


def _clipped(triangles: Array, heights: Array) -> Array:
    """What lies where the (T, 3) `heights` of the corners are below 0."""
    below = (heights < 0).sum(axis=1)
    kept = [triangles[below == 3]]
    for count in (1, 2):
        corners, levels = triangles[below == count], heights[below == count]
        alone = levels.argmin(axis=1) if count == 1 else levels.argmax(axis=1)
        rows, order = np.arange(len(alone)), (alone + np.arange(3)[:, None]) % 3
        (a, b, c), (ha, hb, hc) = corners[rows, order], levels[rows, order][..., None]
        ab, ac = a + (b - a) * ha / (ha - hb), a + (c - a) * ha / (ha - hc)
        kept += [
            np.stack(new, axis=1) for new in ([(a, ab, ac)] if count == 1 else [(ab, b, c), (ab, c, ac)])
        ]
    return np.concatenate(kept)


def decompose(triangles: Array, most: int, least_saving: float) -> list[Array]:
    """The (T, 3, 3) triangles, cut into up to `most` sets that are more nearly convex.

    A cut must save `least_saving` of the hulls' volume.
    """
    cells = [_cell(triangles)]
    while len(cells) < most:
        cells.sort(key=lambda cell: cell.saving)
        if cells[-1].saving <= least_saving * sum(cell.volume for cell in cells):
            break
        whole = cells.pop()
        heights = whole.triangles[..., whole.axis] - whole.at
        halves = _clipped(whole.triangles, heights), _clipped(whole.triangles, -heights - 1e-300)
        cells += [_cell(half) for half in halves if len(half)]
    return [cell.triangles for cell in cells]


def slices(triangles: Array, count: int) -> list[Array]:
    """Cut evenly across their longest side."""
    axis, found = int(np.ptp(triangles, axis=(0, 1)).argmax()), []
    for at in np.linspace(triangles[..., axis].min(), triangles[..., axis].max(), count + 1)[1:-1].tolist():
        heights = triangles[..., axis] - at
        found.append(_clipped(triangles, heights))
        triangles = _clipped(triangles, -heights - 1e-300)
    return [some for some in (*found, triangles) if len(some)]


def simplified_hull(points: Array) -> tuple[Array, float]:
    """Up to MOST_VERTICES of the points, the worst outliers first, and the skin that covers the rest."""
    points = points.reshape(-1, 3)
    once = np.unique(points @ _HASH, return_index=True)[1]  # an STL has each corner six times
    points = points[once]
    if len(points) > MOST_VERTICES:
        points = points[ConvexHull(points, qhull_options=_JOGGLED).vertices]
    if len(points) <= MOST_VERTICES:
        return points, 0.0
    size = float(np.linalg.norm(np.ptp(points, axis=0)))
    chosen = list(dict.fromkeys([*points.argmin(axis=0), *points.argmax(axis=0), *range(4)]))[:6]
    while len(chosen) < MOST_VERTICES:
        planes = ConvexHull(points[chosen], qhull_options=_JOGGLED).equations
        outside = (points @ planes[:, :3].T + planes[:, 3]).max(axis=1)
        if outside.max() < _CLOSE * size:
            break
        chosen.append(outside.argmax())
    vertices, count = points[chosen], len(points)
    hull = gjk.Placed(gjk.packed([vertices]), np.zeros(count, np.intp), gjk.unmoved(count))
    each = gjk.Placed(points[:, :, None], np.arange(count), gjk.unmoved(count))
    tolerance = 1e-5 * size
    away = gjk.separation(each, hull, (points - vertices.mean(axis=0)).T, tolerance).distances
    return vertices, float(away.max()) + tolerance
