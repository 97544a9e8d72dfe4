"""Planar arms: a chain of links that turn in the x-y plane."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Pose
from armsim.errors import InputError
from armsim.kinematics.arm import Arm
from armsim.kinematics.chain import MOST_JOINTS, Chain, Joint
from armsim.kinematics.ik.fast_path import PLAIN, FastPath, planar_fast_path
from armsim.kinematics.ik.planar import PlanarSolver
from armsim.kinematics.ik.planar_chain import PlanarChain
from armsim.kinematics.ik.targets import Aim
from armsim.kinematics.joints import Ranges
from armsim.kinematics.servos import Heading, Servo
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
        self.solver = PlanarChain(self.lengths, self.limits, self.tolerance)
        self.closed_form = PlanarSolver(self.solver, self.unit) if count <= 3 else None

    @cached_property
    def _fast_path(self) -> FastPath:
        return planar_fast_path(self.lengths, self.limits)

    def __repr__(self) -> str:
        return f"PlanarArm({list(self.lengths)})"

    def fk(self, q: ArrayLike) -> Array:
        """(..., n) angles -> (..., 3): the tip's x, y and φ. φ is the plain sum of the angles."""
        angles = self._angles(q)
        return np.concatenate([self.tip(angles), angles.sum(axis=-1, keepdims=True)], axis=-1)

    def ik(self, x: float, y: float, phi: Aim = None, near: Sequence[float] | None = None) -> list[Pose]:
        """Every posture within the limits that reaches the target, elbow down first. Raises Unreachable.

        `near` is the present pose (all zeros if left out). It settles what the target leaves open: each
        joint's turn, φ when none is given, and a shoulder that may point anywhere. With more than three
        links, the one posture is found by search.
        """
        if near is None and isinstance(x, PLAIN) and isinstance(y, PLAIN):
            if not self.takes_phi:
                if phi is None and (found := self._fast_path(float(x), float(y))):
                    return found
            elif isinstance(phi, PLAIN) and -9 < phi < 9:
                return self._fast_path(float(x), float(y), float(phi)) or self._ik((x, y), phi, near)
        return self._ik((x, y), phi, near)
