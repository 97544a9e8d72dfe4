"""A rigid body's mass, and how it is spread."""

from typing import NamedTuple

from armsim.kinematics import vectors as v
from armsim.kinematics.vectors import Matrix, Transform, Vector
from armsim.unroll import Scalar


def _spread(a: Vector, b: Vector) -> Matrix:
    """(a·b)·I − a·bᵀ, with each diagonal entry summed from the two terms that do not cancel."""
    return tuple(
        tuple(a[i - 1] * b[i - 1] + a[i - 2] * b[i - 2] if i == j else -(a[i] * b[j]) for j in range(3))
        for i in range(3)
    )


def _sum(first: Matrix, second: Matrix) -> Matrix:
    return tuple(map(v.add, first, second))


class Inertia(NamedTuple):
    """About a frame's origin, in that frame. In this form, bodies in one frame simply add up."""

    mass: Scalar = 0.0  # kg
    moment: Vector = v.ZERO  # mass × centre, kg·m
    tensor: Matrix = (v.ZERO,) * 3  # kg·m²

    @classmethod
    def of(cls, mass: Scalar, centre: Vector, about_centre: Matrix = (v.ZERO,) * 3) -> "Inertia":
        """From the centre of mass and the tensor about it, by the parallel-axis theorem."""
        moment = v.scale(centre, mass)
        return cls(mass, moment, _sum(about_centre, _spread(moment, centre)))

    @property
    def centre(self) -> Vector:
        return v.scale(self.moment, 1 / self.mass) if self.mass else v.ZERO

    @property
    def about_centre(self) -> Matrix:
        """The tensor about the centre of mass."""
        return _sum(self.tensor, _spread(v.scale(self.moment, -1.0), self.centre))

    def plus(self, other: "Inertia") -> "Inertia":
        return Inertia(
            self.mass + other.mass, v.add(self.moment, other.moment), _sum(self.tensor, other.tensor)
        )

    def seen_from(self, frame: Transform) -> "Inertia":
        """The same body in the outer frame, where its own is `frame`."""
        turn, shift = frame
        moment = v.rotate(turn, self.moment)
        moved = v.add(moment, v.scale(shift, self.mass))
        turned = v.product(v.product(turn, self.tensor), v.transposed(turn))
        tensor = _sum(turned, _sum(_spread(moved, shift), _spread(shift, moment)))
        symmetric = tuple(tuple(tensor[min(i, j)][max(i, j)] for j in range(3)) for i in range(3))
        return Inertia(self.mass, moved, symmetric)


def rod_tensor(mass: float, along: Vector) -> Matrix:
    """Of a uniform thin rod, about its middle. `along` runs from one end to the other."""
    return _spread(v.scale(along, mass / 12), along)
