"""The servos of a real arm that move no joint: the pen's and the gripper's. Angles are the servo's own."""

from math import radians
from typing import Annotated, NamedTuple

from armsim import keys as k
from armsim.kinematics.servos import USUAL_PULSES, BusId, Pin, Pulses

_Speed = Annotated[float, k.SIZE._replace(measure="angle")]
_USUAL_SPEED = radians(300)


class PenServo(NamedTuple):
    """The servo that lifts the pen, and its two angles."""

    pin: Pin | None = None
    up: k.Angle = radians(90)
    down: k.Angle = radians(60)
    pulses: Pulses = USUAL_PULSES
    max_speed: _Speed = _USUAL_SPEED


class JawsServo(NamedTuple):
    """The servo that works the gripper, and its two angles."""

    pin: Pin | None = None
    open: k.Angle = radians(90)
    closed: k.Angle = radians(30)
    pulses: Pulses = USUAL_PULSES
    max_speed: _Speed = _USUAL_SPEED
    id: BusId | None = None
