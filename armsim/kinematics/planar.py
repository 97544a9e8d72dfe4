"""Planar arms: a chain of links that turn in the x-y plane."""

import math
from collections.abc import Sequence
from math import atan2, cos, pi, sin, sqrt, tau

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Pose
from armsim.errors import InputError
from armsim.kinematics.aims import Aim
from armsim.kinematics.arm import Arm, Ranges
from armsim.kinematics.chain import MOST_JOINTS, Chain, Joint
from armsim.kinematics.flat import FlatForm
from armsim.kinematics.limits import SLACK
from armsim.kinematics.servos import Heading, Servo
from armsim.kinematics.solver import PlanarSolver
from armsim.kinematics.vectors import Transform, Z


def _chain(lengths: Sequence[float]) -> Chain:
    *mounts, tip = (Transform(translation=(length, 0.0, 0.0)) for length in (0.0, *lengths))
    joints = tuple(Joint(f"joint{i + 1}", i - 1, mount, Z, ((i, 1.0),)) for i, mount in enumerate(mounts))
    return Chain(joints, tuple(range(len(joints))), len(joints) - 1, tip)


class PlanarArm(Arm):
    """Each angle is relative to the link before.

    `limits` has one (low, high), or None, for each joint. `unit` changes only the wording of messages.
    """

    dimensions = 2

    def __init__(
        self,
        lengths: Sequence[float],
        limits: Ranges = None,
        *,
        servos: Sequence[Servo | None] | None = None,
        unit: str = "m",
    ) -> None:
        try:
            self.lengths = tuple(float(length) for length in lengths)
        except (TypeError, ValueError):
            raise InputError(f"the lengths {lengths!r} must be a list of numbers, such as [2, 1].") from None
        count = len(self.lengths)
        if not 1 <= count <= MOST_JOINTS:
            raise InputError(f"a planar arm has 1 to {MOST_JOINTS} links, not {count}.")
        if not all(0 < length < math.inf for length in self.lengths):
            raise InputError(f"the lengths {list(self.lengths)} must all be finite and above 0.")
        super().__init__(_chain(self.lengths), sum(self.lengths), [Heading(0)] * count, limits, servos, unit)
        self.takes_phi = count >= 3
        self.solver = PlanarSolver(self.lengths, self.limits, self.tolerance)
        self.closed_form = FlatForm(self.solver, self.unit) if count <= 3 else None
        self._quick = self._quick_constants() if count == 3 and self.limits.apart else None

    def __repr__(self) -> str:
        return f"PlanarArm({list(self.lengths)})"

    def fk(self, q: ArrayLike) -> Array:
        """(..., n) angles -> (..., 3): the tip's x, y and φ. φ is the plain sum of the angles."""
        angles = self._angles(q)
        return np.concatenate([self.tip(angles), angles.sum(axis=-1, keepdims=True)], axis=-1)

    def _quick_constants(self) -> tuple[float, ...]:
        """Each joint's turn nearest to 0 lies within 2π below its `top`."""
        (l1, l2, l3), noise = self.lengths, 1e-12 * self.reach**2
        tops = [min(max(pi, low + tau), high) + SLACK for low, high in self.limits.ranges]
        outer2, inner2 = (l1 + l2) ** 2, (l1 - l2) ** 2
        return l3, outer2, inner2, noise, l1 * l1 + l2 * l2, l1 * l1 - l2 * l2, *tops

    def ik(self, x: float, y: float, phi: Aim = None, near: Sequence[float] | None = None) -> list[Pose]:
        """Every posture within the limits that reaches the target, elbow down first. Raises Unreachable.

        `near` is the present pose (all zeros if left out). It settles what the target leaves open: each
        joint's turn, φ when none is given, and a shoulder that may point anywhere. With more than three
        links, the one posture is found by search.
        """
        if not (
            self._quick
            and near is None
            and isinstance(x, float)
            and isinstance(y, float)
            and isinstance(phi, float)
        ):
            return self._ik((x, y), phi, near)
        # `two_link` and `Limits.fit` written out for the commonest call, which makes it five times faster.
        l3, outer2, inner2, noise, sum2, difference2, top1, top2, top3 = self._quick
        try:
            wrist_x, wrist_y = float(x) - l3 * cos(phi), float(y) - l3 * sin(phi)
        except ValueError:
            return self._ik((x, y), phi, near)
        r2 = wrist_x * wrist_x + wrist_y * wrist_y
        outside, inside = outer2 - r2, r2 - inner2
        if not (outside > noise and inside > noise):
            return self._ik((x, y), phi, near)
        area = sqrt(outside * inside)
        aim, beta, bend = atan2(wrist_y, wrist_x), atan2(area, r2 + difference2), atan2(area, r2 - sum2)
        down1, up1 = top1 - (top1 - aim + beta) % tau, top1 - (top1 - aim - beta) % tau
        rest = top3 - float(phi)
        down3, up3 = top3 - (rest + down1 + bend) % tau, top3 - (rest + up1 - bend) % tau
        if self.limits.free:
            return [(down1, bend, down3), (up1, -bend, up3)]
        (low1, high1), (low2, high2), (low3, high3) = self.limits.ranges
        found: list[Pose] = []
        for q1, q2, q3 in (
            (down1, top2 - (top2 - bend) % tau, down3),
            (up1, top2 - (top2 + bend) % tau, up3),
        ):
            if low1 <= q1 <= high1 and low2 <= q2 <= high2 and low3 <= q3 <= high3:
                found.append((q1, q2, q3))
            elif q1 > low1 - SLACK and q2 > low2 - SLACK and q3 > low3 - SLACK:  # on a limit, to rounding
                return self._ik((x, y), phi, near)
        return found or self._ik((x, y), phi, near)
