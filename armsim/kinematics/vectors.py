"""3-vectors, rotations and transforms as plain tuples, so that they work on floats and can be unrolled."""

from collections.abc import Iterable, Sequence
from math import atan2, copysign, hypot
from typing import NamedTuple

from armsim.unroll import Scalar, cos, sin

Vector = tuple[Scalar, ...]
Matrix = tuple[Vector, ...]  # rows

ZERO: Vector = (0.0, 0.0, 0.0)
X, Y, Z = UNTURNED = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
_ROUNDING = 2e-15  # as in cos(π/2). A π rounded by hand, such as 1.5708, is taken at its word.


def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scale(a: Vector, factor: Scalar) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


def dot(a: Vector, b: Vector) -> Scalar:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def rotate(matrix: Matrix, a: Vector) -> Vector:
    return dot(matrix[0], a), dot(matrix[1], a), dot(matrix[2], a)


def transposed(matrix: Matrix) -> Matrix:
    return tuple(zip(*matrix, strict=True))


def product(first: Matrix, second: Matrix) -> Matrix:
    columns = transposed(second)
    return tuple(rotate(columns, row) for row in first)


def rotation_about(axis: Vector, angle: Scalar) -> Matrix:
    """Rodrigues: R = a·aᵀ + cos·(I − a·aᵀ) + sin·[a]×, in the form that folds best for a plain axis."""
    c, s = cos(angle), sin(angle)
    return tuple(
        add(scale(axis, along), add(scale(subtract(row, scale(axis, along)), c), scale(cross(row, axis), s)))
        for row, along in zip(UNTURNED, axis, strict=True)
    )


def tidy(matrix: Iterable[Iterable[float]]) -> Matrix:
    """A fixed rotation, with the zeros and ones that rounding blurred made exact again."""
    return tuple(
        tuple(float(round(value)) if abs(value - round(value)) < _ROUNDING else float(value) for value in row)
        for row in matrix
    )


def from_rpy(roll: float, pitch: float, yaw: float) -> Matrix:
    """Rz(yaw)·Ry(pitch)·Rx(roll), as in URDF."""
    return tidy(product(rotation_about(Z, yaw), product(rotation_about(Y, pitch), rotation_about(X, roll))))


def to_rpy(matrix: Sequence[Sequence[float]]) -> tuple[float, float, float]:
    """Where the pitch is ±90°, roll and yaw turn about one axis, and yaw is taken as 0."""
    level = hypot(matrix[0][0], matrix[1][0])
    yaw = atan2(matrix[1][0], matrix[0][0]) if level > 1e-12 else 0.0
    _, across, _ = product(rotation_about(Z, -yaw), tuple(map(tuple, matrix)))
    return atan2(-across[2], across[1]), atan2(-matrix[2][0], level), yaw


def axis_and_angle(matrix: Matrix) -> tuple[Vector, float]:
    """The inverse of `rotation_about`, with the angle from 0 to π, by Shepperd's method (1978)."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = matrix
    # Each row is the quaternion times one of its own parts. The one with the largest part is the surest.
    rows = (
        (1 + xx + yy + zz, zy - yz, xz - zx, yx - xy),
        (zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx),
        (xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy),
        (yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz),
    )
    w, *axis = rows[max(range(4), key=lambda index: rows[index][index])]
    size = hypot(*axis)
    return scale(tuple(axis), copysign(1 / size, w)) if size else Z, 2 * atan2(size, abs(w))


class Transform(NamedTuple):
    """Where one frame is in another."""

    rotation: Matrix = UNTURNED
    translation: Vector = ZERO

    def place(self, point: Vector) -> Vector:
        """A point of the inner frame, in the outer one."""
        return add(self.translation, rotate(self.rotation, point))

    def then(self, inner: "Transform") -> "Transform":
        """The composition self · inner."""
        return Transform(product(self.rotation, inner.rotation), self.place(inner.translation))

    def inverse(self) -> "Transform":
        back = transposed(self.rotation)
        return Transform(back, scale(rotate(back, self.translation), -1.0))

    def flat(self) -> list[Scalar]:
        """The 4×4 matrix, row by row."""
        rows = [(*row, shift) for row, shift in zip(self.rotation, self.translation, strict=True)]
        return [*(value for row in rows for value in row), 0.0, 0.0, 0.0, 1.0]


IDENTITY = Transform()


def solve_symmetric(matrix: Sequence[Sequence[Scalar]], wanted: Sequence[Scalar]) -> list[Scalar]:
    """x with matrix·x = wanted, for a positive definite matrix, of which only the lower half is read.

    An LᵀDL factorisation: it eliminates from the last row up, since a mass matrix is simplest there.
    """
    rows, right = [list(row) for row in matrix], list(wanted)
    for last in reversed(range(len(right))):
        pivot = list(rows[last])
        for i in range(last):
            multiplier = rows[last][i] = pivot[i] / pivot[last]
            right[i] -= multiplier * right[last]
            for j in range(i + 1):
                rows[i][j] -= multiplier * pivot[j]
    found: list[Scalar] = []
    for i, row in enumerate(rows):
        found.append(right[i] / row[i] - sum([row[j] * x for j, x in enumerate(found)], 0.0))
    return found
