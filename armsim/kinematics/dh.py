"""Arms given by a standard Denavit–Hartenberg table of revolute joints."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Point, Pose
from armsim.errors import InputError
from armsim.kinematics.arm import Arm, Elbow, Goal
from armsim.kinematics.servos import Heading, Servo
from armsim.kinematics.turntable import DHRow, TurntableShape, TurntableSolver

ONLY_FK = (
    "only forward kinematics (fk) is offered for this DH table. Inverse kinematics and simulation need "
    "the meArm's shape: three rows, alpha = 90 or -90 in the first, alpha = 0 in the second, "
    "and a > 0 with d = 0 in the last two."
)


class DHArm(Arm):
    """`rows` are (a, alpha, d) or (a, alpha, d, theta), where theta is an offset to the joint's angle.

    For the meArm's shape, `gripper` is the length of a last piece that a linkage keeps level.
    """

    dimensions = 3

    def __init__(
        self,
        rows: Sequence[Sequence[float]],
        limits: Sequence[Sequence[float] | None] | None = None,
        *,
        gripper: float = 0.0,
        servos: Sequence[Servo | None] | None = None,
        unit: str = "m",
    ) -> None:
        try:
            self.rows = tuple(DHRow(*map(float, row)) for row in rows)
        except (TypeError, ValueError):
            raise InputError("each DH row is three or four numbers: a, alpha, d and perhaps theta.") from None
        if not self.rows or not np.isfinite(self.rows).all() or not 0 <= gripper < math.inf:
            raise InputError("a DH table needs at least one row, and finite numbers throughout.")
        self.gripper = gripper
        self.shape = shape = TurntableShape.of(self.rows, gripper)
        headings = [Heading(joint) for joint in range(len(self.rows))]
        if shape:
            reach = abs(shape.shoulder_reach + gripper) + shape.upper + shape.fore
            headings[1:] = [Heading(1, shape.sign * sum(shape.offsets[1:end]), shape.sign) for end in (2, 3)]
        elif gripper or any(servo and servo.linked for servo in servos or ()):
            raise InputError("a level gripper or a linked servo needs the meArm's shape. Remove it.")
        else:
            reach = sum(math.hypot(row.a, row.d) for row in self.rows)
        super().__init__(reach, headings, limits, servos, unit)

    def __repr__(self) -> str:
        return f"DHArm({[tuple(row) for row in self.rows]})"

    @cached_property
    def turntable(self) -> TurntableSolver:
        if self.shape is None:
            raise InputError(ONLY_FK)
        return TurntableSolver(self, self.shape)

    def frames(self, q: ArrayLike) -> Array:
        """(..., n) angles -> (..., n + 1, 4, 4): the base's frame, then each link's."""
        angles = self._angles(q)
        frames = np.zeros((*angles.shape[:-1], self.joint_count + 1, 4, 4))
        frames[..., 0, :, :] = np.eye(4)
        for joint, (a, alpha, d, offset) in enumerate(self.rows):
            c, s = np.cos(angles[..., joint] + offset), np.sin(angles[..., joint] + offset)
            turn = np.zeros((*c.shape, 4, 4))
            turn[..., 0, 0], turn[..., 0, 1], turn[..., 1, 0], turn[..., 1, 1] = c, -s, s, c
            turn[..., 2, 2] = turn[..., 3, 3] = 1
            ca, sa = math.cos(alpha), math.sin(alpha)
            link = np.array([[1, 0, 0, a], [0, ca, -sa, 0], [0, sa, ca, d], [0, 0, 0, 1]])
            frames[..., joint + 1, :, :] = frames[..., joint, :, :] @ turn @ link
        return frames

    def _tip_frame(self, frames: Array) -> Array:
        if not self.gripper:
            return frames[..., -1, :, :]
        level = frames[..., 1, :, :].copy()
        level[..., :3, 3] = frames[..., -1, :3, 3] + self.gripper * level[..., :3, 0]
        return level

    def fk(self, q: ArrayLike) -> Array:
        """(..., n) angles -> (..., 4, 4): the tip's transform."""
        return self._tip_frame(self.frames(q))

    def points(self, q: ArrayLike) -> Array:
        frames = self.frames(q)
        if not self.gripper:
            return frames[..., :3, 3]
        return np.concatenate([frames[..., :3, 3], self._tip_frame(frames)[..., None, :3, 3]], axis=-2)

    def tip(self, q: ArrayLike) -> Array:
        if self.shape is None:
            return super().tip(q)
        # Long paths ask for this often, and the closed form is far quicker than every link's frame.
        a1, d1, a2, a3, gripper, sign, offsets = self.shape
        yaw, shoulder, bend = np.moveaxis(self._angles(q) + offsets, -1, 0)
        reach = a1 + gripper + a2 * np.cos(shoulder) + a3 * np.cos(shoulder + bend)
        height = d1 + sign * (a2 * np.sin(shoulder) + a3 * np.sin(shoulder + bend))
        return np.stack([reach * np.cos(yaw), reach * np.sin(yaw), height], axis=-1)

    def jacobian(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., 6, n): the tip's velocity, then its angular velocity, in the base's frame."""
        frames = self.frames(q)
        axes = frames[..., :-1, :3, 2].copy()
        levers = self._tip_frame(frames)[..., None, :3, 3] - frames[..., :-1, :3, 3]
        if self.gripper:  # shoulder and elbow carry a level gripper without turning it
            levers[..., 1:, :] = frames[..., -1:, :3, 3] - frames[..., 1:-1, :3, 3]
        linear = np.cross(axes, levers)
        if self.gripper:
            axes[..., 1:, :] = 0
        return np.swapaxes(np.concatenate([linear, axes], axis=-1), -1, -2)

    def bend(self, pose: Sequence[float]) -> float:
        return self.turntable.shape.to_plane(pose)[1]

    def yaw(self, pose: Sequence[float]) -> float:
        """The direction that the turntable faces."""
        return pose[0] + self.rows[0].theta

    def is_facing(self, pose: Sequence[float]) -> bool:
        """False when the arm reaches back over its base."""
        x, y, _ = self.tip_point(pose)
        return x * math.cos(self.yaw(pose)) + y * math.sin(self.yaw(pose)) > -1e-9 * self.reach

    def ik(self, x: float, y: float, z: float, near: Sequence[float] | None = None) -> list[Pose]:
        """Every posture within the limits, for the meArm's shape: facing first, elbow down first.

        `near` is the present pose (all zeros if left out). Raises Unreachable.
        """
        return self._ik((x, y, z), None, near)

    def ik_batch(self, targets: ArrayLike) -> Array:
        """(N, 3) -> (N, 4, 3): facing down, facing up, back down, back up; NaN where there is none."""
        with np.errstate(invalid="ignore", over="ignore"):
            return self.turntable.batch(self._targets(targets, (3,)))

    def solutions(
        self, point: Point, phi: float | None, near: Pose, elbow: Elbow | None = None
    ) -> list[Pose]:
        if phi is not None:
            raise InputError("only a planar three-link arm can choose φ. Leave φ out.")
        return self.turntable.solutions(point, near, elbow)

    def fallback(self, point: Point, phi: float | None, near: Pose, elbow: Elbow | None = None) -> Goal:
        return self.turntable.fallback(point, near, elbow)
