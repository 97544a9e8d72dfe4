"""Servo angles, and how they follow from joint angles."""

from collections.abc import Sequence
from math import inf, pi
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from armsim import keys as k
from armsim.arrays import Array
from armsim.kinematics.limits import Bound

Pin = Annotated[int, k.Key("a pin's number, such as 9 (an Uno's A0 is 14)", int, least=0, most=127)]
BusId = Annotated[int, k.Key("a bus servo's id, from 1 to 253", int, least=1, most=253)]
Pulses = Annotated[
    tuple[tuple[float, float], ...],
    k.ANGLE._replace(
        wanted="two or more [servo angle, µs] pairs, such as [[0, 544], [180, 2400]], with the angles "
        "rising, and the widths from 100 to 5000 and all rising or all falling",
        counts="points",
        rule="pulses",
    ),
]
ANY_ANGLE = (-inf, inf)  # the range of a bus servo that is given none: it has its own stored
USUAL_PULSES = ((0.0, 544.0), (pi, 2400.0))  # those of Arduino's Servo library


class Servo(NamedTuple):
    """servo angle = zero + direction × joint angle, or × the link's angle to the horizontal if `linked`."""

    zero: k.Angle = 0.0
    direction: Annotated[
        float, k.Key("a number other than 0, such as 1 or -1", least=-1e4, most=1e4, rule="not 0")
    ] = 1
    range: k.Span = (0.0, pi)
    linked: k.Switch = False
    pin: Pin | None = None
    pulses: Pulses = USUAL_PULSES
    id: BusId | None = None
    trim: Annotated[float, k.Key("an angle from -90 to 90", least=-90, most=90, measure="angle")] | None = (
        None
    )

    @property
    def unwired(self) -> "Servo | None":
        """With only what bears on the kinematics. None if nothing does."""
        bare = self._replace(pin=None, pulses=USUAL_PULSES, id=None, trim=None)
        return None if bare == Servo(range=ANY_ANGLE) else bare


class Heading(NamedTuple):
    """A link's angle to the horizontal: offset + sign × (q[first] + … + its own joint's angle)."""

    first: int
    offset: float = 0.0
    sign: float = 1.0


class ServoMap:
    """The map servo = matrix · q + zeros. A joint with no servo reads as its own angle."""

    def __init__(self, servos: Sequence[Servo | None], headings: Sequence[Heading]) -> None:
        self.servos = tuple(servos)
        self.bounds: list[Bound] = []
        self._matrix, self._zeros = np.eye(len(servos)), np.zeros(len(servos))
        for joint, servo in enumerate(servos):
            if servo is None:
                continue
            first, offset, sign = headings[joint] if servo.linked else Heading(joint)
            zero, direction = servo.zero + servo.direction * offset, servo.direction * sign
            self._matrix[joint, first : joint + 1], self._zeros[joint] = direction, zero
            if servo.range == ANY_ANGLE:
                continue
            low, high = sorted((end - zero) / direction for end in servo.range)
            self.bounds.append(Bound(first, joint, low, high, f"joint {joint + 1}'s servo", zero, direction))

    def __bool__(self) -> bool:
        return bool(self.bounds)

    def from_joints(self, joints: ArrayLike) -> Array:
        return np.asarray(np.asarray(joints, dtype=float) @ self._matrix.T + self._zeros)

    def to_joints(self, angles: ArrayLike) -> Array:
        return np.asarray((np.asarray(angles, dtype=float) - self._zeros) @ np.linalg.inv(self._matrix).T)
