"""The constraint that what the tool carries stays upright. It may turn about the vertical."""

import math

import numpy as np

from armsim.arrays import Array, Pose, Shared
from armsim.kinematics.arm import Arm

PLANNED_TILT = math.radians(1.5)  # the most, in a plan that counts as level
_ITERATIONS = 5


class Upright(Shared):
    """Upright is as it is in `pose`."""

    def __init__(self, arm: Arm, pose: Pose) -> None:
        self.arm, self._up = arm, np.eye(3)[arm.dimensions - 1]
        self._axis = arm.transform(pose)[:3, :3].T @ self._up

    def _errors(self, poses: Array) -> Array:
        """(N, n) -> (N, 3): the rotation vectors that would right it."""
        axes = self.arm.transform(poses)[:, :3, :3] @ self._axis
        about = np.cross(axes, self._up)
        sines = np.linalg.norm(about, axis=1)
        about[sines < 1e-9] = np.eye(3)[2 if self.arm.dimensions == 2 else 0] * 1e-9
        return np.asarray(about * (np.arctan2(sines, axes @ self._up) / np.maximum(sines, 1e-9))[:, None])

    def tilts(self, poses: Array) -> Array:
        """(N, n) -> (N,) radians."""
        cosines = self.arm.transform(poses)[:, :3, :3] @ self._axis @ self._up
        return np.asarray(np.arccos(np.clip(cosines, -1.0, 1.0)))

    def holds(self, pose: Pose) -> bool:
        return bool(self.tilts(np.array([pose]))[0] <= PLANNED_TILT / 2)

    def project(self, poses: Array) -> Array:
        """Poses nearby that are upright, as far as a few Gauss–Newton steps within the limits get."""
        arm, (lows, highs) = self.arm, np.transpose(self.arm.limits.ranges)
        rows, parts = (slice(2, 3), slice(2, 3)) if arm.dimensions == 2 else (slice(3, 5), slice(0, 2))
        for _ in range(_ITERATIONS):
            errors, jacobians = self._errors(poses)[:, parts, None], arm.jacobian(poses)[:, rows]
            normal = jacobians @ jacobians.swapaxes(1, 2) + 1e-6 * np.eye(jacobians.shape[1])
            poses = np.clip(
                poses + (jacobians.swapaxes(1, 2) @ np.linalg.solve(normal, errors))[..., 0], lows, highs
            )
        return poses
