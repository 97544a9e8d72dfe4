"""Arms in space, with z up."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Pose
from armsim.errors import InputError
from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.arm import Arm
from armsim.kinematics.chain import Chain
from armsim.kinematics.ik.fast_path import PLAIN, FastPath, turntable_fast_path
from armsim.kinematics.ik.targets import Aim
from armsim.kinematics.ik.turntable import TurntableSolver
from armsim.kinematics.ik.turntable_shape import TurntableShape, turntable_shape
from armsim.kinematics.joints import Ranges
from armsim.kinematics.servos import Heading, Servo


def _size(chain: Chain) -> float:
    """The links' lengths, end to end."""
    steps = [*(chain.joints[index].origin for index in chain.path[1:]), chain.tip]
    return sum(math.hypot(*step.translation) for step in steps)


class SpatialArm(Arm):
    """Any chain. It gets the closed form if it is a turntable that carries two or three links."""

    dimensions = 3

    def __init__(
        self,
        chain: Chain,
        limits: Ranges = None,
        *,
        servos: Sequence[Servo | None] | None = None,
        unit: str = "m",
    ) -> None:
        self.chain, self.reach = chain, _size(chain)
        self._assemble(limits, servos, unit)

    def _shape_of(self, chain: Chain, limits: Ranges) -> TurntableShape | None:
        """It faces the side that the arm leans to in the middle of its ranges, with its base at 0."""
        middle = [(pair[0] + pair[1]) / 2 if pair else 0.0 for pair in limits or [None] * len(chain.driven)]
        base, *_, tip = chains.skeleton(chain, chains.joint_frames(chain, [0.0, *middle[1:]]))
        bias = v.scale(v.rotate(chain.base.rotation, (1.0, 0.5, 0.0)), 0.05 * self.reach)
        return turntable_shape(chain, self.tool, v.add(v.subtract(tip, base), bias))

    def _assemble(self, limits: Ranges, servos: Sequence[Servo | None] | None, unit: str) -> None:
        count = len(self.chain.driven)
        headings = [Heading(joint) for joint in range(count)]
        for joint, servo in enumerate(servos or ()):
            if servo and servo.linked:
                # Its angle is to the arm's own base, however that is mounted.
                shape = self._shape_of(chains.unmounted(self.chain), limits)
                if not (shape and joint < len(shape.signs) and len(set(shape.signs[1 : joint + 1])) <= 1):
                    raise InputError(
                        "a linked servo needs the meArm's shape: a turntable, and links that turn the same "
                        "way in an upright plane. Remove linked."
                    )
                if joint:
                    headings[joint] = Heading(1, shape.sign * sum(shape.offsets[1 : joint + 1]), shape.sign)
        shape = self._shape_of(self.chain, limits)
        super().__init__(self.chain, self.reach, headings, limits, servos, unit)
        self.shape, self.takes_phi = shape, count >= 4
        self.closed_form = TurntableSolver(self, shape, self._polish) if shape else None

    @cached_property
    def _fast_path(self) -> FastPath:
        return turntable_fast_path(self.shape, self.limits)

    def __repr__(self) -> str:
        return f"<arm of {', '.join(self.joint_names)}>"

    def fk(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., 4, 4): the tip's transform."""
        return self.transform(q)

    def is_facing(self, pose: Sequence[float]) -> bool:
        """False when the arm reaches back over its base."""
        return not self.shape or self.shape.is_facing(self.tip_point(pose), pose)

    def ik(
        self,
        x: float,
        y: float,
        z: float,
        near: Sequence[float] | None = None,
        *,
        phi: Aim = None,
        rotation: ArrayLike | None = None,
    ) -> list[Pose]:
        """Postures within the limits that reach the target. Raises Unreachable.

        On a turntable that is all of them: facing first, elbow down first. By search it is the first found,
        starting from `near`, the present pose. `rotation` is the 3×3 orientation that the tip is to have.
        """
        if (
            near is None
            and rotation is None
            and isinstance(x, PLAIN)
            and isinstance(y, PLAIN)
            and isinstance(z, PLAIN)
            and (phi is None or (isinstance(phi, PLAIN) and -9 < phi < 9))
            and (found := self._fast_path(float(x), float(y), float(z), None if phi is None else float(phi)))
        ):
            return found
        if rotation is not None and phi is not None:
            raise InputError(
                "rotation sets the tip's whole orientation, so it leaves no φ to choose. Leave one out."
            )
        return self._ik((x, y, z), phi if rotation is None else _checked(rotation), near)


def _checked(rotation: ArrayLike) -> v.Matrix:
    try:
        x, y, z = map(tuple, np.asarray(rotation, dtype=float).tolist())
        fault = abs(v.dot(x, x) - 1) + abs(v.dot(y, y) - 1) + abs(v.dot(x, y)) + math.dist(v.cross(x, y), z)
    except (TypeError, ValueError, IndexError):
        fault = math.inf
    if not (fault < 0.01 and len(x) == len(y) == 3):
        raise InputError("rotation must be a 3×3 rotation matrix, such as arm.fk(q)[:3, :3].")
    return x, y, z
