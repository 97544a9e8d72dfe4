"""A real motor, as its joint feels it: after any gears, in SI units.

drive  = demand / stall, cut to ±1
torque = stall × drive − back_emf × speed, cut to ±limit
dry friction ≤ the link's friction + load_friction × |torque|
"""

import math
from typing import NamedTuple

from armsim.unroll import Scalar, clip


class Motor(NamedTuple):
    """A DC motor with a straight torque–speed line, or a position servo that is built on one."""

    stall: float
    back_emf: float = 0.0  # stall / free speed
    limit: float = math.inf  # that its driver puts on the current, as a torque
    load_friction: float = 0.0
    full_drive_at: float = 0.0  # the error at which a position servo gives its all; 0 for any other motor
    dead_band: float = 0.0  # the error, either way, that it ignores
    backlash: float = 0.0  # all the play between it and its link
    delay: float = 0.0  # s before it acts on a command
    mass: float = 0.0
    passes: int = 0  # how many earlier joints its linkage reaches across

    @property
    def is_servo(self) -> bool:
        return self.full_drive_at > 0

    @property
    def free_speed(self) -> float:
        return self.stall / self.back_emf if self.back_emf else math.inf

    def torque(self, demand: Scalar, speed: Scalar) -> Scalar:
        """`demand` is within ±stall."""
        torque = demand - self.back_emf * speed
        return torque if math.isinf(self.limit) else clip(torque, -self.limit, self.limit)
