"""How far the gripper has closed, and what it has let fall."""

from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.planning.stages import GRIP_TICKS
from armsim.world.shapes import Box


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


class Fall(NamedTuple):
    """A released part on its way down. Only pictures show it: to the physics it has landed already."""

    part: int
    since: float  # s
    height: float  # of its centre, when it was let go

    def box(self, landed: Box, time: float, gravity: float) -> Box:
        height = self.height - gravity * (time - self.since) ** 2 / 2
        return landed._replace(centre=(*landed.centre[:-1], max(height, landed.centre[-1])))
