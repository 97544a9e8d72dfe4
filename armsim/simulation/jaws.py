"""How far the gripper has closed."""

from typing import NamedTuple

import numpy as np

from armsim.arrays import Array

GRIP_TICKS = 300  # to open or to close


class Jaws(NamedTuple):
    """From 0, open, to 1, closed."""

    since: int = 0  # the tick at which they left `start`
    start: float = 0.0
    goal: float = 0.0

    def at(self, ticks: Array | int) -> Array:
        travel = np.subtract(ticks, self.since) / GRIP_TICKS
        return np.asarray(self.start + np.clip(self.goal - self.start, -travel, travel))

    def towards(self, goal: float, tick: int) -> "Jaws":
        return Jaws(tick, float(self.at(tick)), goal)
