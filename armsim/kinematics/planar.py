"""Planar arms of one, two or three links."""

import math
from collections.abc import Sequence
from math import atan2, cos, pi, sin, sqrt, tau

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Mask, Point, Pose
from armsim.errors import InputError
from armsim.kinematics.arm import OTHER_ELBOW, Arm, Elbow, Goal
from armsim.kinematics.limits import SLACK, wrap, wrap_all
from armsim.kinematics.reasons import distance_reason, elbow_reason, limit_reason
from armsim.kinematics.servos import Heading, Servo
from armsim.kinematics.solver import PlanarSolver
from armsim.kinematics.two_link import two_link_batch
from armsim.units import angle_text

_TOP, _BOTTOM = pi + SLACK, -pi + SLACK
_CHUNK = 4096  # targets at a time, so that the temporary arrays stay in the processor's cache


class PlanarArm(Arm):
    """A chain of revolute joints in the x-y plane. Each angle is relative to the link before.

    `limits` has one (low, high), or None, for each joint. `unit` changes only the wording of messages.
    """

    dimensions = 2

    def __init__(
        self,
        lengths: Sequence[float],
        limits: Sequence[Sequence[float] | None] | None = None,
        *,
        servos: Sequence[Servo | None] | None = None,
        unit: str = "m",
    ) -> None:
        try:
            self.lengths = tuple(float(length) for length in lengths)
        except (TypeError, ValueError):
            raise InputError(f"the lengths {lengths!r} must be a list of numbers, such as [2, 1].") from None
        if not 1 <= len(self.lengths) <= 3:
            raise InputError(f"a planar arm has 1, 2 or 3 links, not {len(self.lengths)}.")
        if not all(0 < length < math.inf for length in self.lengths):
            raise InputError(f"the lengths {list(self.lengths)} must all be finite and above 0.")
        super().__init__(sum(self.lengths), [Heading(0)] * len(self.lengths), limits, servos, unit)
        self.takes_phi = self.joint_count == 3
        self.solver = PlanarSolver(self.lengths, self.limits, self.tolerance)
        self._shortcut = None
        if self.takes_phi and self.limits.free:
            l1, l2, l3 = self.lengths
            noise = 1e-12 * self.reach**2
            squares = ((l1 + l2) ** 2, (l1 - l2) ** 2, l1 * l1 + l2 * l2, l1 * l1 - l2 * l2)
            self._shortcut = (l3, noise, *squares)

    def __repr__(self) -> str:
        return f"PlanarArm({list(self.lengths)})"

    def _links(self, q: ArrayLike) -> tuple[Array, Array, Array]:
        """Each link's direction, and its extent in x and in y: three (..., n) arrays."""
        headings = np.cumsum(self._angles(q), axis=-1)
        return headings, np.cos(headings) * self.lengths, np.sin(headings) * self.lengths

    def fk(self, q: ArrayLike) -> Array:
        """(..., n) angles -> (..., 3): the tip's x, y and φ. φ is the plain sum of the angles."""
        headings, dx, dy = self._links(q)
        return np.stack([dx.sum(axis=-1), dy.sum(axis=-1), headings[..., -1]], axis=-1)

    def points(self, q: ArrayLike) -> Array:
        _, dx, dy = self._links(q)
        points = np.zeros((*dx.shape[:-1], self.joint_count + 1, 2))
        points[..., 1:, 0], points[..., 1:, 1] = dx.cumsum(axis=-1), dy.cumsum(axis=-1)
        return points

    def jacobian(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., 3, n): the derivatives of x, y and φ by each angle."""
        points = self.points(q)
        lever = points[..., -1:, :] - points[..., :-1, :]
        return np.stack([-lever[..., 1], lever[..., 0], np.ones_like(lever[..., 0])], axis=-2)

    def bend(self, pose: Sequence[float]) -> float:
        return pose[1] if self.joint_count > 1 else 0.0

    def ik(
        self, x: float, y: float, phi: float | None = None, near: Sequence[float] | None = None
    ) -> list[Pose]:
        """Every posture within the limits that reaches the target, elbow down first.

        `near` is the present pose (all zeros if left out). It settles what the target leaves open: each
        joint's turn, φ when none is given, and a shoulder that may point anywhere. Raises Unreachable.
        """
        if self._shortcut and near is None and phi is not None and -pi <= phi <= pi:
            # `two_link` and `wrap` written out for the commonest call, which makes it five times faster.
            l3, noise, outer2, inner2, sum2, difference2 = self._shortcut
            wrist_x, wrist_y = x - l3 * cos(phi), y - l3 * sin(phi)
            r2 = wrist_x * wrist_x + wrist_y * wrist_y
            if inner2 + noise < r2 < outer2 - noise:
                area = sqrt((outer2 - r2) * (r2 - inner2))
                aim, beta, bend = (
                    atan2(wrist_y, wrist_x),
                    atan2(area, r2 + difference2),
                    atan2(area, r2 - sum2),
                )
                down = aim - beta if aim - beta > _BOTTOM else aim - beta + tau
                up = aim + beta if aim + beta <= _TOP else aim + beta - tau
                return [
                    (down, bend, _TOP - (_TOP - phi + down + bend) % tau),
                    (up, -bend, _TOP - (_TOP - phi + up - bend) % tau),
                ]
        return self._ik((x, y), phi, near)

    def solutions(
        self, point: Point, phi: float | None, near: Pose, elbow: Elbow | None = None
    ) -> list[Pose]:
        if phi is not None and not self.takes_phi:
            raise InputError("only a three-link arm can choose φ as well as its tip's place. Leave φ out.")
        return self.solver.solutions(point[0], point[1], phi, near, elbow)

    def fallback(self, point: Point, phi: float | None, near: Pose, elbow: Elbow | None = None) -> Goal:
        x, y = point
        solver = self.solver
        # The place comes first; φ is then kept as close as it can be.
        aim = near if phi is None else (near[0], near[1], near[2] + wrap(phi - sum(near)))
        at_any_phi = solver.solutions(x, y, None, aim, elbow)
        if at_any_phi:
            pose = min(at_any_phi, key=lambda pose: math.dist(pose, near))
        else:
            pose = solver.nearest(x, y, aim, elbow)[1]
        pose = self.limits.fit(pose, near) or pose
        reason = distance_reason(
            math.hypot(x, y), solver.inner, solver.outer, self.tolerance, self.unit, "base"
        )
        if reason:
            return Goal(pose, reason)
        blame = None
        if phi is not None or not self.takes_phi:
            postures, miss = solver.postures(x, y, phi, near)
            postures = [q for q in postures if elbow in (None, self.elbow(q))] or postures
            blame = self.limits.blame(postures) if miss <= self.tolerance else None
        if elbow and solver.solutions(x, y, phi, near, OTHER_ELBOW[elbow]):
            return Goal(pose, elbow_reason(elbow, blame or self.limits.touching(pose)))
        if phi is not None and at_any_phi:
            return Goal(
                pose,
                f"in reach, but not at this φ ({angle_text(phi)}){f', where {blame}' if blame else ''}: "
                f"the nearest φ that works is {angle_text(wrap(sum(pose)))}",
            )
        return Goal(pose, limit_reason(blame or self.limits.touching(pose)))

    def ik_batch(self, targets: ArrayLike) -> Array:
        """(N, 2) or (N, 3) targets -> (N, 2, n): elbow down, then elbow up; NaN where there is none.

        Where the two elbows meet, and for one link, both rows hold the same posture.
        """
        array = self._targets(targets, (2, 3) if self.takes_phi else (2,))
        any_phi = self.takes_phi and array.shape[1] == 2
        if any_phi:
            array = np.column_stack([array, np.zeros(len(array))])
        poses = np.empty((len(array), 2, self.joint_count))
        with np.errstate(invalid="ignore", over="ignore"):
            for start in range(0, len(array), _CHUNK):
                self._closed_form(array[start : start + _CHUNK], poses[start : start + _CHUNK])
            doubtful = np.zeros((len(array), 2), bool) if self.limits.free else self._limit(array, poses)
            if any_phi:  # where φ = 0 only comes close, another φ may be exact
                miss = np.linalg.norm(self.tip(poses) - array[:, None, :2], axis=-1)
                doubtful = ~(miss <= 1e-9 * self.reach) & np.isfinite(array).all(axis=1, keepdims=True)
        for row, side in np.argwhere(doubtful).tolist() if doubtful.any() else ():
            x, y, *rest = array[row].tolist()
            phi = rest[0] if rest and not any_phi else None
            found = self.solver.solutions(x, y, phi, self.zero_pose, "up" if side else "down")
            poses[row, side] = found[0] if found else np.nan
        return poses

    def _closed_form(self, targets: Array, out: Array) -> None:
        x, y, lengths = targets[:, 0], targets[:, 1], self.lengths
        if self.joint_count == 1:
            reached = np.abs(np.hypot(x, y) - lengths[0]) <= self.tolerance
            out[:] = np.where(reached, wrap_all(np.arctan2(y, x)), np.nan)[:, None, None]
            return
        if self.takes_phi:
            phi = np.ascontiguousarray(targets[:, 2])
            x, y = x - lengths[2] * np.cos(phi), y - lengths[2] * np.sin(phi)
        aim, beta, bend = two_link_batch(lengths[0], lengths[1], x, y, self.tolerance)
        for side, (shoulder, elbow) in enumerate(((aim - beta, bend), (aim + beta, -bend))):
            out[:, side, 0], out[:, side, 1] = wrap_all(shoulder), elbow
            if self.takes_phi:
                out[:, side, 2] = wrap_all(phi - shoulder - elbow)

    def _limit(self, targets: Array, poses: Array) -> Mask:
        """Blank the poses outside the limits. Returns the near misses, which deserve the exact solver."""
        squeezed = self.limits.squeeze(poses)
        moved = np.abs(wrap_all(squeezed - poses)).max(axis=-1) > SLACK
        miss = np.linalg.norm(self.tip(squeezed) - targets[:, None, :2], axis=-1)
        doubtful = miss < 10 * self.tolerance
        if self.joint_count > 1:
            doubtful |= np.abs(np.sin(poses[..., 1])) < 1e-6  # a folded arm's shoulder may be free
        poses[:] = np.where(moved[..., None], np.nan, squeezed)
        return np.asarray(moved & doubtful)
