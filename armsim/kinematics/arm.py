"""What the simulation and the views need from any arm."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Point, Pose, Shared
from armsim.errors import InputError, Unreachable, suggestion
from armsim.kinematics.limits import Limits, joint_bounds, wrap
from armsim.kinematics.servos import Heading, Servo, ServoMap
from armsim.units import UNITS

Elbow = Literal["down", "up"]
OTHER_ELBOW: dict[Elbow, Elbow] = {"down": "up", "up": "down"}
REACHED = 1e-4  # a target this close to the workspace, as a share of the reach, counts as reached


class Goal(NamedTuple):
    """The pose to move to. With a `problem`, it is the nearest that the arm can come."""

    pose: Pose
    problem: str | None = None


class Arm(Shared, ABC):
    dimensions: int
    takes_phi = False  # whether the last link's direction can be chosen as well as the tip's place

    def __init__(
        self,
        reach: float,
        headings: Sequence[Heading],
        limits: Sequence[Sequence[float] | None] | None,
        servos: Sequence[Servo | None] | None,
        unit: str,
    ) -> None:
        if unit not in UNITS:
            raise InputError(f"{unit!r} is not a unit. {suggestion(unit, UNITS)}")
        self.unit = UNITS[unit]
        self.joint_count = count = len(headings)
        self.reach, self.tolerance = reach, REACHED * reach
        self.servos = ServoMap(servos or [None] * count, headings)
        self.limits = Limits(count, joint_bounds(count, limits) + self.servos.bounds)
        self.zero_pose: Pose = (0.0,) * count

    @abstractmethod
    def points(self, q: ArrayLike) -> Array:
        """(..., n) angles -> (..., k, dimensions): the base, each later joint, and the tip."""

    @abstractmethod
    def jacobian(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., m, n). The first `dimensions` rows give the tip's velocity."""

    @abstractmethod
    def ik_batch(self, targets: ArrayLike) -> Array:
        """(N, m) targets -> (N, branches, n) poses, NaN where a branch has none."""

    @abstractmethod
    def bend(self, pose: Sequence[float]) -> float:
        """The elbow's angle: positive is `down`."""

    @abstractmethod
    def solutions(
        self, point: Point, phi: float | None, near: Pose, elbow: Elbow | None = None
    ) -> list[Pose]:
        """Every allowed posture that reaches `point`, each on the turns nearest to `near`."""

    @abstractmethod
    def fallback(self, point: Point, phi: float | None, near: Pose, elbow: Elbow | None = None) -> Goal:
        """The nearest pose to a target that has no solution, and the reason."""

    def tip(self, q: ArrayLike) -> Array:
        return self.points(q)[..., -1, :]

    def tip_point(self, pose: Sequence[float]) -> Point:
        return tuple(self.tip(pose).tolist())

    def elbow(self, pose: Sequence[float]) -> Elbow:
        return "up" if math.sin(self.bend(pose)) < -1e-9 else "down"

    def principal(self, pose: Pose) -> Pose:
        """The same posture, with each joint that turns freely between −180° and 180°."""
        pairs = zip(pose, self.limits.ranges, strict=True)
        return tuple(angle if math.isfinite(high - low) else wrap(angle) for angle, (low, high) in pairs)

    def is_bent(self, pose: Sequence[float]) -> bool:
        """False when stretched or folded, where the two elbows meet."""
        return abs(math.sin(self.bend(pose))) > 1e-6

    def solve(self, point: Point, near: Pose, phi: float | None = None, elbow: Elbow | None = None) -> Goal:
        """Where a move from `near` towards `point` ends."""
        found = self.solutions(point, phi, near, elbow)
        if not found:
            return self.fallback(point, phi, near, elbow)
        # Rounded, so that an exact tie does not hang on the last bit.
        return Goal(min(found, key=lambda pose: round(math.dist(pose, near), 9)))

    def _ik(self, point: Point, phi: float | None, near: Sequence[float] | None) -> list[Pose]:
        if not all(abs(value) < 1e100 for value in (*point, phi or 0.0)):
            raise InputError(f"the target {point} and its φ must be finite numbers.")
        start = self.zero_pose if near is None else tuple(self._angles(near).tolist())
        if not all(map(math.isfinite, start)):
            raise InputError(f"the present pose {start} must be finite numbers.")
        found = self.solutions(point, phi, start)
        if not found:
            pose, problem = self.fallback(point, phi, start)
            raise Unreachable(problem or "out of reach", self.tip_point(pose), pose)
        return found

    def _angles(self, q: ArrayLike) -> Array:
        angles = np.asarray(q, dtype=float)
        if angles.shape[-1:] != (self.joint_count,):
            if angles.ndim == 0 and self.joint_count == 1:
                return angles[None]
            raise InputError(
                f"this arm has {self.joint_count} joints, but the angles have shape {angles.shape}."
            )
        return angles

    def _targets(self, targets: ArrayLike, widths: tuple[int, ...]) -> Array:
        array = np.asarray(targets, dtype=float)
        if array.ndim != 2 or array.shape[1] not in widths:
            shapes = " or ".join(f"(N, {width})" for width in widths)
            raise InputError(f"the targets have shape {array.shape}, but this arm takes {shapes}.")
        return array
