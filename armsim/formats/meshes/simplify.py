"""Simplification by vertex clustering with quadric placement (Lindstrom, 2000).

All vertices in one cell of a grid become one, at the point nearest to the planes of their triangles, which
keeps edges and corners sharp. Quadrics add up, so a mesh is gone through once, on a fine grid, and any
coarser version is made from that.
"""

from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.formats.meshes.limits import MeshWork
from armsim.formats.meshes.mesh import Indices, Mesh

FINE = 64  # cells along each side of a mesh
_AT_ONCE = 10_000  # triangles
_PULL = 1e-3  # towards a cell's mean, which settles the directions that its planes leave open
_ROWS, _COLUMNS = (0, 0, 0, 1, 1, 2), (0, 1, 2, 1, 2, 2)
_SYMMETRIC = [[0, 1, 2], [1, 3, 4], [2, 4, 5]]
_OFFSETS, _POSITIONS, _AREA = slice(6, 9), slice(9, 12), 12  # rows of `Clusters.sums`, after those six


class Clusters(NamedTuple):
    """A mesh on the fine grid. For planes n·x = d of area w, at corners p, `sums` has for each cluster
    Σ w·n·nᵀ (6 entries), Σ w·d·n (3), Σ w·p (3) and Σ w."""

    sums: Array  # (13, C)
    faces: Indices
    low: Array
    size: Array
    two_sided: bool

    @property
    def means(self) -> Array:
        means: Array = (self.sums[_POSITIONS] / self.sums[_AREA]).T
        return means


def _cells(points: Array, low: Array, size: Array, counts: Indices) -> Indices:
    x, y, z = (
        np.clip(((points[:, i] - low[i]) * (counts[i] / size[i])).astype(np.intp), 0, counts[i] - 1)
        for i in range(3)
    )
    cells: Indices = (x * counts[1] + y) * counts[2] + z
    return cells


def _sorted_set(keys: Indices) -> Indices:
    keys = np.sort(keys)
    return keys.compress(np.diff(keys, prepend=-1) != 0)


def _distinct(faces: Indices) -> Indices:
    """Each triangle that still has three corners, once. Its reverse is the other side of a thin wall."""
    a, b, c = faces.T
    a, b, c = faces[(a != b) & (b != c) & (c != a)].T.astype(np.int64)  # numpy 1's default may have 32 bits
    turns = [
        (first << 40) | (second << 20) | third for first, second, third in ((a, b, c), (b, c, a), (c, a, b))
    ]
    keys = _sorted_set(np.minimum.reduce(turns))
    return np.column_stack([keys >> 40, (keys >> 20) & 0xFFFFF, keys & 0xFFFFF])


def _is_open(faces: Indices) -> bool:
    """In a closed surface that is wound one way, every edge is also run backwards."""
    faces = faces.astype(np.int64)
    start, end = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    forwards = _sorted_set((start << 20) | end)
    both = _sorted_set(np.concatenate([forwards, (end << 20) | start]))
    return len(both) > 1.02 * len(forwards)


def cluster(mesh: Mesh) -> MeshWork[Clusters]:
    """The result is wound outwards, even if the mesh was not."""
    low, high = np.empty(3), np.empty(3)
    for axis, values in enumerate(mesh.vertices.T):
        low[axis], high[axis] = values.min(), values.max()
        yield
    size = np.maximum(high - low, 1e-9)
    labels = np.full(FINE**3, -1, np.intp)  # cells are numbered as they are first met
    sums, faces, count, volume = np.zeros((_AREA + 1, min(FINE**3, len(mesh.vertices)))), [], 0, 0.0
    for start in range(0, len(mesh.faces), _AT_ONCE):
        points = mesh.vertices.take(mesh.faces[start : start + _AT_ONCE].ravel(), axis=0)
        cells = _cells(points, low, size, np.full(3, FINE))
        new = _sorted_set(cells[labels[cells] < 0])
        labels[new] = count + np.arange(len(new))
        count += len(new)
        corners = labels[cells]
        a, b, c = points[0::3], points[1::3], points[2::3]
        normal = np.cross(b - a, c - a).T
        area = np.sqrt((normal**2).sum(axis=0)) + 1e-30
        volume += float(((a - (low + high) / 2).T * normal).sum())
        unit = normal / area
        planes = np.vstack([normal[_ROWS, :] * unit[_COLUMNS, :], normal * (unit * a.T).sum(axis=0)])
        weights = area.repeat(3)
        for row, values in zip(
            sums, (*planes.repeat(3, axis=1), *(points.T * weights), weights), strict=True
        ):
            row[:count] += np.bincount(corners, values, count)
        faces.append(_distinct(corners.reshape(-1, 3)))
        yield
    merged = _distinct(np.concatenate(faces))
    yield
    return Clusters(
        sums[:, :count].copy(), merged[:, ::-1] if volume < 0 else merged, low, size, _is_open(merged)
    )


def _merge(fine: Clusters, cell: float) -> tuple[Indices, Indices, Array]:
    """Each fine cluster's new number, the faces that are left, and the sides of a cell."""
    # With two cells across, a rod or a plate keeps its thickness.
    counts = np.clip(np.round(fine.size / cell), 2, FINE).astype(np.intp)
    cells = _cells(fine.means, fine.low, fine.size, counts)
    labels = (np.cumsum(np.bincount(cells) > 0) - 1)[cells]
    faces = labels[fine.faces]
    return (
        labels,
        _distinct(np.vstack([faces, faces[:, ::-1]]) if fine.two_sided else faces),
        fine.size / counts,
    )


def count_at(fine: Clusters, cell: float) -> int:
    """How many triangles `simplified` would leave."""
    return len(_merge(fine, cell)[1])


def simplified(fine: Clusters, cell: float) -> Mesh:
    """With cells of about that side."""
    labels, faces, sides = _merge(fine, cell)
    sums = np.array([np.bincount(labels, row) for row in fine.sums])
    sums = (sums / sums[_AREA]).T
    planes, mean = sums[:, _SYMMETRIC], sums[:, _POSITIONS]
    residual = sums[:, _OFFSETS, None] - planes @ mean[:, :, None]
    step = np.linalg.solve(planes + _PULL * np.eye(3), residual)[:, :, 0]
    return Mesh(np.clip(mean + np.clip(step, -sides / 2, sides / 2), fine.low, fine.low + fine.size), faces)
