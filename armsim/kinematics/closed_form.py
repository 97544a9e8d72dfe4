"""What an arm asks of the formulas for its shape."""

from collections.abc import Sequence
from typing import Protocol

from armsim.arrays import Array, Point, Pose
from armsim.kinematics.aims import Aim, Elbow, Goal
from armsim.kinematics.solver import PlanarSolver


class ClosedForm(Protocol):
    """Every branch of a shape that has formulas, and the reason when there is none."""

    plane: PlanarSolver
    takes_phi: bool

    def solutions(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> list[Pose]: ...

    def fallback(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> Goal: ...

    def nearest_at(self, point: Point, phi: float, near: Pose) -> Pose | None: ...

    def batch(self, targets: Array, near: Pose) -> Array: ...

    def phis(self, poses: Array) -> Array: ...

    def bend(self, pose: Sequence[float]) -> float: ...
