"""How far the gripper has closed, and what it has let fall."""

from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.planning.stages import GRIP_TICKS
from armsim.world.shapes import Box


class Jaws(NamedTuple):
    """As they are told to be: from 0, open, to 1, closed."""

    since: int = 0  # the tick at which they left `start`
    start: float = 0.0
    goal: float = 0.0
    stop: float = 0.0  # the opening at which real fingers meet a part, though they are told to close further

    def at(self, ticks: Array | int) -> Array:
        travel = np.subtract(ticks, self.since) / GRIP_TICKS
        return np.asarray(self.start + np.clip(self.goal - self.start, -travel, travel))

    def opening(self, tick: int) -> float:
        """How far open they really are, from 0 to 1."""
        return max(1 - (self.goal if self.start == self.goal else float(self.at(tick))), self.stop)

    @property
    def has_moved(self) -> bool:
        return self.since > 0 or self.start != self.goal

    def towards(self, goal: float, tick: int, stop: float = 0.0) -> "Jaws":
        return Jaws(tick, 1 - self.opening(tick), goal, stop)


class Fall(NamedTuple):
    """A released part on its way down. Only pictures show it: to the physics it has landed already."""

    part: int
    since: float  # s
    height: float  # of its centre, when it was let go

    def box(self, landed: Box, time: float, gravity: float) -> Box:
        height = self.height - gravity * (time - self.since) ** 2 / 2
        return landed._replace(centre=(*landed.centre[:-1], max(height, landed.centre[-1])))
