"""The meArm's shape: a two-link planar arm, standing upright on a turntable."""

import math
from collections.abc import Sequence
from math import pi
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.kinematics.arm import OTHER_ELBOW, Arm, Elbow, Goal
from armsim.kinematics.limits import Limits, wrap_all
from armsim.kinematics.reasons import distance_reason, elbow_reason, limit_reason
from armsim.kinematics.solver import PlanarSolver
from armsim.kinematics.two_link import ON_AXIS, two_link_batch


class DHRow(NamedTuple):
    """Rz(q + theta) · Tz(d) · Tx(a) · Rx(alpha), the standard convention."""

    a: float
    alpha: float
    d: float
    theta: float = 0.0


class TurntableShape(NamedTuple):
    """In the arm's upright plane, reach runs outwards from the base's axis and height along z."""

    shoulder_reach: float
    shoulder_height: float
    upper: float
    fore: float
    gripper: float  # stays level, so it only adds reach
    sign: float  # −1 if a positive shoulder angle lowers the arm
    offsets: Pose

    @classmethod
    def of(cls, rows: Sequence[DHRow], gripper: float) -> "TurntableShape | None":
        if len(rows) != 3:
            return None
        base, upper, fore = rows
        upright, flat = abs(math.cos(base.alpha)) < 1e-9, abs(math.remainder(upper.alpha, math.tau)) < 1e-9
        if not (upright and flat and upper.d == fore.d == 0 and upper.a > 0 and fore.a > 0):
            return None
        sign = math.copysign(1.0, math.sin(base.alpha))
        return cls(base.a, base.d, upper.a, fore.a, gripper, sign, tuple(row.theta for row in rows))

    def to_plane(self, pose: Sequence[float]) -> Pose:
        """The shoulder's angle above the horizontal, and the elbow's bend."""
        return self.sign * (pose[1] + self.offsets[1]), self.sign * (pose[2] + self.offsets[2])

    def from_plane(self, yaw: float, plane: Sequence[float]) -> Pose:
        first, second, third = self.offsets
        return yaw - first, self.sign * plane[0] - second, self.sign * plane[1] - third

    def wrist(self, point: Point, yaw: float) -> tuple[float, float]:
        """Where the forearm must end, seen from the shoulder in the plane that faces `yaw`."""
        reach = point[0] * math.cos(yaw) + point[1] * math.sin(yaw)
        return reach - self.shoulder_reach - self.gripper, point[2] - self.shoulder_height


class TurntableSolver:
    """Chooses the turntable's angle, and leaves the rest to the planar solver."""

    def __init__(self, arm: Arm, shape: TurntableShape) -> None:
        self.arm, self.shape = arm, shape
        bounds = []
        for bound in arm.limits.bounds:
            if bound.first > 0:
                offset = sum(shape.offsets[bound.first : bound.joint + 1])
                low, high = sorted(shape.sign * (end + offset) for end in (bound.low, bound.high))
                bounds.append(
                    bound._replace(first=bound.first - 1, joint=bound.joint - 1, low=low, high=high)
                )
        self.plane = PlanarSolver((shape.upper, shape.fore), Limits(2, bounds), arm.tolerance)

    def _yaws(self, point: Point, near: Pose) -> list[float]:
        """Facing the point, then reaching back to it. On the axis, the turntable stays as it is."""
        if math.hypot(point[0], point[1]) <= ON_AXIS * self.arm.reach:
            return [self.arm.limits.clamp(near)[0] + self.shape.offsets[0]]
        facing = math.atan2(point[1], point[0])
        return [facing, facing + pi]

    def solutions(self, point: Point, near: Pose, elbow: Elbow | None) -> list[Pose]:
        shape, found = self.shape, []
        for yaw in self._yaws(point, near):
            for plane in self.plane.solutions(*shape.wrist(point, yaw), None, shape.to_plane(near), elbow):
                if pose := self.arm.limits.fit(shape.from_plane(yaw, plane), near):
                    found.append(pose)
        if found:
            return found
        miss, pose = self._nearest(point, near, elbow)
        return [pose] if miss <= self.arm.tolerance else []

    def _nearest(self, point: Point, near: Pose, elbow: Elbow | None) -> tuple[float, Pose]:
        """The best turntable angle faces the point, faces away from it, or rests on a limit."""
        shape, limits = self.shape, self.arm.limits
        stops = [end + shape.offsets[0] for end in limits.ranges[0] if math.isfinite(end)]
        tried = []
        for yaw in self._yaws(point, near) + stops:
            miss, plane = self.plane.nearest(*shape.wrist(point, yaw), shape.to_plane(near), elbow)
            if pose := limits.fit(shape.from_plane(yaw, plane), near):
                miss = math.hypot(miss, point[1] * math.cos(yaw) - point[0] * math.sin(yaw))
                tried.append((round(miss / self.arm.reach, 10), math.dist(pose, near), miss, pose))
        return min(tried)[2:]

    def fallback(self, point: Point, near: Pose, elbow: Elbow | None) -> Goal:
        arm, shape, plane = self.arm, self.shape, self.plane
        pose = self._nearest(point, near, elbow)[1]
        wrists = {yaw: shape.wrist(point, yaw) for yaw in self._yaws(point, near)}
        for yaw, wrist in wrists.items():
            postures, miss = plane.postures(*wrist, None, shape.to_plane(near))
            if miss <= arm.tolerance:
                poses = [shape.from_plane(yaw, posture) for posture in postures]
                blame = arm.limits.blame([q for q in poses if elbow in (None, arm.elbow(q))] or poses)
                if elbow and self.solutions(point, near, OTHER_ELBOW[elbow]):
                    return Goal(pose, elbow_reason(elbow, blame))
                return Goal(pose, limit_reason(blame))
        r = min(
            (math.hypot(*wrist) for wrist in wrists.values()),
            key=lambda r: max(r - plane.outer, plane.inner - r),
        )
        pivot = "shoulder, not counting the gripper" if shape.gripper else "shoulder"
        return Goal(pose, distance_reason(r, plane.inner, plane.outer, arm.tolerance, arm.unit, pivot))

    def batch(self, targets: Array) -> Array:
        shape, limits = self.shape, self.arm.limits
        x, y, z = targets.T
        poses = np.empty((len(targets), 4, 3))
        for back, side in enumerate((1.0, -1.0)):
            reach = side * np.hypot(x, y) - shape.shoulder_reach - shape.gripper
            height = z - shape.shoulder_height
            aim, beta, bend = two_link_batch(shape.upper, shape.fore, reach, height, self.arm.tolerance)
            for up, elbow in enumerate((1.0, -1.0)):
                angles = [
                    np.arctan2(y, x) + back * pi,
                    shape.sign * (aim - elbow * beta),
                    shape.sign * elbow * bend,
                ]
                poses[:, 2 * back + up] = wrap_all(np.stack(angles, axis=-1) - shape.offsets)
        if not limits.free:
            in_line = np.abs(np.sin(poses[..., 2] + shape.offsets[2])) < 1e-3
            poses = limits.squeeze(poses)
            # Near misses deserve the exact solver, and so does a folded arm, whose shoulder may be free.
            miss = self._misses(poses, targets) / self.arm.tolerance
            for row, branch in np.argwhere((miss > 1) & (in_line | (miss < 10))).tolist():
                near = tuple(poses[row, branch].tolist())
                yaw = near[0] + shape.offsets[0]
                wrist = shape.wrist(tuple(targets[row].tolist()), yaw)
                found = self.plane.solutions(
                    *wrist, None, shape.to_plane(near), "up" if branch % 2 else "down"
                )
                if found:
                    poses[row, branch] = shape.from_plane(yaw, found[0])
        poses[~(self._misses(poses, targets) <= self.arm.tolerance)] = np.nan
        return poses

    def _misses(self, poses: Array, targets: Array) -> Array:
        return np.asarray(np.linalg.norm(self.arm.tip(poses) - targets[:, None], axis=-1))
