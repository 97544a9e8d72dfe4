"""A triangle mesh, and the plain shapes. Long ones are cut into rings, so that they sort well by depth."""

from collections.abc import Sequence
from math import ceil, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from armsim.arrays import Array
from armsim.kinematics.vectors import Transform

Indices = NDArray[np.intp]

SIDES = 20
_MOST_RINGS = 12


class Mesh(NamedTuple):
    vertices: Array  # (V, 3)
    faces: Indices  # (F, 3), anticlockwise when seen from outside

    def transformed(self, matrix: ArrayLike, shift: ArrayLike = 0.0) -> "Mesh":
        """A mirror would turn it inside out, so then the faces are reversed."""
        linear = np.asarray(matrix, dtype=float)
        faces = self.faces[:, ::-1] if np.linalg.det(linear) < 0 else self.faces
        return Mesh(np.einsum("vj,ij->vi", self.vertices, linear) + np.asarray(shift), faces)

    def placed(self, frame: Transform) -> "Mesh":
        return self.transformed(frame.rotation, frame.translation)


EMPTY = Mesh(np.zeros((0, 3)), np.zeros((0, 3), dtype=np.intp))


def joined(meshes: Sequence[Mesh]) -> Mesh:
    """Several meshes as one."""
    meshes = [EMPTY, *meshes]
    starts = np.cumsum([len(mesh.vertices) for mesh in meshes])
    faces = [mesh.faces + start - len(mesh.vertices) for mesh, start in zip(meshes, starts, strict=True)]
    return Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))


def _lathe(outline: Sequence[tuple[float, float]], sides: int) -> Mesh:
    """Turn an outline of (radius, z) about z. It runs upwards, from the axis back to the axis."""
    radii, heights = np.array(outline[1:-1]).T[:, :, None]
    angles = (np.arange(sides) + 0.5) * 2 * pi / sides
    rings = np.stack(np.broadcast_arrays(radii * np.cos(angles), radii * np.sin(angles), heights), axis=-1)
    vertices = np.vstack([(0, 0, outline[0][1]), rings.reshape(-1, 3), (0, 0, outline[-1][1])])
    # Each pole stands for a whole ring, and the triangles that it leaves with no area are dropped.
    grid = np.clip(np.arange(len(outline) * sides) - sides + 1, 0, len(vertices) - 1).reshape(-1, sides)
    beside = np.roll(grid, -1, axis=1)
    lower = np.stack([grid[:-1], beside[:-1], beside[1:]], axis=-1)[1:]
    upper = np.stack([grid[:-1], beside[1:], grid[1:]], axis=-1)[:-1]
    return Mesh(vertices, np.concatenate([lower, upper]).reshape(-1, 3))


def _wall(radius: float, length: float) -> list[tuple[float, float]]:
    rings = ceil(min(length / (1.5 * radius), _MOST_RINGS)) if radius > 0 else 1
    return [(radius, z) for z in np.linspace(-length / 2, length / 2, rings + 1)]


def box(size: Sequence[float]) -> Mesh:
    """About the origin, as are the cylinder, the capsule and the sphere."""
    first, second, longest = np.argsort(size)
    corner = 0.5**0.5
    length = size[longest] / size[second] if size[second] else 1.0
    unit = _lathe([(0, -length / 2), *_wall(corner, length), (0, length / 2)], 4)
    matrix = np.zeros((3, 3))
    matrix[first, 0], matrix[second, 1], matrix[longest, 2] = (
        size[first],
        size[second],
        size[longest] / length,
    )
    return unit.transformed(matrix)


def cylinder(radius: float, length: float, sides: int = SIDES) -> Mesh:
    """Along z."""
    return _lathe([(0, -length / 2), *_wall(radius, length), (0, length / 2)], sides)


def capsule(radius: float, length: float, sides: int = SIDES) -> Mesh:
    """Along z. `length` is between the centres of its round ends."""
    angles = np.linspace(0, pi / 2, max(sides // 4, 2), endpoint=False)
    top = [(radius * np.sin(angle), length / 2 + radius * np.cos(angle)) for angle in angles]
    return _lathe([*((across, -z) for across, z in top), *_wall(radius, length), *top[::-1]], sides)


def sphere(radius: float, sides: int = SIDES) -> Mesh:
    return capsule(radius, 0.0, sides)


def _between(mesh: Mesh, start: ArrayLike, end: ArrayLike) -> Mesh:
    along = np.subtract(end, start, dtype=float)
    z = along / np.linalg.norm(along) if np.linalg.norm(along) else np.array([0.0, 0.0, 1.0])
    x = np.cross(np.eye(3)[np.argmin(abs(z))], z)
    x /= np.linalg.norm(x)
    return mesh.transformed(np.column_stack([x, np.cross(z, x), z]), np.add(start, end) / 2)


def cylinder_between(start: ArrayLike, end: ArrayLike, radius: float, sides: int = SIDES) -> Mesh:
    return _between(cylinder(radius, float(np.linalg.norm(np.subtract(end, start))), sides), start, end)


def capsule_between(start: ArrayLike, end: ArrayLike, radius: float, sides: int = SIDES) -> Mesh:
    return _between(capsule(radius, float(np.linalg.norm(np.subtract(end, start))), sides), start, end)
