"""What an arm asks of an IK solver. `planar`, `turntable` and `multistart` each answer it."""

from collections.abc import Sequence
from typing import Protocol

from armsim.arrays import Array, Point, Pose
from armsim.kinematics.ik.planar_chain import PlanarChain
from armsim.kinematics.ik.targets import Aim, Elbow, Goal


class IKSolver(Protocol):
    """`near` is the present pose, which settles whatever the target leaves open."""

    def solutions(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None, most: int = 1) -> list[Pose]:
        """Poses within the limits: all of them in closed form, and up to `most` by search."""

    def fallback(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> Goal:
        """For a target with no solution: the nearest pose, with the place before the aim, and the reason."""

    def nearest_at(self, point: Point, aim: Aim, near: Pose) -> Pose | None:
        """The pose that keeps the aim, and brings the tip nearest."""

    def batch(self, targets: Array, near: Pose) -> Array:
        """(N, dimensions) targets, perhaps with φ after them -> (N, branches, n), NaN for none."""


class ClosedFormSolver(IKSolver, Protocol):
    """A solver with formulas, and so with a fixed set of branches."""

    plane: PlanarChain
    takes_phi: bool

    def phis(self, poses: Array) -> Array:
        """The φ that gives each of (..., n) poses."""

    def bend(self, pose: Sequence[float]) -> float:
        """The elbow's angle: positive is down."""
