"""The closed form for an arm on a turntable, by decoupling its first joint from the rest.

1. The links move in one upright plane, so the target must lie in it. That leaves the turntable two angles:
   facing the target, and turned away, with the arm reaching back over its base. If the tip is set off to the
   side of that plane, each angle is corrected by atan2(side, reach), and a cylinder round the axis is out of
   reach.
2. Seen in that plane, from the shoulder, the target is (reach, height), and φ is the last link's heading.
   That is a planar problem of two or three links, with two elbows. `PlanarChain` solves it, within limits
   that are carried into the plane.
3. Signs and offsets take the plane's angles back to the joints'. Joints that only roll the tool stay put.

A file that rounds π misses the shape by a hair, and `polish` then takes each answer the rest of the way.
"""

import math
from collections.abc import Callable, Sequence
from math import pi

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.kinematics.geometry import Geometry
from armsim.kinematics.ik.planar_batch import planar_batch
from armsim.kinematics.ik.planar_chain import PlanarChain
from armsim.kinematics.ik.reasons import distance_reason, elbow_reason, limit_reason, phi_reason
from armsim.kinematics.ik.targets import OTHER_ELBOW, Aim, Elbow, Goal, fixed_phi, side_of
from armsim.kinematics.ik.turntable_shape import TurntableShape
from armsim.kinematics.ik.two_link import ON_AXIS
from armsim.kinematics.limits import Limits, wrap, wrap_all


class TurntableSolver:
    """φ counts from the horizontal that leads away from the base, so past ±90° the tool leans back."""

    def __init__(
        self, arm: Geometry, shape: TurntableShape, polish: Callable[[Point, Aim, Pose], Pose]
    ) -> None:
        self._polish = polish
        self.arm, self.shape, self.takes_phi = arm, shape, shape.tool is not None
        bounds = []
        for bound in arm.limits.bounds:
            if bound.first > 0 and bound.joint <= len(shape.lengths):
                offset = sum(shape.offsets[bound.first : bound.joint + 1])
                low, high = sorted(
                    shape.signs[bound.first] * (end + offset) for end in (bound.low, bound.high)
                )
                bounds.append(
                    bound._replace(first=bound.first - 1, joint=bound.joint - 1, low=low, high=high)
                )
        self.plane = PlanarChain(shape.lengths, Limits(len(shape.lengths), bounds), arm.tolerance)

    def bend(self, pose: Sequence[float]) -> float:
        return self.shape.to_plane(pose)[1]

    def phis(self, poses: Array) -> Array:
        shape = self.shape
        headings = np.cumsum(shape.to_plane(list(np.moveaxis(poses, -1, 0))), axis=0)
        reach = shape.shoulder_reach + np.tensordot(shape.lengths, np.cos(headings), 1)
        tool = headings[-1] + (shape.tool or 0.0)
        return np.asarray(np.where(reach < -ON_AXIS * self.arm.reach, pi - tool, tool))

    def _yaws(self, point: Point, near: Pose) -> list[float]:
        """On the axis, the turntable stays as it is."""
        if math.dist(point[:2], self.shape.axis) <= ON_AXIS * self.arm.reach:
            return [self.shape.yaw(self.arm.limits.clamp(near))]
        return self.shape.yaws(point)

    def last_heading(self, point: Point, yaw: float, phi: float) -> float:
        """The last link's angle in the plane that faces `yaw`."""
        behind = self.shape.seen(point, yaw)[0] < -ON_AXIS * self.arm.reach
        return (pi - phi if behind else phi) - (self.shape.tool or 0.0)

    def solutions(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None, most: int = 1) -> list[Pose]:
        found, phi = self._solutions(point, aim, near, elbow), fixed_phi(aim)
        if not found and phi is not None:  # leaning back, the tool makes the same angle with the horizontal
            found = self._solutions(point, pi - phi, near, elbow)
        return found if self.shape.exact else [self._polish(point, phi, pose) for pose in found]

    def _solutions(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> list[Pose]:
        shape, limits, phi, found = self.shape, self.arm.limits, fixed_phi(aim), []
        idle = limits.clamp(near)
        for yaw in self._yaws(point, near):
            if abs(shape.seen(point, yaw)[1]) > self.arm.tolerance:
                continue
            heading = aim if phi is None else self.last_heading(point, yaw, phi)
            for plane in self.plane.solutions(*shape.wrist(point, yaw), heading, shape.to_plane(near), elbow):
                if pose := limits.fit(shape.from_plane(yaw, plane, idle), near):
                    found.append(pose)
        if found:
            return found
        miss, pose = self._nearest(point, phi, near, elbow)
        return [pose] if miss <= self.arm.tolerance else []

    def nearest_at(self, point: Point, aim: Aim, near: Pose) -> Pose | None:
        miss, pose = self._nearest(point, fixed_phi(aim), near, None)
        return pose if miss < math.inf else None

    def _nearest(
        self, point: Point, phi: float | None, near: Pose, elbow: Elbow | None
    ) -> tuple[float, Pose]:
        """The best turntable angle faces the point, faces away from it, or rests on a limit."""
        shape, limits, tried = self.shape, self.arm.limits, []
        idle = limits.clamp(near)
        for yaw in self._yaws(point, near) + [
            shape.yaw([end]) for end in limits.ranges[0] if math.isfinite(end)
        ]:
            heading = None if phi is None else self.last_heading(point, yaw, phi)
            miss, plane = self.plane.nearest(*shape.wrist(point, yaw), shape.to_plane(near), elbow, heading)
            if pose := limits.fit(shape.from_plane(yaw, plane, idle), near):
                miss = math.hypot(miss, shape.seen(point, yaw)[1])
                tried.append((round(miss / self.arm.reach, 10), math.dist(pose, near), miss, pose))
        return min(tried)[2:]

    def fallback(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> Goal:
        arm, shape, plane, phi = self.arm, self.shape, self.plane, fixed_phi(aim)
        yaws, blame = self._yaws(point, near), self._blame(point, phi, near, elbow)
        at_any_phi = [] if phi is None else self._turned_towards(point, phi, near, elbow)
        pose = at_any_phi[0] if at_any_phi else self._nearest(point, None, near, elbow)[1]
        if elbow and self.solutions(point, phi, near, OTHER_ELBOW[elbow]):
            return Goal(pose, elbow_reason(elbow, blame))
        if phi is not None and at_any_phi:
            return Goal(pose, phi_reason(phi, wrap(float(self.phis(np.array(pose)))), blame))
        if (aside := abs(shape.seen(point, yaws[0])[1])) > arm.tolerance:
            gap = arm.unit.length(abs(shape.side))
            return Goal(
                pose,
                f"too close by {arm.unit.length(aside)}: the tip comes no "
                f"nearer than {gap} to the base's axis",
            )
        r = min(
            (math.hypot(*shape.wrist(point, yaw)) for yaw in yaws),
            key=lambda r: max(r - plane.outer, plane.inner - r),
        )
        pivot = "shoulder, not counting the gripper" if shape.gripper else "shoulder"
        reason = distance_reason(r, plane.inner, plane.outer, arm.tolerance, arm.unit, pivot)
        return Goal(pose, reason or limit_reason(blame or arm.limits.touching(pose)))

    def _turned_towards(self, point: Point, phi: float, near: Pose, elbow: Elbow | None) -> list[Pose]:
        """Poses that reach the point with φ as near as it can be, the nearest first."""
        found = []
        for yaw in self._yaws(point, near):
            shoulder, bend, _ = self.shape.to_plane(near)
            wrist = self.last_heading(point, yaw, phi) - shoulder - bend
            turned = self.shape.from_plane(self.shape.yaw(near), (shoulder, bend, wrist), near)
            found += [
                self.arm.limits.fit(pose, near) or pose
                for pose in self._solutions(point, None, turned, elbow)
            ]
        return sorted(
            found,
            key=lambda q: (round(abs(wrap(float(self.phis(np.array(q))) - phi)), 6), math.dist(q, near)),
        )

    def _blame(self, point: Point, phi: float | None, near: Pose, elbow: Elbow | None) -> str | None:
        arm, shape = self.arm, self.shape
        for yaw in self._yaws(point, near) if phi is not None or len(shape.lengths) == 2 else ():
            heading = None if phi is None else self.last_heading(point, yaw, phi)
            postures, miss = self.plane.postures(*shape.wrist(point, yaw), heading, shape.to_plane(near))
            if miss <= arm.tolerance:
                poses = [shape.from_plane(yaw, posture, arm.limits.clamp(near)) for posture in postures]
                return arm.limits.blame([q for q in poses if elbow in (None, side_of(self.bend(q)))] or poses)
        return None

    def batch(self, targets: Array, near: Pose) -> Array:
        arm, shape, moving = self.arm, self.shape, len(self.shape.signs)
        x, y = (targets[:, :2] - shape.axis).T
        reach = np.sqrt(np.maximum(x * x + y * y - shape.side**2, 0.0))
        bearing, aside = np.arctan2(y, x), np.arctan2(shape.side, reach)
        bearing[np.hypot(x, y) <= ON_AXIS * arm.reach] = shape.yaw(arm.limits.clamp(near))
        poses = np.tile(arm.limits.clamp(near), (len(targets), 4, 1))
        for back, way in enumerate((1.0, -1.0)):
            columns = [
                way * reach - shape.shoulder_reach - shape.gripper,
                targets[:, 2] - shape.shoulder_height,
            ]
            columns += [back * pi + way * phi - (shape.tool or 0.0) for phi in targets.T[3:]]
            branches = poses[:, 2 * back : 2 * back + 2, :moving]
            branches[..., 0] = (bearing + back * pi - way * aside)[:, None]
            branches[..., 1:] = planar_batch(self.plane, np.column_stack(columns))
            branches[:] = wrap_all(branches * shape.signs - shape.offsets)
        poses = arm.limits.squeeze(poses)
        misses = np.linalg.norm(arm.tip(poses) - targets[:, None, :3], axis=-1)
        poses[~(misses <= arm.tolerance)] = np.nan
        return poses
